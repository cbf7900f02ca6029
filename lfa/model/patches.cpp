#include "lfa/model/patches.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/numerics/elimination.hpp"
#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {
namespace {

using Member = PatchStage::Member;

/// D, for the patch at this anchor.
Matrix local_matrix(const PatchStage& stage, const SystemStencil& op, const Offset& anchor) {
  const std::vector<Member>& members = stage.members;
  const bool whole =
      std::none_of(members.begin(), members.end(), [](const Member& member) { return member.marked; });
  const int size = static_cast<int>(members.size());
  Matrix local;
  local.set_zero(size, size);
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j) {
      const Member& a = members[i];
      const Member& b = members[j];
      if (whole || i == j || a.marked || b.marked)
        local(i, j) = op.at(plus(anchor, a.cell), a.unknown, b.unknown).at(minus(b.cell, a.cell)).to_double();
    }
  return local;
}

Matrix local_inverse(const PatchStage& stage, const SystemStencil& op, const Offset& anchor) {
  Matrix inverse;
  if (!invert(local_matrix(stage, op, anchor), inverse)) fail("the operator is singular on a patch");
  return inverse;
}

/// W D⁻¹. For a scalar operator and a small patch it is exact, so that it has the symmetries that a proof
/// needs.
std::vector<std::vector<Rational>> weighted_inverse(const PatchStage& stage, const SystemStencil& op,
                                                    const Offset& anchor) {
  constexpr std::size_t largest_exact_patch = 27;
  constexpr long most_exact_bits =
      600;  // the size times the bits of an entry: about those of the determinant
  const std::vector<Member>& members = stage.members;
  const int size = static_cast<int>(members.size());
  const Matrix rounded = local_inverse(stage, op, anchor);
  std::vector rows(size, std::vector<Rational>(size));
  const auto is_short = [&](const auto& entry) { return size * bit_size(entry.second) <= most_exact_bits; };
  if (op.is_scalar() && members.size() <= largest_exact_patch &&
      std::ranges::all_of(op.scalar().entries(), is_short)) {
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j) rows[i][j] = op.scalar().at(minus(members[j].cell, members[i].cell));
    auto inverse = invert_exactly(rows);
    if (!inverse) fail("the operator is singular on a patch");
    for (int i = 0; i < size; ++i)
      for (Rational& entry : (*inverse)[i]) entry *= intended_value(members[i].weight);
    return *inverse;
  }
  for (int i = 0; i < size; ++i)
    for (int j = 0; j < size; ++j)
      rows[i][j] = Rational::from_double(members[i].weight * rounded(i, j).real());
  return rows;
}

/// In cells: after this the operator, the anchors and their colours all repeat.
Offset patch_period(const PatchStage& stage, const SystemStencil& op) {
  return common_period(op.period(), times(stage.stride, stage.colour.modulus));
}

}  // namespace

SystemStencil additive_inverse(const PatchStage& stage, const SystemStencil& op) {
  const std::vector<Member>& members = stage.members;
  const Offset period = patch_period(stage, op);
  SystemStencil result(op.dimension(), op.rows(), op.rows(), period);
  for (const Offset& index : points_of(divide(period, stage.stride))) {
    if (!stage.colour.contains(index)) continue;
    const Offset anchor = times(index, stage.stride);
    const std::vector<std::vector<Rational>> inverse = weighted_inverse(stage, op, anchor);
    for (std::size_t i = 0; i < members.size(); ++i)
      for (std::size_t j = 0; j < members.size(); ++j)
        result.at(plus(anchor, members[i].cell), members[i].unknown, members[j].unknown)
            .add(minus(members[j].cell, members[i].cell), inverse[i][j]);
  }
  // Rounding must not cost a symmetric smoother its symmetry.
  const auto has_first_weight = [&](const Member& member) { return member.weight == members[0].weight; };
  if (result.is_scalar() && is_symmetric(op.scalar()) && std::ranges::all_of(members, has_first_weight))
    return scaled(Rational(1, 2), sum(result, transposed(result)));
  return result;
}

Operator multiplicative_inverse(const PatchStage& stage, double omega, const SystemStencil& op,
                                const Grid& grid) {
  const std::vector<Member>& members = stage.members;
  const int size = static_cast<int>(members.size());

  SystemStencil splitting(grid.dimension, size, size,
                          divide(common_period(op.period(), stage.stride), stage.stride));
  const Rational weight = Rational::from_double(omega);
  for (const Offset& index : points_of(splitting.period())) {
    const Offset anchor = times(index, stage.stride);
    local_inverse(stage, op, anchor);
    const Matrix local = local_matrix(stage, op, anchor);
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j) {
        Stencil& entry = splitting.at(index, i, j);
        entry.add({}, Rational::from_double(local(i, j).real()));
        for (const auto& [offset, value] :
             op.at(plus(anchor, members[i].cell), members[i].unknown, members[j].unknown).entries()) {
          const Offset shift = minus(plus(members[i].cell, offset), members[j].cell);
          if (index_in(stage.stride, shift) == 0 &&
              (stage.order == Visit::forward ? precedes(shift, {}) : precedes({}, shift)))
            entry.add(divide(shift, stage.stride), weight * value);
        }
      }
  }
  const Operator gather = patch_restriction(members, stage.stride, grid, false);
  return adjoint(patch_restriction(members, stage.stride, grid, true)) *
         (inverse(stencil_operator(splitting, gather.output())) * gather);
}

Operator patch_restriction(const std::vector<Member>& members, const Offset& stride, const Grid& grid,
                           bool weighted) {
  const int size = static_cast<int>(members.size());
  SystemStencil gather(grid.dimension, size, static_cast<int>(grid.fields.size()));
  Grid stacked{grid.dimension, grid.spacing, {}};
  for (int i = 0; i < size; ++i) {
    stacked.fields.push_back(std::to_string(i));
    gather.at({}, i, members[i].unknown)
        .add(members[i].cell, Rational::from_double(weighted ? members[i].weight : 1));
  }
  const Operator everywhere = stencil_operator(gather, grid, stacked);
  return stride == unit_box
             ? everywhere
             : injection(stacked, {grid.dimension, times(grid.spacing, stride), stacked.fields}) * everywhere;
}

}  // namespace lfa::detail
