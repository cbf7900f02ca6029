#include "lfa/model/assembled_matrix.hpp"

#include <algorithm>
#include <climits>

#include "lfa/core/memory.hpp"

namespace lfa::detail {

namespace {

/// The first and the last cell along each axis.
std::pair<Offset, Offset> corners_of(const std::vector<Site>& sites) {
  Offset low{INT_MAX, INT_MAX, INT_MAX};
  Offset high{INT_MIN, INT_MIN, INT_MIN};
  for (const Site& site : sites)
    for (int axis = 0; axis < 3 && site.unknown >= 0; ++axis) {
      low[axis] = std::min(low[axis], site.cell[axis]);
      high[axis] = std::max(high[axis], site.cell[axis]);
    }
  return {low, high};
}

}  // namespace

bool Placement::is_compact(const std::vector<Site>& sites, int unknowns) {
  const auto [low, high] = corners_of(sites);
  double places = unknowns;
  for (int axis = 0; axis < 3; ++axis) places *= 1.0 + high[axis] - low[axis];
  return places > 0 && places <= std::min(64 * static_cast<double>(sites.size()) + 1e4, 2e9);
}

Placement::Placement(std::vector<Site> sites, int unknowns) : sites_(std::move(sites)), unknowns_(unknowns) {
  const auto [low, high] = corners_of(sites_);
  low_ = low;
  extent_ = plus(minus(high, low), unit_box);
  rows_ = large_vector<int>(static_cast<std::size_t>(volume(extent_)) * unknowns, -1);
  for (int row = 0; row < rows(); ++row) {
    const auto& [cell, unknown] = sites_[row];
    const Offset at = minus(cell, low_);
    if (unknown >= 0) rows_[(at[0] + extent_[0] * (at[1] + extent_[1] * at[2])) * unknowns + unknown] = row;
  }
}

Point AssembledMatrix::place_of(int row) const {
  if (!shape) return points[row];
  const Offset at = minus(placement[row].cell, placement.low());
  return {1.0 * at[0], 1.0 * at[1], 1.0 * at[2]};
}

}  // namespace lfa::detail
