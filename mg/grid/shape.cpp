#include "mg/grid/shape.hpp"

#include <fmt/format.h>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {

Shape::Shape(int dimension, const Offset& intervals, bool periodic)
    : dimension(dimension), intervals(intervals), periodic(periodic) {
  for (int face = 0; face < 6; ++face)
    if (periodic || intervals[face / 2] == 0) faces[face].kind = Face::Kind::periodic;
  steps_.fill(std::max({intervals[0], intervals[1], intervals[2], 1}));
  count_points();
}

Shape::Shape(const Box& box, const Offset& shift)
    : Shape(box.dimension, streamed(box.intervals, box.dimension), box.all(Face::Kind::periodic)) {
  cells_ = box.cells;
  half = streamed(box.cells ? on_axes(dimension, 1, 0) : shift, dimension);
  for (int own = 0; own < dimension; ++own) {
    const int axis = streamed_axis(own, dimension);
    std::copy_n(&box.faces[2L * own], 2, &faces[2L * axis]);
    if (!box.lengths) continue;
    span_[axis] = (*box.lengths)[own].to_double();
    steps_[axis] = intervals[axis];
  }
  count_points();
}

void Shape::count_points() {
  for (int axis = 0; axis < 3; ++axis) {
    const int n = std::max(intervals[axis], 1);
    const bool on_faces = has_boundary(axis) && half[axis] == 0;
    points_[axis] = cells_ || wraps(axis) ? n : n + 1;
    first_[axis] = on_faces && faces[2L * axis].kind == Face::Kind::dirichlet ? 1 : 0;
    end_[axis] = on_faces && faces[2L * axis + 1].kind != Face::Kind::dirichlet ? n + 1 : n;
  }
}

Point Shape::position(const Point& index) const {
  Point place{};
  for (int own = 0; own < dimension; ++own)
    place[own] = coordinate(streamed_axis(own, dimension), index[streamed_axis(own, dimension)]);
  return place;
}

Shape Shape::coarsened(const Offset& coarsening) const {
  const Offset factors = streamed(coarsening, dimension);
  Shape coarse = *this;
  for (int axis = 0; axis < 3; ++axis) {
    if (intervals[axis] == 0) continue;
    coarse.intervals[axis] = (intervals[axis] + factors[axis] - 1) / factors[axis];
    coarse.steps_[axis] = steps_[axis] * coarse.intervals[axis] / intervals[axis];
  }
  coarse.count_points();
  return coarse;
}

void for_rows(const Shape& shape, const std::function<void(int, int)>& visit) {
  constexpr int shares = 4;  // for each thread; in shorter ones, two threads would wait for the same new page
  const Offset size = shape.counts();
  const auto visit_rows = [&](int begin, int end) {
    for (int row = begin; row < end; ++row)
      visit(shape.first(1) + row % size[1], shape.first(2) + row / size[1]);
  };
  const int rows = size[1] * size[2];
  for_ranges(rows, visit_rows,
             1 + std::max(range_length / std::max(size[0], 1), rows / (shares * thread_count())));
}

bool is_cheap_to_factor(const Shape& shape) {
  const double section = shape.unknowns() / std::max({shape.end(0), shape.end(1), shape.end(2)});
  return section <= 16 || (section <= 64 && shape.unknowns() <= 2000);
}

bool fits_direct_solver(const Shape& shape, int fields) {
  // The work of a sparse factorisation goes with the cube of the largest cross-section.
  const int longest = std::max({shape.end(0), shape.end(1), shape.end(2)});
  const double unknowns = fields * shape.unknowns();
  return unknowns / longest <= (shape.periodic ? 260 : 600) && unknowns <= 140000;
}

std::vector<Shape> grid_sequence(const Shape& finest, const Offset& coarsening, bool nested) {
  const Offset factors = streamed(coarsening, finest.dimension);
  std::vector<Shape> grids{finest};
  const auto coarsens = [&](const Shape& shape) {
    for (int axis = 0; axis < 3; ++axis)
      if (factors[axis] > 1 && ((nested && shape.intervals[axis] % factors[axis] != 0) ||
                                shape.intervals[axis] / factors[axis] < (grids.size() == 1 ? 2 : 3)))
        return false;
    return true;
  };
  while (coarsens(grids.back())) grids.push_back(grids.back().coarsened(coarsening));

  return grids;
}

std::string point_text(const Shape& shape, const Offset& point) {
  const Offset own = streamed(point, shape.dimension);
  std::string text = fmt::format("({}", own[0]);
  for (int axis = 1; axis < shape.dimension; ++axis) text += fmt::format(", {}", own[axis]);
  return text + ")";
}

}  // namespace lfa::detail
