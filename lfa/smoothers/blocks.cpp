#include "lfa/smoothers/registry.hpp"
#include "lfa/support/fail.hpp"

namespace lfa::detail {
namespace {

using Visit = Stage::Order;

Stage points(const SmootherRequest& request) {
  Stage stage;
  stage.collective = request.choice.name.starts_with("collective");
  const SystemStencil& op = request.level.op;
  for (const auto& place : op.places())
    if (place.row == place.column && op.at(place).at({}).is_zero() && (!stage.collective || op.rows() == 1))
      fail("{} divides by the diagonal, which is zero for field {}", request.choice.name,
           request.level.grid.fields[place.row]);
  return stage;
}

Stage lines_along(int axis) {
  Stage stage;
  stage.collective = true;
  stage.block[axis] = 0;
  return stage;
}

Stage lines(const SmootherRequest& request) {
  return lines_along(read_axis(request.choice.get("axis", ""), request.level.op.dimension()));
}

Stage boxes(const SmootherRequest& request) {
  Stage stage;
  stage.collective = true;
  stage.block =
      read_sizes("the block size", request.choice.get("size", ""), request.level.op.dimension(), 1, 8);
  return stage;
}

Stage in_order(Stage stage, Visit order) {
  stage.order = order;
  return stage;
}

Sweep red_then_black(Stage stage, int dimension) {
  Sweep sweep;
  for (int axis = 0; axis < dimension; ++axis) stage.colour.modulus[axis] = stage.block[axis] == 0 ? 1 : 2;
  if (stage.colour.modulus == unit_box) return {stage};
  stage.colour.checkerboard = true;
  for (stage.colour.residue[0] = 0; stage.colour.residue[0] < 2; ++stage.colour.residue[0])
    sweep.push_back(stage);
  return sweep;
}

/// One more colour on each axis than the stencil's radius, so that no two points of a colour are coupled.
Sweep multicolor(const SmootherRequest& request) {
  Stage stage = points(request);
  stage.colour.modulus = plus(radius(request.level.op), unit_box);
  Sweep sweep;
  for (const Offset& residue : points_of(stage.colour.modulus)) {
    stage.colour.residue = residue;
    sweep.push_back(stage);
  }
  return sweep;
}

Sweep alternating_zebra(const SmootherRequest& request) {
  const int dimension = request.level.op.dimension();
  Sweep sweep;
  for (int axis = 0; axis < dimension; ++axis)
    for (const Stage& stage : red_then_black(lines_along(axis), dimension)) sweep.push_back(stage);
  return sweep;
}

Sweep symmetric_gs(const SmootherRequest& request) {
  return {in_order(points(request), Visit::forward), in_order(points(request), Visit::backward)};
}

using Blocks = Stage (*)(const SmootherRequest&);

auto ordered(Blocks blocks, Visit order) {
  return [=](const SmootherRequest& request) { return Sweep{in_order(blocks(request), order)}; };
}

auto coloured(Blocks blocks, bool red_first = true) {
  return [=](const SmootherRequest& request) {
    const Sweep sweep = red_then_black(blocks(request), request.level.op.dimension());
    return red_first ? sweep : Sweep(sweep.rbegin(), sweep.rend());
  };
}

}  // namespace

std::vector<NamedSmoother> block_smoothers() {
  return {
      {"jacobi", "", "weighted Jacobi", false, ordered(points, Visit::simultaneous)},
      {"gs", "", "lexicographic Gauss-Seidel; SOR with ω", true, ordered(points, Visit::forward)},
      {"backward-gs", "", "Gauss-Seidel in the reverse order", true, ordered(points, Visit::backward)},
      {"symmetric-gs", "", "a forward and a backward sweep", true, symmetric_gs},
      {"red-black", "", "even points at once, then odd ones", true, coloured(points)},
      {"black-red", "", "odd points at once, then even ones", true, coloured(points, false)},
      {"multicolor", "", "Gauss-Seidel with radius + 1 colours on each axis", true, multicolor},
      {"line-jacobi", "axis=x", "all lines along the axis at once", false,
       ordered(lines, Visit::simultaneous)},
      {"line-gs", "axis=x", "lines along the axis in lexicographic order", true,
       ordered(lines, Visit::forward)},
      {"zebra", "axis=x", "even lines along the axis, then odd ones", true, coloured(lines)},
      {"alternating-zebra", "", "zebra along x, then y, then z", true, alternating_zebra},
      {"block-jacobi", "size=2", "all blocks at once; size=2x2", false, ordered(boxes, Visit::simultaneous)},
      {"red-black-block", "size=2", "even blocks, then odd ones; size=2x2", true, coloured(boxes)},
      {"collective-jacobi", "", "Jacobi on all fields of a point together", false,
       ordered(points, Visit::simultaneous)},
      {"collective-gs", "", "Gauss-Seidel on all fields of a point together", true,
       ordered(points, Visit::forward)},
      {"collective-red-black", "", "red-black on all fields of a point together", true, coloured(points)}};
}

}  // namespace lfa::detail
