#include "mg/walls/row_rule.hpp"

#include <cmath>

namespace lfa::detail {
namespace {

/// Appends the terms that `term` stands for, given that it lies inside on the axes before `axis`.
void fold(const Shape& shape, Term term, int axis, std::vector<Term>& terms) {
  while (axis < 3 && (shape.wraps(axis) || (term.point[axis] >= 0 &&
                                            term.point[axis] <= shape.intervals[axis] - shape.half[axis])))
    ++axis;
  if (axis == 3) return terms.push_back(term);
  if (shape.outside == Closure::zero) return;
  const int i = term.point[axis];
  const int side = i < 0 ? 0 : 1;
  const int wall = side * shape.intervals[axis];
  const Face& face = shape.faces[2 * axis + side];
  const auto at = [&](int index, double factor) {
    Term moved = term;
    moved.point[axis] = index;
    moved.value *= factor;
    return moved;
  };
  const auto add_datum = [&](double factor) {
    terms.push_back(at(wall - side * shape.half[axis], factor));
    terms.back().face = 2 * axis + side;
  };
  const int mirror = 2 * wall - shape.half[axis] - i;
  const double resistance = std::abs(mirror - i) * shape.mesh(axis) / shape.conductivity[axis];
  double factor = 1;
  if (face.kind == Face::Kind::dirichlet) {
    factor = -1;
    if (shape.half[axis] == 0)
      fold(shape, at(wall, 2), axis, terms);
    else
      add_datum(2);
  } else if (shape.half[axis] == 0) {
    add_datum(resistance);
    if (face.alpha > 0) fold(shape, at(wall, -resistance * face.alpha), axis, terms);
  } else {
    // The value on the face is the mean of the point and its image.
    const double loss = resistance * face.alpha / 2;
    factor = (1 - loss) / (1 + loss);
    add_datum(resistance / (1 + loss));
  }
  fold(shape, at(mirror, factor), axis, terms);
}

double robin_damping(const Shape& shape, const Offset& point) {
  double growth = 1;
  for (int face = 0; face < 6; ++face)
    if (const int axis = face / 2; shape.half[axis] == 0 && point[axis] == face % 2 * shape.intervals[axis])
      growth += shape.faces[face].alpha * shape.mesh(axis) / shape.conductivity[axis];
  return 1 / std::sqrt(growth);
}

}  // namespace

RowRule stencil_rule(const SystemStencil& stencil, std::vector<Shape> columns, const Offset& row_step,
                     const Offset& column_step) {
  const int dimension = stencil.dimension();
  const Offset period = streamed(stencil.period(), dimension);
  std::vector<std::vector<Term>> rows(static_cast<std::size_t>(volume(period)) * stencil.rows());
  for (const SystemStencil::Place& place : stencil.places())
    for (const auto& [offset, value] : stencil.at(place).entries())
      rows[place.row * volume(period) + index_in(period, streamed(place.point, dimension))].push_back(
          {place.column, streamed(offset, dimension), value.to_double()});
  return [rows, period, columns = std::move(columns), up = streamed(row_step, dimension),
          down = streamed(column_step, dimension)](int field, const Offset& point, std::vector<Term>& terms) {
    const Offset centre = times(point, up);
    for (Term term : rows[period == unit_box ? field : field * volume(period) + index_in(period, centre)]) {
      term.point = plus(centre, term.point);
      if (down != unit_box) {
        if (index_in(down, term.point) != 0) continue;
        term.point = divide(term.point, down);
      }
      fold(columns[term.field], term, 0, terms);
    }
  };
}

std::vector<Shape> for_corrections(std::vector<Shape> fields) {
  for (Shape& shape : fields)
    for (int face = 0; face < 6; ++face)
      if (shape.half[face / 2] == 0) shape.faces[face].alpha = 0;
  return fields;
}

RowRule smoother_rule(const SystemStencil& stencil, const std::vector<Shape>& fields) {
  return [rule = stencil_rule(stencil, for_corrections(fields)), fields](int field, const Offset& point,
                                                                         std::vector<Term>& terms) {
    rule(field, point, terms);
    const double damping = robin_damping(fields[field], point);
    for (Term& term : terms)
      term.value *= damping * robin_damping(fields[term.field], term.point) /
                    inner_share(fields[term.field], term.point);
  };
}

std::vector<Shape> field_shapes(const Box& box, const Crystal& crystal, const SystemStencil& op) {
  std::vector<Shape> fields;
  for (int field = 0; field < crystal.size(); ++field) {
    const Stencil& own = op.at({}, field, field);
    Box walls = box;
    for (int face = 0; face < 2 * box.dimension; ++face)
      if (own.entries().empty() && !crystal.is_element && crystal.half_shift(field)[face / 2] != 0 &&
          walls.faces[face].kind != Face::Kind::periodic)
        walls.faces[face] = {Face::Kind::neumann};
    Shape& shape = fields.emplace_back(walls, crystal.half_shift(field));
    if (crystal.is_element) shape.outside = Closure::zero;
    const auto strengths = axis_strengths(own);
    for (int axis = 0; axis < box.dimension; ++axis) {
      const Rational k = strengths[axis] * power(box.mesh()[axis], 2) / 2;
      if (!k.is_zero()) shape.conductivity[streamed_axis(axis, box.dimension)] = k.to_double();
    }
  }
  return fields;
}

}  // namespace lfa::detail
