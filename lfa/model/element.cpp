#include "lfa/model/element.hpp"

namespace lfa::detail {

SystemStencil assembled(const ElementMatrix& element, int dimension, int unknowns) {
  SystemStencil op(dimension, unknowns, unknowns);
  add_element(op, element);
  return op;
}

void add_element(SystemStencil& op, const ElementMatrix& element) {
  auto value = element.values.begin();
  for (const ElementNode& row : element.nodes)
    for (const ElementNode& column : element.nodes)
      if (const Rational& entry = *value++; !entry.is_zero())
        op.at({}, row.unknown, column.unknown).add(minus(column.cell, row.cell), entry);
}

SystemStencil real_form(const SystemStencil& a, const SystemStencil& b) {
  SystemStencil result(a.dimension(), 2 * a.rows(), 2 * a.columns(), common_period(a.period(), b.period()));
  for (const SystemStencil::Place& place : result.places()) {
    const int turn = place.row % 2 - place.column % 2;
    const Stencil& part = (turn == 0 ? a : b).at(place.point, place.row / 2, place.column / 2);
    result.at(place) = turn < 0 ? Rational(-1) * part : part;
  }
  return result;
}

}  // namespace lfa::detail
