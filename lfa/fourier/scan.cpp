#include "lfa/fourier/scan.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

/// The highest point in [low, high] of the parabola through three points, as position and value.
std::pair<double, double> parabola_top(const std::array<double, 3>& x, const std::array<double, 3>& y,
                                       double low, double high) {
  const double slope = (y[1] - y[0]) / (x[1] - x[0]);
  const double bend = ((y[2] - y[1]) / (x[2] - x[1]) - slope) / (x[2] - x[0]);
  const auto value = [&](double t) { return y[0] + (t - x[0]) * (slope + bend * (t - x[1])); };
  const double top = bend < 0 ? std::clamp((x[0] + x[1] - slope / bend) / 2, low, high)
                              : (value(low) > value(high) ? low : high);
  return {top, value(top)};
}

}  // namespace

Scan::Scan(const Patch& patch, const FrequencyFunction& f)
    : patch_(patch), f_(f), points_(patch.orbits.size()) {
  const auto sample = [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      points_[i].theta = patch.grid.at(patch.orbits[i]);
      points_[i].value = f(points_[i].theta);
    }
  };
  for_ranges(points_.size(), sample, 1 + points_.size() / 64);
}

double Scan::highest() const {
  double top = Peak().value;
  for (const Peak& point : points_) top = point.value > top ? point.value : top;
  return top;
}

int Scan::orbit_at(const Offset& node) const {
  const Offset& sizes = patch_.grid.sizes();
  return patch_.orbit_of[node[0] + sizes[0] * (node[1] + sizes[1] * node[2])];
}

std::pair<double, double> Scan::cell(const Offset& node, int axis) const {
  const std::vector<double>& line = patch_.grid.nodes(axis);
  const int i = node[axis];
  return {(line[std::max(i - 1, 0)] + line[i]) / 2,
          (line[i] + line[std::min(i + 1, patch_.grid.sizes()[axis] - 1)]) / 2};
}

double Scan::expected_rise(int orbit) const {
  const Offset& node = patch_.orbits[orbit];
  double rise = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const int size = patch_.grid.sizes()[axis];
    if (size < 3) continue;
    std::array<double, 3> x{};
    std::array<double, 3> y{};
    Offset next = node;
    for (int k = 0; k < 3; ++k) {
      next[axis] = std::clamp(node[axis], 1, size - 2) + k - 1;
      x[k] = patch_.grid.nodes(axis)[next[axis]];
      y[k] = points_[orbit_at(next)].value;
    }
    const auto [low, high] = cell(node, axis);
    // The parabola is itself off by a share of the second difference.
    const double gain = parabola_top(x, y, low, high).second - points_[orbit].value +
                        search::parabola_error * std::abs(y[0] - 2 * y[1] + y[2]);
    if (std::isfinite(gain)) rise += gain;
  }
  return rise;
}

void Scan::climb_in_cell(int orbit) {
  Peak& best = points_[orbit];
  const auto probe = [&](Frequency theta, int axis, double position) {
    theta[axis] = position;
    const double value = f_(theta);
    if (value > best.value + 1e-15 * std::abs(best.value)) best = {value, theta};
    return value;
  };
  for (const double share : {0.25, 0.02})
    for (int axis = 0; axis < 3; ++axis) {
      const auto [low, high] = cell(patch_.orbits[orbit], axis);
      if (low == high) continue;
      const Peak from = best;
      const double here = from.theta[axis];
      const double step = share * (high - low) * (2 * here > low + high ? -1 : 1);
      const std::array x{here, here + step,
                         here - step >= low && here - step <= high ? here - step : here + 2 * step};
      const double top =
          parabola_top(x, {from.value, probe(from.theta, axis, x[1]), probe(from.theta, axis, x[2])}, low,
                       high)
              .first;
      if (std::isfinite(top) && top != here) probe(from.theta, axis, top);
    }
}

void Scan::lift(double threshold, std::size_t most) {
  std::vector<std::pair<double, int>> due;
  for (int orbit = 0; orbit < static_cast<int>(points_.size()); ++orbit) {
    const double value = points_[orbit].value;
    if (!(threshold - value < search::cell_reach * std::abs(threshold))) continue;
    const double rise = expected_rise(orbit);
    if (rise > 1e-13 * std::abs(value) && value + search::rise_margin * rise >= threshold)
      due.emplace_back(-value - rise, orbit);
  }
  std::sort(due.begin(), due.end());
  parallel_for(std::min(due.size(), most), [&](std::size_t i) { climb_in_cell(due[i].second); });
}

void Scan::add_local_maxima(double spacing, std::vector<PeakStart>& candidates) const {
  static const std::vector<Offset> neighbours = offsets_within(unit_box);
  const Offset& sizes = patch_.grid.sizes();
  for (int orbit = 0; orbit < static_cast<int>(points_.size()); ++orbit) {
    const double value = points_[orbit].value;
    const Offset& node = patch_.orbits[orbit];
    double drop = 0;
    const auto is_lower = [&](const Offset& step) {
      const Offset next = plus(node, step);
      for (int axis = 0; axis < 3; ++axis)
        if (next[axis] < 0 || next[axis] >= sizes[axis]) return true;
      const int other = orbit_at(next);
      const double there = points_[other].value;
      if (value - there > drop) drop = value - there;
      return !(there > value || (there == value && other < orbit));
    };
    if (std::isnan(value) || !std::all_of(neighbours.begin(), neighbours.end(), is_lower)) continue;
    Frequency steps{};
    for (int axis = 0; axis < 3; ++axis) steps[axis] = (cell(node, axis).second - cell(node, axis).first) / 2;
    // A peak between nodes rises above them by less than the function falls from one node to the next.
    // Among the graded nodes that fall says little, so those peaks get a margin.
    const bool graded = *std::max_element(steps.begin(), steps.end()) < spacing / 8;
    candidates.push_back({points_[orbit],
                          value + 2 * drop + (graded ? search::graded_margin * std::abs(value) : 0), steps,
                          &patch_.region});
  }
}

}  // namespace lfa::detail
