#pragma once

#include <vector>

namespace lfa::detail {

struct AxisTap {
  int index;
  double weight;
};

/// For each fine unknown of an axis, the cubic through the four nearest coarse ones, of which number I lies
/// at the fine index origin + spacing · I. At a wall it is one-sided, so it needs no boundary condition.
std::vector<std::vector<AxisTap>> cubic_taps(int fine, int coarse, double origin, double spacing, bool wraps);

}  // namespace lfa::detail
