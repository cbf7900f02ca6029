#include "lfa/gallery/transfers.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"

namespace lfa::detail {
namespace {

enum class Shape { point, constant, linear, cubic };

/// The share of a coarse value that a fine point gets, at a distance of t coarse cells.
Rational profile(Shape shape, const Rational& t) {
  if (shape == Shape::constant) return 2 * t < 1 ? 1 : 0;
  if (shape == Shape::linear) return std::max(1 - t, Rational());
  if (t < 1) return (1 - t * t) * (2 - t) / 2;
  return t < 2 ? (1 - t) * (2 - t) * (3 - t) / 6 : Rational();
}

Stencil along(int dimension, int axis, int factor, Shape shape, bool cell_centred) {
  if (shape == Shape::point || factor == 1) return Stencil::identity(dimension);
  const Rational centre(cell_centred ? factor - 1 : 0, 2);
  std::vector<Rational> weights;
  for (int o = -2 * factor; o <= 3 * factor; ++o)
    weights.push_back(profile(shape, magnitude(o - centre) / factor));
  return along_axis(dimension, axis, -2 * factor, weights);
}

bool is_cell_centred(TransferKind kind) {
  return kind == TransferKind::cell_centred || kind == TransferKind::cell_linear ||
         kind == TransferKind::constant;
}

/// The weights around a coarse point, before they are normalised.
Stencil named_weights(TransferRole role, TransferKind kind, int dimension, const Offset& coarsening,
                      const Offset& position) {
  Stencil weights = Stencil::identity(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    const bool cell = position[axis] != 0 || is_cell_centred(kind);
    Shape shape = kind == TransferKind::cubic ? Shape::cubic : Shape::linear;
    if (kind == TransferKind::injection) shape = Shape::point;
    const bool averages = kind == TransferKind::full_weighting ||
                          (kind == TransferKind::cell_centred && role == TransferRole::restriction);
    if (kind == TransferKind::constant || (cell && averages)) shape = Shape::constant;
    weights = weights * along(dimension, axis, coarsening[axis], shape, cell);
  }
  if (kind != TransferKind::half_weighting) return weights;
  if (std::max({coarsening[0], coarsening[1], coarsening[2]}) != 2 || position != Offset{})
    fail("half weighting is defined for coarsening by 2 on a vertex grid only");
  weights = Stencil(dimension);
  for (int axis = 0; axis < dimension; ++axis)
    if (coarsening[axis] == 2) weights = weights + along_axis(dimension, axis, -1, {1, 2, 1});
  return weights;
}

Stencil collapsed_row(const SystemStencil& op, const Offset& coarsening, const Offset& point) {
  if (index_in(coarsening, point) == 0) return Stencil::identity(op.dimension());
  const Offset between = point_in(coarsening, index_in(coarsening, point));
  Stencil collapsed(op.dimension());
  for (const auto& [offset, value] : op.at(point, 0, 0).entries())
    collapsed.add(times(offset, between), value);
  if (collapsed.at({}).is_zero())
    fail("operator-dependent interpolation breaks down: a collapsed stencil has a zero centre");
  Stencil row(op.dimension());
  for (const auto& [offset, value] : collapsed.entries())
    if (offset != Offset{})
      row = row - single_entry(op.dimension(), offset, value / collapsed.at({})) *
                      collapsed_row(op, coarsening, plus(point, offset));
  return row;
}

/// Operator-dependent ("black box") interpolation: each fine point solves its own equation, with the stencil
/// summed along the axes on which the point is coarse.
SystemStencil collapsed_interpolation(const Level& fine, const Variables& /*unused*/) {
  const SystemStencil& op = fine.op;
  const Offset& coarsening = fine.coarsening;
  const Offset reach = radius(op);
  if (op.rows() != 1 || std::max({reach[0], reach[1], reach[2]}) > 1 ||
      std::max({coarsening[0], coarsening[1], coarsening[2]}) > 2)
    fail("operator-dependent interpolation needs a scalar operator of radius 1 and coarsening by 2");
  SystemStencil result(op.dimension(), 1, 1, common_period(op.period(), coarsening));
  for (const auto& place : result.places()) result.at(place) = collapsed_row(op, coarsening, place.point);
  if (!op.is_scalar()) return result;
  // For a constant operator the rows do not overlap, so their sum is one constant stencil with the same
  // effect.
  Stencil merged(op.dimension());
  for (const Stencil& row : result.blocks()) merged = merged + row;
  return merged;
}

}  // namespace

const std::vector<NamedTransfer>& named_transfers() {
  static const std::vector<NamedTransfer> transfers{
      {"linear", "multilinear; also bilinear, trilinear"},
      {"cubic", "tensor-product cubic"},
      {"full-weighting", "the transpose of linear"},
      {"half-weighting", "1/2 in the centre, the rest on the axis neighbours"},
      {"injection", "the value at the coarse point"},
      {"cell-centred", "cell-linear as interpolation, constant as restriction"},
      {"cell-linear", "multilinear between cell centres"},
      {"constant", "constant on each coarse cell"},
      {"operator-dependent", "interpolation from the collapsed stencil, for jumping coefficients"},
      {"transpose", "restriction by the scaled transpose of the interpolation"}};
  return transfers;
}

Transfer named_transfer(TransferRole role, TransferKind kind) {
  if (kind == TransferKind::operator_dependent) return {collapsed_interpolation, false, true};
  if (kind == TransferKind::transpose)
    return {[](const Level& fine, const Variables&) {
      return scaled(Rational(1, volume(fine.coarsening)), transposed(fine.interpolation));
    }};
  const auto on = [=](const Level& fine, const Variables&) {
    const Crystal& crystal = fine.crystal;
    SystemStencil stencil(crystal.dimension, crystal.size(), crystal.size());
    for (int k = 0; k < crystal.size(); ++k) {
      const Stencil weights =
          named_weights(role, kind, crystal.dimension, fine.coarsening, crystal.half_shift(k));
      stencil.at({}, k, k) = role == TransferRole::restriction
                                 ? 1 / row_sum(weights) * weights
                                 : volume(fine.coarsening) / row_sum(weights) * transposed(weights);
    }
    return stencil;
  };
  return {on, is_cell_centred(kind)};
}

Transfer stencil_transfer(TransferRole role, std::function<Stencil(const Variables&)> weights) {
  return {[role, weights = std::move(weights)](const Level& fine, const Variables& variables) {
    const Stencil stencil = weights(variables);
    return SystemStencil::repeated(role == TransferRole::interpolation ? transposed(stencil) : stencil,
                                   fine.crystal.size());
  }};
}

void use_transfers(Problem& problem, const std::pair<Stencil, Stencil>& transfers) {
  problem.interpolation = stencil_transfer(TransferRole::interpolation,
                                           [transfers](const Variables&) { return transfers.first; });
  problem.restriction =
      stencil_transfer(TransferRole::restriction, [transfers](const Variables&) { return transfers.second; });
  problem.labels.interpolation = to_string(transfers.first);
  problem.labels.restriction = to_string(transfers.second);
  problem.stated.transfers = true;
}

}  // namespace lfa::detail
