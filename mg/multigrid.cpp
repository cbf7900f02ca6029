#include "mg/multigrid.hpp"

#include <cmath>
#include <utility>

#include "lfa/core/error.hpp"
#include "lfa/core/parallel.hpp"
#include "mg/fused/fused_levels.hpp"
#include "mg/general/general_levels.hpp"
#include "mg/grid/arrays.hpp"
#include "mg/grid/point_stages.hpp"
#include "mg/varying/varying_levels.hpp"
#include "mg/walls/vector_levels.hpp"

namespace lfa::detail {

Multigrid::Multigrid(std::unique_ptr<WholeLevels> whole, std::unique_ptr<Levels> fused,
                     const Hierarchy& method, std::size_t exact_level)
    : whole_(std::move(whole)),
      fused_(std::move(fused)),
      cycle_(method.cycle),
      correction_weights_(whole_->count(), 1),
      exact_level_(exact_level) {
  for (std::size_t i = 0; i < correction_weights_.size() && method.levels.size() > 1; ++i)
    correction_weights_[i] = method.levels[std::min(i, method.levels.size() - 2)].correction_weight;
}

Levels& Multigrid::levels_from(std::size_t top) const {
  return fused_ && whole_->shape(top).intervals[0] >= least_fused_intervals ? *fused_ : *whole_;
}

/// A V-cycle visits the next level once. A W-cycle visits it twice, and an F-cycle once as F and once as V.
void Multigrid::solve_coarse(Levels& levels, std::size_t level, Cycle cycle) {
  if (level + 1 == whole_->count()) return levels.solve_coarsest();
  if (level == exact_level_) return solve_by_cycles(level);
  levels.descend(level, nullptr, true);
  find_correction(levels, level, cycle);
  levels.ascend(level, nullptr, {.descend = cycle != Cycle::v});
  if (cycle == Cycle::v) return;
  find_correction(levels, level, cycle == Cycle::w ? Cycle::w : Cycle::v);
  levels.ascend(level, nullptr, {});
}

void Multigrid::find_correction(Levels& levels, std::size_t level, Cycle cycle) {
  solve_coarse(levels, level + 1, cycle);
  if (correction_weights_[level] != 1) levels.scale(level + 1, correction_weights_[level]);
}

/// Five digits leave the outer cycle's rate unchanged in its first four.
void Multigrid::solve_by_cycles(std::size_t level) {
  const Arrays arrays = whole_->arrays(level);
  whole_->clear(level, arrays.u);
  const double start = whole_->residual_norm(level, arrays);
  for (int cycles = 0; cycles <= 300; ++cycles) {
    whole_->descend(level, &arrays, false);
    solve_coarse(*whole_, level + 1, Cycle::f);
    if (!(whole_->ascend(level, &arrays, {.measure = true}) > 1e-5 * start)) return;
  }
  throw NoSolution(
      "the coarse grid is too large to solve directly, and cycles on it do not converge; use a smaller --n");
}

double Multigrid::cycle_from(std::size_t top, const Arrays& arrays, bool more_follow) {
  poll_interrupt();
  Levels& levels = levels_from(top);
  if (!std::exchange(half_done_, more_follow)) levels.descend(top, &arrays, false);
  find_correction(levels, top, cycle_);
  return levels.ascend(top, &arrays, {true, more_follow});
}

double Multigrid::residual_norm(const double* f, double* u) {
  half_done_ = false;
  return levels_from(0).residual_norm(0, {f, u});
}

double Multigrid::cycle(const double* f, double* u, bool more_follow) {
  return cycle_from(0, {f, u}, more_follow);
}

void Multigrid::precondition(const double* r, double* z) {
  poll_interrupt();
  const Arrays arrays{r, z};
  if (fused_) {
    // Its passes start from the caller's u, and take their scale from the norm.
    whole_->clear(0, z);
    residual_norm(r, z);
    cycle(r, z);
    return;
  }
  whole_->descend(0, &arrays, true);
  find_correction(*whole_, 0, cycle_);
  whole_->ascend(0, &arrays, {});
}

std::pair<double, double> Multigrid::full_cycle(const double* f, double* u) {
  const auto arrays = [&](std::size_t level) { return level == 0 ? Arrays{f, u} : whole_->arrays(level); };
  for (std::size_t level = 0; level < exact_level_; ++level) {
    whole_->clear(level, arrays(level).u);
    whole_->restrict_problem(level, arrays(level));
  }
  std::pair<double, double> norms{residual_norm(f, u), 0};
  if (!std::isfinite(norms.first)) return norms;
  solve_coarse(*whole_, exact_level_, cycle_);
  for (std::size_t level = exact_level_; level-- > 0;) {
    whole_->interpolate_solution(level, arrays(level));
    if (&levels_from(level) == fused_.get()) fused_->residual_norm(level, arrays(level));
    // A second cycle on the coarse grids is cheap, and keeps their algebraic errors from adding up.
    for (int left = level > 0 ? 2 : 1; left-- > 0;) norms.second = cycle_from(level, arrays(level), left > 0);
  }
  return norms;
}

Multigrid stencil_multigrid(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                            std::size_t exact_level, SolverPath path, const CorrectionOf& coarsest) {
  std::unique_ptr<WholeLevels> general = general_levels(hierarchy, grids, coarsest);
  const bool may_fuse = path != SolverPath::general && exact_level + 1 == grids.size();
  return {std::move(general),
          may_fuse ? fused_levels(hierarchy, grids, coarsest, path == SolverPath::fused_in_double) : nullptr,
          hierarchy, exact_level};
}

Correction black_box_cycle(const Stencil& op, const Shape& shape) {
  const std::vector<Sweep> two(2, Sweep(1));
  Level level{{op.dimension()},
              {},
              op,
              1,
              coarse_sweeps(two, op.dimension(), false),
              coarse_sweeps(two, op.dimension(), true)};
  std::unique_ptr<WholeLevels> levels =
      black_box_levels({level, shape, nullptr, shape.periodic && row_sum(op).is_zero(), true, op});
  const std::size_t last = levels->count() - 1;
  return [multigrid = std::make_shared<Multigrid>(std::move(levels), nullptr, Hierarchy{}, last),
          r = Buffer(volume(shape.counts()))](double* values) {
    ordered_sum(r.size(), [=, copy = r.data()](std::size_t i) { return copy[i] = values[i]; });
    multigrid->precondition(r.data(), values);
  };
}

double stencil_multigrid_bytes(const Hierarchy& hierarchy, const std::vector<Shape>& grids) {
  double spare = !grids[0].periodic && fused_path_covers(hierarchy) ? 0.3 : 1;
  for (const Sweep& sweep : all_sweeps(hierarchy.levels[0]))
    for (const Stage& stage : sweep)
      if (grids[0].periodic && !is_pointwise(stage) && stage.as<StencilStage>() == nullptr) spare += 2;
  double values = 0;
  for (const Shape& grid : grids) values += (spare + (&grid == grids.data() ? 0 : 2)) * grid.unknowns();
  return sizeof(double) * values;
}

}  // namespace lfa::detail
