#include "reports/plots/figures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/parallel.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/symbol_action.hpp"
#include "lfa/model/error_operator.hpp"
#include "reports/formats/numbers.hpp"

namespace lfa::detail {
namespace {

using Series = Figure::Series;
using Style = Series::Style;

/// A picture takes hundreds of symbols, so it shows only as many grids as keep them this small.
constexpr double pictured_rows = 64;

/// The images of the highest peaks. A whole curve of them is thinned out.
std::vector<Frequency> worst_points(const Landscape& landscape, const Region& box, const Group& group) {
  const std::vector<Peak> found = peaks(landscape, 0);
  const Frequency centre = box.centre();
  std::vector<Frequency> points;
  for (const Peak& peak : found)
    for (const Symmetry& g : group) {
      Frequency image =
          g(Frequency{peak.theta[0] - centre[0], peak.theta[1] - centre[1], peak.theta[2] - centre[2]});
      for (int axis = 0; axis < 3; ++axis) image[axis] += centre[axis];
      const auto near = [&](const Frequency& other) {
        return std::hypot(other[0] - image[0], other[1] - image[1], other[2] - image[2]) <
               (box.high[0] - box.low[0]) / 12;
      };
      if (peak.value >= found[0].value * (1 - 1e-6) &&
          std::abs(landscape.height(image) - peak.value) <= 1e-6 * peak.value &&
          std::none_of(points.begin(), points.end(), near))
        points.push_back(image);
    }
  return points;
}

/// `outline` is the box of the low frequencies, where that is not the whole picture.
Figure map_figure(const std::string& name, const std::string& title, const Landscape& landscape,
                  const Region& box, std::optional<Region> outline) {
  const int dimension = landscape.dimension;
  const std::vector<Frequency> worst =
      worst_points(landscape, box, cube_group(dimension, outline ? landscape.period : unit_box));
  Figure figure{name, title, dimension == 1 ? "θ" : "θ₁", dimension == 1 ? "factor" : "θ₂"};
  figure.x = {box.low[0], box.high[0]};
  const auto height = [&](Frequency theta) {
    // Step aside from a singular frequency.
    const double value = landscape.height(theta);
    return std::isnan(value) ? landscape.height({theta[0] + 1e-3, theta[1], theta[2]}) : value;
  };
  const auto along = [&](int axis, int i, int count) {
    return box.low[axis] + (box.high[axis] - box.low[axis]) * i / (count - 1);
  };
  if (dimension == 1) {
    figure.series = {{"factor"}, {"worst", Style::marks, 1}, {"low frequencies", Style::dashed, -1}};
    for (int i = 0; i < 401; ++i)
      figure.series[0].points.push_back({along(0, i, 401), height({along(0, i, 401), 0, 0})});
    for (const Frequency& theta : worst) figure.series[1].points.push_back({theta[0], height(theta)});
    if (outline)
      figure.series[2].points = {
          {outline->low[0], 0}, {outline->low[0], 1}, {outline->high[0], 1}, {outline->high[0], 0}};
    return figure;
  }
  figure.y = {box.low[1], box.high[1]};
  figure.square = true;
  const int size =
      landscape.resolution.most_polished > 100 ? 161 : (landscape.resolution.most_polished > 10 ? 81 : 21);
  std::vector<double> slices{box.centre()[2]};
  if (dimension == 3) slices.insert(slices.end(), {(slices[0] + box.high[2]) / 2, box.high[2]});
  const auto in_slice = [](double z) {
    return [z](const Frequency& theta) { return std::abs(theta[2] - z) < 1e-3; };
  };
  if (dimension == 3 && !worst.empty() && std::none_of(slices.begin(), slices.end(), [&](double z) {
        return std::any_of(worst.begin(), worst.end(), in_slice(z));
      }))
    slices[1] = worst[0][2];
  bool labelled = false;
  for (int panel = 0; panel < static_cast<int>(slices.size()); ++panel) {
    const std::string angle = frequency_text({slices[panel]}, 1);
    Figure::Map& map = figure.maps.emplace_back(
        Figure::Map{dimension == 3 ? "θ₃ = " + angle.substr(1, angle.size() - 2) : "", size,
                    std::vector<double>(1UL * size * size)});
    parallel_for(size, [&](std::size_t j) {
      for (int i = 0; i < size; ++i)
        map.values[j * size + i] =
            height({along(0, i, size), along(1, static_cast<int>(j), size), slices[panel]});
    });
    // Only one panel names the worst points, and only the first has low frequencies for certain.
    const bool legend = !labelled && std::any_of(worst.begin(), worst.end(), in_slice(slices[panel]));
    labelled = labelled || legend;
    if (outline) {
      const auto [left, bottom, unused_low] = outline->low;
      const auto [right, top, front] = outline->high;
      Series frame{panel == 0 ? "low frequencies" : "",
                   Style::line,
                   4,
                   {{left, bottom}, {right, bottom}, {right, top}, {left, top}, {left, bottom}},
                   panel};
      if (dimension == 2 || std::abs(slices[panel]) < front - 1e-9 || front > pi - 1e-9)
        figure.series.push_back(frame);
    }
    Series marks{legend ? "worst points" : "", Style::marks, 1, {}, panel};
    for (const Frequency& theta : worst)
      if (in_slice(slices[panel])(theta)) marks.points.push_back({theta[0], theta[1]});
    figure.series.push_back(marks);
  }
  return figure;
}

}  // namespace

Series level_line(const std::string& label, double from, double to, double y, int colour) {
  return {label, Style::dashed, colour, {{from, y}, {to, y}}};
}

Figure smoothing_figure(const Level& level) {
  const Landscape landscape = smoothing_landscape(level);
  if (landscape.regions[0].low == landscape.base.low)
    return map_figure("smoothing", "Smoothing factor of each set of coupled harmonics", landscape,
                      landscape.base, std::nullopt);
  const Region whole = high_frequency_regions(landscape.dimension, {}, {Symmetry{}})[0];
  return map_figure("smoothing", "Amplification |S(θ)| by one sweep", landscape, whole, landscape.base);
}

Figure cycle_figure(const Hierarchy& whole) {
  const Hierarchy hierarchy = first_grids(whole, pictured_rows);
  const Landscape landscape = cycle_landscape(hierarchy);
  return map_figure("cycle", fmt::format("Spectral radius of the {}-grid cycle", hierarchy.levels.size()),
                    landscape, landscape.base, std::nullopt);
}

Figure weight_figure(const Hierarchy& whole, double omega) {
  const Hierarchy hierarchy = first_grids(whole, pictured_rows / 4);
  constexpr int count = 41;
  Figure figure{"omega",
                "Factors against the weight",
                "ω",
                "factor",
                {{"smoothing factor μ"},
                 {fmt::format("convergence factor ρ on {} grids", hierarchy.levels.size()), Style::line, 1},
                 {"ω in use", Style::marks, -1}}};
  for (int which = 0; which < 2; ++which) figure.series[which].points.resize(count);
  parallel_for(count, [&](std::size_t i) {
    const double scale = 0.5 + 0.02 * static_cast<double>(i);
    Hierarchy varied = hierarchy;
    for (Level& level : varied.levels)
      for (auto* sweeps : {&level.pre, &level.post})
        for (Sweep& sweep : *sweeps) sweep = weighted(sweep, scale);
    const std::array values{highest(smoothing_landscape(varied.levels[0]), {}).value,
                            highest(cycle_landscape(varied), {}).value};
    for (int which = 0; which < 2; ++which)
      figure.series[which].points[i] = {scale * omega, values[which] < 1.5 || i == 25 ? values[which] : NAN};
  });
  figure.series[2].points = {figure.series[0].points[25], figure.series[1].points[25]};
  return figure;
}

Figure spectrum_figure(const Hierarchy& whole) {
  const Hierarchy hierarchy = first_grids(whole, pictured_rows);
  const Landscape landscape = cycle_landscape(hierarchy);
  const Operator error = cycle_error(hierarchy);
  const SymbolAction action(error, error.node().period);
  Figure figure{"spectrum",
                fmt::format("Sampled eigenvalues of the {}-grid cycle", hierarchy.levels.size()),
                "real part",
                "imaginary part",
                {{"eigenvalues", Style::dots}, {"radius ρ", Style::dashed, -1}}};
  figure.square = true;
  const double frequencies = 4000.0 / symbol_size(error.input(), error.node().period, 256);
  const double spacing = 2 * landscape.base.high[0] / std::pow(frequencies, 1.0 / landscape.dimension);
  SymbolAction::Values values;
  for (const Frequency& theta : PeakSearch({{landscape.base.low, landscape.base.high}}, {spacing}).nodes())
    if (theta != Frequency{} && action.prepare(theta, values))
      for (const Complex& value : eigenvalues(balanced(action.matrix(values))))
        figure.series[0].points.push_back({value.real(), value.imag()});
  const double radius = highest(landscape, {}).value;
  for (int i = 0; i <= 180 && std::isfinite(radius); ++i)
    figure.series[1].points.push_back({radius * std::cos(pi * i / 90), radius * std::sin(pi * i / 90)});
  return figure;
}

Figure equioscillation_figure(const Level& level, const Stencil& smoother) {
  const Symbol op(level.op.scalar());
  const Symbol product(smoother * level.op.scalar());
  const bool real = product.is_real();
  Level single = level;
  single.pre = {{stencil_stage(smoother)}};
  single.post.clear();
  const Landscape landscape = smoothing_landscape(single);
  const std::vector<Peak> found = peaks(landscape, 0);
  const auto point = [&](const Frequency& theta) {
    return std::array{op(theta).real(), real ? 1 - product(theta).real() : std::abs(1.0 - product(theta))};
  };
  Figure figure{"equioscillation",
                "The error of one sweep on the high frequencies",
                real ? "symbol A(θ)" : "real part of A(θ)",
                real ? "1 − M(θ) A(θ)" : "|1 − M(θ) A(θ)|",
                {{"sampled frequencies", Style::dots}, {"active frequencies", Style::marks, 1}}};
  double spacing = pi / 8;
  while (PeakSearch(landscape.regions, {spacing}).nodes().size() < 2500) spacing /= 1.3;
  for (const Frequency& theta : PeakSearch(landscape.regions, {spacing}).nodes())
    figure.series[0].points.push_back(point(theta));
  for (const Peak& peak : found)
    if (peak.value > found[0].value * (1 - 1e-6)) figure.series[1].points.push_back(point(peak.theta));
  const auto [least, largest] =
      std::minmax_element(figure.series[0].points.begin(), figure.series[0].points.end());
  const double from = (*least)[0];
  const double to = (*largest)[0];
  figure.series.push_back(
      level_line(fmt::format("{}μ = {}{}", real ? "±" : "", real ? "±" : "", fixed(found[0].value, 4)), from,
                 to, found[0].value));
  if (real) figure.series.push_back(level_line("", from, to, -found[0].value));
  return figure;
}

}  // namespace lfa::detail
