#pragma once

#include <functional>
#include <memory>
#include <string>

#include "lfa/core/array.hpp"
#include "lfa/core/stencil.hpp"

namespace lfa::detail {

using Point = std::array<double, 3>;
/// For one thread at a time.
using PointFunction = std::function<double(const Point&)>;

/// Data on a box: a formula, or an array whose shape the grid has yet to confirm.
struct Field {
  std::string option;  // these two name it in messages and results
  std::string label;
  /// `face` counts as in Box, and gives a flux its normal.
  std::function<PointFunction(double h, int component, int face)> formula;
  std::shared_ptr<const Array> array;
  int formulas = 1;  // one for all fields of a system, or one for each
};

}  // namespace lfa::detail
