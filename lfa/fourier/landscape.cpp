#include "lfa/fourier/landscape.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lfa/support/fail.hpp"
#include "lfa/support/limits.hpp"
#include "lfa/support/parallel.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

double distance_from_origin(const Frequency& theta) {
  return std::max({std::abs(theta[0]), std::abs(theta[1]), std::abs(theta[2])});
}

Frequency at_distance(const Frequency& theta, double distance) {
  const double factor = distance / distance_from_origin(theta);
  return {factor * theta[0], factor * theta[1], factor * theta[2]};
}

/// Follows a ridge from a peak towards θ = 0, for as long as it rises. With convection it narrows like a
/// parabola, so that no grid would find its end.
Peak follow_inwards(const Landscape& landscape, Peak peak) {
  while (distance_from_origin(peak.theta) > 1.01 * landscape.origin_radius) {
    const double distance = std::max(distance_from_origin(peak.theta) / 3, landscape.origin_radius);
    const Frequency start = at_distance(peak.theta, distance);
    Region face{start, start};
    bool fixed = false;
    for (int axis = 0; axis < landscape.dimension; ++axis) {
      if (std::abs(start[axis]) >= distance * (1 - 1e-12) && !std::exchange(fixed, true)) continue;
      face.low[axis] = -1.5 * distance;
      face.high[axis] = 1.5 * distance;
    }
    const double step = distance * distance / 2;
    const Peak next =
        polish(landscape.height, {landscape.height(start), start}, face, {step, step, step}, 1e-5 * step);
    if (!(next.value > peak.value) ||
        distance_from_origin(next.theta) > 0.9 * distance_from_origin(peak.theta))
      break;
    peak = next;
  }
  return peak;
}

/// The limits at θ = 0 depend on the direction, so they are searched on a small cube around it.
std::vector<Peak> peaks_with_limits(const Landscape& landscape, double floor) {
  const double radius = landscape.origin_radius;
  const FrequencyFunction outside = [&](const Frequency& theta) {
    const double distance = distance_from_origin(theta);
    return distance == 0 ? NAN : landscape.height(distance < radius ? at_distance(theta, radius) : theta);
  };
  std::vector<Peak> found = PeakSearch(landscape.regions, landscape.resolution).peaks(outside, floor);
  std::erase_if(found, [](const Peak& peak) { return distance_from_origin(peak.theta) == 0; });
  for (Peak& peak : found)
    if (distance_from_origin(peak.theta) < radius) peak.theta = at_distance(peak.theta, radius);
  std::vector<Peak> followed(std::min<std::size_t>(found.size(), 4));
  parallel_for(followed.size(), [&](std::size_t i) { followed[i] = follow_inwards(landscape, found[i]); });
  std::copy(followed.begin(), followed.end(), found.begin());

  Frequency cube{};
  std::fill_n(cube.begin(), landscape.dimension, radius);
  Resolution directions = landscape.resolution;
  directions.spacing *= radius / distance_from_origin(landscape.base.high);
  directions.tolerance = 1e-5 * radius;
  const PeakSearch around(shell_regions(landscape.dimension, cube, cube, landscape.base.symmetries),
                          directions);
  for (const Peak& peak : around.peaks(landscape.height, floor)) found.push_back(peak);
  sort_by_height(found);
  return found;
}

/// A pole shows as a great height that is gone a small step away.
bool is_pole(const Landscape& landscape, const Peak& peak) {
  if (peak.value < 30) return false;
  if (distance_from_origin(peak.theta) < 2 * landscape.origin_radius)
    return landscape.height(at_distance(peak.theta, 5 * distance_from_origin(peak.theta))) < peak.value / 3;
  for (int axis = 0; axis < landscape.dimension; ++axis) {
    Frequency beside = peak.theta;
    beside[axis] += beside[axis] > 0 ? -1e-4 : 1e-4;
    if (landscape.height(beside) < peak.value / 3) return true;
  }
  return false;
}

Peak sampled_maximum(const Landscape& landscape, const Sampling& sampling) {
  const NodeGrid grid(landscape.base,
                      sample_nodes(landscape.base, landscape.period, landscape.dimension, sampling));
  const Offset& sizes = grid.sizes();
  const auto has_earlier_image = [&](const Offset& node) {
    for (std::size_t g = 0; g < grid.symmetries(); ++g)
      if (const Offset to = grid.image(g, node); std::min({to[0], to[1], to[2]}) >= 0 && precedes(to, node))
        return true;
    return false;
  };
  std::vector<Peak> best(static_cast<std::size_t>(sizes[1]) * sizes[2]);
  parallel_for(best.size(), [&](std::size_t row) {
    for (Offset node{0, static_cast<int>(row % sizes[1]), static_cast<int>(row / sizes[1])};
         node[0] < sizes[0]; ++node[0]) {
      if (has_earlier_image(node)) continue;
      if (const double value = landscape.base_height(grid.at(node)); value > best[row].value)
        best[row] = {value, grid.at(node)};
    }
  });
  return *std::max_element(best.begin(), best.end(),
                           [](const Peak& a, const Peak& b) { return a.value < b.value; });
}

}  // namespace

std::array<std::vector<double>, 3> sample_nodes(const Region& base, const Offset& period, int dimension,
                                                const Sampling& sampling) {
  const int count = sampling.samples;
  require_range("--samples", count, 1, limits::samples);
  if (std::pow(count, dimension) > limits::frequencies)
    fail("--samples {} means {:.3g} frequencies in {}D; the limit is {:.0e}", count,
         std::pow(count, dimension), dimension, limits::frequencies);
  if (!(std::abs(sampling.shift) <= 1e6)) fail("--shift must be a number between 0 and 1");
  std::array<std::vector<double>, 3> nodes{{{0.0}, {0.0}, {0.0}}};
  for (int axis = 0; axis < dimension; ++axis) {
    if (count % period[axis] != 0)
      fail("--samples {} must be a multiple of {}, the period of this method", count,
           std::lcm(period[0], std::lcm(period[1], period[2])));
    const double first = std::ceil(base.low[axis] * count / (2 * pi) - sampling.shift - 1e-9);
    nodes[axis].resize(count / period[axis]);
    for (int k = 0; k < count / period[axis]; ++k)
      nodes[axis][k] = 2 * pi * (first + k + sampling.shift) / count;
  }
  return nodes;
}

std::vector<Peak> peaks(const Landscape& landscape, double floor) {
  std::vector<Peak> found =
      landscape.origin_radius > 0
          ? peaks_with_limits(landscape, floor)
          : PeakSearch(landscape.regions, landscape.resolution).peaks(landscape.height, floor);
  if (found.empty()) fail("the method inverts a symbol that is singular or overflows at every frequency");
  if (is_pole(landscape, found[0])) found[0].value = std::numeric_limits<double>::infinity();
  return found;
}

Peak highest(const Landscape& landscape, const Sampling& sampling) {
  if (sampling.samples == 0) {
    if (sampling.shift != 0) fail("--shift needs --samples");
    return peaks(landscape).front();
  }
  const Peak peak = sampled_maximum(landscape, sampling);
  if (peak.value < 0) fail("the symbol is singular at every sample; use more samples, or --shift 0.5");
  return peak;
}

}  // namespace lfa::detail
