#pragma once

#include "optimize/numerics/formula.hpp"

namespace lfa::detail {

struct Sampled {
  std::vector<double> places;
  std::vector<double> values;
  double accuracy = 0;  // relative to the largest value
  bool agrees_with(const Formula& formula) const;
};

/// The formula of least degree, with short coefficients, that agrees with all samples.
std::optional<Formula> fit_formula(const Sampled& samples);

}  // namespace lfa::detail
