#pragma once

#include <functional>
#include <string>

#include "lfa/core/stencil.hpp"
#include "lfa/model/field.hpp"
#include "mg/grid/shape.hpp"

namespace lfa::detail {

enum class Points { unknowns, boundary, all };

/// Writes the values of row (j, k) at begin ≤ x < end to row[x]. Safe to call from several threads.
using RowSource = std::function<void(int j, int k, int begin, int end, double* row)>;

/// A value that is not finite fails with its place when it is read.
RowSource field_rows(const Field& field, const Shape& shape, Points needed);
RowSource zero_rows();

/// The paper's examples 1 to 3: the solution u, or -Δu times `sign`.
RowSource example_solution(int example, const Shape& shape);
RowSource example_right_side(int example, const Shape& shape, int sign);

void fill(const Shape& shape, Points points, const RowSource& source, double* values);
/// f -= Σ a_o g(x + o) over the points x + o beyond the boundary. `outside` must be a formula.
void subtract_ghosts(const Shape& shape, const Stencil& op, const RowSource& outside, double* f);
/// The least and the largest of values - source on the unknowns.
std::pair<double, double> difference_range(const Shape& shape, const RowSource& source, const double* values);

/// As .npy or .vti, by the ending of the name.
void write_solution(const std::string& path, const Shape& shape, const double* values);
void require_solution_format(const std::string& path);

}  // namespace lfa::detail
