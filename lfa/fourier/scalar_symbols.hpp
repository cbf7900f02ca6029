#pragma once

#include <optional>
#include <vector>

#include "lfa/core/symmetry.hpp"
#include "lfa/fourier/denominator.hpp"
#include "lfa/model/hierarchy.hpp"

/// The fast path: constant scalar stencils, with smoothers that do not mix harmonics.
namespace lfa::detail {

/// The symbol of all the sweeps of a level, Π (1 - weight · C(θ) A(θ)).
class ScalarSmoothing {
 public:
  /// Empty if the level does not qualify.
  static std::optional<ScalarSmoothing> of(const Level& level);

  /// Fills `op` with A and `values` with the product, at each harmonic.
  void evaluate(const Harmonics& harmonics, std::vector<Complex>& op, std::vector<Complex>& values) const;
  Complex operator()(const Frequency& theta) const;
  std::vector<Denominator> denominators() const;
  int reach() const { return reach_; }
  /// Of the product as a trigonometric polynomial, counting a repeated stage once.
  int degree() const { return degree_; }
  const Group& symmetries() const { return symmetries_; }

 private:
  struct Step {
    double weight;
    std::vector<std::pair<Symbol, bool>> factors;  // and whether each is inverted
    int repeats = 1;
  };
  explicit ScalarSmoothing(const Stencil& op) : op_(op) {}

  Symbol op_;
  std::vector<Step> steps_;
  int reach_ = 0;
  int degree_ = 0;
  Group symmetries_;
};

/// The spectral radius of the two-grid symbol at a low frequency; NaN where the coarse symbol is singular.
class ScalarTwoGrid {
 public:
  static std::optional<ScalarTwoGrid> of(const Hierarchy& hierarchy);

  double operator()(const Frequency& theta) const;
  const Group& symmetries() const { return symmetries_; }
  int degree() const { return smoothing_.degree(); }
  std::vector<Denominator> denominators() const;

 private:
  ScalarTwoGrid(ScalarSmoothing smoothing, const Level& fine, const Stencil& coarse);

  ScalarSmoothing smoothing_;
  Symbol interpolation_;
  std::optional<Symbol> restriction_;  // empty where it is a multiple of the transpose
  Symbol coarse_;
  double transfer_scale_;
  Offset coarsening_;
  Group symmetries_;
};

}  // namespace lfa::detail
