#pragma once

#include <functional>
#include <set>

#include "lfa/model/design_goal.hpp"

namespace lfa::detail {

/// The part of the spectrum of M A that a polynomial smoother damps.
struct DampedInterval {
  double low = 0;
  double high = 0;
  bool stated = false;  // by the user
};

struct BuiltSmoother {
  /// Usually one sweep; several are used in turn.
  std::vector<Sweep> sweeps;
  std::optional<DampedInterval> interval;
  double correction_weight = 1;
};

/// Finds the sweeps of the smoothers that need the optimiser. Each request's address tells it from others.
class Designer {
 public:
  virtual ~Designer() = default;
  virtual std::vector<Sweep> sweeps(const OptimalStencil& request, const Level& level) = 0;
  virtual std::vector<Sweep> sweeps(const StoredDesign& request, const Level& level) = 0;
  /// The w of the real polynomial Π (I - w M A) that is least on the high frequencies, in pairs with a real
  /// sum and product.
  virtual std::vector<std::complex<double>> least_weights(const SystemStencil& m, const Level& level,
                                                          int degree) = 0;
};

struct SmootherContext {
  const Level& level;
  Variables variables;
  Designer* designer = nullptr;
  std::size_t depth = 0;  // of the level; 0 is the finest
};

/// A smoother that is ready to be built on any level, without its ω.
struct Smoother {
  std::function<BuiltSmoother(const SmootherContext&)> build;
  bool unit_weight = false;  // ω defaults to 1, not to the optimum
  std::set<std::string> parameters;
  /// The pre- and post-sweeps that a list of sweeps was designed for.
  std::optional<std::pair<int, int>> sweep_counts;
  /// It solves a coarse problem of its own, so it has no smoothing factor.
  bool is_two_level = false;
  bool looks_at_the_cycle = false;  // it is designed for the factor of the whole cycle
  /// How many grids have designed weights of their own.
  std::size_t distinct_levels = 1;
  /// The interpolation and the restriction that were designed with it, as the options take them.
  std::optional<std::pair<Stencil, Stencil>> transfers;
  bool has_real_roots = false;  // it is a polynomial on an interval that was not stated
  bool is_formula = false;      // of a method file
};

/// From the parameters of a smoother in lfa/smoothers, for which there is a sweep_of(parameters, level).
template <class Parameters>
Smoother smoother_of(Parameters parameters, bool unit_weight = false) {
  return {[parameters](const SmootherContext& context) {
            return BuiltSmoother{{sweep_of(parameters, context.level)}};
          },
          unit_weight};
}

/// What `design` found for a named smoother.
struct DesignedWeights {
  /// What the weight of each stage is multiplied by: in one sweep, or in each of them.
  using Stages = std::vector<std::vector<double>>;
  Stages stages;
  /// The weight of each member of an additive patch. Patches of another size keep their own, times 2/3.
  std::vector<double> members;
  /// The same as `stages` from the second grid on, and the weight of the coarse-grid correction from the
  /// first on. The last of each list holds for all further grids.
  std::vector<Stages> coarse_stages;
  std::vector<double> corrections;
  std::optional<std::pair<Stencil, Stencil>> transfers;

  const Stages& stages_on(std::size_t depth) const {
    return depth == 0 || coarse_stages.empty() ? stages
                                               : coarse_stages[std::min(depth, coarse_stages.size()) - 1];
  }
  double correction_on(std::size_t depth) const {
    return corrections.empty() ? 1 : corrections[std::min(depth, corrections.size() - 1)];
  }
};

std::vector<Sweep> with_weights(const Sweep& sweep, const DesignedWeights& weights, std::size_t depth);
Smoother with_weights(Smoother base, const DesignedWeights& weights);

Smoother designed_smoother(const OptimalStencil& request);
Smoother designed_smoother(StoredDesign request);

}  // namespace lfa::detail
