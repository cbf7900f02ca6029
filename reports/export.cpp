#include "reports/export.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/fourier/factors.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"
#include "mg/direct_solver.hpp"
#include "optimize/analysis.hpp"
#include "reports/latex.hpp"
#include "reports/numbers.hpp"
#include "reports/sweep_code.hpp"

namespace lfa::detail {
namespace {

constexpr double most_matrix_entries = 5e7;

/// The p for which the operator is h^-p times fixed numbers.
std::optional<int> scaling_order(Problem problem) {
  const SystemStencil op = finest_operator(problem);
  if (problem.method.as_given) return std::nullopt;
  if (!problem.discretization.uses_mesh && !differential_order(op.scalar()).value) return std::nullopt;
  if (!is_uniform(problem.h)) return std::nullopt;
  for (Rational& size : problem.h) size = size / 2;
  const std::optional<Rational> factor = ratio(finest_operator(problem), op);
  for (int order = 0; factor && order <= 16; ++order)
    if (*factor == power(2, order)) return order;
  return std::nullopt;
}

/// Only letters, digits and harmless marks, so that a name cannot end a comment in any language.
std::string comment_safe(const std::string& text) {
  std::string result = excerpt(text);
  std::replace_if(
      result.begin(), result.end(),
      [](char c) {
        return !is_letter(c) && !is_digit(c) && !contains(" -+.,:;=[]()|/^", {&c, 1});
      },
      '_');
  return result;
}

ExportedSmoother prepare(const Problem& problem, const TunedMethod& tuned, bool at_unit_mesh) {
  const Level& level = tuned.hierarchy.levels[0];
  const std::optional<int> order = at_unit_mesh ? scaling_order(problem) : std::nullopt;
  const Rational scale = power(problem.h[0], order.value_or(0));
  ExportedSmoother smoother{scale * level.op.scalar(), {}, order.value_or(0), {}};
  std::vector<Sweep> sweeps = all_sweeps(level);
  if (std::all_of(sweeps.begin(), sweeps.end(), [&](const Sweep& sweep) { return sweep == sweeps[0]; }))
    sweeps.resize(1);
  for (const Sweep& sweep : sweeps) {
    auto& stencils = smoother.sweeps.emplace_back();
    for (const Stage& stage : sweep) {
      const std::optional<Stencil> stencil = as_stencil({stage}, level.op);
      if (!stencil)
        fail(
            "export writes smoothers that are stencils (jacobi, m9, chebyshev, a design...), and '{}' is "
            "none",
            excerpt(problem.method.smoother));
      stencils.push_back(1 / scale * *stencil);
    }
  }
  const Method& method = problem.method;
  smoother.comment = {
      fmt::format("Smoother {} for {}, written by lfa-design.", comment_safe(method.smoother),
                  comment_safe(method.op + method.file)),
      fmt::format("One sweep is u += M (f - A u). M includes omega = {}.", full(tuned.omega)),
      fmt::format("Smoothing factor: {} (computed).",
                  fixed(highest(smoothing_landscape(level), {}).value, 9)),
      order ? fmt::format("Scaling: A is h^-{0} times its numbers, and M is h^{0} times its numbers.", *order)
            : fmt::format("Scaling: none. The numbers are those for h = {}.",
                          mesh_text(problem.h, problem.grid.dimension)),
      "Boundary: u holds the Dirichlet values, and M sees a zero residual outside the interior."};
  if (largest_radius(smoother.op) > 1)
    smoother.comment.emplace_back("Beyond the boundary A sees the odd reflection u(-i) = 2 u(0) - u(i).");
  if (sweeps.size() > 1)
    smoother.comment.push_back(
        fmt::format("Run the sweeps in order: {} before the coarse-grid correction, {} after it.",
                    level.pre.size(), level.post.size()));
  return smoother;
}

std::string commented(const ExportedSmoother& smoother) {
  return "% " + join(smoother.comment, "\n% ") + "\n";
}

std::string latex_export(const ExportedSmoother& smoother) {
  const std::string scale = smoother.order == 0 ? "" : fmt::format("h^{{{}}} ", smoother.order);
  std::string text = commented(smoother);
  int number = 0;
  const bool single = smoother.sweeps.size() == 1 && smoother.sweeps[0].size() == 1;
  for (const auto& sweep : smoother.sweeps)
    for (const Stencil& stencil : sweep) {
      const auto entry = [&](const Rational& x) {
        return bit_size(x) <= 48 ? latex_number(x) : latex_entry(x.to_double(), largest_radius(stencil));
      };
      text += fmt::format("\\[\nM{} = {}{}\n\\]\n", single ? "" : fmt::format("_{{{}}}", ++number), scale,
                          latex_matrices(layout(stencil, entry)));
    }
  return text;
}

std::string matrix_export(const ExportedSmoother& smoother, const Shape& shape) {
  if (smoother.sweeps.size() != 1 || smoother.sweeps[0].size() != 1)
    fail("--to mtx writes one stencil, but this smoother has several");
  const Stencil& stencil = smoother.sweeps[0][0];
  if (const double count = shape.unknowns() * static_cast<double>(stencil.entries().size());
      count > most_matrix_entries)
    fail("the matrix would have {:.3g} entries; the limit is {:.0e}", count, most_matrix_entries);
  const std::vector<MatrixEntry> entries = stencil_matrix(stencil, shape, Closure::zero);
  std::string text = fmt::format(
      "%%MatrixMarket matrix coordinate real general\n{0}% M on the interior points, numbered with x running "
      "fastest.\n{1:.0f} {1:.0f} {2}\n",
      commented(smoother), shape.unknowns(), entries.size());
  for (const MatrixEntry& entry : entries)
    text += fmt::format("{} {} {}\n", entry.row + 1, entry.column + 1, entry.value);
  return text;
}

}  // namespace

std::string export_smoother(const Method& given, const std::string& target, const std::string& n,
                            std::vector<std::string>& notes) {
  const std::vector<std::string> targets{"c", "cpp", "fortran", "python", "julia", "matlab", "latex", "mtx"};
  if (target.empty()) fail("--to is missing; choose from {}", join(targets, ", "));
  const std::size_t choice = find_name("export target", target, targets);
  const bool matrix = targets[choice] == "mtx";
  if (matrix && n.empty()) fail("--to mtx needs the grid: give --n");
  Method method = given;
  const Problem unscaled = read_problem(method);
  const int dimension = scalar_operator(unscaled, "export").dimension();
  if (unscaled.method.smoother.empty()) method.smoother = "optimal";
  Offset intervals{};
  if (!n.empty()) {
    if (!method.h.empty()) fail("--n sets the mesh size to 1/N; drop --h");
    intervals = read_intervals("--n", n, dimension);
    method.h = fmt::format("1/{}", std::max({intervals[0], intervals[1], intervals[2]}));
  }
  const Problem problem = with_tuned_parameters(read_problem(method));
  const TunedMethod tuned = tune(problem, problem.levels);
  notes = problem.notes;
  notes.insert(notes.end(), tuned.notes.begin(), tuned.notes.end());
  const ExportedSmoother smoother = prepare(problem, tuned, !matrix);
  if (matrix) return matrix_export(smoother, {dimension, streamed(intervals, dimension), false});
  return targets[choice] == "latex" ? latex_export(smoother)
                                    : sweep_code(smoother, static_cast<Language>(choice));
}

}  // namespace lfa::detail
