#include "lfa/model/problem.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"

namespace lfa::detail {
namespace {

/// `finest`, on the grid of this spacing.
Mesh mesh_on(const Problem& problem, Mesh finest, const Offset& spacing) {
  for (int axis = 0; axis < 3; ++axis) {
    const int n = problem.rounded_intervals[axis];
    finest[axis] *= n == 0 ? Rational(spacing[axis]) : Rational(n, (n + spacing[axis] - 1) / spacing[axis]);
  }
  return finest;
}

/// Numbers that are taken as given have the mesh size 1.
SystemStencil operator_on(const Problem& problem, const Offset& spacing) {
  return problem.discretization.at(mesh_on(problem, problem.as_given ? Mesh{1, 1, 1} : problem.h, spacing),
                                   problem.variables);
}

/// Plain numbers get a power of h or none, by their moments. This says so wherever that could be a surprise.
std::optional<std::string> scale_note(const Problem& problem) {
  const Discretization& source = problem.discretization;
  if (problem.as_given || source.uses_mesh || problem.h[0] == 1 || source.element) return std::nullopt;
  const SystemStencil numbers = source.at({1, 1, 1}, problem.variables);
  const Order order = numbers.is_scalar() ? differential_order(numbers.scalar())
                                          : Order{std::nullopt, "it is a system, or varies"};
  if (!order.value)
    return fmt::format(
        "the operator's numbers are taken as given, with no power of h, because {}; write them with h to "
        "scale them, or confirm this with --as-given",
        order.obstacle);
  // Whole-number stencils have entries of up to a few dozen. A domain or a coefficient can take three digits
  // off h^-p.
  const double size = largest_entry(numbers.scalar()).to_double();
  const double factor = power(problem.h[0], -*order.value).to_double();
  if (factor <= 1 || (size < factor && size < std::max(factor / 1000, 100.0))) return std::nullopt;
  return fmt::format(
      "the operator's numbers are multiplied by h^-{0} = {1:.6g}, but they look as if they held such a "
      "factor already; if they do, give --as-given",
      *order.value, factor);
}

/// Why the coarse operator cannot be had by rediscretising, and what would help; both empty if it can.
std::pair<std::string, std::string> rediscretization_obstacle(const Problem& problem) {
  const Discretization& source = problem.discretization;
  const SystemStencil op = finest_operator(problem);
  const std::string advice =
      source.uses_mesh ? "write hx, hy, hz in place of h, or " : "write its entries with the mesh size, or ";
  if (op.period() != unit_box) return {"its coefficients vary from point to point", ""};
  if (problem.coarsening != on_axes(problem.dimension(), problem.coarsening[0], 1) && !source.per_axis)
    return {"under semi-coarsening the axes scale differently, and its entries do not use hx, hy, hz",
            advice};
  if (source.uses_mesh) return {};
  return {op.is_scalar() ? differential_order(op.scalar()).obstacle : "it is a system of plain numbers",
          advice};
}

/// The mean of Σ |diagonal entries| over a period; for a zero diagonal, the largest entries stand in.
Rational diagonal_size(const SystemStencil& op) {
  Rational size;
  for (const Offset& point : points_of(op.period()))
    for (int row = 0; row < op.rows(); ++row) size += magnitude(op.at(point, row, row).at({}));
  if (size.is_zero())
    for (const Stencil& block : op.blocks()) size += largest_entry(block);
  return size / volume(op.period());
}

const CoarseGrid& coarse_grid(const Problem& problem, std::size_t level) {
  const std::vector<CoarseGrid>& grids = problem.coarse_grids;
  if (level >= grids.size() &&
      grids.back().crystal != (grids.size() > 1 ? grids[grids.size() - 2].crystal : problem.crystal()))
    fail("the transfers of this method describe only {} grids", grids.size() + 1);
  return grids[std::min(level, grids.size() - 1)];
}

/// Sets the transfers of `fine`, and returns the level below it.
Level level_below(const Problem& problem, Level& fine, std::size_t index, bool galerkin) {
  Level level{fine.crystal};
  const CoarseGrid* own = problem.coarse_grids.empty() ? nullptr : &coarse_grid(problem, index);
  fine.coarsening = coarsening_at(problem, static_cast<int>(index));
  level.coarsening = problem.coarsening;
  fine.interpolation =
      own != nullptr ? own->interpolation() : problem.interpolation.on(fine, problem.variables);
  fine.restriction = own != nullptr
                         ? scaled(Rational(1, volume(fine.coarsening)), transposed(fine.interpolation))
                         : problem.restriction.on(fine, problem.variables);
  if (own != nullptr) level.crystal = own->crystal;
  const Offset spacing = level.crystal.spacing = times(fine.crystal.spacing, fine.coarsening);
  level.mesh = mesh_on(problem, problem.h, spacing);
  if (problem.coarse_operator) {
    level.op = problem.coarse_operator->at(level.mesh, problem.variables);
    if (level.op.rows() != level.crystal.size())
      fail("--coarse-operator has {} unknown(s) in a cell, but grid {} has {}", level.op.rows(), index + 2,
           level.crystal.size());
  } else if (own != nullptr && own->element) {
    level.element = own->element(level.mesh, problem.variables);
    level.op = assembled(*level.element, problem.dimension(), level.crystal.size());
  } else {
    level.op = galerkin ? product(fine.restriction, product(fine.op, fine.interpolation), fine.coarsening)
                        : operator_on(problem, spacing);
  }
  if (diagonal_size(level.op).is_zero()) fail("the operator on grid {} is zero", index + 2);
  level.stencil_scale = fine.stencil_scale * diagonal_size(fine.op) / diagonal_size(level.op);
  return level;
}

}  // namespace

std::function<SystemStencil(const Mesh&, const Variables&)> constant_operator(const SystemStencil& numbers) {
  const int order = numbers.is_scalar() ? differential_order(numbers.scalar()).value.value_or(0) : 0;
  return [numbers, order](const Mesh& mesh, const Variables&) {
    return order == 0 ? numbers : scaled(power(mesh[0], -order), numbers);
  };
}

SystemStencil SecondOperator::at(const Mesh& mesh, const Variables& variables) const {
  Variables values = source.defaults;
  for (const std::string& name : shared)
    if (variables.contains(name)) values[name] = variables.at(name);
  return source.at(mesh, values);
}

void make_complex(Discretization& discretization) {
  discretization.crystal = complex_crystal(discretization.crystal);
  if (!discretization.coarse_grids) return;
  discretization.coarse_grids = [real = discretization.coarse_grids](const std::vector<int>& degrees,
                                                                     const Offset& coarsening) {
    std::vector<CoarseGrid> grids = real(degrees, coarsening);
    for (CoarseGrid& grid : grids) {
      grid.crystal = complex_crystal(grid.crystal);
      grid.interpolation = [p = grid.interpolation()] { return real_form(p, scaled(0, p)); };
    }
    return grids;
  };
}

std::string missing_transfers_text() {
  return "the points alone do not say how to interpolate these unknowns, so there is no coarse grid; give "
         "your prolongation with --interpolation P.mtx --coarse-points FILE";
}

Offset coarsening_at(const Problem& problem, int level) {
  return problem.coarse_grids.empty() ? problem.coarsening : coarse_grid(problem, level).coarsening;
}

Offset coarsening_in_effect(const Problem& problem, int levels) {
  for (int level = 0; level + 1 < levels; ++level)
    if (coarsening_at(problem, level) != unit_box) return problem.coarsening;
  return unit_box;
}

bool has_smoothing_factor(const Problem& problem) {
  const auto is_two_level = [](const std::optional<Smoother>& smoother) {
    return smoother && smoother->is_two_level;
  };
  return !problem.crystal().is_element && !is_two_level(problem.smoother) &&
         !is_two_level(problem.post_smoother);
}

bool second_operator_shares(const Problem& problem, const std::string& name) {
  return (problem.coarse_operator && problem.coarse_operator->shared.contains(name)) ||
         (problem.outer_operator && problem.outer_operator->shared.contains(name));
}

bool has_parameter(const Problem& problem, const std::string& name) {
  const auto is_in = [&](const std::optional<Smoother>& smoother) {
    return smoother && smoother->parameters.contains(name);
  };
  return problem.discretization.parameters.contains(name) || second_operator_shares(problem, name) ||
         problem.interpolation.parameters.contains(name) || problem.restriction.parameters.contains(name) ||
         is_in(problem.smoother) || is_in(problem.post_smoother);
}

Variables with_mesh(Variables variables, const Mesh& mesh) {
  variables["h"] = variables["hx"] = mesh[0];
  variables["hy"] = mesh[1];
  variables["hz"] = mesh[2];
  return variables;
}

bool is_mesh_name(const std::string& name) {
  return name == "h" || name == "hx" || name == "hy" || name == "hz";
}

std::string mesh_text(const Mesh& h, int dimension) {
  std::string text = h[0].to_string();
  for (int axis = 1; axis < dimension && !is_uniform(h); ++axis) text += "," + h[axis].to_string();
  return text;
}

SystemStencil finest_operator(const Problem& problem) { return operator_on(problem, unit_box); }

SystemStencil solved_operator(const Problem& problem) {
  if (!problem.outer_operator) return finest_operator(problem);
  const bool is_as_given = problem.as_given && !problem.outer_operator->source.uses_mesh;
  return problem.outer_operator->at(is_as_given ? Mesh{1, 1, 1} : problem.h, problem.variables);
}

Stencil scalar_operator(const Problem& problem, const std::string& purpose) {
  const SystemStencil op = finest_operator(problem);
  if (!op.is_scalar())
    fail("{} needs a constant scalar operator, but this one {}", purpose,
         op.rows() > 1 ? "has several unknowns in a cell" : "has varying coefficients");
  return op.scalar();
}

bool is_galerkin(const Problem& problem) {
  if (problem.coarse_operator) return false;
  if (problem.galerkin == true) return true;
  if (!problem.coarse_grids.empty() && (!problem.galerkin || problem.coarse_grids[0].element))
    return !problem.galerkin;
  if (!problem.coarse_grids.empty())
    fail("the coarse grids of these transfers have Galerkin operators; drop --coarse-operator rediscretize");
  const auto [obstacle, advice] = rediscretization_obstacle(problem);
  if (problem.galerkin && !obstacle.empty())
    fail("cannot rediscretize this operator: {}; {}use --coarse-operator galerkin", obstacle, advice);
  return !obstacle.empty();
}

std::string coarse_operator_name(const Problem& problem) {
  if (problem.coarse_operator) return problem.coarse_operator->label;
  return is_galerkin(problem) ? "galerkin" : "rediscretize";
}

std::vector<std::string> notes_on(const Problem& problem) {
  std::vector<std::string> notes = problem.reading_notes;
  if (const auto note = scale_note(problem)) notes.push_back(*note);
  if (problem.variation() != nullptr && problem.crystal().size() > 1)
    notes.emplace_back(
        "the rows of this system do not repeat, so an analysis sees only its most even point; `verify` "
        "measures the matrix itself");
  else if (problem.variation() != nullptr)
    notes.emplace_back(
        "the rows of this matrix do not repeat, so ω and designed stencils are made for their mean. "
        "`analyze` estimates the factor at the worst place, and `verify` measures it");
  if (!problem.galerkin && problem.coarse_grids.empty() && !problem.lacks_transfers() && is_galerkin(problem))
    notes.push_back("the coarse operator is Galerkin, because the operator cannot be rediscretised: " +
                    rediscretization_obstacle(problem).first);
  return notes;
}

void require_consistent(const Problem& problem) {
  const Discretization& source = problem.discretization;
  if (problem.as_given && source.uses_mesh)
    fail("--as-given is for plain numbers, but this operator is written with the mesh size");
  if (!problem.as_given && !is_uniform(problem.h) && !source.per_axis)
    fail(
        "the mesh sizes {} differ between the axes, but the operator cannot tell them apart; write its "
        "entries with hx, hy, hz",
        mesh_text(problem.h, problem.dimension()));
  if (diagonal_size(finest_operator(problem)).is_zero()) fail("the operator is zero");
  for (const auto& [option, second] : {std::pair("--coarse-operator", &problem.coarse_operator),
                                       {"--outer-operator", &problem.outer_operator}}) {
    if (!*second) continue;
    if (!problem.coefficient.empty() || problem.variation() != nullptr)
      fail("{} takes an operator only beside one whose coefficients are constant or periodic", option);
    const bool is_cubic = is_uniform(problem.h) &&
                          (second == &problem.outer_operator ||
                           problem.coarsening == on_axes(problem.dimension(), problem.coarsening[0], 1));
    if (!is_cubic && !((*second)->source.per_axis && (*second)->source.uses_mesh))
      fail("{} is taken on cells that are no cubes, so write its entries with hx, hy, hz", option);
    if (diagonal_size((*second)->at(problem.h, problem.variables)).is_zero()) fail("{} is zero", option);
  }
  if (problem.pre + problem.post == 0) fail("--pre and --post are both 0, so nothing smooths");
  is_galerkin(problem);
}

Hierarchy build_levels(const Problem& problem, int count) {
  if (problem.automatic_smoother || problem.automatic_coarsening)
    fail("--{} auto is a choice that the solver makes; `solve` prints it, and `explore` compares methods",
         problem.automatic_smoother ? "smoother" : "coarsening");
  if (count > 1 && problem.lacks_transfers()) fail("{}", missing_transfers_text());
  Level level{problem.crystal(), problem.h, finest_operator(problem)};
  level.coarsening = problem.coarsening;
  const std::optional<int> order =
      level.op.is_scalar() ? differential_order(level.op.scalar()).value : std::nullopt;
  if (!problem.as_given)
    level.stencil_scale = power(*std::min_element(problem.h.begin(), problem.h.end()),
                                order.value_or(problem.discretization.uses_mesh ? 2 : 0));
  if (problem.outer_operator) level.outer = solved_operator(problem);
  const bool galerkin = count > 1 && is_galerkin(problem);
  if (problem.discretization.element)
    level.element = problem.discretization.element(problem.h, problem.variables);
  Hierarchy hierarchy{{}, problem.cycle};
  hierarchy.levels.push_back(std::move(level));
  for (int i = 0; i + 1 < count; ++i)
    hierarchy.levels.push_back(level_below(problem, hierarchy.levels.back(), i, galerkin));
  return hierarchy;
}

Problem with_sole_smoother(Problem problem, std::optional<Smoother> smoother) {
  problem.smoother = std::move(smoother);
  problem.post_smoother.reset();
  problem.coarse_smoothers.clear();
  problem.omega = {};
  return problem;
}

Problem with_automatic_smoother(const Problem& problem) {
  Problem result = with_sole_smoother(problem, std::nullopt);
  result.automatic_smoother = true;
  result.labels.set_smoother("auto");
  result.labels.post_smoother = result.labels.omega = "";
  return result;
}

Problem with_fixed_coarsening(Problem problem) {
  problem.automatic_coarsening = false;
  return problem;
}

bool has_formula(const Problem& problem) {
  return (problem.smoother && problem.smoother->is_formula) ||
         (problem.post_smoother && problem.post_smoother->is_formula);
}

Problem or_optimal_smoother(Problem problem) {
  if (problem.smoother) return problem;
  if (problem.lacks_transfers()) fail("{}", missing_transfers_text());
  if (problem.crystal().is_element)
    fail("elements have no default smoother here; give --smoother, such as chebyshev or schwarz:patch=star");
  problem.smoother = designed_smoother(OptimalStencil{});
  problem.labels.smoother = "optimal";
  return problem;
}

}  // namespace lfa::detail
