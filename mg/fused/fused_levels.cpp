#include "mg/fused/fused_levels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/gallery/transfers.hpp"
#include "mg/fused/stencils.hpp"
#include "mg/fused/visit.hpp"
#include "mg/grid/direct_solver.hpp"
#include "mg/grid/point_stages.hpp"

namespace lfa::detail {
namespace {

/// The C of a stage that is a stencil or a point relaxation.
Stencil applied_stencil(const Stage& stage, const Stencil& op) {
  return Rational::from_double(stage.weight) * unweighted_stencil(stage, op);
}

bool has_full_weighting(const Level& level) {
  return scaled(volume(level.coarsening), level.restriction) == level.interpolation;
}

template <class Real>
class FusedLevels : public Levels {
 public:
  FusedLevels(const Hierarchy& hierarchy, const std::vector<Shape>& grids, const CorrectionOf& coarsest)
      : levels_(grids.size()),
        unit_(largest_entry(hierarchy.levels[0].op.scalar())),
        coarsest_(1 / unit_ * hierarchy.levels.back().op.scalar(), grids.back(), coarsest) {
    for (std::size_t i = 0; i < grids.size(); ++i) {
      FusedLevel<Real>& level = levels_[i];
      const Stencil& op = hierarchy.levels[i].op.scalar();
      level.allocate(grids[i], i > 0);
      level.caller_op = caller_stencil(Rational(-1) * op, grids[i]);
      level.negative_op = fused_stencil<Real>(-1 / unit_ * op, grids[i]);
      if (i + 1 < grids.size() && !has_full_weighting(hierarchy.levels[i]))
        level.restriction = even_box_weights<Real>(hierarchy.levels[i].restriction.scalar());
      level.pre = stages_of(hierarchy.levels[i].pre, op, grids[i]);
      level.post = stages_of(hierarchy.levels[i].post, op, grids[i]);
    }
  }

  /// It also sets the scale of the corrections.
  double residual_norm(std::size_t level, const Arrays& caller) override {
    GridVisit<Real> visit(levels_[level], levels_[level + 1], {caller.f, caller.u, &levels_[level].caller_op},
                          true);
    visit.measure_exactly();
    return norm_ = visit.finish();
  }

  void descend(std::size_t level, const Arrays* caller, bool from_zero) override {
    GridVisit<Real> visit = start_visit(level, caller, from_zero);
    visit.smooth(levels_[level].pre);
    visit.restrict();
    visit.finish();
  }

  double ascend(std::size_t level, const Arrays* caller, Afterwards afterwards) override {
    GridVisit<Real> visit = start_visit(level, caller, false);
    visit.interpolate();
    visit.smooth(levels_[level].post);
    if (afterwards.measure && afterwards.descend)
      visit.measure_and_smooth(levels_[level].pre);
    else if (afterwards.descend)
      visit.smooth(levels_[level].pre);
    else if (afterwards.measure)
      visit.measure_exactly();
    if (afterwards.descend) visit.restrict();
    const double norm = visit.finish();
    if (afterwards.measure) norm_ = norm;
    return norm;
  }

 private:
  std::vector<FusedStage<Real>> stages_of(const std::vector<Sweep>& sweeps, const Stencil& op,
                                          const Shape& shape) const {
    std::vector<FusedStage<Real>> stages;
    const Stencil one = Stencil::identity(op.dimension());
    for (const Stage& stage : paired_stages(sweeps, op)) {
      const Stencil inverse = applied_stencil(stage, op);
      const bool in_place = is_pointwise(stage) && stage.colour().modulus != unit_box &&
                            is_decoupled(stage.colour(), op) && !inverse.entries().empty();
      stages.push_back({fused_stencil<Real>(unit_ * inverse, shape, stage.colour()),
                        largest_radius(inverse),
                        halves_of(stage.colour()),
                        stage.weight,
                        {}});
      if (in_place) stages.back().in_place = fused_stencil<Real>(one - inverse * op, shape, stage.colour());
    }
    return stages;
  }

  /// Residuals are scaled by the power of two that brings the last norm near 1.
  GridVisit<Real> start_visit(std::size_t level, const Arrays* caller, bool from_zero) {
    if (caller == nullptr) return {levels_[level], levels_[level + 1], {}, from_zero};
    const double scale = std::isnormal(norm_) ? std::ldexp(1.0, -std::ilogb(norm_)) : 1;
    const double to_caller = 1 / (scale * unit_.to_double());
    return {levels_[level],
            levels_[level + 1],
            {caller->f, caller->u, &levels_[level].caller_op, scale, to_caller,
             std::exchange(coarse_to_caller_, to_caller)},
            true};
  }

  void scale(std::size_t index, double factor) override {
    const FusedLevel<Real>& level = levels_[index];
    const Shape& shape = level.shape;
    share_rows(shape, 1, shape.end(2), [&](int k, int begin, int end) {
      for (int j = begin; j < end; ++j) {
        Real* const row = level.correction.plane(k)[j];
#pragma omp simd
        for (int x = 0; x < 2 * level.half; ++x) row[x] *= static_cast<Real>(factor);
      }
    });
  }

  void solve_coarsest() override {
    const FusedLevel<Real>& level = levels_.back();
    coarsest_.solve(
        [&](const Offset& p) { return level.at(level.right_side, p); },
        [&](const Offset& p, double value) { level.at(level.correction, p) = static_cast<Real>(value); });
  }

  std::vector<FusedLevel<Real>> levels_;

  Rational unit_;
  CoarsestSolver coarsest_;

  double norm_ = 1;
  double coarse_to_caller_ = 1;
};

}  // namespace

std::vector<Stage> paired_stages(const std::vector<Sweep>& sweeps, const Stencil& op) {
  const auto is_jacobi = [&](const Stage& stage) {
    return stage.colour().modulus == unit_box && form_of(unweighted_stencil(stage, op)) == Form::point;
  };
  std::vector<Stage> stages;
  for (const Sweep& sweep : sweeps)
    for (const Stage& stage : sweep) {
      if (stages.empty() || !is_jacobi(stages.back()) || !is_jacobi(stage)) {
        stages.push_back(stage);
        continue;
      }
      Stage& pair = stages.back();
      const Stencil first = applied_stencil(pair, op);
      const Stencil second = applied_stencil(stage, op);
      pair = stencil_stage(first + second - second * op * first);
    }
  return stages;
}

bool fused_path_covers(const Hierarchy& hierarchy) {
  const int dimension = hierarchy.levels[0].op.dimension();
  const Offset halving = on_axes(dimension, 2, 1);
  const SystemStencil linear = named_transfer(TransferRole::interpolation, TransferKind::linear)
                                   .on({{dimension}, {}, {}, 1, {}, {}, halving}, {});
  const auto fits = [](const Stage& stage) {
    const auto* stencil = stage.as<StencilStage>();
    return is_pointwise(stage) ||
           (stencil != nullptr && largest_radius(stencil->inverse.scalar()) <= widest_fused_radius &&
            stencil->inverse.scalar().entries().size() <= most_fused_taps);
  };
  return dimension > 1 &&
         std::all_of(hierarchy.levels.begin(), hierarchy.levels.end(), [&](const Level& level) {
           if (largest_radius(level.op.scalar()) > 1) return false;
           if (&level == &hierarchy.levels.back()) return true;
           const std::vector<Sweep> sweeps = all_sweeps(level);
           return level.coarsening == halving && level.interpolation == linear &&
                  level.restriction.is_scalar() && is_even_box(level.restriction.scalar()) &&
                  std::all_of(sweeps.begin(), sweeps.end(), [&](const Sweep& sweep) {
                    return std::all_of(sweep.begin(), sweep.end(), fits);
                  });
         });
}

std::unique_ptr<Levels> fused_levels(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                                     const CorrectionOf& coarsest, bool exact_bits) {
  const Shape& finest = grids[0];
  if (finest.periodic || finest.intervals[0] < least_fused_intervals || !fused_path_covers(hierarchy))
    return nullptr;
  // Rounding a smooth correction leaves a residual of about the precision times the condition number. That is
  // estimated from the weakest axis, and must stay below what a cycle gains.
  const Stencil& op = hierarchy.levels[0].op.scalar();
  double smallest = std::abs(row_sum(op).to_double());
  for (const auto& [offset, value] : op.entries()) {
    const Offset o = streamed(offset, finest.dimension);
    for (int axis = 0; axis < 3; ++axis)
      smallest +=
          o[axis] * o[axis] * -value.to_double() * op.at({}).sign() * std::pow(pi / finest.end(axis), 2) / 2;
  }
  if (!exact_bits && largest_entry(op).to_double() < 4e6 * smallest)
    return std::make_unique<FusedLevels<float>>(hierarchy, grids, coarsest);
  return std::make_unique<FusedLevels<double>>(hierarchy, grids, coarsest);
}

}  // namespace lfa::detail
