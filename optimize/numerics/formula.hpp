#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/core/rational.hpp"

namespace lfa::detail {

/// top(x)/bottom(x), or its square root. The coefficients are coprime whole numbers, from the constant up.
struct Formula {
  std::vector<Rational> top;
  std::vector<Rational> bottom;
  bool is_root = false;

  /// Without the root. Empty at a pole.
  std::optional<Rational> ratio_at(const Rational& x) const;
  /// NaN where it has no value.
  double at(double x) const;
  std::string text(const std::string& name) const;
  std::string latex(const std::string& name) const;
  bool operator==(const Formula&) const = default;
};

}  // namespace lfa::detail
