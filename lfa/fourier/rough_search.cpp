#include "lfa/fourier/rough_search.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/parallel.hpp"
#include "lfa/fourier/valley_floor.hpp"

namespace lfa::detail {
namespace {

/// The highest peaks of the two grids from `first` on, at the frequencies of the finest grid. They are "at
/// least" if there are narrow valleys.
std::vector<Peak> guiding_peaks(const Hierarchy& hierarchy, std::size_t first, Measure measure) {
  const Hierarchy pair{{hierarchy.levels[first], hierarchy.levels[first + 1]}};
  // A formula knows its grid; any other smoother can be moved to the finest.
  const bool stays = all_sweeps(pair.levels[0])[0][0].as<FormulaStage>() != nullptr ||
                     all_sweeps(pair.levels[0]).back()[0].as<FormulaStage>() != nullptr;
  const Offset unit = stays ? unit_box : pair.levels[0].crystal.spacing;
  const Landscape landscape = cycle_landscape(in_cells_of(pair, unit), measure);
  bool has_valleys = false;
  std::vector<Peak> found = peaks(landscape, HUGE_VAL, &has_valleys);
  found.resize(std::min<std::size_t>(found.size(), 2));
  for (Peak& peak : found) {
    for (int axis = 0; axis < 3; ++axis) peak.theta[axis] /= unit[axis];
    peak.at_least = peak.at_least || has_valleys;
  }
  return found;
}

class RoughSearch {
 public:
  explicit RoughSearch(const Landscape& landscape) : landscape_(landscape) {}

  void visit(const std::vector<Frequency>& frequencies) {
    const std::size_t known = seen_.size();
    for (const Frequency& given : frequencies)
      if (const Frequency theta = folded(given); theta != Frequency{} && is_new(theta))
        seen_.push_back({NAN, theta});
    parallel_for(seen_.size() - known, [&](std::size_t i) {
      seen_[known + i].value = std::fmax(landscape_.height(seen_[known + i].theta), -HUGE_VAL);
    });
    sort_by_height(seen_);
  }

  /// A compass search from the highest point, whose step halves whenever it gains nothing.
  void climb(double step, std::size_t budget) {
    for (int idle = 0; idle < 2 && seen_.size() < budget;) {
      const Peak top = seen_[0];
      step = std::min(step, std::max(distance_from_origin(top.theta) / 2, landscape_.origin_radius / 2));
      std::vector<Frequency> around;
      for (int axis = 0; axis < landscape_.dimension; ++axis)
        for (const double side : {-step, step})
          around.emplace_back(top.theta)[axis] +=
              side * landscape_.base.high[axis] / distance_from_origin(landscape_.base.high);
      visit(around);
      const bool gains = seen_[0].value > top.value + search::rough_accuracy / 10;
      idle = gains ? 0 : idle + 1;
      if (!gains) step /= 2;
    }
  }

  std::vector<Peak>& seen() { return seen_; }

 private:
  /// Into the box of base frequencies, and no nearer to θ = 0 than its limits are taken.
  Frequency folded(Frequency theta) const {
    for (int axis = 0; axis < 3; ++axis)
      theta[axis] = std::remainder(theta[axis], 2 * pi / landscape_.period[axis]);
    const double distance = distance_from_origin(theta);
    return distance == 0 ? theta : moved({}, theta, std::max(1.0, landscape_.origin_radius / distance));
  }

  bool is_new(const Frequency& theta) const {
    return std::none_of(seen_.begin(), seen_.end(), [&](const Peak& other) {
      return std::ranges::any_of(landscape_.base.symmetries, [&](const Symmetry& g) {
        return distance_from_origin(moved(g(theta), other.theta, -1)) < 1e-6 * distance_from_origin(theta);
      });
    });
  }

  const Landscape& landscape_;
  std::vector<Peak> seen_;
};

}  // namespace

std::vector<Peak> rough_peaks(const Landscape& landscape, const Hierarchy& hierarchy, Measure measure,
                              int rows) {
  std::vector<Peak> guides = guiding_peaks(hierarchy, hierarchy.levels.size() - 2, measure);
  if (std::isinf(guides[0].value)) return {guides[0]};
  for (const Peak& peak : guiding_peaks(hierarchy, 0, measure)) guides.push_back(peak);

  const int intervals =
      std::max(1, search::rough_nodes[landscape.dimension - 1] / (rows > search::deepest_tree ? 2 : 1));
  const double reach = distance_from_origin(landscape.base.high);
  std::vector<Frequency> frequencies = nodes_and_rays(landscape, intervals, {1e-9});
  for (const Peak& guide : guides)
    if (std::isfinite(guide.value)) frequencies.push_back(guide.theta);

  RoughSearch search(landscape);
  search.visit(frequencies);
  search.climb(reach / intervals / 2, search.seen().size() + std::max(4, search::rough_climb_rows / rows));
  std::vector<Peak> found = std::move(search.seen());
  std::erase_if(found, [](const Peak& peak) { return peak.value < 0; });
  for (Peak& peak : found) {
    peak.rough = true;
    peak.at_least = std::ranges::any_of(guides, std::mem_fn(&Peak::at_least));
  }
  return found;
}

}  // namespace lfa::detail
