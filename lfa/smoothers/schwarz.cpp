#include "lfa/smoothers/schwarz.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"

namespace lfa::detail {
namespace {

using Members = std::vector<PatchStage::Member>;

bool is_pressure(const Level& level, int unknown) {
  return level.op.at({}, unknown, unknown).entries().empty();
}

/// The one unknown of a cell that has no diagonal.
int only_pressure(const Level& level) {
  std::vector<int> found;
  for (int unknown = 0; unknown < level.crystal.size(); ++unknown)
    if (is_pressure(level, unknown)) found.push_back(unknown);
  if (found.size() != 1)
    fail("this patch needs one pressure in each cell, an unknown with no diagonal; this operator has {}",
         found.size());
  return found[0];
}

/// The nodes of the elements that a pressure belongs to, from its cell.
std::set<ElementNode> nodes_around(const ElementMatrix& element, int pressure) {
  std::vector<std::vector<std::size_t>> parts = element.parts;
  if (parts.empty()) {
    parts.emplace_back(element.nodes.size());
    std::iota(parts[0].begin(), parts[0].end(), 0);
  }
  std::set<ElementNode> nodes;
  for (const std::vector<std::size_t>& part : parts)
    for (const std::size_t own : part)
      for (const std::size_t other : part)
        if (element.nodes[own].unknown == pressure)
          nodes.insert(
              {minus(element.nodes[other].cell, element.nodes[own].cell), element.nodes[other].unknown});
  return nodes;
}

/// The unknowns in a pressure's row, with those whose entries cancel on elements. In a matrix, these are the
/// other fields at the same places, and the kinds that are still left out, where they are coupled to two
/// places: the vertices of triangles.
std::set<ElementNode> row_of(const Level& level, int pressure) {
  if (level.element && level.crystal.is_element) return nodes_around(*level.element, pressure);
  const SystemStencil& op = level.op;
  std::set<ElementNode> row;
  for (const SystemStencil::Place& place : op.places())
    for (const Offset& cell : place.row == pressure ? support(op.at(place)) : std::vector<Offset>{})
      row.insert({cell, place.column});
  if (!level.crystal.is_element) return row;
  const std::vector<Unknown>& unknowns = level.crystal.unknowns;
  for (const ElementNode& member : std::set(row))
    for (int unknown = 0; unknown < level.crystal.size(); ++unknown)
      if (unknowns[unknown].position == unknowns[member.unknown].position) row.insert({member.cell, unknown});
  std::map<ElementNode, std::set<std::pair<Offset, CellPosition>>> neighbours;
  for (int unknown = 0; unknown < level.crystal.size(); ++unknown) {
    if (std::ranges::count(row, unknown, &ElementNode::unknown) > 0) continue;
    for (const ElementNode& member : row)
      for (const Offset& step : support(op.at(member.cell, member.unknown, unknown)))
        neighbours[{plus(member.cell, step), unknown}].emplace(member.cell,
                                                               unknowns[member.unknown].position);
  }
  for (const auto& [node, places] : neighbours)
    if (places.size() > 1) row.insert(node);
  return row;
}

Members members_of(const Schwarz& parameters, const Level& level) {
  const Crystal& crystal = level.crystal;
  const bool is_coupled = parameters.patch == Schwarz::Patch::coupled;
  const int pressure = parameters.patch == Schwarz::Patch::vanka || is_coupled ? only_pressure(level) : -1;
  const std::set<ElementNode> row = is_coupled ? row_of(level, pressure) : std::set<ElementNode>{};
  const auto holds = [&](const Offset& cell, int unknown) {
    if (unknown == pressure) return cell == Offset{};
    if (is_coupled) return row.contains({cell, unknown});
    for (int axis = 0; axis < crystal.dimension; ++axis) {
      const Rational x = cell[axis] + crystal.unknowns[unknown].position[axis];
      const int low = pressure >= 0 && crystal.unknowns[pressure].position[axis].is_zero() ? -1 : 0;
      if (parameters.patch == Schwarz::Patch::star ? magnitude(x) >= 1 : x < low || x > 1) return false;
    }
    return true;
  };
  const bool is_block = parameters.patch == Schwarz::Patch::block;
  Members members;
  for (const Offset& cell :
       is_block ? parameters.cells
                : offsets_within(is_coupled ? plus(radius(level.op), on_axes(crystal.dimension, 1, 0))
                                            : on_axes(crystal.dimension, 2, 0)))
    for (int unknown = 0; unknown < crystal.size(); ++unknown)
      if (is_block || holds(cell, unknown)) members.push_back({cell, unknown});
  if (members.size() > limits::patch_unknowns)
    fail("a patch would have {} unknowns; the limit is {}", members.size(), limits::patch_unknowns);
  return members;
}

/// The least number of colours on each axis that leaves the patches of one colour uncoupled.
Offset colour_counts(const PatchStage& stage, const SystemStencil& op) {
  Offset counts = unit_box;
  for (const Offset& point : points_of(op.period()))
    for (const PatchStage::Member& a : stage.members)
      for (const PatchStage::Member& b : stage.members)
        for (const Offset& offset : support(op.at(point, a.unknown, b.unknown)))
          for (int axis = 0; axis < 3; ++axis)
            counts[axis] = std::max(
                counts[axis], std::abs(a.cell[axis] + offset[axis] - b.cell[axis]) / stage.stride[axis] + 1);
  return counts;
}

}  // namespace

void set_natural_weights(Members& members, const Offset& stride) {
  std::map<std::pair<int, int>, int> multiplicity;
  for (const PatchStage::Member& member : members)
    ++multiplicity[{index_in(stride, member.cell), member.unknown}];
  for (PatchStage::Member& member : members)
    member.weight = 1.0 / multiplicity[{index_in(stride, member.cell), member.unknown}];
}

Sweep sweep_of(const Schwarz& parameters, const Level& level) {
  PatchStage stage{members_of(parameters, level), parameters.stride};
  set_natural_weights(stage.members, stage.stride);
  double covered = 0;
  for (PatchStage::Member& member : stage.members) {
    covered += member.weight;
    member.marked = parameters.diagonal && is_pressure(level, member.unknown);
    if (parameters.order != Schwarz::Order::additive || !parameters.natural_weights) member.weight = 1;
  }
  if (covered < volume(stage.stride) * level.crystal.size() - 0.5)
    fail("these patches leave some unknowns out; use a smaller stride or a larger patch");
  if (parameters.diagonal &&
      std::none_of(stage.members.begin(), stage.members.end(), std::mem_fn(&PatchStage::Member::marked)))
    fail("local=diagonal needs a pressure, an unknown with no diagonal, in the patch");
  if (parameters.order == Schwarz::Order::multiplicative) stage.order = Visit::forward;
  if (parameters.order != Schwarz::Order::coloured) return {{stage}};
  Sweep sweep;
  stage.colour.modulus = colour_counts(stage, level.op);
  for (const Offset& residue : points_of(stage.colour.modulus)) {
    stage.colour.residue = residue;
    sweep.push_back({stage});
  }
  return sweep;
}

}  // namespace lfa::detail
