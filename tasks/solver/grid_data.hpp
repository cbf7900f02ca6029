#pragma once

#include <functional>
#include <string>

#include "lfa/model/field.hpp"
#include "mg/walls/equations.hpp"

namespace lfa::detail {

enum class Points { unknowns, boundary, all };

/// Writes the values of row (j, k) at begin ≤ x < end to row[x]. Safe to call from several threads.
using RowSource = std::function<void(int j, int k, int begin, int end, double* row)>;

/// One field of a system of `count`.
struct Component {
  int index = 0;
  int count = 1;
};

/// The sizes of an array, slowest axis first, as NumPy lists them. A system has its fields on a further first
/// axis.
std::vector<std::size_t> array_shape(const Shape& shape, int fields = 1);
/// Those of a field's array along x, y and z.
Offset array_sizes(const Field& field, int dimension, int fields);
/// "x = 0.25, y = 1".
std::string place_text(const Point& place, int dimension);
std::string place_text(const Shape& shape, const Offset& point);

/// A value that is not finite fails with its place when it is read.
RowSource field_rows(const Field& field, const Shape& shape, Points needed, Component component = {});
RowSource zero_rows();
/// A formula is taken on the face itself, and an array in its outermost layer.
FaceData face_values(const Field& field, const std::vector<Shape>& fields);

/// The paper's examples 1 to 3: the solution u, or -Δu times `sign`.
RowSource example_solution(int example, const Shape& shape);
RowSource example_right_side(int example, const Shape& shape, int sign);
Field example_field(int example);

void fill(const Shape& shape, Points points, const RowSource& source, double* values);
/// f -= Σ a_o g(x + o) over the points x + o beyond the boundary. `outside` must be a formula.
void subtract_ghosts(const Shape& shape, const Stencil& op, const RowSource& outside, double* f);
/// The least and the largest of values - source on the unknowns.
std::pair<double, double> difference_range(const Shape& shape, const RowSource& source, const double* values);

}  // namespace lfa::detail
