#include "lfa/smoothers/bddc.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/model/patches.hpp"
#include "lfa/smoothers/schwarz.hpp"

namespace lfa::detail {

Sweep sweep_of(const Bddc& parameters, const Level& level) {
  const Crystal& crystal = level.crystal;
  if (!level.element)
    fail("bddc needs element matrices: use an operator such as lagrange2d, or [[element]] in a method file");
  const Offset stride = on_axes(crystal.dimension, parameters.elements, 1);
  const auto faces_at = [&](const ElementNode& node) {
    int count = 0;
    for (int axis = 0; axis < crystal.dimension; ++axis)
      count += crystal.unknowns[node.unknown].position[axis].is_zero() && node.cell[axis] % stride[axis] == 0
                   ? 1
                   : 0;
    return count;
  };
  // The nodes of one subdomain. A corner is the first corner of another subdomain.
  std::map<ElementNode, int> numbers;
  std::vector<PatchStage::Member> members;
  PatchStage inside{{}, stride};
  const auto local = [&](ElementNode node) {
    const Offset subdomain = faces_at(node) == crystal.dimension ? divide(node.cell, stride) : Offset{};
    node.cell = minus(node.cell, times(subdomain, stride));
    const auto [entry, is_new] = numbers.try_emplace(node, members.size());
    if (is_new) members.push_back({node.cell, node.unknown});
    if (is_new && faces_at(node) == 0) inside.members.push_back(members.back());
    if (members.size() > limits::patch_unknowns)
      fail("a subdomain would have more unknowns than the limit of {}", limits::patch_unknowns);
    return ElementNode{subdomain, entry->second};
  };
  std::vector<ElementMatrix> parts;
  for (const Offset& cell : points_of(stride)) {
    ElementMatrix& part = parts.emplace_back(*level.element);
    for (ElementNode& node : part.nodes) node = local({plus(node.cell, cell), node.unknown});
  }
  const int size = static_cast<int>(members.size());
  SystemStencil subassembled(crystal.dimension, size, size);
  for (const ElementMatrix& part : parts) add_element(subassembled, part);
  set_natural_weights(members, stride);

  const Operator a = stencil_operator(level.op, level.grid());
  const Operator r = patch_restriction(members, stride, level.grid(), true);
  Operator correction = adjoint(r) * (inverse(stencil_operator(subassembled, r.output())) * r);
  if (!parameters.lumped && !inside.members.empty()) {
    const Operator b = stencil_operator(additive_inverse(inside, level.op), level.grid());
    const Operator unit = identity(level.grid());
    correction = b + (unit - b * a) * correction * (unit - a * b);
  }
  return {{FormulaStage{std::make_shared<const Operator>(identity(level.grid()) - correction * a)}}};
}

}  // namespace lfa::detail
