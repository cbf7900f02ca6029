#include "lfa/fourier/landscape.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/ridges.hpp"
#include "lfa/fourier/valley_floor.hpp"

namespace lfa::detail {
namespace {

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
    const Peak next = polish(landscape.height, {landscape.height(start), start}, face, {step, step, step},
                             landscape.resolution.direction_tolerance * step);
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
  std::vector<Peak> followed(std::min<std::size_t>(found.size(), search::followed_peaks));
  // Where heights are dear, a ridge is followed only from where the scan no longer sees it.
  const bool is_dear = landscape.resolution.direction_tolerance > search::direction_tolerance;
  parallel_for(followed.size(), [&](std::size_t i) {
    const bool is_seen = is_dear && distance_from_origin(found[i].theta) > 2 * landscape.resolution.spacing;
    followed[i] = is_seen ? found[i] : follow_inwards(landscape, found[i]);
  });
  std::copy(followed.begin(), followed.end(), found.begin());

  Frequency cube{};
  std::fill_n(cube.begin(), landscape.dimension, radius);
  Resolution directions = landscape.resolution;
  directions.spacing *= radius / distance_from_origin(landscape.base.high);
  directions.tolerance = directions.direction_tolerance * radius;
  const PeakSearch around(shell_regions(landscape.dimension, cube, cube, landscape.base.symmetries),
                          directions);
  for (const Peak& peak : around.peaks(landscape.height, floor)) found.push_back(peak);
  sort_by_height(found);
  return found;
}

/// True if the peak lies at the origin's radius, and has been growing like a negative power of |θ|.
bool is_pole_at_origin(const Landscape& landscape, const Peak& peak) {
  const double radius = distance_from_origin(peak.theta);
  if (radius >= 2 * landscape.origin_radius) return false;
  const double further = landscape.height(at_distance(peak.theta, search::pole_step * radius));
  const double furthest =
      landscape.height(at_distance(peak.theta, search::pole_step * search::pole_step * radius));
  return peak.value > 1 && peak.value > 2 * further &&
         (further > 2 * furthest || peak.value > search::pole_height);
}

/// Joins the scan's peaks with what the denominators lead to. Returns whether those have valleys.
bool add_ridges(const Landscape& landscape, std::vector<Peak>& found) {
  const Ridges ridges =
      search_ridges(landscape, found.empty() ? 0 : without_noise(landscape.height, found[0]).value);
  if (ridges.has_valleys)
    parallel_for(found.size(), [&](std::size_t i) { found[i] = without_noise(landscape.height, found[i]); });
  sort_by_height(found);
  if (!found.empty() && !ridges.passes_origin_radius && is_pole_at_origin(landscape, found[0]))
    found[0].value = HUGE_VAL;
  found.insert(found.end(), ridges.peaks.begin(), ridges.peaks.end());
  std::erase_if(found, [](const Peak& peak) { return !(peak.value > -HUGE_VAL); });
  sort_by_height(found);
  if (found.empty() || std::isinf(found[0].value)) return ridges.has_valleys;
  // A ridge that was left while it still climbed may pass a peak that is only a little higher.
  found[0].at_least = found[0].at_least || ridges.unresolved ||
                      (ridges.open_end > 0.99 * found[0].value && ridges.open_end > 0);
  return ridges.has_valleys;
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
  // A part is a row of nodes, or where there are few, and so dear ones, a single node.
  const int width = 1.0 * sizes[0] * sizes[1] * sizes[2] <= 4096 ? 1 : sizes[0];
  const std::size_t parts = sizes[0] / width;
  std::vector<Peak> best(parts * sizes[1] * sizes[2]);
  parallel_for(best.size(), [&](std::size_t part) {
    const int first = static_cast<int>(part % parts) * width;
    for (Offset node{first, static_cast<int>(part / parts % sizes[1]),
                     static_cast<int>(part / parts / sizes[1])};
         node[0] < first + width; ++node[0]) {
      if (has_earlier_image(node)) continue;
      if (const double value = landscape.base_height(grid.at(node)); value > best[part].value)
        best[part] = {value, grid.at(node)};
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

std::vector<Frequency> nodes_and_rays(const Landscape& landscape, double intervals,
                                      const std::vector<double>& shares) {
  const double reach = distance_from_origin(landscape.base.high);
  std::vector<Frequency> frequencies = PeakSearch(landscape.regions, {reach / intervals}).nodes();
  for (const Frequency& direction : PeakSearch(landscape.regions, {reach}).nodes())
    for (const double share : shares) frequencies.push_back(moved({}, direction, share));
  std::erase(frequencies, Frequency{});
  return frequencies;
}

std::vector<Peak> peaks(const Landscape& landscape, double floor, bool* has_valleys) {
  std::vector<Peak> found;
  if (landscape.rough_search)
    found = landscape.rough_search(landscape);
  else if (landscape.origin_radius > 0)
    found = peaks_with_limits(landscape, floor);
  else
    found = PeakSearch(landscape.regions, landscape.resolution).peaks(landscape.height, floor);
  const bool met_valleys = landscape.denominators && add_ridges(landscape, found);
  if (has_valleys != nullptr) *has_valleys = met_valleys;
  if (found.empty()) fail("the method inverts a symbol that is singular or overflows at every frequency");

  return found;
}

Peak highest(const Landscape& landscape, const Sampling& sampling) {
  if (sampling.samples == 0) {
    if (sampling.shift != 0) fail("--shift needs --samples");
    return peaks(landscape).front();
  }
  Peak peak = sampled_maximum(landscape, sampling);
  peak.rough = landscape.rough_search != nullptr;
  if (peak.value < 0) fail("the symbol is singular at every sample; use more samples, or --shift 0.5");
  return peak;
}

std::optional<std::string> remark_on(const std::string& name, const Peak& supremum, int dimension) {
  if (supremum.rough)
    return fmt::format(
        "on this many grids, {} is computed to about {}{}", name, search::rough_accuracy,
        supremum.at_least
            ? ". It may be higher on a narrow ridge, which only the search on fewer grids follows"
            : "");
  if (std::isfinite(supremum.value))
    return supremum.at_least ? std::optional(fmt::format(
                                   "{} is at least {:.6g}: a symbol that the method inverts has a feature "
                                   "too narrow, or too near θ = 0, for double precision to resolve",
                                   name, supremum.value))
                             : std::nullopt;
  const Frequency& theta = supremum.theta;
  if (!supremum.over_a_zero)
    return name +
           " is unbounded: it has a pole at θ = 0, where the transfers do not make up for the vanishing "
           "coarse symbol. On a finite grid it is finite, and grows with N; --samples N gives it for a "
           "periodic grid";
  std::vector<std::string> angles(dimension);
  std::transform(theta.begin(), theta.begin() + dimension, angles.begin(), [&](double angle) {
    return fmt::format("{:.4g}", std::abs(angle) < 1e-9 * distance_from_origin(theta) ? 0 : angle);
  });
  return fmt::format(
      "{} is unbounded: it has a pole at θ = ({}), a wave of {:.3g} grid points, where a symbol that the "
      "method inverts vanishes. On a finite grid it is finite, and depends on how near the grid's "
      "frequencies come to such a pole; --samples N gives it for a periodic grid",
      name, join(angles, ", "), 2 * pi / std::hypot(theta[0], theta[1], theta[2]));
}

}  // namespace lfa::detail
