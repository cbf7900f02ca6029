#include "mg/multigrid.hpp"

#include <utility>

#include "lfa/core/error.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {

Multigrid::Multigrid(std::unique_ptr<Levels> levels, const Hierarchy& method, std::size_t exact_level,
                     std::vector<Equations> nested)
    : levels_(std::move(levels)),
      cycle_(method.cycle),
      correction_weights_(levels_->count(), 1),
      is_visited_twice_(levels_->count()),
      exact_level_(exact_level),
      nested_(std::move(nested)) {
  for (std::size_t i = 0; i < correction_weights_.size() && method.levels.size() > 1; ++i)
    correction_weights_[i] = method.levels[std::min(i, method.levels.size() - 2)].correction_weight;
}

void Multigrid::cycle_on(std::size_t level, bool from_zero, Cycle below) {
  if (level > 0 || !std::exchange(has_descended_, false)) levels_->descend(level, from_zero);
  solve_coarse(level + 1, below);
  levels_->ascend(level, correction_weights_[level]);
}

/// A V-cycle visits the next level once. A W-cycle visits it twice, and an F-cycle once as F and once as V.
void Multigrid::solve_coarse(std::size_t level, Cycle cycle) {
  if (level + 1 == levels_->count()) {
    if (!levels_->solve_coarsest(true) && cycle != Cycle::v) levels_->solve_coarsest(false);
    return;
  }
  if (level == exact_level_) return solve_by_cycles(level);
  cycle_on(level, true, cycle);
  if (cycle != Cycle::v || is_visited_twice_[level])
    cycle_on(level, false, cycle == Cycle::w ? Cycle::w : Cycle::v);
}

void Multigrid::solve_by_cycles(std::size_t level) {
  constexpr double exact_enough =
      1e-5;  // it leaves the outer cycle's rate unchanged in its first four digits
  constexpr int most_cycles = 300;
  for (int cycles = 0; cycles <= most_cycles; ++cycles) {
    levels_->descend(level, cycles == 0);
    solve_coarse(level + 1, Cycle::f);
    levels_->ascend(level, 1);
    if (!(levels_->reduction(level) > exact_enough)) return;
  }
  throw NoSolution(
      "the coarse grid is too large to solve directly, and cycles on it do not converge; use a smaller --n");
}

double Multigrid::start(const double* f, double* u, bool more_follow) {
  iterate_ = u;
  levels_->take_problem(f, u);
  return measure(more_follow);
}

double Multigrid::measure(bool more_follow, double* copy) {
  levels_->load_residual(copy);
  return measure_loaded(more_follow).value;
}

ResidualNorm Multigrid::measure_loaded(bool more_follow) {
  keeps_correction_ = false;
  has_descended_ = more_follow;
  if (more_follow) levels_->descend(0, true);
  return levels_->residual_norm();
}

void Multigrid::find_correction() {
  poll_interrupt();
  cycle_on(0, true, cycle_);
}

double Multigrid::cycle(bool more_follow, double negligible) {
  find_correction();
  if (!more_follow || negligible == 0 || !levels_->keep_correction(negligible)) return commit(more_follow);
  keeps_correction_ = has_descended_ = true;
  levels_->descend(0, false);
  return levels_->residual_norm().value;
}

double Multigrid::commit(bool more_follow) {
  levels_->add_correction(iterate_);
  return measure(more_follow);
}

void Multigrid::precondition(const double* r, double* z) {
  start(r, z, true);
  find_correction();
  levels_->add_correction(z);
  levels_->finish();
}

/// Restriction would average the Dirichlet values that the residual holds. So where it can, a grid gets its
/// own.
void Multigrid::restrict_problems() {
  const std::vector<WallTerms> walls = injected_wall_terms(nested_, iterate_);
  for (std::size_t level = 0; level < exact_level_; ++level) {
    const bool injects = level + 1 < walls.size();
    if (injects) levels_->add_wall_terms(level, walls[level], -1);
    levels_->restrict_problem(level);
    for (std::size_t own = level; injects && own <= level + 1; ++own)
      levels_->add_wall_terms(own, walls[own], 1);
  }
}

double Multigrid::full_cycle() {
  restrict_problems();
  solve_coarse(exact_level_, cycle_);
  for (std::size_t level = exact_level_ - 1; level > 0; --level) {
    levels_->interpolate_solution(level);
    // A second cycle on the coarse grids is cheap, and keeps their algebraic errors from adding up.
    for (int cycles = 0; cycles < 2; ++cycles) cycle_on(level, false, cycle_);
  }
  levels_->interpolate_solution(0);
  commit(true);
  if (levels_->has_rough_start()) cycle(true);
  return cycle();
}

}  // namespace lfa::detail
