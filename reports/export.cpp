#include "reports/export.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "mg/grid/direct_solver.hpp"
#include "reports/formats/latex.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/sweep_code.hpp"
#include "reports/parts/varying_sweep_code.hpp"

namespace lfa::detail {
namespace {

constexpr double most_matrix_entries = 5e7;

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

/// What a designed cycle needs beyond its sweeps.
void add_cycle_remarks(const ExportResult& result, std::vector<std::string>& comment) {
  if (result.grids > 1)
    comment.push_back(
        fmt::format("On grid g, with 0 the finest, add {} * min(g, {}) to the number of the sweep.",
                    result.sweeps.size() / result.grids, result.grids - 1));
  for (std::size_t grid = 0; grid < result.grids; ++grid)
    if (const double weight = result.method.hierarchy.levels[grid].correction_weight; weight != 1)
      comment.push_back(fmt::format("On grid {}{}, multiply the coarse-grid correction by {}.", grid,
                                    grid + 1 == result.grids ? " and all below it" : "", full(weight)));
  if (const auto& transfers = result.problem.smoother->transfers)
    for (const auto& [name, stencil] :
         {std::pair("Interpolate", transfers->first), {"Restrict", transfers->second}})
      comment.push_back(fmt::format("{} with {}.", name, to_string(stencil)));
}

/// "the points with i + j + k even", or with these indices.
std::string colour_text(const Colouring& colour, int dimension) {
  if (colour.checkerboard)
    return fmt::format("the points with an {} sum of indices", colour.residue[0] == 0 ? "even" : "odd");
  return fmt::format("the points ({}) modulo ({})",
                     replace_all(sizes_text(colour.residue, dimension), "x", ", "),
                     replace_all(sizes_text(colour.modulus, dimension), "x", ", "));
}

ExportedSmoother with_comment(const ExportResult& result) {
  const Problem& problem = result.problem;
  const TunedMethod& tuned = result.method;
  const Level& level = tuned.hierarchy.levels[0];
  const std::optional<int>& order = result.order;
  ExportedSmoother smoother{result.op, result.sweeps, order.value_or(0), {}};
  const Labels& method = problem.labels;
  smoother.comment = {
      fmt::format("Smoother {} for {}, written by lfa-design.", comment_safe(method.smoother),
                  comment_safe(method.op + method.file)),
      fmt::format("One sweep is u += M (f - A u). M includes omega = {}.", full(tuned.omega)),
      fmt::format("Smoothing factor: {} (computed).", fixed(result.smoothing_factor, 9)),
      order ? fmt::format("Scaling: A is h^-{0} times its numbers, and M is h^{0} times its numbers.", *order)
            : fmt::format("Scaling: none. The numbers are those for h = {}.",
                          mesh_text(problem.h, problem.dimension())),
      "Boundary: u holds the Dirichlet values, and M sees a zero residual outside the interior."};
  if (largest_radius(smoother.op) > 1)
    smoother.comment.emplace_back("Beyond the boundary A sees the odd reflection u(-i) = 2 u(0) - u(i).");
  if (result.sweeps.size() > result.grids)
    smoother.comment.push_back(
        fmt::format("Run the sweeps in order: {} before the coarse-grid correction, {} after it.",
                    level.pre.size(), level.post.size()));
  add_cycle_remarks(result, smoother.comment);
  return smoother;
}

/// Keeps the three lines that hold for any matrix.
ExportedSmoother for_any_coefficient(ExportedSmoother smoother, const ExportResult& result) {
  smoother.comment.resize(3);
  add_cycle_remarks(result, smoother.comment);
  const std::string usage =
      R"(That factor is for a constant coefficient. M is written with the matrix's own parts, so it takes any.
All arrays are contiguous, with x running fastest, and have nx + 2 by ny + 2 ... points: the unknowns
and one layer around them. d is the diagonal of A, and 0 in that layer. ax at a point is minus the entry
between it and the next point along x; likewise ay, az. Through a wall that is 0, unless the layer of u
holds Dirichlet values.)";
  for (const std::string& line : split(usage, "\n")) smoother.comment.push_back(line);
  if (smoother.sweeps[0][0].colour.modulus != unit_box)
    smoother.comment.emplace_back(
        "Colours go by the indices of the unknowns, which count from 0 on each axis.");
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
    for (const ExportedStage& stage : sweep) {
      if (stage.line_axis >= 0)
        fail("lines are no stencil; export them as code, or for a matrix with --to mtx");
      const Stencil& stencil = stage.stencil;
      const auto entry = [&](const Rational& x) {
        return bit_size(x) <= 48 ? latex_number(x) : latex_entry(x.to_double(), largest_radius(stencil));
      };
      text += fmt::format("\\[\nM{} = {}{}{}\n\\]\n", single ? "" : fmt::format("_{{{}}}", ++number), scale,
                          latex_matrices(layout(stencil, entry)),
                          stage.colour.modulus == unit_box
                              ? ""
                              : " \\text{ on " + colour_text(stage.colour, stencil.dimension()) + "}");
    }
  return text;
}

std::string matrix_export(const ExportedSmoother& smoother, const Shape& shape) {
  if (smoother.sweeps.size() != 1 || smoother.sweeps[0].size() != 1 || smoother.sweeps[0][0].line_axis >= 0)
    fail(
        "with --n, --to mtx writes one stencil, and this smoother is none; give your matrix as the operator");
  const Stencil& stencil = smoother.sweeps[0][0].stencil;
  if (const double count = shape.unknowns() * static_cast<double>(stencil.entries().size());
      count > most_matrix_entries)
    fail("the matrix would have {:.3g} entries; the limit is {:.0e}", count, most_matrix_entries);
  const std::vector<MatrixEntry> entries = stencil_matrix(stencil, shape);
  std::string text = fmt::format(
      "%%MatrixMarket matrix coordinate real general\n{0}% M on the interior points, numbered with x running "
      "fastest.\n{1:.0f} {1:.0f} {2}\n",
      commented(smoother), shape.unknowns(), entries.size());
  for (const MatrixEntry& entry : entries)
    text += fmt::format("{} {} {}\n", entry.row + 1, entry.column + 1, entry.value);
  return text;
}

}  // namespace

std::string exported_text(const ExportResult& result, ExportTarget target) {
  const ExportedSmoother smoother = with_comment(result);
  const int dimension = result.op.dimension();
  if (target == ExportTarget::mtx)
    return matrix_export(smoother, {dimension, streamed(*result.intervals, dimension), false});
  if (target == ExportTarget::latex) return latex_export(smoother);
  const auto language = static_cast<Language>(target);
  return result.problem.discretization.is_diffusion
             ? varying_sweep_code(for_any_coefficient(smoother, result), language)
             : sweep_code(smoother, language);
}

std::string exported_text(const SmootherMatrix& result) {
  const SparseMatrix& m = result.entries;
  const Labels& labels = result.problem.labels;
  std::string text = fmt::format(
      "%%MatrixMarket matrix coordinate {} general\n% Smoother {} for {}, written by lfa-design.\n"
      "% One sweep is u += M (f - A u). M includes omega = {}, and is numbered as A is.\n{} {} {}\n",
      m.is_complex() ? "complex" : "real", comment_safe(labels.smoother), comment_safe(labels.op),
      full(result.method.omega), m.rows, m.rows, m.values.size());
  for (int row = 0; row < m.rows; ++row)
    for (std::size_t k = m.starts[row]; k < m.starts[row + 1]; ++k)
      text += fmt::format("{} {} {}{}\n", row + 1, m.indices[k] + 1, m.values[k],
                          m.is_complex() ? " " + full(m.imaginary[k]) : "");
  return text;
}

}  // namespace lfa::detail
