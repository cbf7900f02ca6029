#pragma once

#include "lfa/model/assembled_matrix.hpp"
#include "lfa/model/crystal.hpp"

namespace lfa::detail {

using Basis = std::array<Point, 3>;

inline double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
/// a + factor b.
inline Point shifted(const Point& a, double factor, const Point& b) {
  return {a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]};
}
/// The products of x with each of three vectors.
inline Point products(const Basis& vectors, const Point& x) {
  return {dot(vectors[0], x), dot(vectors[1], x), dot(vectors[2], x)};
}
double determinant_of(const Basis& vectors);
/// The vectors whose products with x are its coordinates in this basis.
Basis dual_of(const Basis& vectors);

/// The lattice origin + Σ n_i vectors_i. The axes beyond its dimension have unit vectors.
struct LatticeFrame {
  int dimension = 1;
  Point origin{};
  Basis vectors{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  double tolerance = 0.02;  // in cells: points that are nearer than this are at one position
};

struct PlacedPoints {
  Crystal crystal;
  Placement placement;
};

/// Sorts points into cells, and into positions in a cell. Those at a rare position, or with a rare number of
/// others at it, lie off the crystal. Positions near those of `like` become the same. Empty if no few
/// positions hold most points.
std::optional<PlacedPoints> place_points(const LatticeFrame& frame, const std::vector<Point>& points,
                                         const Crystal* like = nullptr);

/// "u" alone, or "u1", "u2", ...
void name_unknowns(Crystal& crystal);

}  // namespace lfa::detail
