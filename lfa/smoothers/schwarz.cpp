#include "lfa/smoothers/schwarz.hpp"

#include <algorithm>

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

Members members_of(const Schwarz& parameters, const Level& level) {
  const Crystal& crystal = level.crystal;
  const bool is_coupled = parameters.patch == Schwarz::Patch::coupled;
  const int pressure = parameters.patch == Schwarz::Patch::vanka || is_coupled ? only_pressure(level) : -1;
  const auto holds = [&](const Offset& cell, int unknown) {
    if (unknown == pressure) return cell == Offset{};
    if (is_coupled)
      return std::ranges::any_of(points_of(level.op.period()), [&](const Offset& point) {
        return !level.op.at(point, pressure, unknown).at(cell).is_zero();
      });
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
                : offsets_within(is_coupled ? radius(level.op) : on_axes(crystal.dimension, 2, 0)))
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
