#pragma once

#include <functional>
#include <vector>

#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/symbol_plan.hpp"

/// Designs that are not convex: products of sweeps, whole cycles, and systems. Results are "best found".
namespace lfa::detail {

using Coefficients = std::vector<double>;

enum class Objective { smoothing, smoothing_norm, cycle };

/// Sweep i of a cycle uses the stencil Σ_j x[stencil_of_sweep[i] · n + j] basis_j.
struct StencilFamily {
  std::vector<SystemStencil> basis;
  std::vector<int> stencil_of_sweep;  // pre-sweeps, then post-sweeps
  int pre = 1;
  Group symmetries;

  int stencil_count() const;
  std::vector<SystemStencil> stencils(const Coefficients& x) const;
};

/// Puts the stencils of the finest level on all levels, scaled as the diagonal.
Hierarchy with_stencils(Hierarchy hierarchy, const std::vector<SystemStencil>& sweeps, int pre);

/// Minimises a factor over a family, for the worst of several hierarchies, by exchange: SLSQP with analytic
/// gradients on a finite set of frequencies, to which the true worst ones are then added.
class StencilSearch {
 public:
  /// The exchange ends where it can gain less than the share `tolerance` of the factor.
  StencilSearch(std::vector<Hierarchy> cases, StencilFamily family, Objective objective,
                double tolerance = 1e-6);

  struct Sample {
    std::size_t hierarchy;
    Frequency theta;
  };
  using Samples = std::vector<Sample>;

  /// The true supremum at x. Adds the frequencies of the peaks above `floor` times that to `samples`.
  double supremum(const Coefficients& x, Samples& samples, double floor = 0.8) const;
  /// Improves x on the samples, moving only along `directions` if there are any. Returns the value there.
  double descend(Coefficients& x, const Samples& samples,
                 const std::vector<Coefficients>& directions = {}) const;
  /// The best point that any start leads to. It is no worse than the first start, than any of the `rivals`,
  /// and than the best multiple that is found of each of the `rays`.
  Coefficients best_from(std::vector<Coefficients> starts, std::vector<Coefficients> rivals = {},
                         const std::vector<Coefficients>& rays = {}) const;

 private:
  Landscape landscape(std::size_t hierarchy, const Coefficients& x) const;
  Samples coarse_samples(const Coefficients& x) const;
  double exchange(Coefficients& x, Samples samples) const;

  std::vector<Hierarchy> cases_;
  StencilFamily family_;
  Objective objective_;
  double tolerance_;
  std::vector<SymbolPlan> plans_;
  double exponent_ = 1;  // a smoothing factor is per sweep
};

}  // namespace lfa::detail
