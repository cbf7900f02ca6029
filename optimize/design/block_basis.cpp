#include "optimize/design/block_basis.hpp"

#include <algorithm>
#include <set>

namespace lfa::detail {
namespace {

/// Acts on the offsets and, as a signed permutation, on the first three fields.
struct Action {
  Symmetry space;
  Symmetry fields;

  SystemStencil operator()(const SystemStencil& a) const {
    const auto source = [&](int field) { return field < 3 ? fields.source[field] : field; };
    const auto sign = [&](int field) { return field < 3 ? fields.sign[field] : 1; };
    SystemStencil result(a.dimension(), a.rows(), a.columns());
    for (const auto& [point, row, column] : a.places())
      result.at(point, row, column) =
          Rational(sign(row) * sign(column)) * moved(a.at(point, source(row), source(column)), space);
    return result;
  }
};

/// Balancing rounds its factors, which must not hide a symmetry.
bool is_nearly(const SystemStencil& a, const SystemStencil& b) {
  return std::ranges::all_of(a.places(), [&](const SystemStencil::Place& place) {
    return largest_entry(a.at(place) - b.at(place)) <= largest_entry(b.at(place)) * power(10, -10);
  });
}

}  // namespace

BlockBasis block_basis(const std::vector<SystemStencil>& operators, const Stencil& pattern,
                       const Offset& coarsening) {
  const int dimension = pattern.dimension();
  const int fields = operators[0].rows();
  BlockBasis basis;
  std::vector<Action> actions;
  for (const Symmetry& space : stabilizer(cube_group(dimension, coarsening), pattern))
    for (const Symmetry& mixing : cube_group(std::min(fields, 3))) {
      const Action action{space, mixing};
      if (!std::all_of(operators.begin(), operators.end(),
                       [&](const SystemStencil& op) { return is_nearly(action(op), op); }))
        continue;
      actions.push_back(action);
      if (basis.symmetries.empty() || basis.symmetries.back() != space) basis.symmetries.push_back(space);
    }

  SystemStencil covered(dimension, fields, fields);
  for (const Stencil& point : orbit_basis(dimension, support(pattern), {Symmetry{}}))
    for (const auto& place : covered.places()) {
      const Offset offset = point.entries().begin()->first;
      if (!covered.at(place).at(offset).is_zero()) continue;
      SystemStencil entry(dimension, fields, fields);
      entry.at(place) = point;
      SystemStencil orbit = scaled(0, entry);
      for (const Action& action : actions) orbit = sum(orbit, action(entry));
      if (orbit.at(place).at(offset).is_zero()) continue;  // a symmetry forces this entry to vanish
      basis.stencils.push_back(scaled(1 / orbit.at(place).at(offset), orbit));
      covered = sum(covered, orbit);
    }
  return basis;
}

}  // namespace lfa::detail
