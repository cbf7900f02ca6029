#include "tasks/solver/automatic.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "lfa/model/carried.hpp"
#include "lfa/smoothers/incomplete_lu.hpp"
#include "lfa/smoothers/relaxation.hpp"
#include "lfa/smoothers/schwarz.hpp"

namespace lfa::detail {
namespace {

struct Choice {
  std::string name;
  Smoother smoother;
  int pre = 1;
  int post = 1;
  std::optional<Rational> omega;
  DesignedWeights::Stages weights;  // in place of ω, unless the user states that or the sweeps
};

Choice relaxing(const char* name, Relaxation::Pattern pattern, bool collective = false) {
  return {name, smoother_of(Relaxation{pattern, unit_box, collective}, true)};
}

/// The ratio of the largest to the least Σ a_o o_i² over the axes.
double anisotropy(const Stencil& op) {
  const auto strengths = axis_strengths(op);
  const auto [least, largest] = std::minmax_element(strengths.begin(), strengths.begin() + op.dimension());
  return largest->to_double() / std::max(least->to_double(), 1e-300);
}

/// Red and black weights for Poisson's equation in V(3,2) and V(2,2). They are the best found for the
/// residual that four cycles leave in 2D, and five in 3D; docs/performance.md has their factors.
DesignedWeights::Stages poisson_weights(int dimension) {
  if (dimension == 3) return {{1.4, 1.17}, {1.23, 1.22}, {1.4, 1.13}, {0.91, 1.25}};
  return {{1.05, 1.04}, {1.84, 1.77}, {1.07, 1.44}, {1, 1.08}, {1.32, 1.01}};
}

Choice patches_for(const SystemStencil& op) {
  const bool vanka = has_pressure(op);
  const Schwarz patches{vanka ? Schwarz::Patch::vanka : Schwarz::Patch::star, unit_box, unit_box,
                        Schwarz::Order::multiplicative};
  return {fmt::format("schwarz:patch={},order=multiplicative", vanka ? "vanka" : "star"),
          smoother_of(patches, true), 1, 1, vanka ? std::optional(Rational(7, 10)) : std::nullopt};
}

Choice smoother_for(const SystemStencil& system, const Circumstances& circumstances, bool isotropic) {
  using Pattern = Relaxation::Pattern;
  if (system.rows() > 1)
    return circumstances.symmetric ? relaxing("collective-jacobi", Pattern::jacobi, true)
                                   : relaxing("collective-gs", Pattern::forward, true);
  const Stencil& op = system.scalar();
  if (!system.is_scalar() && circumstances.symmetric) return relaxing("symmetric-gs", Pattern::symmetric);
  if (!system.is_scalar() || circumstances.changes_direction)
    return circumstances.symmetric ? Choice{"ilu0", smoother_of(IncompleteLu{}, true)}
                                   : relaxing("alternating-zebra", Pattern::alternating, true);
  if (!is_symmetric(op) || (circumstances.rows_vary && !is_cross(op)))
    return relaxing("symmetric-gs", Pattern::symmetric);

  if (!is_cross(op)) return {"optimal", designed_smoother(OptimalStencil{}), 2, 2};
  Choice choice = relaxing("red-black", Pattern::red_black);
  if (op.dimension() == 1) return choice;
  choice.pre = choice.post = 2;
  if (!isotropic) return choice;
  choice.omega = op.dimension() == 2 ? Rational(6, 5) : Rational(61, 50);
  if (circumstances.fused && op.dimension() == 2) choice.pre = choice.post = 3;
  if (circumstances.fused && op.dimension() == 3 && !circumstances.symmetric) choice.post = 1;
  if (circumstances.fused && !circumstances.symmetric && anisotropy(op) < 1.01 && row_sum(op).is_zero())
    choice.weights = poisson_weights(op.dimension());
  return choice;
}

}  // namespace

std::string choose_method(Problem& problem, const SystemStencil& op, const Circumstances& circumstances) {
  constexpr double tolerated_anisotropy = 2.5;
  const bool compact = op.is_scalar() && largest_radius(op.scalar()) <= 1;
  const bool isotropic = !compact || anisotropy(op.scalar()) <= tolerated_anisotropy;
  Choice choice = problem.crystal().is_element || has_pressure(op)
                      ? patches_for(op)
                      : smoother_for(op, circumstances, isotropic);
  if (choice.name == "collective-jacobi") choice.omega = Rational(2, 3);
  problem.automatic_smoother = false;
  problem.smoother = choice.smoother;
  problem.labels.set_smoother(choice.name);
  problem.labels.omega_is_automatic = problem.labels.omega.empty();
  std::string options = "--smoother " + choice.name;
  if (choice.name == "red-black" && circumstances.symmetric) {
    problem.post_smoother = relaxing("", Relaxation::Pattern::black_red).smoother;
    options += " --post-smoother " + (problem.labels.post_smoother = "black-red");
  }
  if (!choice.weights.empty() && problem.omega.rule == Weight::Rule::usual && !problem.stated.sweeps) {
    problem.smoother = with_weights(choice.smoother, {choice.weights});
    choice.post = 2;
    choice.pre = static_cast<int>(choice.weights.size()) - choice.post;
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
  if (!isotropic && !problem.crystal().is_element && !circumstances.changes_direction &&
      !problem.stated.coarsening && !problem.stated.transfers && problem.galerkin != false) {
    problem.automatic_coarsening = true;
    options += " --coarsening auto";
  }
  return options;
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
