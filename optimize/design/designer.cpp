#include "optimize/design/designer.hpp"

#include <cmath>
#include <map>
#include <tuple>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "optimize/design/balance.hpp"
#include "optimize/design/block_basis.hpp"
#include "optimize/design/rivals.hpp"
#include "optimize/design/rounding.hpp"
#include "optimize/numerics/random.hpp"
#include "optimize/proof/prover.hpp"

namespace lfa::detail {
namespace {

constexpr int design_digits = 45;
constexpr std::size_t most_variables = 80;

/// A family, and a point in it whose largest entry is about 1.
struct Start {
  StencilFamily family;
  Coefficients x;
  double factor = 1;
};

std::vector<int> stencil_of_sweep(const DesignGoal& goal) {
  std::vector<int> index(goal.pre + goal.post);
  const int count = static_cast<int>(index.size());
  for (int i = 0; goal.distinct_sweeps && i < count; ++i)
    index[i] = goal.symmetric_cycle ? std::min(i, count - 1 - i) : i;
  return index;
}

/// The convex optimum, which is the answer to the simplest goal and the start for all others.
Start scalar_optimum(const std::vector<Hierarchy>& cases, const DesignGoal& goal, DesignedStencils& result) {
  const Offset& coarsening = cases[0].levels[0].coarsening;
  std::vector<Stencil> operators;
  operators.reserve(cases.size());
  for (const Hierarchy& hierarchy : cases) operators.push_back(hierarchy.levels[0].op.scalar());
  const ConvexProblem problem = pattern_problem(operators, goal.pattern, coarsening);
  ConvexSolution solution;
  if (cases.size() == 1) {
    const Claim claim{operators[0], coarsening, goal.pattern};
    if (goal.prove) require_provable(claim);
    const PreciseOptimum optimum = precise_optimum(claim, goal.prove ? most_refined_digits : design_digits);
    solution = optimum.whole.solution;
    const Stencil precise = optimum.stencil();
    Stencil stencil(precise.dimension());
    for (const auto& [offset, value] : precise.entries())
      if (magnitude(value) > largest_entry(precise) * power(10, -30))
        stencil.add(offset, Rational::from_double(value.to_double()));
    result.sweeps = {stencil};
    if (const auto integers = optimum.integer_stencil()) result.integers = {*integers};

    if (optimum.whole.optimum.digits >= design_digits)
      solution.lower = solution.upper = optimum.whole.optimum.factor.to_double();
    if (goal.prove) result.theorem = prove(optimum);
  } else {
    solution = solve_convex(problem);
    result.sweeps = {combination(problem.basis, solution.coefficients)};
  }
  if (solution.lower > 1 - 1e-11)
    throw NoSolution("no stencil of this pattern has a smoothing factor below 1 here; try a wider pattern");
  result.lower_bound = solution.lower;
  result.optimal = solution.upper - solution.lower <= 1e-8;

  const Stencil& stencil = result.sweeps[0].scalar();
  Start start{{{}, {0}, 1, problem.symmetries}, {}, solution.upper};
  const Rational unit = largest_entry(stencil);
  for (const Stencil& orbit : problem.basis) {
    start.family.basis.emplace_back(unit * orbit);
    start.x.push_back((stencil.at(orbit.entries().begin()->first) / unit).to_double());
  }
  return start;
}

/// The spectral radius of a block symbol is not convex, but its norm is, and bounds it.
Start system_optimum(const std::vector<Hierarchy>& cases, const DesignGoal& goal) {
  std::vector<SystemStencil> operators;
  operators.reserve(cases.size());
  for (const Hierarchy& hierarchy : cases) operators.push_back(hierarchy.levels[0].op);
  const BlockBasis basis = block_basis(operators, goal.pattern, cases[0].levels[0].coarsening);
  if (basis.stencils.size() > most_variables)
    fail("this design has {} free entries; the limit is {}", basis.stencils.size(), most_variables);
  Rational unit;
  for (const Stencil& block : operators[0].blocks()) unit = std::max(unit, largest_entry(block));
  Start start{{{}, {0}, 1, basis.symmetries}, {}};
  for (const SystemStencil& stencil : basis.stencils) {
    start.family.basis.push_back(scaled(1 / unit, stencil));
    Rational overlap;  // with the operator's diagonal, so that the start is a damped Jacobi sweep
    for (int field = 0; field < stencil.rows(); ++field)
      overlap += stencil.at({}, field, field).at({}) * operators[0].at({}, field, field).at({});
    start.x.push_back(0.5 * overlap.sign());
  }
  start.x = StencilSearch(cases, start.family, Objective::smoothing_norm).best_from({start.x});
  StencilSearch::Samples unused;
  start.factor =
      std::min(0.9, StencilSearch(cases, start.family, Objective::smoothing).supremum(start.x, unused));
  return start;
}

/// The convex optimum in every sweep; that with Chebyshev weights; and seeded perturbations of both.
std::vector<Coefficients> starts_for(const Start& start, int stencil_count, int count) {
  std::vector<Coefficients> starts(count);
  Random random(2024);
  for (int i = 0; i < count; ++i) {
    const double spread = i < 2 ? 0 : 0.1 * (1 + i % 4);
    for (int k = 0; k < stencil_count; ++k) {
      const double weight = i % 3 == 0 ? 1
                                       : 1 / (1 + (i % 3 == 1 ? 1 : 2) * std::min(start.factor, 0.4) *
                                                      std::cos(pi * (k + 0.5) / stencil_count));
      for (const double entry : start.x)
        starts[i].push_back(weight * entry + spread * random.uniform(-1, 1) * (std::abs(entry) + 0.2) / 2);
    }
  }
  return starts;
}

/// A system's search stalls where several eigenvalues meet, and a small push gets it past that.
Coefficients pushed_on(const StencilSearch& search, const Coefficients& x) {
  std::vector<Coefficients> starts(4, x);
  Random random(7);
  for (Coefficients& start : starts)
    for (double& entry : start) entry *= 1 + 0.1 * random.uniform(-1, 1);
  return search.best_from(starts, {x});
}

/// Only a convex problem is sure to have a symmetric optimum. Sweeps that lean in different directions can do
/// slightly better, and are kept if they do. This has no symmetry to save work, so it is for small designs.
void try_without_symmetry(const std::vector<Hierarchy>& cases, const DesignGoal& goal,
                          const StencilSearch& symmetric, StencilFamily& family, Coefficients& x) {
  const std::size_t points = goal.pattern.entries().size();
  if (goal.pattern.dimension() > 2 || family.stencil_count() * points > 20 || family.basis.size() == points ||
      cases.size() > 1 || cases[0].levels.size() > 2)
    return;
  StencilFamily free{{}, family.stencil_of_sweep, family.pre, {Symmetry{}}};
  std::vector<Coefficients> starts(5);
  Random random(1);
  for (std::size_t i = 0; i < x.size(); ++i)
    for (const auto& [offset, value] : family.basis[i % family.basis.size()].scalar().entries()) {
      if (i < family.basis.size())
        free.basis.emplace_back(single_entry(goal.pattern.dimension(), offset, value));
      for (Coefficients& start : starts) start.push_back(x[i] + 0.02 * random.uniform(-1, 1));
    }
  const StencilSearch search(cases, free, Objective::cycle);
  const Coefficients found = search.best_from(starts);
  StencilSearch::Samples unused;
  if (search.supremum(found, unused) < 0.998 * symmetric.supremum(x, unused))
    std::tie(family, x) = std::pair(free, found);
}

/// Designs for a goal after those for the goals that it contains, each of which is made once.
class NestedDesigns {
 public:
  explicit NestedDesigns(const std::vector<Hierarchy>& cases) : cases_(cases) {}

  DesignedStencils design(const DesignGoal& goal, bool is_outermost);

 private:
  std::vector<Coefficients> contained_designs(const DesignGoal& goal, const StencilFamily& family) {
    std::vector<Coefficients> points;
    for (const DesignGoal& inner : goal.is_thorough ? contained_goals(goal) : std::vector<DesignGoal>{}) {
      const std::pair key(inner.pattern.entries().size(), inner.distinct_sweeps);
      try {
        if (!made_.contains(key)) made_[key] = design(inner, false).sweeps;
      } catch (const NoSolution&) {
        made_[key] = {};
      }
      if (!made_[key].empty()) points.push_back(coordinates_in(family, made_[key]));
    }
    return points;
  }

  /// Damped, as a search for ω would start.
  std::vector<Coefficients> named_rays(const DesignGoal& goal, const StencilFamily& family) const {
    std::vector<Coefficients> rays;
    for (const SystemStencil& smoother : named_rivals(cases_[0].levels[0], goal.pattern)) {
      Coefficients x = coordinates_in(family, {smoother});
      for (double& entry : x) entry *= 0.7;
      rays.push_back(x);
    }
    return rays;
  }

  const std::vector<Hierarchy>& cases_;
  std::map<std::pair<std::size_t, bool>, std::vector<SystemStencil>> made_;  // by points, and distinct sweeps
};

DesignedStencils NestedDesigns::design(const DesignGoal& goal, bool is_outermost) {
  const bool scalar = cases_[0].levels[0].op.is_scalar();
  DesignedStencils result;
  Start start = scalar ? scalar_optimum(cases_, goal, result) : system_optimum(cases_, goal);
  StencilFamily& family = start.family;
  if (goal.whole_cycle || goal.distinct_sweeps) {
    family.stencil_of_sweep = stencil_of_sweep(goal);
    family.pre = goal.pre;
  }
  const int count = family.stencil_count();
  const bool convex = scalar && !goal.whole_cycle && count == 1;
  if (convex && !goal.rounding_loss) return result;
  if (count * start.x.size() > most_variables)
    fail("this design has {} free entries; the limit is {}", count * start.x.size(), most_variables);

  const StencilSearch search(cases_, family, goal.whole_cycle ? Objective::cycle : Objective::smoothing);
  Coefficients x = convex ? start.x
                          : search.best_from(starts_for(start, count, count > 1 ? 16 : (scalar ? 6 : 2)),
                                             contained_designs(goal, family), named_rays(goal, family));
  if (!scalar && goal.is_thorough) x = pushed_on(search, x);
  if (scalar && count > 1 && goal.whole_cycle && goal.is_thorough && is_outermost && !goal.symmetric_cycle &&
      !goal.rounding_loss)
    try_without_symmetry(cases_, goal, search, family, x);
  result = {{}, {}, convex ? result.lower_bound : std::nullopt, false, {}};
  const std::size_t listed = count == 1 ? 1 : family.stencil_of_sweep.size();
  if (goal.rounding_loss) {
    const Rounded rounded = round_stencils(search, x, count, *goal.rounding_loss);
    x = rounded.x;
    StencilFamily whole = family;
    Rational unit;
    for (const Stencil& block : family.basis[0].blocks()) unit = std::max(unit, largest_entry(block));
    for (SystemStencil& stencil : whole.basis) stencil = scaled(1 / unit, stencil);
    result.integers = whole.stencils(rounded.integers);
    result.integers.resize(listed);
  }
  result.sweeps = family.stencils(x);
  result.sweeps.resize(listed);
  return result;
}

void require_valid(const std::vector<Hierarchy>& cases, const DesignGoal& goal) {
  const SystemStencil& op = cases[0].levels[0].op;
  if (op.period() != unit_box) fail("design needs constant coefficients, but this operator's vary");
  if (goal.prove &&
      (!op.is_scalar() || cases.size() > 1 || goal.whole_cycle || goal.distinct_sweeps || goal.rounding_loss))
    fail(
        "--prove covers the smoothing factor of one stencil for one scalar operator: no range, system, "
        "--objective two-grid, --distinct-sweeps or --round");
  if (goal.symmetric_cycle && goal.pre != goal.post)
    fail("--symmetric-cycle needs as many post- as pre-sweeps, not {} and {}", goal.pre, goal.post);
  if (goal.symmetric_cycle && (!op.is_scalar() || !is_symmetric(op.scalar()) || !is_symmetric(goal.pattern)))
    fail("--symmetric-cycle needs a symmetric scalar operator and a symmetric pattern");
  for (const Hierarchy& hierarchy : cases)
    if (const auto obstacle = ellipticity_obstacle(hierarchy.levels[0])) throw NoSolution(*obstacle);
}

}  // namespace

std::optional<std::string> ellipticity_obstacle(const Level& level) {
  const std::optional<Peak> least = h_ellipticity(level.op, level.coarsening);
  if (!least || least->value > 0) return std::nullopt;
  std::vector<std::string> angles;
  angles.reserve(3);
  for (int axis = 0; axis < level.op.dimension(); ++axis)
    angles.push_back(fmt::format("{:.3g}π", std::round(least->theta[axis] / pi * 1e3) / 1e3 + 0.0));
  return fmt::format(
      "the operator's symbol vanishes at the high frequency θ = ({}), so it is not h-elliptic. That error "
      "mode has no residual, and no smoother of the form I - M A can damp it; try semi-coarsening, line "
      "relaxation or another discretisation",
      join(angles, ", "));
}

std::vector<SystemStencil> DesignedStencils::for_each_sweep(const DesignGoal& goal) const {
  return sweeps.size() > 1 ? sweeps : std::vector(goal.pre + goal.post, sweeps[0]);
}

DesignedStencils design_stencils(const std::vector<Hierarchy>& cases, const DesignGoal& goal) {
  require_valid(cases, goal);
  if (cases[0].levels[0].op.is_scalar()) return NestedDesigns(cases).design(goal, true);
  const FieldUnits units(cases[0].levels[0].op, goal.rounding_loss.has_value());
  std::vector<Hierarchy> balanced;
  for (const Hierarchy& hierarchy : cases) balanced.push_back(units.balanced(hierarchy));
  DesignedStencils result = NestedDesigns(balanced).design(goal, true);
  for (std::vector<SystemStencil>* stencils : {&result.sweeps, &result.integers})
    for (SystemStencil& stencil : *stencils) stencil = units.smoother_in_given_units(stencil);
  return result;
}

}  // namespace lfa::detail
