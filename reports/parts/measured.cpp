#include "reports/parts/measured.hpp"

#include <algorithm>

#include "reports/formats/numbers.hpp"

namespace lfa::detail {

void add_facts_and_measurement(Document& document, Table facts,
                               const std::optional<MeasuredFactor>& measured) {
  if (measured && measured->rate)
    facts.rows.push_back({"rate on your matrix", fixed(*measured->rate, 4),
                          "measured, asymptotic; the same cycle, with Galerkin operators"});
  document.table(facts);
  if (measured && measured->slowest)
    document.paragraph("On your matrix, the slowest error " + measured->slowest->description() +
                       ". --plot draws it.");
}

void add_measurement(Json& json, const std::optional<MeasuredFactor>& measured) {
  if (measured) json["measured_factor"] = or_null(measured->rate);
  if (measured && measured->slowest) json["slowest_error"] = slowest_error_json(*measured->slowest);
}

Json slowest_error_json(const SlowestError& slowest) {
  const auto coordinates = [&](const Point& point) {
    return std::vector(point.begin(), point.begin() + slowest.dimension);
  };
  Json json{{"kind", slowest.kind_name()}, {"share", slowest.share}, {"place", coordinates(slowest.place)}};
  if (slowest.row >= 0) json["row"] = slowest.row + 1;
  if (slowest.kind == SlowestError::Kind::region)
    json["region"] = {{"from", coordinates(slowest.region[0])}, {"to", coordinates(slowest.region[1])}};
  return json;
}

Figure error_figure(const Offset& size, const std::vector<double>& values, int dimension) {
  constexpr int most_points = 400;  // along an axis; a picture shows no more
  Figure figure{"slowest-error",
                dimension == 3 ? "The slowest error, on the plane of its largest value" : "The slowest error",
                "cell along x", size[1] < 2 ? "error over its largest value" : "cell along y"};
  if (std::min(size[0], size[1]) < 2) {
    Figure::Series& line = figure.series.emplace_back();
    for (const double value : values) line.points.push_back({static_cast<double>(line.points.size()), value});
    return figure;
  }
  // The largest value of each block stands for it, so that a thin layer stays visible.
  const Offset step{(size[0] + most_points - 1) / most_points, (size[1] + most_points - 1) / most_points, 1};
  const Offset shown = plus(divide(minus(size, unit_box), step), unit_box);
  Figure::Map map{"", shown[0], std::vector<double>(volume(shown), NAN)};
  for (int cell = 0; cell < volume(size); ++cell) {
    double& value = map.values[index_in(shown, divide(point_in(size, cell), step))];
    if (!(std::abs(value) >= std::abs(values[cell])) && !std::isnan(values[cell])) value = values[cell];
  }
  figure.maps = {map};
  figure.x = {0, size[0] - 1.0};
  figure.y = {0, size[1] - 1.0};
  figure.square = figure.shows_space = true;
  return figure;
}

}  // namespace lfa::detail
