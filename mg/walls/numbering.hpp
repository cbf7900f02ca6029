#pragma once

#include <utility>
#include <vector>

#include "mg/grid/shape.hpp"

namespace lfa::detail {

/// The unknowns of some fields as one vector: field after field, each with x running fastest.
class Numbering {
 public:
  Numbering() = default;
  explicit Numbering(std::vector<Shape> fields);

  const std::vector<Shape>& fields() const { return fields_; }
  const Shape& field(int index) const { return fields_[index]; }
  int field_count() const { return static_cast<int>(fields_.size()); }
  int size() const { return starts_.back(); }
  /// Of a field's unknowns; for field_count(), the end of the last.
  int start(int field) const { return starts_[field]; }

  /// -1 if the point is no unknown. It may lie beyond a periodic face.
  int index(int field, const Offset& point) const;
  std::pair<int, Offset> place(int index) const;
  Numbering coarsened(const Offset& coarsening) const;

 private:
  std::vector<Shape> fields_;
  std::vector<int> starts_{0};
};

/// The point, brought back through the periodic faces.
inline Offset wrapped(const Shape& shape, Offset point) {
  for (int axis = 0; axis < 3; ++axis)
    if (shape.wraps(axis) && (point[axis] < 0 || point[axis] >= shape.end(axis)))
      point[axis] = modulo(point[axis], shape.end(axis));
  return point;
}

/// The share of a point's control volume that lies in the box: ½ for each face that it lies on. Equations are
/// multiplied by it, which keeps a symmetric operator symmetric.
inline double inner_share(const Shape& shape, const Offset& point) {
  double share = 1;
  for (int axis = 0; axis < 3; ++axis)
    if (shape.has_boundary(axis) && shape.half[axis] == 0 &&
        (point[axis] == 0 || point[axis] == shape.intervals[axis]))
      share /= 2;
  return share;
}

/// True if some unknown lies on a wall.
inline bool has_inner_shares(const Shape& shape) {
  return inner_share(shape, shape.first()) *
             inner_share(shape, minus(plus(shape.first(), shape.counts()), unit_box)) !=
         1;
}

/// True if every face holds its Dirichlet values on vertices.
inline bool has_dirichlet_vertices(const Shape& shape) {
  for (int axis = 0; axis < 3; ++axis)
    if (shape.intervals[axis] > 0 && shape.counts()[axis] != shape.intervals[axis] - 1) return false;
  return true;
}

/// A grid with nothing but the unknowns, for work on whole vectors.
inline Shape bare_shape(int dimension, const Offset& counts) { return {dimension, counts, true}; }

}  // namespace lfa::detail
