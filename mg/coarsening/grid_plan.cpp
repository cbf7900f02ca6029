#include "mg/coarsening/grid_plan.hpp"

#include <cmath>

#include "mg/coarsening/halving.hpp"

namespace lfa::detail {
namespace {

/// Decides, level by level, which axes are halved.
class AxisChoice {
 public:
  AxisChoice(const Offset& asked, const std::optional<Stencil>& strong_axes_of)
      : asked_(asked), adaptive_(strong_axes_of.has_value()) {
    if (!strong_axes_of) return;
    for (const auto& [own, value] : strong_axes_of->entries()) {
      const Offset o = streamed(own, strong_axes_of->dimension());
      for (int axis = 0; axis < 3; ++axis) strengths_[axis] += o[axis] * o[axis] * value.to_double();
    }
  }

  Offset next(const Offset& size) {
    double strongest = 0;
    bool asked_is_left = false;
    for (int axis = 0; axis < 3; ++axis) {
      if (size[axis] > 1) strongest = std::max(strongest, std::abs(strengths_[axis]));
      asked_is_left = asked_is_left || (size[axis] > 1 && asked_[axis] == 2);
    }
    Offset step = unit_box;
    for (int axis = 0; axis < 3; ++axis) {
      const bool wanted = adaptive_ ? smoothed_anisotropy * std::abs(strengths_[axis]) >= strongest
                                    : asked_[axis] == 2 || !asked_is_left;
      if (size[axis] == 1 || !wanted) continue;
      step[axis] = 2;
      strengths_[axis] /= 4;
    }
    return step;
  }

 private:
  Offset asked_;
  bool adaptive_;
  Point strengths_{};
};

/// Decides, level by level, which end of an axis keeps its point. Beyond the last coarse point the
/// interpolation is constant, so the gap to a wall that is not Dirichlet must stay small.
class EndChoice {
 public:
  explicit EndChoice(const Shape& top) : top_(top) {}

  /// The first coarse point along each axis.
  Offset next(const Offset& size, const Offset& step) {
    Offset start{};
    for (int axis = 0; axis < 3; ++axis) {
      if (step[axis] == 1 || top_.wraps(axis)) continue;
      const bool low_is_held = top_.faces[2L * axis].kind == Face::Kind::dirichlet;
      const bool high_is_held = top_.faces[2L * axis + 1].kind == Face::Kind::dirichlet;
      auto& [low, high] = gaps_[axis];
      const bool drops_low = size[axis] % 2 == 1 ? top_.first(axis) == 1 && high_is_held
                                                 : (low_is_held != high_is_held ? low_is_held : low < high);
      start[axis] = drops_low ? 1 : 0;
      low = (low + start[axis]) / 2;
      high = (high + (size[axis] - 1 - start[axis]) % 2) / 2;
    }
    return start;
  }

 private:
  Shape top_;
  std::array<std::pair<double, double>, 3>
      gaps_{};  // from the finest grid's end points, in steps of the last grid
};

}  // namespace

void append_halved_grids(std::vector<GridPlan>& grids, CoarseKind kind, const Offset& asked,
                         const std::optional<Stencil>& strong_axes_of, int longest_side) {
  // In 3D, a W-cycle solves small aggregated grids well enough. In 2D it would cost more than these do.
  constexpr int largest_under_aggregates = 20000;
  const Shape top = grids.back().shape;
  AxisChoice axes(streamed(asked, top.dimension), strong_axes_of);
  EndChoice ends(top);
  do {
    const Offset size = grids.back().shape.counts();
    const Offset step = axes.next(size);
    const Halving halving(size, {}, step, kind == CoarseKind::black_box ? ends.next(size, step) : Offset{});
    grids.push_back({bare_shape(top.dimension, halving.coarse), kind, step, halving.start});
    if (top.dimension == 2 && volume(halving.coarse) <= largest_under_aggregates)
      kind = CoarseKind::black_box;
  } while (grids.back().shape.unknowns() > largest_halved_coarsest ||
           (longest_side != 0 && std::ranges::max(grids.back().shape.intervals) > longest_side));
}

}  // namespace lfa::detail
