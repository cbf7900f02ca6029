#include "reports/plots/domain_figure.hpp"

#include <fmt/format.h>

#include <cmath>

namespace lfa::detail {

Figure domain_figure(const DiscreteProblem& discrete, const double* u) {
  constexpr int most_points = 400;  // along an axis; a picture shows no more
  const Shape& shape = discrete.grid();
  const bool is_line = shape.dimension == 1;
  const Offset points = streamed({shape.points(0), shape.points(1), shape.points(2)}, shape.dimension);
  const int step = (std::max(points[0], points[1]) + most_points - 1) / most_points;
  const Offset shown{(points[0] + step - 1) / step, (points[1] + step - 1) / step, 1};
  const auto point_at = [&](const Offset& at) {
    return streamed({at[0] * step, at[1] * step, points[2] / 2}, shape.dimension);
  };
  const auto place_of = [&](const Offset& point) {
    return shape.position({1.0 * point[0], 1.0 * point[1], 1.0 * point[2]});
  };
  const Point low = place_of(point_at({}));
  const Point high = place_of(point_at(minus(shown, unit_box)));
  Figure figure{"solution",
                "The solution" + (shape.dimension == 3 ? fmt::format(" at z = {:.4g}", low[2]) : "") +
                    ", with solids left blank",
                "x",
                is_line ? "u" : "y",
                {{"fixed", Figure::Series::Style::dots, 1}}};
  for (const auto& coupling : discrete.held)
    if (const Point place = place_of(shape.point(coupling.fixed)); place[2] == low[2])
      figure.series[0].points.push_back({place[0], is_line ? u[coupling.fixed] : place[1]});
  Figure::Map map{"", shown[0]};
  Figure::Series line{"u"};
  for (const Offset& at : points_of(shown)) {
    const Offset point = point_at(at);
    map.values.push_back(discrete.diffusion->is_solid(shape, point) ? NAN : u[shape.index(point)]);
    line.points.push_back({place_of(point)[0], map.values.back()});
  }
  if (is_line || std::min(shown[0], shown[1]) < 2) {
    figure.series.push_back(line);
    return figure;
  }
  figure.maps = {map};
  figure.x = {low[0], high[0]};
  figure.y = {low[1], high[1]};
  figure.square = figure.shows_space = true;
  return figure;
}

}  // namespace lfa::detail
