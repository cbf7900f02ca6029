#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/model/box.hpp"
#include "lfa/model/field.hpp"

namespace lfa::detail {

/// The solver works on rows along x, and streams along the last axis. A 2D grid is therefore stored as
/// (x, 1, y), which leaves the order in memory as it is.
inline Offset streamed(const Offset& offset, int dimension) {
  return dimension == 2 ? Offset{offset[0], offset[2], offset[1]} : offset;
}

/// The axis of the problem that a streamed one stands for, and the reverse.
inline int streamed_axis(int axis, int dimension) { return streamed({0, 1, 2}, dimension)[axis]; }

/// What a stencil sees beyond a Dirichlet boundary.
enum class Closure {
  zero,
  reflection  // v(-i) = 2 v(0) - v(i), which is exact for linear functions
};

/// The grid of one field, in streamed axes. A vertex grid stores its boundary points too.
struct Shape {
  int dimension = 1;
  Offset intervals{};                     // 0 on an axis that the problem does not have
  bool periodic = false;                  // on every axis
  Closure outside = Closure::reflection;  // for the operator
  Offset half{};                          // 1 where the points lie halfway between the vertices
  std::array<Face, 6> faces;
  /// The k of a flux through the faces of each axis, for an operator that is a stencil.
  Point conductivity{1, 1, 1};

  Shape() : Shape(1, {}, false) {}
  /// A vertex grid that is Dirichlet or periodic throughout.
  Shape(int dimension, const Offset& intervals, bool periodic);
  /// `shift` is `half` in the box's own axes. On a vertex grid, a shifted axis leaves its last point unused.
  Shape(const Box& box, const Offset& shift);

  bool wraps(int axis) const { return faces[2L * axis].kind == Face::Kind::periodic; }
  bool has_boundary(int axis) const { return !wraps(axis); }
  bool has_cells() const { return cells_; }
  int points(int axis) const { return points_[axis]; }
  /// The unknowns are first ≤ i < end.
  int first(int axis) const { return first_[axis]; }
  int end(int axis) const { return end_[axis]; }
  const Offset& first() const { return first_; }
  Offset counts() const { return minus(end_, first_); }
  /// i/N is the double nearest to the point, so that x == 1 and x <= 0.3 hold where they should; i·h is not.
  double coordinate(int axis, double i) const { return (i + 0.5 * half[axis]) * span_[axis] / steps_[axis]; }
  double mesh(int axis) const { return span_[axis] / steps_[axis]; }
  /// In the problem's own axes.
  Point position(const Point& index) const;
  bool is_unknown(const Offset& p) const {
    return p[0] >= first(0) && p[0] < end(0) && p[1] >= first(1) && p[1] < end(1) && p[2] >= first(2) &&
           p[2] < end(2);
  }
  std::size_t rows() const { return static_cast<std::size_t>(points(1)) * points(2); }
  std::size_t size() const { return rows() * points(0); }
  double unknowns() const { return 1.0 * (end(0) - first(0)) * (end(1) - first(1)) * (end(2) - first(2)); }
  std::ptrdiff_t index(const Offset& p) const {
    return p[0] + points(0) * (p[1] + static_cast<std::ptrdiff_t>(points(1)) * p[2]);
  }
  Offset point(std::size_t index) const {
    return {static_cast<int>(index % points(0)), static_cast<int>(index / points(0) % points(1)),
            static_cast<int>(index / points(0) / points(1))};
  }
  /// `coarsening` is in the problem's own axes. Where it does not divide N, the count is rounded up, and the
  /// grids share only their ends.
  Shape coarsened(const Offset& coarsening) const;

 private:
  void count_points();

  bool cells_ = false;
  Point span_{1, 1, 1};  // h = span / steps
  Point steps_{1, 1, 1};
  Offset points_{};
  Offset first_{};
  Offset end_{};
};

/// Calls visit(j, k) for each row of unknowns, on all threads.
void for_rows(const Shape& shape, const std::function<void(int, int)>& visit);

/// The grids from `finest` down, as far as they coarsen; with `nested`, only while the coarsening divides N.
std::vector<Shape> grid_sequence(const Shape& finest, const Offset& coarsening, bool nested = true);
bool fits_direct_solver(const Shape& shape, int fields = 1);
/// True if a factorisation takes no longer than setting up further grids.
bool is_cheap_to_factor(const Shape& shape);
/// A point in the problem's own axes: "(3, 7)".
std::string point_text(const Shape& shape, const Offset& point);

}  // namespace lfa::detail
