#pragma once

#include <vector>

#include "lfa/fourier/search.hpp"

namespace lfa::detail {

/// Where a local maximum is to be polished from.
struct PeakStart {
  Peak start;
  double potential;  // what polishing could reach
  Frequency steps;
  const Region* region;
};

/// The values of a function on the nodes of one patch.
class Scan {
 public:
  Scan(const Patch& patch, const FrequencyFunction& f);

  double highest() const;
  /// Replaces the value of each node whose cell could reach `threshold` with the top of that cell.
  /// Along a nearly level ridge, node values say more about their distance from the crest than about its
  /// height, so that the highest peak need not be a local maximum of the nodes. It is one of the cells.
  void lift(double threshold, std::size_t most);
  void add_local_maxima(double spacing, std::vector<PeakStart>& candidates) const;

 private:
  int orbit_at(const Offset& node) const;
  std::pair<double, double> cell(const Offset& node, int axis) const;
  double expected_rise(int orbit) const;
  void climb_in_cell(int orbit);

  const Patch& patch_;
  const FrequencyFunction& f_;
  std::vector<Peak> points_;  // by orbit
};

}  // namespace lfa::detail
