#include "lfa/fourier/factors.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

double sampled_factor(const Hierarchy& hierarchy) {
  return highest(cycle_landscape(hierarchy), {8, 0.5}).value;
}

TEST_CASE("patches that tile the lattice are blocks", "[lfa]") {
  for (const std::string smoother :
       {"gs", "symmetric-gs", "red-black", "multicolor", "block-jacobi:size=2", "red-black-block:size=2"}) {
    INFO(smoother);
    const Hierarchy blocks = hierarchy_of("[-1 -2 0; -5 14 -1; -1 -3 -1] --omega 0.8 --smoother " + smoother);
    Hierarchy patches = blocks;
    for (std::vector<Sweep>* sweeps : {&patches.levels[0].pre, &patches.levels[0].post})
      for (Stage& stage : sweeps->front()) {
        const BlockStage block = std::get<BlockStage>(stage.form);
        PatchStage patch{{}, block.block, block.order, block.colour};
        for (const Offset& cell : points_of(block.block)) patch.members.push_back({cell, 0});
        stage.form = patch;
      }
    CHECK_NEAR(sampled_factor(patches), sampled_factor(blocks), 1e-12);
  }
}

TEST_CASE("overlapping patches that are added up give the Vanka stencil", "[lfa]") {
  const Hierarchy stencil = hierarchy_of("laplace2d --smoother vanka9 --omega 0.9 --post 0");
  Hierarchy patches = stencil;
  PatchStage patch;
  for (const Offset& cell : points_of({2, 2, 1})) patch.members.push_back({cell, 0, 0.25});
  patches.levels[0].pre = {{{patch, 0.9}}};
  CHECK_NEAR(sampled_factor(patches), sampled_factor(stencil), 1e-12);
}

TEST_CASE("a level may have other unknowns than the one above it", "[lfa]") {
  // Quadratic elements in 1D, with a vertex and a midpoint in each cell, over linear ones on the same mesh.
  Level fine{{1, unit_box, {{"vertex"}, {"middle", {Rational(1, 2)}}}}};
  fine.op = SystemStencil(1, 2, 2);
  fine.interpolation = SystemStencil(1, 2, 1);
  const auto put = [](Stencil& stencil, const std::map<int, Rational>& entries) {
    for (const auto& [shift, value] : entries) stencil.add({shift, 0, 0}, value);
  };
  put(fine.op.at({}, 0, 0), {{-1, 1}, {0, 14}, {1, 1}});
  put(fine.op.at({}, 0, 1), {{-1, -8}, {0, -8}});
  put(fine.op.at({}, 1, 0), {{0, -8}, {1, -8}});
  put(fine.op.at({}, 1, 1), {{0, 16}});
  put(fine.interpolation.at({}, 0, 0), {{0, 1}});
  put(fine.interpolation.at({}, 1, 0), {{0, Rational(1, 2)}, {1, Rational(1, 2)}});
  fine.restriction = transposed(fine.interpolation);
  fine.pre = fine.post = {{{BlockStage{}, 0.63}}};
  Level coarse;
  coarse.op = product(fine.restriction, product(fine.op, fine.interpolation));
  CHECK(coarse.op.scalar().at({}) == 6);
  CHECK_NEAR(highest(cycle_landscape({{fine, coarse}}), {}).value, 0.1369, 1e-6);
}

}  // namespace
}  // namespace lfa::detail
