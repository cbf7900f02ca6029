#include "lfa/fourier/search.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/parallel.hpp"
#include "lfa/fourier/scan.hpp"
#include "lfa/numerics/minimizer.hpp"

namespace lfa::detail {
namespace {

std::vector<double> axis_nodes(double low, double high, const Resolution& resolution) {
  if (low == high) return {low};
  const int half = std::max(1, static_cast<int>(std::ceil((high - low) / (2 * resolution.spacing) - 1e-9)));
  const double step = (high - low) / (2 * half);
  std::vector<double> nodes;
  const int widest = low == -high ? static_cast<int>(resolution.widening) : 1;
  nodes.push_back((low + high) / 2);
  for (int i = 0; i < half;) {
    i = std::min(half, i + std::clamp(i / search::nodes_per_distance, 1, widest));
    for (const int side : {-i, i}) nodes.push_back(std::clamp((low + high) / 2 + side * step, low, high));
  }
  for (int i = 1; low == -high && i <= resolution.graded; ++i)
    for (const double side : {-step, step}) nodes.push_back(std::ldexp(side, -2 * i));
  std::sort(nodes.begin(), nodes.end());
  return nodes;
}

}  // namespace

std::vector<Region> shell_regions(int dimension, const Frequency& inner, const Frequency& outer,
                                  const Group& group) {
  const Group all = with_conjugation(group, dimension);
  std::vector<Region> regions;
  for (int axis = 0; axis < dimension; ++axis) {
    if (inner[axis] <= 0 ||
        std::any_of(all.begin(), all.end(), [&](const Symmetry& g) { return g.source[axis] < axis; }))
      continue;
    Region region{{-outer[0], -outer[1], -outer[2]}, outer, all};
    region.low[axis] = inner[axis];
    std::erase_if(region.symmetries,
                  [&](const Symmetry& g) { return g.source[axis] != axis || g.sign[axis] < 0; });
    regions.push_back(region);
  }
  return regions;
}

std::vector<Region> high_frequency_regions(int dimension, const Offset& coarsening, const Group& group) {
  Frequency inner{};
  Frequency outer{};
  for (int axis = 0; axis < dimension; ++axis) {
    outer[axis] = pi;
    inner[axis] = coarsening[axis] > 1 ? pi / coarsening[axis] : 0;
  }
  if (coarsening == Offset{})
    return {{{-outer[0], -outer[1], -outer[2]}, outer, with_conjugation(group, dimension)}};
  return shell_regions(dimension, inner, outer, group);
}

NodeGrid::NodeGrid(const Region& region, std::array<std::vector<double>, 3> nodes)
    : nodes_(std::move(nodes)) {
  const Frequency centre = region.centre();
  for (int axis = 0; axis < 3; ++axis) sizes_[axis] = static_cast<int>(nodes_[axis].size());
  for (const Symmetry& g : region.symmetries) {
    auto& maps = images_.emplace_back(g.source, std::array<std::vector<int>, 3>{}).second;
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<double>& targets = nodes_[axis];
      const double slack = 1e-12 * (region.high[axis] - region.low[axis]) + 1e-15 * std::abs(centre[axis]);
      for (const double node : nodes_[g.source[axis]]) {
        const double wanted = centre[axis] + g.sign[axis] * (node - centre[g.source[axis]]);
        const auto found = std::lower_bound(targets.begin(), targets.end(), wanted - slack);
        maps[axis].push_back(found != targets.end() && *found <= wanted + slack
                                 ? static_cast<int>(found - targets.begin())
                                 : -1);
      }
    }
  }
}

Offset NodeGrid::image(std::size_t symmetry, const Offset& node) const {
  const auto& [source, maps] = images_[symmetry];
  return {maps[0][node[source[0]]], maps[1][node[source[1]]], maps[2][node[source[2]]]};
}

PeakSearch::PeakSearch(const std::vector<Region>& regions, const Resolution& resolution)
    : resolution_(resolution) {
  for (const Region& region : regions) {
    std::array<std::vector<double>, 3> nodes;
    for (int axis = 0; axis < 3; ++axis)
      nodes[axis] = axis_nodes(region.low[axis], region.high[axis], resolution);
    Patch& patch = patches_.emplace_back(Patch{region, NodeGrid(region, nodes), {}, {}});
    const Offset& sizes = patch.grid.sizes();
    patch.orbit_of.assign(volume(sizes), -1);
    for (int i = 0; i < volume(sizes); ++i) {
      if (patch.orbit_of[i] >= 0) continue;
      patch.orbit_of[i] = static_cast<int>(patch.orbits.size());
      const Offset& node = patch.orbits.emplace_back(point_in(sizes, i));
      for (std::size_t g = 0; g < patch.grid.symmetries(); ++g)
        if (const Offset to = patch.grid.image(g, node); std::min({to[0], to[1], to[2]}) >= 0)
          patch.orbit_of[to[0] + sizes[0] * (to[1] + sizes[1] * to[2])] = patch.orbit_of[i];
    }
  }
}

std::vector<Frequency> PeakSearch::nodes() const {
  std::vector<Frequency> result;
  for (const Patch& patch : patches_)
    for (const Offset& node : patch.orbits) result.push_back(patch.grid.at(node));
  return result;
}

std::vector<Peak> PeakSearch::peaks(const FrequencyFunction& f, double floor) const {
  std::vector<Scan> scans;
  scans.reserve(patches_.size());
  double highest = -std::numeric_limits<double>::infinity();
  for (const Patch& patch : patches_) highest = std::max(highest, scans.emplace_back(patch, f).highest());
  std::vector<PeakStart> candidates;
  for (Scan& scan : scans) {
    scan.lift(std::clamp(floor, highest - search::level_ridge * std::abs(highest), highest),
              2 * resolution_.most_polished);
    scan.add_local_maxima(resolution_.spacing, candidates);
  }
  for (const PeakStart& candidate : candidates) highest = std::max(highest, candidate.start.value);
  std::erase_if(candidates, [&](const PeakStart& c) { return c.potential < std::min(floor, highest); });
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const PeakStart& a, const PeakStart& b) { return a.start.value > b.start.value; });
  candidates.resize(std::min(candidates.size(), resolution_.most_polished));

  std::vector<Peak> found(candidates.size());
  parallel_for(candidates.size(), [&](std::size_t i) {
    const PeakStart& c = candidates[i];
    const bool flat = c.potential - c.start.value <= 1e-14 * std::abs(c.start.value);
    found[i] = flat ? c.start : polish(f, c.start, *c.region, c.steps, resolution_.tolerance);
  });
  sort_by_height(found);
  return found;
}

Peak PeakSearch::polished(const FrequencyFunction& f, const Frequency& start) const {
  const double step = resolution_.spacing / 4;
  for (const Patch& patch : patches_) {
    const auto holds = [&](int axis) {
      return start[axis] >= patch.region.low[axis] && start[axis] <= patch.region.high[axis];
    };
    if (holds(0) && holds(1) && holds(2))
      return polish(f, {f(start), start}, patch.region, {step, step, step}, search::cycle_tolerance);
  }
  return {f(start), start};
}

void sort_by_height(std::vector<Peak>& peaks) {
  std::stable_sort(peaks.begin(), peaks.end(),
                   [](const Peak& a, const Peak& b) { return a.value > b.value; });
}

Peak polish(const FrequencyFunction& f, const Peak& start, const Region& region, const Frequency& steps,
            double tolerance) {
  // The variables are counted in steps from the start. They begin off the symmetry planes, which are full of
  // saddles.
  std::vector<int> axes;
  std::vector<double> x, low, high;
  for (int axis = 0; axis < 3; ++axis) {
    if (region.low[axis] == region.high[axis]) continue;
    axes.push_back(axis);
    low.push_back((region.low[axis] - start.theta[axis]) / steps[axis]);
    high.push_back((region.high[axis] - start.theta[axis]) / steps[axis]);
    x.push_back(low.back() > -1 || high.back() < 1 ? 0 : 0.1 + 0.13 * axis);
  }
  Peak best = start;
  if (axes.empty() || !std::isfinite(start.value)) return best;
  const double scale = std::abs(start.value) + 1e-300;
  const auto descent = [&](std::span<const double> at) {
    Frequency theta = start.theta;
    for (std::size_t i = 0; i < axes.size(); ++i)
      theta[axes[i]] =
          std::clamp(theta[axes[i]] + at[i] * steps[axes[i]], region.low[axes[i]], region.high[axes[i]]);
    const double value = f(theta);
    // A gain within rounding is not worth leaving an exact node for.
    if (value > best.value && value > start.value + 1e-15 * scale) best = {value, theta};
    return std::isfinite(value) ? (start.value - value) / scale : 1e-3;
  };
  minimize_in_box(descent, x, low, high, 1, tolerance / *std::max_element(steps.begin(), steps.end()),
                  search::polish_evaluations_per_axis * static_cast<int>(axes.size()));
  return best;
}

}  // namespace lfa::detail
