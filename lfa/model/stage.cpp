#include "lfa/model/stage.hpp"

#include <algorithm>

namespace lfa::detail {

bool operator==(const PairStage& a, const PairStage& b) {
  return a.sum == b.sum && a.product == b.product && *a.base == *b.base;
}

Colouring Stage::colour() const {
  if (const auto* blocks = as<BlockStage>()) return blocks->colour;
  return as<PatchStage>() != nullptr ? as<PatchStage>()->colour : Colouring{};
}

Visit Stage::order() const {
  return std::visit(
      [](const auto& own) {
        if constexpr (requires { own.order; }) return own.order;
        return Visit::simultaneous;
      },
      form);
}

Offset Stage::period() const {
  if (const auto* pair = as<PairStage>()) return pair->base->period();
  Offset step = as<HybridStage>() != nullptr ? as<HybridStage>()->block : unit_box;
  if (const auto* blocks = as<BlockStage>()) step = block_period(blocks->block);
  if (const auto* patches = as<PatchStage>()) step = patches->stride;
  return times(step, colour().modulus);
}

std::vector<std::complex<double>> polynomial_weights(const Sweep& sweep) {
  std::vector<std::complex<double>> weights;
  if (sweep[0].as<PairStage>() == nullptr) return weights;
  for (const Stage& stage : sweep) {
    const auto* pair = stage.as<PairStage>();
    if (pair == nullptr) {
      weights.emplace_back(stage.weight);
      continue;
    }
    const double mean = stage.weight * pair->sum / 2;
    const std::complex<double> half = std::sqrt(std::complex(mean * mean - stage.weight * pair->product));
    weights.insert(weights.end(), {mean + half, -half + std::complex(mean)});
  }
  return weights;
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
  if (auto* hybrid = std::get_if<HybridStage>(&stage.form)) hybrid->order = reversed;
  if (auto* pair = std::get_if<PairStage>(&stage.form)) {
    const std::optional<Stage> base = adjoint_stage(*pair->base);
    if (!base) return std::nullopt;
    pair->base = std::make_shared<const Stage>(*base);
  }
  if (auto* patches = std::get_if<PatchStage>(&stage.form)) {
    patches->order = reversed;
    const auto is_level = [&](const PatchStage::Member& member) {
      return member.weight == patches->members[0].weight;
    };
    if (!std::all_of(patches->members.begin(), patches->members.end(), is_level)) return std::nullopt;
  }
  return stage.as<FormulaStage>() == nullptr && stage.as<KaczmarzStage>() == nullptr ? std::optional(stage)
                                                                                     : std::nullopt;
}

}  // namespace lfa::detail
