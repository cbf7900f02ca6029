#include "tasks/solver/automatic.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "lfa/model/carried.hpp"
#include "lfa/smoothers/incomplete_lu.hpp"
#include "lfa/smoothers/relaxation.hpp"
#include "lfa/smoothers/schwarz.hpp"
#include "mg/coarsening/grid_plan.hpp"

namespace lfa::detail {
namespace {

struct Choice {
  std::string name;
  Smoother smoother;
  int pre = 1;
  int post = 1;
  std::optional<Rational> omega;
  DesignedWeights::Stages weights;  // in place of ω, unless the user states that or the sweeps
  std::optional<Cycle> cycle;
  /// The sweep after the correction in a symmetric cycle, if that is another.
  std::optional<std::pair<std::string, Smoother>> reverse;
};

Choice relaxing(const char* name, Relaxation::Pattern pattern, bool collective = false) {
  using Pattern = Relaxation::Pattern;
  Choice choice{name, smoother_of(Relaxation{pattern, unit_box, collective}, true)};
  if (pattern != Pattern::jacobi && pattern != Pattern::symmetric)
    choice.reverse = {choice.name == "red-black" ? "black-red" : choice.name + ":reverse=true",
                      smoother_of(Relaxation{pattern, unit_box, collective, true}, true)};
  return choice;
}

/// The ratio of the largest to the least Σ a_o o_i² over the axes.
double anisotropy(const Stencil& op) {
  const auto strengths = axis_strengths(op);
  const auto [least, largest] = std::minmax_element(strengths.begin(), strengths.begin() + op.dimension());
  return largest->to_double() / std::max(least->to_double(), 1e-300);
}

/// Red and black weights for Poisson's equation in a 3D V(2,2) cycle. They are the best found for the
/// residual that five cycles leave; docs/performance.md has their factor.
DesignedWeights::Stages poisson_weights() { return {{1.4, 1.17}, {1.23, 1.22}, {1.4, 1.13}, {0.91, 1.25}}; }

/// A sweep costs far less than the rest of a cycle, so several pay. Each ω is the best measured for the steps
/// of a whole solve, and their number is the same within 0.05 of it.
Choice red_black_for(const Stencil& op, const Circumstances& circumstances, bool isotropic) {
  Choice choice = relaxing("red-black", Relaxation::Pattern::red_black);
  if (op.dimension() == 1) return choice;
  choice.pre = choice.post = 2;
  if (!isotropic) return choice;
  if (circumstances.may_aggregate) {
    choice.omega = Rational(23, 20);
    // Aggregates reach across thin solids, so more of the error there is left to the sweeps.
    if (circumstances.has_gaps)
      std::tie(choice.pre, choice.post, choice.omega) = std::tuple(3, 3, Rational(13, 10));
    // Constant transfers lose a little on each grid. In 3D, a W-cycle makes up for that at a sixth more work.
    if (op.dimension() == 3) choice.cycle = Cycle::w;
    return choice;
  }
  choice.omega = op.dimension() == 2 ? Rational(6, 5) : Rational(61, 50);
  if (circumstances.rows_vary) return choice;
  if (op.dimension() == 2) choice.pre = choice.post = 3;
  constexpr double poisson_anisotropy = 1.01;
  if (op.dimension() == 3 && circumstances.is_nested && !circumstances.symmetric &&
      anisotropy(op) < poisson_anisotropy && row_sum(op).is_zero())
    choice.weights = poisson_weights();
  return choice;
}

Choice patches_for(const SystemStencil& op) {
  const bool vanka = has_pressure(op);
  const Rational vanka_omega(7, 10);  // undamped, overlapping patches overshoot the pressure
  const Schwarz patches{
      vanka ? Schwarz::Patch::vanka : Schwarz::Patch::star, {}, unit_box, Schwarz::Order::multiplicative};
  return {fmt::format("schwarz:patch={},order=multiplicative", vanka ? "vanka" : "star"),
          smoother_of(patches, true), 1, 1, vanka ? std::optional(vanka_omega) : std::nullopt};
}

Choice smoother_for(const SystemStencil& system, const Circumstances& circumstances, bool isotropic) {
  using Pattern = Relaxation::Pattern;
  if (system.rows() > 1 && (!circumstances.symmetric || circumstances.rows_vary)) {
    Choice choice = relaxing("collective-gs", Pattern::forward, true);
    if (circumstances.rows_vary) choice.pre = choice.post = 2;
    return choice;
  }
  if (system.rows() > 1) {
    Choice choice = relaxing("collective-jacobi", Pattern::jacobi, true);
    choice.omega = Rational(2, 3);  // it damps every eigenvalue of D⁻¹ A below 3
    return choice;
  }
  const Stencil& op = system.scalar();
  if (!system.is_scalar() && circumstances.symmetric) return relaxing("symmetric-gs", Pattern::symmetric);
  if (!system.is_scalar() || circumstances.changes_direction)
    return relaxing("alternating-zebra", Pattern::alternating, true);
  if (!is_symmetric(op)) return relaxing("symmetric-gs", Pattern::symmetric);
  if (is_cross(op)) return red_black_for(op, circumstances, isotropic);
  // Only the stencils of a cross follow the rows of a matrix without being assembled.
  if (circumstances.has_known_walls || (!circumstances.rows_vary && largest_radius(op) > 1))
    return {"optimal", designed_smoother(OptimalStencil{}), 2, 2};
  if (largest_radius(op) > 1) return relaxing("symmetric-gs", Pattern::symmetric);
  Choice choice = relaxing("multicolor", Pattern::multicolor);
  choice.pre = choice.post = 2;
  return choice;
}

}  // namespace

ChosenMethod chosen_method(Problem problem, const SystemStencil& op, const Circumstances& circumstances) {
  const bool compact = op.is_scalar() && largest_radius(op.scalar()) <= 1;
  const bool isotropic = !compact || anisotropy(op.scalar()) <= smoothed_anisotropy;
  const bool is_element = problem.crystal().is_element;
  const bool has_flat_elements =
      is_element && !has_pressure(op) && volume(strong_axes(op)) == 2 && op.dimension() > 1;
  Choice choice;
  if (circumstances.strength == Strength::factors)
    choice = {"ilu0", smoother_of(IncompleteLu{}, true)};
  else if (circumstances.strength == Strength::lines || has_flat_elements)
    choice = relaxing("alternating-zebra", Relaxation::Pattern::alternating, true);
  else
    choice = is_element || has_pressure(op) ? patches_for(op) : smoother_for(op, circumstances, isotropic);
  problem.automatic_smoother = false;
  problem.smoother = choice.smoother;
  problem.labels.set_smoother(choice.name);
  problem.labels.omega_is_automatic = problem.labels.omega.empty();
  std::string options = "--smoother " + choice.name;
  if (choice.reverse && circumstances.symmetric) {
    std::tie(problem.labels.post_smoother, problem.post_smoother) = *choice.reverse;
    options += " --post-smoother " + problem.labels.post_smoother;
  }
  if (!choice.weights.empty() && problem.omega.rule == Weight::Rule::usual && !problem.stated.sweeps) {
    problem.smoother = with_weights(choice.smoother, {choice.weights});
    options += " --omega " + (problem.labels.omega = weight_list(choice.weights));
  } else if (choice.omega && problem.omega.rule == Weight::Rule::usual) {
    problem.omega = {Weight::Rule::given, [omega = *choice.omega](const Variables&) { return omega; }};
    problem.labels.omega = choice.omega->to_string();
    options += " --omega " + problem.labels.omega;
  }
  if (!problem.stated.sweeps) {
    std::tie(problem.pre, problem.post) = std::pair(choice.pre, choice.post);
    options += fmt::format(" --pre {} --post {}", choice.pre, choice.post);
  }
  if (choice.cycle && !problem.stated.cycle) {
    problem.cycle = *choice.cycle;
    options += fmt::format(" --cycle {}", "VWF"[static_cast<int>(problem.cycle)]);
  }
  if (!isotropic && circumstances.may_pick_axes && !circumstances.changes_direction &&
      !problem.stated.coarsening && !problem.stated.transfers) {
    problem.automatic_coarsening = true;
    options += " --coarsening auto";
  }
  return {problem, options};
}

Offset strong_axes(const SystemStencil& op) {
  Stencil sum(op.dimension());
  for (const Stencil& block : op.blocks()) sum = sum + block;
  const auto strengths = axis_strengths(sum);
  Offset factors = unit_box;
  for (int axis = 0; axis < op.dimension(); ++axis)
    if (3 * strengths[axis] >= *std::max_element(strengths.begin(), strengths.end())) factors[axis] = 2;
  return factors;
}

std::string downstream_order(const Stencil& op) {
  std::string order;
  for (int axis = 0; axis < op.dimension(); ++axis) {
    Rational flow;
    for (const auto& [offset, value] : op.entries()) flow += value * offset[axis];
    order += {flow.sign() * op.at({}).sign() < 0 ? '-' : '+', "xyz"[axis]};
  }
  return order;
}

bool has_pressure(const SystemStencil& op) {
  for (int row = 0; row < op.rows(); ++row)
    if (op.at({}, row, row).entries().empty()) return true;
  return false;
}

std::string weight_list(const DesignedWeights::Stages& stages) {
  std::string text;
  for (const std::vector<double>& sweep : stages)
    for (const double& weight : sweep)
      text += fmt::format("{}{}", text.empty() ? "" : (&weight == sweep.data() ? ":" : ","), weight);
  return text;
}

}  // namespace lfa::detail
