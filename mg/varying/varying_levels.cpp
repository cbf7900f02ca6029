#include "mg/varying/varying_levels.hpp"

#include <algorithm>
#include <cmath>

#include "mg/sparse/corrections.hpp"
#include "mg/varying/black_box.hpp"
#include "mg/varying/varying_grid.hpp"
#include "mg/walls/vector_levels.hpp"

namespace lfa::detail {
namespace {

class VaryingLevels : public VectorLevels {
 public:
  VaryingGrid& add_grid(VaryingStencil op, const Shape& shape) {
    add_level(bare_shape(shape.dimension, op.size()));
    return grids_.emplace_back(std::move(op), shape);
  }
  /// The restriction is `factor` times Pᵀ.
  const Halving& add_transfer(Halving halving, double factor) {
    factors_.push_back(factor);
    return halvings_.emplace_back(std::move(halving));
  }
  void close(bool singular) {
    operator_size_ = grids_[0].op().norm();
    coarsest_ = direct_correction(grids_.back().op().entries(), Numbering({shape(count() - 1)}),
                                  singular ? NullFields::scalar() : NullFields{}, "the coarsest grid");
  }

  double residual_norm(std::size_t level, const Arrays& caller) override {
    return measure(level, caller, nullptr);
  }
  double residual(const Arrays& caller, double* result) override { return measure(0, caller, result); }

  void descend(std::size_t level, const Arrays* caller, bool from_zero) override {
    grids_[level].begin(arrays_of(level, caller), from_zero);
    go_down(level);
    grids_[level].finish();
  }

  double ascend(std::size_t level, const Arrays* caller, Afterwards afterwards) override {
    VaryingGrid& grid = grids_[level];
    grid.begin(arrays_of(level, caller), false);
    grid.interpolate(halvings_[level], arrays(level + 1).u);
    grid.smooth(true);
    if (afterwards.measure) grid.take_residual(true);
    if (afterwards.descend) go_down(level);
    return grid.finish();
  }

  void restrict_problem(std::size_t level, const Arrays& fine) override {
    grids_[level].begin(fine, true);
    grids_[level].restrict_residual(halvings_[level], factors_[level], right_side(level + 1));
    grids_[level].finish();
  }

  void interpolate_solution(std::size_t level, const Arrays& fine) override {
    grids_[level].begin(fine, false);
    grids_[level].interpolate(halvings_[level], arrays(level + 1).u);
    grids_[level].finish();
  }

 private:
  double measure(std::size_t level, const Arrays& caller, double* result) {
    grids_[level].begin(caller, false);
    grids_[level].take_residual(true, result);
    return grids_[level].finish();
  }

  void go_down(std::size_t level) {
    grids_[level].smooth(false);
    grids_[level].restrict_residual(halvings_[level], factors_[level], right_side(level + 1));
  }

  std::deque<VaryingGrid> grids_;
  std::deque<Halving> halvings_;
  std::vector<double> factors_;
};

/// Decides, level by level, which axes are halved.
class AxisChoice {
 public:
  explicit AxisChoice(const BlackBoxRequest& request)
      : asked_(streamed(request.finest.coarsening, request.shape.dimension)),
        adaptive_(request.strong_axes_of.has_value()) {
    if (!adaptive_) return;
    for (const auto& [own, value] : request.strong_axes_of->entries()) {
      const Offset o = streamed(own, request.shape.dimension);
      for (int axis = 0; axis < 3; ++axis) strengths_[axis] += o[axis] * o[axis] * value.to_double();
    }
  }

  Offset next(const Offset& size) {
    // A point smoother leaves the error smooth along the axes within about this factor of the strongest.
    constexpr double smoothed_within = 2.5;
    double strongest = 0;
    bool asked_is_left = false;
    for (int axis = 0; axis < 3; ++axis) {
      if (size[axis] > 1) strongest = std::max(strongest, std::abs(strengths_[axis]));
      asked_is_left = asked_is_left || (size[axis] > 1 && asked_[axis] == 2);
    }
    Offset step = unit_box;
    for (int axis = 0; axis < 3; ++axis) {
      const bool wanted = adaptive_ ? smoothed_within * std::abs(strengths_[axis]) >= strongest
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

}  // namespace

std::unique_ptr<WholeLevels> black_box_levels(const BlackBoxRequest& request) {
  constexpr int largest_coarsest = 200;
  const Shape& shape = request.shape;
  const Level& level = request.finest;
  const Stencil& reference = level.op.scalar();
  auto levels = std::make_unique<VaryingLevels>();
  const auto finest_operator = [&] {
    if (request.matrix != nullptr) return *request.matrix;
    return request.diffusion ? varying_operator(request.diffusion, shape)
                             : varying_operator(reference, shape);
  };
  VaryingGrid* grid = &levels->add_grid(finest_operator(), shape);
  grid->set_smoothers(level.pre, level.post, reference);
  AxisChoice axes(request);
  while (true) {
    Halving halving(grid->op(), axes.next(grid->op().size()), shape.first());
    halving.weights = collapsed_weights(grid->op(), halving, shape.faces);
    const Shape coarse = bare_shape(shape.dimension, halving.coarse);
    grid =
        &levels->add_grid(galerkin_operator(grid->op(), levels->add_transfer(std::move(halving), 1)), coarse);
    if (coarse.unknowns() <= largest_coarsest ||
        (levels->count() == request.most_levels && is_cheap_to_factor(coarse)))
      break;
    grid->set_smoothers(coarse_sweeps(level.pre, shape.dimension, false),
                        coarse_sweeps(level.post, shape.dimension, request.symmetric), reference);
  }
  levels->close(request.singular);
  return levels;
}

std::unique_ptr<WholeLevels> geometric_levels(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                                              bool singular) {
  auto levels = std::make_unique<VaryingLevels>();
  for (std::size_t i = 0; i < grids.size(); ++i) {
    const Level& level = hierarchy.levels[i];
    VaryingGrid& grid = levels->add_grid(varying_operator(level.op.scalar(), grids[i]), grids[i]);
    if (i + 1 == grids.size()) break;
    grid.set_smoothers(level.pre, level.post, level.op.scalar());
    Halving halving(grid.op(), streamed(level.coarsening, grids[i].dimension), grids[i].first());
    halving.weights = linear_weights(halving);
    levels->add_transfer(std::move(halving), 1.0 / volume(level.coarsening));
  }
  levels->close(singular);
  return levels;
}

}  // namespace lfa::detail
