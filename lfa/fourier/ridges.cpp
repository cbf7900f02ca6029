#include "lfa/fourier/ridges.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "lfa/core/parallel.hpp"
#include "lfa/fourier/search_constants.hpp"
#include "lfa/fourier/survey.hpp"
#include "lfa/numerics/minimizer.hpp"

namespace lfa::detail {
namespace {

/// The best height found at a site, and how far across its valley that lies, in widths.
struct Probe {
  const Denominator* denominator;
  Site site;
  Peak peak;
  std::array<double, 3> across{};
};

class RidgeSearch {
 public:
  explicit RidgeSearch(const Landscape& landscape)
      : landscape_(landscape), denominators_(landscape.denominators()) {}

  Ridges run(double known) {
    // A box that is not centred has its symmetries about another point.
    const bool centred = landscape_.base.centre() == Frequency{};
    const SurveyLimits limits{landscape_.dimension, centred ? landscape_.base.symmetries : Group{Symmetry{}},
                              landscape_.resolution.spacing, least_radius()};
    std::vector<Probe> chosen;
    for (const Denominator& d : denominators_) {
      Survey found = survey(d, limits);
      if (const std::optional<Peak> pole = find_pole(d, found.zeros)) return {{*pole}};
      result_.passes_origin_radius =
          result_.passes_origin_radius || found.settles_at < 16 * landscape_.origin_radius;
      std::vector<Probe> probes(found.sites.size());
      parallel_for(probes.size(), [&](std::size_t i) { probes[i] = probe(d, found.sites[i]); });
      for (const Probe& one : probes) {
        known = std::max(known, one.peak.value);
        result_.has_valleys = result_.has_valleys || !one.site.floor.axes.empty();
      }
      choose(probes, found, chosen);
    }
    std::erase_if(chosen,
                  [&](const Probe& one) { return !(one.peak.value >= search::promising_share * known); });
    std::stable_sort(chosen.begin(), chosen.end(), is_higher);
    chosen.resize(std::min({chosen.size(), search::polished_ridges, landscape_.resolution.most_polished}));
    std::vector<Peak> polished(chosen.size());
    parallel_for(chosen.size(), [&](std::size_t i) { polished[i] = climb(chosen[i]); });
    result_.peaks.insert(result_.peaks.end(), polished.begin(), polished.end());
    for (Peak& peak : result_.peaks) peak.theta = place(peak.theta).value_or(peak.theta);
    sort_by_height(result_.peaks);
    return std::move(result_);
  }

 private:
  static bool is_higher(const Probe& a, const Probe& b) { return a.peak.value > b.peak.value; }

  /// The regions are then the high frequencies, not a box of base frequencies.
  bool is_high_only() const { return landscape_.regions[0].low != landscape_.base.low; }

  double least_radius() const {
    double least = is_high_only()
                       ? pi / std::max({landscape_.period[0], landscape_.period[1], landscape_.period[2]})
                       : 0;
    for (const Denominator& d : denominators_) least = std::max(least, d.least_radius);
    return least;
  }

  /// The frequency of the landscape's regions that stands for θ. One that is a little too low is moved out
  /// along its ray, as valleys run.
  std::optional<Frequency> place(const Frequency& theta) const {
    Frequency placed = theta;
    double highness = 0;
    for (int axis = 0; axis < landscape_.dimension; ++axis) {
      const int period = landscape_.period[axis];
      const double centre = landscape_.base.centre()[axis];
      const double length = is_high_only() ? 2 * pi : 2 * pi / period;
      placed[axis] -= length * std::round((theta[axis] - centre) / length * (1 - 1e-15));
      if (period > 1) highness = std::max(highness, std::abs(placed[axis]) * period / pi);
    }
    if (is_high_only() && highness < 1)
      return highness > 0.6 ? std::optional(moved({}, placed, 1 / highness)) : std::nullopt;
    // A harmonic of the origin is no part of the ridges that lead to the origin itself.
    if (placed != theta && distance_from_origin(placed) < landscape_.origin_radius) return std::nullopt;
    return placed;
  }

  double height(const Frequency& theta) const {
    const std::optional<Frequency> placed = place(theta);
    return placed ? landscape_.height(*placed) : NAN;
  }

  Peak trusted(const Peak& peak) const {
    return without_noise([this](const Frequency& theta) { return height(theta); }, peak);
  }

  /// True if the height grows without end on the way to a zero. If it does not, a numerator vanishes too.
  bool is_pole(const Denominator& d, const ValleyFloor& zero) const {
    const double radius = distance_from_origin(zero.theta);
    const double usual = std::abs(d.value(moved(zero.theta, zero.axes[0], radius / 4)));
    std::vector<double> heights;
    for (double distance = radius / 256; distance > 1e-16 * radius; distance /= 4) {
      const Frequency theta = moved(zero.theta, zero.axes[0], distance);
      const double there = std::abs(d.value(theta)) > search::deepest_fall * usual ? height(theta) : NAN;
      if (!std::isnan(there)) heights.push_back(there);
    }
    const std::size_t n = heights.size();
    return n >= 3 && heights[n - 1] > search::pole_height &&
           heights[n - 1] > search::pole_growth * heights[n - 2] &&
           heights[n - 2] > search::pole_growth * heights[n - 3];
  }

  std::optional<Peak> find_pole(const Denominator& d, std::vector<ValleyFloor>& zeros) {
    std::erase_if(zeros, [&](const ValleyFloor& zero) {
      const double radius = distance_from_origin(zero.theta);
      return radius == 0 || (!zero.changes_sign && radius < landscape_.origin_radius) || !place(zero.theta);
    });
    const std::size_t count =
        std::min({zeros.size(), search::tested_zeros, landscape_.resolution.most_polished});
    for (std::size_t k = 0; k < count; ++k) {
      const ValleyFloor& zero = zeros[k * zeros.size() / count];
      if (is_pole(d, zero)) return Peak{HUGE_VAL, *place(zero.theta), false, true};
      if (zero.changes_sign && distance_from_origin(zero.theta) < search::hidden_pole_radius)
        result_.unresolved = true;
    }
    return std::nullopt;
  }

  Probe probe(const Denominator& d, const Site& site) const {
    const ValleyFloor& floor = site.floor;
    const double ratio = landscape_.resolution.most_polished > search::polished_large_peaks
                             ? search::across_ratio
                             : search::large_across_ratio;
    Probe best{&d, site, {}, {}};
    const auto visit = [&](std::size_t axis, double widths) {
      const Frequency theta =
          widths == 0 ? floor.theta : moved(floor.theta, floor.axes[axis], widths * floor.widths[axis]);
      const double value = height(theta);
      if (!(value > best.peak.value)) return;
      best.peak = {value, theta};
      best.across = {};
      best.across[axis] = widths;
    };
    visit(0, 0);
    for (std::size_t axis = 0; axis < floor.axes.size(); ++axis)
      for (double widths = 0.5; widths * floor.widths[axis] < site.radius / 2; widths *= ratio)
        for (const double side : {-1, 1}) visit(axis, side * widths);
    if (!floor.axes.empty()) best.peak = trusted(best.peak);
    return best;
  }

  /// Takes the highest probes, and those that are higher than any at the scales beside them.
  void choose(std::vector<Probe>& probes, const Survey& found, std::vector<Probe>& chosen) {
    std::stable_sort(probes.begin(), probes.end(), is_higher);
    std::map<int, const Probe*> by_shell;
    for (const Probe& one : probes) by_shell.emplace(one.site.shell, &one);
    const auto beats = [&](const Probe& one, int shell) {
      return !by_shell.contains(shell) || !is_higher(*by_shell[shell], one);
    };
    for (std::size_t i = 0; i < probes.size(); ++i) {
      const int shell = probes[i].site.shell;
      if (i < 4 ||
          (by_shell[shell] == &probes[i] && beats(probes[i], shell - 1) && beats(probes[i], shell + 1)))
        chosen.push_back(probes[i]);
    }
    std::vector<Peak> inwards;
    for (const auto& [shell, one] : by_shell) {
      if (one->peak.at_least) break;
      inwards.push_back(one->peak);
    }
    if (landscape_.origin_radius > 0 && std::isfinite(found.settles_at))
      judge_inner_end(inwards, found.unsettled || inwards.size() < by_shell.size());
  }

  /// `inwards` holds the greatest height at each scale, for as long as that has its digits. If the last ones
  /// still climb, the ridge leads to a pole, or, where it was `cut_short`, to an unknown height.
  void judge_inner_end(const std::vector<Peak>& inwards, bool cut_short) {
    if (inwards.size() < 3) return;
    Peak last = inwards.back();
    const double before = inwards[inwards.size() - 2].value;
    const double earlier = inwards[inwards.size() - 3].value;
    const bool endless = last.value > 1.3 * before && before > 1.3 * earlier;
    const double rise = last.value - before;
    const double to_come = rise < before - earlier ? rise * rise / (before - earlier - rise) : rise;
    if (endless && last.value > (cut_short ? search::endless_height : search::pole_height))
      last.value = HUGE_VAL;
    else if (cut_short && rise > 0 && to_come > search::promised_accuracy * std::max(1.0, last.value))
      result_.open_end = std::max(result_.open_end, last.value + to_come);
    result_.peaks.push_back(last);
  }

  /// Polishes in coordinates that straighten the valley: some move along it, and are followed by a descent to
  /// its floor; the others count widths across it.
  Peak climb(const Probe& start) const {
    const Site& site = start.site;
    const std::size_t along = site.along.size();
    const std::size_t count = along + site.floor.axes.size();
    Peak best = start.peak;
    const auto depth = [&](std::span<const double> x) {
      Frequency theta = site.floor.theta;
      for (std::size_t i = 0; i < along; ++i) theta = moved(theta, site.along[i], x[i] * site.radius / 8);
      double stretch = 1;
      if (along > 0 && along < count) {
        const ValleyFloor floor = descend(*start.denominator, theta, site.floor.axes, site.radius);
        theta = floor.theta;
        stretch = std::clamp(floor.widths[0] / site.floor.widths[0], 0.1, 10.0);
      }
      for (std::size_t i = 0; along + i < count; ++i) {
        const double widths = start.across[i] + x[along + i] * std::max(1.0, std::abs(start.across[i])) / 3;
        theta = moved(theta, site.floor.axes[i], widths * stretch * site.floor.widths[i]);
      }
      const double value = height(theta);
      if (value > best.value) best = {value, theta};
      return std::isfinite(value) ? 1 - value / (start.peak.value + 1e-300) : 1;
    };
    std::vector<double> x(count, 0.05);
    minimize_in_box(depth, x, std::vector(count, -5.0), std::vector(count, 8.0), 1, 1e-5,
                    search::polish_evaluations_per_axis * static_cast<int>(count));
    best = trusted(best);
    return best.value > start.peak.value && !best.at_least ? best : start.peak;
  }

  const Landscape& landscape_;
  std::vector<Denominator> denominators_;
  Ridges result_;
};

}  // namespace

Ridges search_ridges(const Landscape& landscape, double known) {
  return landscape.denominators ? RidgeSearch(landscape).run(known) : Ridges{};
}

Peak without_noise(const FrequencyFunction& height, Peak peak) {
  if (!std::isfinite(peak.value)) return peak;
  double least = peak.value;
  double most = peak.value;
  for (const Frequency& ulps :
       {Frequency{3, -7, 11}, Frequency{-13, 5, 2}, Frequency{17, 23, -19}, Frequency{-29, -9, -5}}) {
    Frequency theta = peak.theta;
    for (int axis = 0; axis < 3; ++axis) theta[axis] *= 1 + ulps[axis] * 0x1p-52;
    const double value = height(theta);
    least = std::fmin(least, value);
    most = std::fmax(most, value);
  }
  const double noise = (most - least) / std::max(1.0, least);
  if (noise < search::promised_accuracy / 100) return peak;
  peak.value = least - (most - least);
  peak.at_least = peak.at_least || noise > search::promised_accuracy;
  return peak;
}

}  // namespace lfa::detail
