#include "tools/petsc/level_smoother.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/input/design_file.hpp"
#include "lfa/input/read_pattern.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/model/carried.hpp"
#include "optimize/convex/convex.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {
namespace {

/// Up to the first spread the rows are equal. Up to the second, a stencil that is only rescaled still suits
/// them.
constexpr double equal_rows = 1e-9;
constexpr double similar_rows = 0.02;

/// The diffusion stencil with the mean couplings of all fields along each axis, to the nearest half power
/// of 2.
Stencil typical_cross(const SystemStencil& mean) {
  const int dimension = mean.dimension();
  std::array<double, 3> strengths{};
  for (int field = 0; field < mean.rows(); ++field)
    for (const auto& [offset, value] : mean.at({}, field, field).entries())
      for (int axis = 0; axis < dimension; ++axis)
        if (offset[axis] != 0 && !mean.at({}, field, field).at({}).is_zero())
          strengths[axis] += std::abs((value / mean.at({}, field, field).at({})).to_double());
  const double largest = *std::max_element(strengths.begin(), strengths.end());
  if (largest == 0) fail("no field is coupled to itself at other points");
  Stencil cross(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    const double share = std::exp2(std::trunc(2 * std::log2(std::max(strengths[axis] / largest, 1e-6))) / 2);
    cross = cross + simplest_near(Rational::from_double(share), Rational::from_double(share / 50)) *
                        along_axis(dimension, axis, -1, {-1, 2, -1});
  }
  return 1 / cross.at({}) * cross;
}

/// The optimal stencil and its smoothing factor. Most levels have the same operator, so designs are kept.
std::pair<Stencil, double> optimal_stencil(const Stencil& op, const std::string& pattern) {
  static std::mutex guard;
  static std::map<std::string, std::pair<Stencil, double>> known;
  const std::lock_guard lock(guard);
  const std::string key = to_string(op) + pattern;
  if (const auto found = known.find(key); found != known.end()) return found->second;
  const ConvexProblem problem =
      pattern_problem({op}, pattern.empty() ? pattern_of(op) : read_pattern(pattern, op.dimension()),
                      on_axes(op.dimension(), 2, 1));
  const ConvexSolution solution = solve_convex(problem);
  if (solution.upper > 1 - 1e-9)
    fail("no stencil of this pattern smooths the level's operator, {}", to_string(op));
  return known[key] = {combination(problem.basis, solution.coefficients), solution.upper};
}

/// The sweeps of a design file on a level with this operator, and their smoothing factor.
std::pair<std::vector<Sweep>, double> sweeps_from_file(const SystemStencil& op, const SmootherWish& wish,
                                                       int depth) {
  Problem problem = read_problem({.op = fmt::format("laplace{}d", op.dimension())});
  problem.discretization = {{op.dimension()}, constant_operator(op), false, false};
  problem.discretization.crystal.unknowns.resize(op.rows());
  for (int field = 1; field < op.rows(); ++field)
    problem.discretization.crystal.unknowns[field].name += std::to_string(field);
  problem.as_given = true;
  problem.smoother =
      read_smoother("-pc_lfa_design", wish.design_file, problem.crystal(), problem.reading_notes);
  problem.smoother->build = [build = problem.smoother->build, depth](SmootherContext context) {
    context.depth += depth;
    return build(context);
  };
  const Level level = tune(problem, 2).hierarchy.levels[0];
  std::vector<Sweep> sweeps = all_sweeps(level);
  if (std::count(sweeps.begin(), sweeps.end(), sweeps[0]) == std::ssize(sweeps))
    sweeps.resize(1);
  else if (wish.sweeps != SmootherWish::Sweeps::all)
    sweeps = wish.sweeps == SmootherWish::Sweeps::pre ? level.pre : level.post;
  return {sweeps, highest(smoothing_landscape(level), {}).value};
}

/// Chebyshev's polynomial of degree 2 in D⁻¹ A, on the upper three quarters of its spectrum.
LevelSmoother polynomial_smoother(const LevelRows& rows) {
  const double middle = rows.bound * 5 / 8;
  const double half = rows.bound * 3 / 8;
  const double product = middle * middle - half * half / 2;  // of its roots
  StageForm form;
  form.factors[{}] = (2 * middle - 1) / product;
  for (const auto& coupling : rows.couplings) form.factors[coupling.first] = -1 / product;
  return {{form},
          fmt::format("no designed stencil carries over to these rows; Chebyshev's polynomial of degree 2 on "
                      "{:.4g} to {:.4g}\n",
                      rows.bound / 4, rows.bound)};
}

StageForm form_for(const Stage& stage, const SystemStencil& reference, const LevelRows& rows) {
  StageForm form{.colour = stage.colour()};
  if (is_pointwise(stage)) {
    form.factors[{}] = stage.weight;
    return form;
  }
  const SystemStencil m = scaled(Rational::from_double(stage.weight), stage.as<StencilStage>()->inverse);
  if (rows.is_cross() && m.is_scalar() && is_cross(reference.scalar()) && largest_radius(m.scalar()) <= 1) {
    for (const auto& [offset, value] : m.scalar().entries())
      form.factors[offset] = paths_to(offset, value, reference.scalar())[0].factor;
    return form;
  }
  const int fields = rows.mean.rows();
  form.reference = reference;
  form.scaled = m.is_scalar() ? SystemStencil::repeated(m.scalar(), fields) : m;
  for (int field = 0; field < fields; ++field)
    form.reference_diagonal.push_back(
        (reference.is_scalar() ? reference.scalar() : reference.at({}, field, field)).at({}).to_double());
  return form;
}

/// A stage that was made for one field, on all of them together.
Stage on_all_fields(Stage stage, int fields) {
  if (auto* blocks = std::get_if<BlockStage>(&stage.form)) blocks->collective = true;
  if (auto* patches = std::get_if<PatchStage>(&stage.form))
    for (PatchStage::Member member : std::exchange(patches->members, {}))
      for (member.unknown = 0; member.unknown < fields; ++member.unknown) patches->members.push_back(member);
  return stage;
}

std::string stencil_lines(const Stencil& stencil) {
  std::string text;
  for (const auto& plane :
       layout(stencil, [](const Rational& value) { return fmt::format("{:14.6e}", value.to_double()); }))
    for (const auto& row : plane)
      text += fmt::format("  {}{}\n", &row == &plane.front() ? "[" : " ", join(row, ""));
  return text;
}

}  // namespace

LevelSmoother choose_smoother(const LevelRows& rows, const SmootherWish& wish, int depth) {
  const InputLog inputs;
  const bool is_equal = rows.spread <= equal_rows;
  SystemStencil reference =
      rows.is_cross() && !(is_equal && rows.mean.is_scalar()) ? typical_cross(rows.mean) : rows.mean;
  std::vector<Sweep> sweeps;
  double factor = 0;
  if (wish.design_file.empty()) {
    if (!rows.is_cross() && (rows.spread > similar_rows || !reference.is_scalar()))
      return polynomial_smoother(rows);
    const auto [stencil, least] = optimal_stencil(reference.scalar(), wish.pattern);
    std::tie(sweeps, factor) = std::pair(std::vector<Sweep>{{stencil_stage(stencil)}}, least);
  } else {
    const auto file = path_exists(wish.design_file)
                          ? read_design_file(read_file(wish.design_file), wish.design_file)
                          : std::nullopt;
    if (file && !file->weights) {
      const SystemStencil& made_for = file->design.op;
      if (!made_for.is_scalar()) reference = rows.mean;
      const Rational centre = made_for.at({}, 0, 0).at({});
      const bool is_own = is_equal && made_for.rows() == rows.mean.rows();
      reference =
          is_own || made_for.dimension() != reference.dimension() || made_for.rows() > rows.mean.rows()
              ? scaled(centre, reference)
              : made_for;
    }
    std::tie(sweeps, factor) = sweeps_from_file(reference, wish, depth);
    if (factor >= 1)
      fail("the design does not smooth the level's operator: its smoothing factor there is {:.4g}", factor);
  }
  LevelSmoother smoother{
      {},
      fmt::format(
          "predicted smoothing factor {:.9f} ({})\n", factor,
          is_equal && reference.rows() == rows.mean.rows() ? "computed" : "an estimate, for a typical row")};
  for (const Sweep& sweep : sweeps)
    for (const Stage& stage : sweep) {
      if (stage.as<FormulaStage>() != nullptr) fail("a formula cannot run as a smoother in PETSc");
      if (stage.as<PairStage>() != nullptr) fail("complex roots cannot run as a smoother in PETSc");
      const auto* stencil = stage.as<StencilStage>();
      const bool is_local = stencil == nullptr && !is_pointwise(stage);
      if (is_local)
        smoother.stages.emplace_back(reference.is_scalar() ? on_all_fields(stage, rows.mean.rows()) : stage);
      else
        smoother.stages.emplace_back(form_for(stage, reference, rows));
      if (stencil == nullptr)
        smoother.description += fmt::format("  relaxation{} with the weight {:.6g}\n",
                                            is_local ? " within each rank," : "", stage.weight);
      if (stencil != nullptr && stencil->inverse.is_scalar())
        smoother.description += "  stencil times the diagonal, lowest z first:\n" +
                                stencil_lines(Rational::from_double(stage.weight) *
                                              reference.scalar().at({}) * stencil->inverse.scalar());
    }
  return smoother;
}

}  // namespace lfa::detail
