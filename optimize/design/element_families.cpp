#include "optimize/design/element_families.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/model/patches.hpp"

namespace lfa::detail {
namespace {

constexpr int most_design_rows = 64;
constexpr std::size_t most_classes = 120;

using Location = std::array<double, 3>;
using ClassKey = std::vector<long>;

Location location_of(const Crystal& crystal, const Offset& cell, int unknown) {
  Location x{};
  for (int axis = 0; axis < 3; ++axis)
    x[axis] = cell[axis] + crystal.unknowns[unknown].position[axis].to_double();
  return x;
}

void append_rounded(ClassKey& key, const Location& x) {
  for (const double part : x) key.push_back(std::lround(part * 1e7));
}

Group symmetries_of(const Hierarchy& start) {
  const Level& fine = start.levels[0];
  if (const int rows = fine.op.rows() * volume(common_period(fine.op.period(), fine.coarsening));
      rows > most_design_rows)
    fail("a design on elements or patches takes symbols of up to {} rows, not {}", most_design_rows, rows);
  if (fine.op.period() != unit_box) fail("a design needs an operator that is the same in every cell");
  return cycle_landscape(start).base.symmetries;
}

/// Searches from the multiples `first` of the basis, in the two-grid cycle of `start`.
Coefficients best_multiples(const Hierarchy& start, StencilFamily& family, const Coefficients& first) {
  if (first.size() > most_classes)
    fail("this design has {} free weights; the limit is {}", first.size(), most_classes);
  const Level& fine = start.levels[0];
  family.pre = static_cast<int>(fine.pre.size());
  family.stencil_of_sweep.assign(fine.pre.size() + fine.post.size(), 0);
  std::vector<Coefficients> starts{first, first};
  for (double& value : starts[1]) value *= 0.7;
  return StencilSearch({start}, family, Objective::cycle, 5e-3).best_from(starts);
}

}  // namespace

std::vector<double> best_patch_weights(const Hierarchy& start) {
  const Level& fine = start.levels[0];
  const Stage stage = all_sweeps(fine)[0][0];
  const PatchStage& patches = *stage.as<PatchStage>();
  if (patches.stride != unit_box) fail("design takes patches with stride=1");
  const Group group = symmetries_of(start);
  Location centre{};
  for (const PatchStage::Member& member : patches.members)
    for (int axis = 0; axis < 3; ++axis)
      centre[axis] += location_of(fine.crystal, member.cell, member.unknown)[axis] /
                      static_cast<double>(patches.members.size());
  std::map<ClassKey, std::vector<std::size_t>> classes;
  for (std::size_t i = 0; i < patches.members.size(); ++i) {
    const int unknown = patches.members[i].unknown;
    const std::vector<Unknown>& all = fine.crystal.unknowns;
    Location x = location_of(fine.crystal, patches.members[i].cell, unknown);
    Location direction{};
    for (int axis = 0; axis < 3; ++axis) x[axis] -= centre[axis];
    if (all[unknown].direction >= 0) direction[all[unknown].direction] = 1;
    // Scalars at one position are told apart by their order; the parts of a complex unknown are not.
    const long rank = std::count_if(all.begin(), all.begin() + unknown, [&](const Unknown& other) {
      return other.position == all[unknown].position && other.direction == all[unknown].direction;
    });
    ClassKey least;
    for (const Symmetry& g : group) {
      ClassKey key{fine.crystal.is_complex ? rank / 2 : rank};
      append_rounded(key, g(x));
      append_rounded(key, g.permute(direction));
      least = least.empty() ? key : std::min(least, key);
    }
    classes[least].push_back(i);
  }
  StencilFamily family;
  for (const auto& entry : classes) {
    PatchStage part = patches;
    for (PatchStage::Member& member : part.members) member.weight = 0;
    for (const std::size_t i : entry.second)
      part.members[i].weight = stage.weight * patches.members[i].weight;
    family.basis.push_back(additive_inverse(part, fine.op));
  }
  const Coefficients x = best_multiples(start, family, Coefficients(classes.size(), 1));
  std::vector<double> weights(patches.members.size());
  auto multiple = x.begin();
  for (const auto& entry : classes) {
    for (const std::size_t i : entry.second)
      weights[i] = *multiple * stage.weight * patches.members[i].weight;
    ++multiple;
  }
  return weights;
}

SystemStencil best_element_stencil(const Hierarchy& start) {
  const Level& fine = start.levels[0];
  const Crystal& crystal = fine.crystal;
  const Group group = symmetries_of(start);
  const auto diagonal = [&](int unknown) { return fine.op.at({}, unknown, unknown).at({}).to_double(); };
  std::map<ClassKey, std::size_t> numbers;
  StencilFamily family;
  Coefficients first;
  for (const SystemStencil::Place& place : fine.op.places())
    for (const Offset& offset : support(fine.op.at(place))) {
      const std::array ends{location_of(crystal, {}, place.row), location_of(crystal, offset, place.column)};
      const bool is_diagonal = place.row == place.column && offset == Offset{};
      if (ends[0] == ends[1] && !is_diagonal)
        fail(
            "the design of a stencil takes elements with one unknown at each node; design the weights of "
            "--smoother schwarz instead");
      ClassKey least;
      for (const Symmetry& g : group)
        for (const int from : {0, 1}) {
          Location a = g(ends[from]);
          Location b = g(ends[1 - from]);
          for (int axis = 0; axis < 3; ++axis) {
            const double cell = std::floor(a[axis] + 1e-9);
            a[axis] -= cell;
            b[axis] -= cell;
          }
          ClassKey key;
          append_rounded(key, a);
          append_rounded(key, b);
          least = least.empty() ? key : std::min(least, key);
        }
      const auto [number, is_new] = numbers.try_emplace(least, family.basis.size());
      if (is_new) family.basis.emplace_back(crystal.dimension, crystal.size(), crystal.size());
      if (is_new) first.push_back(is_diagonal ? all_sweeps(fine)[0][0].weight : 0);
      family.basis[number->second].at(place).add(
          offset,
          Rational::from_double(1 / std::sqrt(std::abs(diagonal(place.row) * diagonal(place.column)))));
    }
  const Coefficients x = best_multiples(start, family, first);
  return family.stencils(x)[0];
}

}  // namespace lfa::detail
