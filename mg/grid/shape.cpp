#include "mg/grid/shape.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {

void share_rows(const Shape& shape, int first, int last, const std::function<void(int, int, int)>& visit) {
  constexpr long least_for_threads = 20000;
  const int rows = shape.end(1) - shape.first(1);
  const long total = static_cast<long>(last - first) * rows;
  const long parts = total * shape.points(0) < least_for_threads ? 1 : thread_count();
  const auto run_part = [&](std::size_t part) {
    const long stop = total * static_cast<long>(part + 1) / parts;
    for (long row = total * static_cast<long>(part) / parts; row < stop;) {
      const int begin = shape.first(1) + static_cast<int>(row % rows);
      const int end = static_cast<int>(std::min<long>(shape.end(1), begin + stop - row));
      visit(first + static_cast<int>(row / rows), begin, end);
      row += end - begin;
    }
  };
  if (parts == 1)
    run_part(0);
  else
    parallel_for(parts, run_part);
}

bool fits_direct_solver(const Shape& shape) {
  // The work of a sparse factorisation goes with the cube of the largest cross-section.
  const int longest = std::max({shape.end(0), shape.end(1), shape.end(2)});
  return shape.unknowns() / longest <= (shape.periodic ? 260 : 600) && shape.unknowns() <= 140000;
}

std::vector<Shape> grid_sequence(const Shape& finest, const Offset& coarsening) {
  const Offset factors = streamed(coarsening, finest.dimension);
  std::vector<Shape> grids{finest};
  const auto coarsens = [&](const Shape& shape) {
    for (int axis = 0; axis < 3; ++axis)
      if (factors[axis] > 1 && (shape.intervals[axis] % factors[axis] != 0 ||
                                shape.intervals[axis] / factors[axis] < (grids.size() == 1 ? 2 : 3)))
        return false;
    return true;
  };
  while (coarsens(grids.back())) grids.push_back(grids.back().coarsened(coarsening));
  const auto name = [](const Shape& shape) {
    return sizes_text(streamed(shape.intervals, shape.dimension), shape.dimension);
  };
  const int factor = std::max({factors[0], factors[1], factors[2]});
  if (grids.size() == 1)
    fail("a grid of {} intervals does not coarsen by {}: N must be a multiple of {} and at least {}",
         name(finest), sizes_text(coarsening, finest.dimension), factor, 2 * factor);
  if (!fits_direct_solver(grids.back()))
    fail(
        "a grid of {} intervals coarsens only to {}, which is too large to solve directly; choose N as a "
        "small number times a power of {}",
        name(finest), name(grids.back()), factor);
  return grids;
}

std::string point_text(const Shape& shape, const Offset& point) {
  const Offset own = streamed(point, shape.dimension);
  std::string text = fmt::format("({}", own[0]);
  for (int axis = 1; axis < shape.dimension; ++axis) text += fmt::format(", {}", own[axis]);
  return text + ")";
}

}  // namespace lfa::detail
