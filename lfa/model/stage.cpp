#include "lfa/model/stage.hpp"

#include <algorithm>

namespace lfa::detail {

Colouring Stage::colour() const {
  if (const auto* blocks = as<BlockStage>()) return blocks->colour;
  return as<PatchStage>() != nullptr ? as<PatchStage>()->colour : Colouring{};
}

Visit Stage::order() const {
  if (const auto* blocks = as<BlockStage>()) return blocks->order;
  return as<PatchStage>() != nullptr ? as<PatchStage>()->order : Visit::simultaneous;
}

Offset Stage::period() const {
  Offset step = unit_box;
  if (const auto* blocks = as<BlockStage>()) step = block_period(blocks->block);
  if (const auto* patches = as<PatchStage>()) step = patches->stride;
  return times(step, colour().modulus);
}

Sweep weighted(Sweep sweep, double omega) {
  for (Stage& stage : sweep) stage.weight *= omega;
  return sweep;
}

std::pair<std::vector<Sweep>, std::vector<Sweep>> repeated_sweeps(const std::vector<Sweep>& pre,
                                                                  const std::vector<Sweep>& post, int count) {
  const auto repeated = [](const std::vector<Sweep>& sweeps, int times) {
    std::vector<Sweep> list(times);
    for (std::size_t i = 0; i < list.size(); ++i) list[i] = sweeps[i % sweeps.size()];
    return list;
  };
  return {repeated(pre.empty() ? post : pre, (count + 1) / 2),
          repeated(post.empty() ? pre : post, count / 2)};
}

std::optional<Stage> adjoint_stage(Stage stage) {
  const Visit reversed =
      std::array{Visit::simultaneous, Visit::backward, Visit::forward}[static_cast<int>(stage.order())];
  if (auto* stencil = std::get_if<StencilStage>(&stage.form)) stencil->inverse = transposed(stencil->inverse);
  if (auto* blocks = std::get_if<BlockStage>(&stage.form)) blocks->order = reversed;
  if (auto* patches = std::get_if<PatchStage>(&stage.form)) {
    patches->order = reversed;
    const auto is_level = [&](const PatchStage::Member& member) {
      return member.weight == patches->members[0].weight;
    };
    if (!std::all_of(patches->members.begin(), patches->members.end(), is_level)) return std::nullopt;
  }
  return stage.as<FormulaStage>() == nullptr ? std::optional(stage) : std::nullopt;
}

}  // namespace lfa::detail
