#pragma once

#include <cstdlib>
#include <numbers>
#include <string>
#include <string_view>
#include <vector>

#include "lfa/core/stencil.hpp"

/// Arithmetic on offsets, and on boxes of them. Boxes are ordered with x running fastest.
namespace lfa::detail {

constexpr double pi = std::numbers::pi;
constexpr Offset unit_box{1, 1, 1};

inline Offset plus(const Offset& a, const Offset& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Offset minus(const Offset& a, const Offset& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
inline Offset times(const Offset& a, const Offset& b) { return {a[0] * b[0], a[1] * b[1], a[2] * b[2]}; }
inline int modulo(int a, int n) { return (a % n + n) % n; }
inline int floor_divide(int a, int n) { return (a - modulo(a, n)) / n; }
inline int volume(const Offset& box) { return box[0] * box[1] * box[2]; }
inline int steps_in(const Offset& o) { return std::abs(o[0]) + std::abs(o[1]) + std::abs(o[2]); }

inline Offset divide(const Offset& a, const Offset& b) {
  return {floor_divide(a[0], b[0]), floor_divide(a[1], b[1]), floor_divide(a[2], b[2])};
}

/// The position of a point in a box that repeats.
inline int index_in(const Offset& box, const Offset& point) {
  return modulo(point[0], box[0]) + box[0] * (modulo(point[1], box[1]) + box[1] * modulo(point[2], box[2]));
}

inline Offset point_in(const Offset& box, int index) {
  return {index % box[0], index / box[0] % box[1], index / box[0] / box[1]};
}

/// True if `a` comes before `b` in lexicographic order (x fastest).
inline bool precedes(const Offset& a, const Offset& b) {
  return Offset{a[2], a[1], a[0]} < Offset{b[2], b[1], b[0]};
}

/// `value` on the axes of the problem, and `rest` on the others.
Offset on_axes(int dimension, int value, int rest);
Offset common_period(const Offset& a, const Offset& b);
std::vector<Offset> points_of(const Offset& box);
/// All offsets o with |o_i| ≤ radius_i.
std::vector<Offset> offsets_within(const Offset& radius);

/// "2x2x1".
std::string sizes_text(const Offset& sizes, int dimension);

}  // namespace lfa::detail
