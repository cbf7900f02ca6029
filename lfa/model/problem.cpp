#include "lfa/model/problem.hpp"

#include <algorithm>

#include "lfa/input/method_file.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/limits.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

void default_to(std::string& option, const char* value) {
  if (option.empty()) option = value;
}

void read_parameters(Problem& problem) {
  problem.variables = problem.discretization.defaults;
  problem.ranges = problem.discretization.ranges;
  for (const auto& [name, text] : problem.method.parameters) {
    if (is_mesh_name(name))
      fail("--set {}: give mesh sizes with --h, as one number or as one for each axis, such as --h 2,1",
           name);
    problem.ranges.erase(name);
    read_value_or_range(name, text, problem.variables, problem.ranges);
  }
}

/// The operator on the grid of this spacing. Numbers that are taken as given have the mesh size 1.
SystemStencil operator_on(const Problem& problem, const Offset& spacing) {
  Mesh mesh = problem.method.as_given ? Mesh{1, 1, 1} : problem.h;
  for (int axis = 0; axis < 3; ++axis) mesh[axis] *= spacing[axis];
  return problem.discretization.at(mesh, problem.variables);
}

/// Plain numbers get a power of h or none, by their moments. Says so wherever that could be a surprise.
void check_scale(Problem& problem) {
  const Discretization& source = problem.discretization;
  if (problem.method.as_given) {
    if (source.uses_mesh)
      fail("--as-given is for plain numbers, but this operator is written with the mesh size");
    return;
  }
  if (!is_uniform(problem.h) && !source.per_axis)
    fail(
        "--h {} differs between the axes, but the operator cannot tell them apart; write its entries with "
        "hx, hy, hz",
        excerpt(problem.method.h));
  if (source.uses_mesh || problem.h[0] == 1) return;
  const SystemStencil numbers = source.at({1, 1, 1}, problem.variables);
  const Order order = numbers.is_scalar() ? differential_order(numbers.scalar())
                                          : Order{std::nullopt, "it is a system, or varies"};
  if (!order.value) {
    problem.notes.push_back(
        fmt::format("the operator's numbers are taken as given, with no power of h, because {}; write them "
                    "with h to scale them, or confirm this with --as-given",
                    order.obstacle));
    return;
  }
  // Whole-number stencils have entries of up to a few dozen. A domain or a coefficient can take three digits
  // off h^-p.
  const double size = largest_entry(numbers.scalar()).to_double();
  const double factor = power(problem.h[0], -*order.value).to_double();
  if (factor > 1 && (size >= factor || size >= std::max(factor / 1000, 100.0)))
    problem.notes.push_back(
        fmt::format("the operator's numbers are multiplied by h^-{0} = {1:.6g}, but they look as if they "
                    "held such a factor already; if they do, give --as-given",
                    *order.value, factor));
}

/// Why the coarse operator cannot be had by rediscretising; empty if it can.
std::string rediscretization_obstacle(const Problem& problem) {
  const Discretization& source = problem.discretization;
  const SystemStencil op = finest_operator(problem);
  if (op.period() != unit_box) return "its coefficients vary from point to point";
  const bool uniform = problem.coarsening == on_axes(problem.grid.dimension, problem.coarsening[0], 1);
  if (!uniform && !source.per_axis)
    return "under semi-coarsening the axes scale differently, and its entries do not use hx, hy, hz";
  if (source.uses_mesh) return "";
  return op.is_scalar() ? differential_order(op.scalar()).obstacle : "it is a system of plain numbers";
}

void choose_coarse_operator(Problem& problem) {
  std::string& choice = problem.method.coarse_operator;
  const std::string obstacle = rediscretization_obstacle(problem);
  if (choice.empty()) {
    problem.galerkin = !obstacle.empty();
    if (problem.galerkin)
      problem.notes.push_back(
          "the coarse operator is Galerkin, because the operator cannot be rediscretised: " + obstacle);
  } else {
    problem.galerkin = !same_name(choice, "rediscretise") &&
                       find_name("coarse operator", choice, {"rediscretize", "galerkin"}) == 1;
    if (!problem.galerkin && !obstacle.empty())
      fail("cannot rediscretize this operator: {}; {}use --coarse-operator galerkin", obstacle,
           finest_operator(problem).period() != unit_box
               ? ""
               : (problem.discretization.uses_mesh ? "write hx, hy, hz in place of h, or "
                                                   : "write its entries with the mesh size, or "));
  }
  choice = problem.galerkin ? "galerkin" : "rediscretize";
}

void read_cycle(Problem& problem) {
  Method& method = problem.method;
  default_to(method.coarsening, "2");
  default_to(method.cycle, "V");
  problem.coarsening = read_coarsening(method.coarsening, problem.grid.dimension);
  const std::size_t cycle = find_name("cycle", method.cycle, {"V", "W", "F"});
  problem.cycle = static_cast<Cycle>(cycle);
  method.cycle = std::string(1, "VWF"[cycle]);
  problem.pre = method.pre.value_or(1);
  problem.post = method.post.value_or(1);
  problem.levels = method.levels.value_or(2);
  require_range("--pre", problem.pre, 0, limits::sweeps);
  require_range("--post", problem.post, 0, limits::sweeps);
  require_range("--levels", problem.levels, 2, 30);
  if (problem.pre + problem.post == 0) fail("--pre and --post are both 0, so nothing smooths");

  default_to(method.interpolation, "linear");
  const int dimension = problem.grid.dimension;
  problem.interpolation = read_transfer(TransferRole::interpolation, method.interpolation, dimension,
                                        problem.coarsening, problem.positions);
  default_to(method.restriction, problem.interpolation.fixed ? "full-weighting" : "transpose");
  problem.restriction = read_transfer(TransferRole::restriction, method.restriction, dimension,
                                      problem.coarsening, problem.positions);
}

Rational diagonal_size(const SystemStencil& op) {
  Rational size;
  for (const auto& place : op.places())
    if (place.row == place.column) size += magnitude(op.at(place).at({}));
  if (size.is_zero())
    for (const Stencil& block : op.blocks()) size += largest_entry(block);
  return size / volume(op.period());
}

}  // namespace

Offset read_coarsening(const std::string& text, int dimension) {
  const Offset coarsening = read_sizes("--coarsening", text, dimension, 1, limits::coarsening);
  if (coarsening == unit_box) fail("--coarsening {} coarsens no axis", text);
  return coarsening;
}

Problem read_problem(const Method& method) {
  Problem problem;
  problem.method = method;
  if (!method.file.empty()) {
    read_method_file(problem);
  } else {
    if (method.op.empty()) fail("--operator is missing: give a name such as laplace2d, a stencil or a file");
    problem.discretization = read_discretization("--operator", method.op, method);
    problem.grid.dimension = problem.discretization.dimension;
    problem.positions.resize(1);
  }
  problem.notes = problem.discretization.notes;
  default_to(problem.method.h, "1");
  problem.h = read_mesh(problem.method.h, problem.grid.dimension);
  read_parameters(problem);
  if (diagonal_size(finest_operator(problem)).is_zero()) fail("the operator is zero");
  check_scale(problem);
  read_cycle(problem);
  choose_coarse_operator(problem);
  return problem;
}

Mesh read_mesh(const std::string& text, int dimension) {
  const std::vector<std::string> sizes = split(text, ",");
  if (sizes.size() != 1 && static_cast<int>(sizes.size()) != dimension)
    fail("--h '{}' has {} sizes, but the operator is {}D", excerpt(text), sizes.size(), dimension);
  Mesh h;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    h[axis] = read_number("--h", sizes[axis < sizes.size() ? axis : 0]);
    if (h[axis].to_double() < 1e-12 || h[axis].to_double() > 1e12)
      fail("--h must be from 1e-12 to 1e12, not {}", excerpt(text));
  }
  return h;
}

std::string mesh_text(const Mesh& h, int dimension) {
  std::string text = h[0].to_string();
  for (int axis = 1; axis < dimension && !is_uniform(h); ++axis) text += "," + h[axis].to_string();
  return text;
}

SystemStencil finest_operator(const Problem& problem) { return operator_on(problem, unit_box); }

Stencil scalar_operator(const Problem& problem, const std::string& purpose) {
  const SystemStencil op = finest_operator(problem);
  if (!op.is_scalar())
    fail("{} needs a constant scalar operator, but this one {}", purpose,
         op.rows() > 1 ? "is a system" : "has varying coefficients");
  return op.scalar();
}

Hierarchy build_levels(const Problem& problem, int count) {
  Level level;
  level.grid = problem.grid;
  level.mesh = problem.h;
  level.op = finest_operator(problem);
  level.coarsening = problem.coarsening;
  const std::optional<int> order =
      level.op.is_scalar() ? differential_order(level.op.scalar()).value : std::nullopt;
  if (!problem.method.as_given)
    level.stencil_scale = power(*std::min_element(problem.h.begin(), problem.h.end()),
                                order.value_or(problem.discretization.uses_mesh ? 2 : 0));

  Hierarchy hierarchy{{level}, problem.cycle};
  while (static_cast<int>(hierarchy.levels.size()) < count) {
    Level& fine = hierarchy.levels.back();
    fine.interpolation = problem.interpolation.fixed ? *problem.interpolation.fixed
                                                     : collapsed_interpolation(fine.op, fine.coarsening);
    fine.restriction = problem.restriction.fixed
                           ? *problem.restriction.fixed
                           : scaled(Rational(1, volume(fine.coarsening)), transposed(fine.interpolation));
    level.grid.spacing = times(fine.grid.spacing, fine.coarsening);
    for (int axis = 0; axis < 3; ++axis) level.mesh[axis] = problem.h[axis] * level.grid.spacing[axis];
    level.op = problem.galerkin
                   ? product(fine.restriction, product(fine.op, fine.interpolation), fine.coarsening)
                   : operator_on(problem, level.grid.spacing);
    if (diagonal_size(level.op).is_zero())
      fail("the operator on grid {} is zero", hierarchy.levels.size() + 1);
    level.stencil_scale = fine.stencil_scale * diagonal_size(fine.op) / diagonal_size(level.op);
    hierarchy.levels.push_back(level);
  }
  return hierarchy;
}

void require_known_parameters(const Problem& problem, const std::set<std::string>& also_used) {
  for (const auto& [name, value] : problem.method.parameters)
    if (!problem.discretization.parameters.contains(name) && !also_used.contains(name))
      fail("--set {}: the method has no parameter of this name", excerpt(name));
}

}  // namespace lfa::detail
