#include "mg/multigrid.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/gallery/transfers.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/parallel.hpp"

namespace lfa::detail {
namespace {

using Kind = Step::Kind;

template <class List>
List joined(List first, const List& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// Copies the boundary values that a coarse grid shares with the fine one, or with a null `fine` clears them.
void inject_boundary(const double* fine, const Shape& fine_shape, double* coarse, const Shape& shape) {
  Offset factors = unit_box;
  for (int axis = 0; axis < 3; ++axis) factors[axis] = fine_shape.end(axis) / shape.end(axis);
  for (int z = 0; z < shape.points(2) && !shape.periodic; ++z)
    for (int y = 0; y < shape.points(1); ++y)
      for (int x = 0; x < shape.points(0); x += shape.is_unknown({1, y, z}) ? shape.end(0) : 1)
        coarse[shape.index({x, y, z})] =
            fine != nullptr ? fine[fine_shape.index(times({x, y, z}, factors))] : 0;
}

}  // namespace

Multigrid::Multigrid(const Hierarchy& hierarchy, const std::vector<Shape>& grids, std::size_t exact_level,
                     Path path)
    : cycle_(hierarchy.cycle),
      exact_level_(exact_level),
      coarsest_(hierarchy.levels.back().op.scalar(), grids.back()) {
  if (path != Path::general && exact_level + 1 == grids.size())
    fused_ = FusedCycles::create(hierarchy, grids, path == Path::fused_in_double);
  const Level& finest = hierarchy.levels[0];
  for (const auto& entry : finest.op.scalar().entries()) operator_size_ += std::abs(entry.second.to_double());
  const Transfer cubic = read_transfer(TransferRole::interpolation, "cubic", finest.op.dimension(),
                                       finest.coarsening, {Offset{}});
  RowTransfer cubic_rows(cubic.fixed->scalar(), finest.coarsening);
  cubic_rows.closure = Closure::extrapolation;  // a solution, unlike a correction, is curved at the boundary
  for (std::size_t i = 0; i < grids.size(); ++i) {
    const Level& level = hierarchy.levels[i];
    GridLevel& grid = levels_.emplace_back();
    grid.shape = grids[i];

    grid.negative_op = RowStencil(level.op.scalar(), -1);
    if (i >
        0) {  // these take no memory until they are written, which the fused path does only in full multigrid
      grid.u = Buffer(grid.shape.size());
      grid.f = Buffer(grid.shape.size());
    }
    if (i + 1 == grids.size()) break;
    grid.interpolation = RowTransfer(level.interpolation.scalar(), level.coarsening);
    grid.restriction = RowTransfer(level.restriction.scalar(), level.coarsening);
    grid.cubic = cubic_rows;
    for (const auto& [sweeps, actions] :
         {std::pair(&level.pre, &grid.pre), std::pair(&level.post, &grid.post)})
      for (const Sweep& sweep : *sweeps)
        for (const Stage& stage : sweep) add_stage(grid, stage, level.op.scalar(), *actions);
  }
}

void Multigrid::add_stage(GridLevel& grid, const Stage& stage, const Stencil& op, Actions& actions) {
  if (stage.kind == Stage::Kind::formula)
    fail("the solver cannot run a smoother that is given as a formula; use a name or a stencil");
  const int dimension = op.dimension();
  const Stencil unit = Stencil::identity(dimension);
  const Step residual{Kind::residual, &grid.negative_op};
  const Colouring colour = streamed_colour(stage.colour, dimension);
  const bool colours_fit = !grid.shape.periodic || index_in(colour.modulus, grid.shape.intervals) == 0;
  if (is_pointwise(stage) && colour.modulus != unit_box && colours_fit && is_decoupled(stage.colour, op)) {
    const Rational weight = Rational::from_double(stage.weight) / op.at({});
    actions.push_back({{Kind::relax, &grid.stencils.emplace_back(unit - weight * op, 1), nullptr, colour,
                        weight.to_double()}});
  } else if (is_pointwise(stage) || stage.kind == Stage::Kind::stencil) {
    const RowStencil* stencil = &grid.stencils.emplace_back(unweighted_stencil(stage, op), stage.weight);
    actions.push_back({residual, {}, colour.modulus == unit_box ? stencil : nullptr});
    actions.push_back({{Kind::update, stencil, nullptr, colour}});
  } else {
    Action action{residual};
    action.weight = stage.weight;
    if (stage.kind == Stage::Kind::blocks)
      action.solves.push_back(&grid.solvers.emplace_back(op, stage, grid.shape));
    for (const Stage::Order order : {Stage::Order::forward, Stage::Order::backward}) {
      Stage triangle;
      triangle.order = order;
      if (stage.kind == Stage::Kind::incomplete_lu)
        action.solves.push_back(&grid.solvers.emplace_back(
            order == Stage::Order::forward ? stage.lower : stage.upper, triangle, grid.shape));
    }
    actions.push_back(action);
  }
}

double Multigrid::bytes_needed(const Hierarchy& hierarchy, const std::vector<Shape>& grids) {
  double spare = !grids[0].periodic && FusedCycles::covers(hierarchy) ? 0.3 : 1;
  for (const Sweep& sweep : all_sweeps(hierarchy.levels[0]))
    for (const Stage& stage : sweep)
      if (grids[0].periodic && !is_pointwise(stage) && stage.kind != Stage::Kind::stencil) spare += 2;
  double values = 0;
  for (const Shape& grid : grids) values += (spare + (&grid == grids.data() ? 0 : 2)) * grid.unknowns();
  return sizeof(double) * values;
}

StepData Multigrid::data_of(std::size_t level, const double* f, double* u) const {
  const GridLevel& coarse = levels_[std::min(level + 1, levels_.size() - 1)];
  return {levels_[level].shape, u, f, coarse.shape, coarse.u.data(), coarse.f.data()};
}

Multigrid::Action Multigrid::residual_step(std::size_t level, bool measure) const {
  return {{.kind = Kind::residual, .stencil = &levels_[level].negative_op, .measure = measure}};
}

Multigrid::Actions Multigrid::way_down(std::size_t level, bool from_zero) const {
  const GridLevel& grid = levels_[level];
  Actions actions =
      joined(grid.pre, {residual_step(level), {{Kind::restrict_residual, nullptr, &grid.restriction}}});
  if (!from_zero) return actions;
  if (actions[0].from_zero == nullptr) return joined({{{Kind::clear}}}, actions);
  actions[1] = {{Kind::first_guess, actions[0].from_zero}};
  return {actions.begin() + 1, actions.end()};
}

Multigrid::Actions Multigrid::way_up(std::size_t level) const {
  return joined({{{Kind::interpolate, nullptr, &levels_[level].interpolation}}}, levels_[level].post);
}

double Multigrid::run(std::size_t level, const Actions& actions, const double* f, double* u) {
  StepRunner& runner = levels_[level].runner;
  const StepData data = data_of(level, f, u);
  double* const correction = runner.whole_grid(data.shape);
  double squares = 0;
  bool residual_is_current = false;  // one that was taken for its norm serves the next step too
  for (const Action& action : actions) {
    if (action.step.kind != Kind::residual || !residual_is_current)
      squares += runner.run(action.step, data, correction);
    residual_is_current = action.step.kind == Kind::residual && action.solves.empty();
    if (action.solves.empty()) continue;
    for (BlockSolver* solver : action.solves) solver->solve(correction);
    const double weight = action.weight;
#pragma omp parallel for simd if (parallel : data.shape.size() > 50000)
    for (std::size_t i = 0; i < data.shape.size(); ++i) u[i] += weight * correction[i];
  }
  return squares;
}

double Multigrid::visit(std::size_t level, Cycle cycle, const Actions& down, const Actions& after,
                        const double* f, double* u) {
  run(level, down, f, u);
  solve_coarse(level + 1, cycle);
  return run(level, joined(way_up(level), after), f, u);
}

void Multigrid::solve_coarse(std::size_t level, Cycle cycle) {
  if (level == exact_level_ || level + 1 == levels_.size()) return solve_exactly(level, true);
  const double* f = levels_[level].f.data();
  double* u = levels_[level].u.data();
  visit(level, cycle, way_down(level, true), cycle == Cycle::v ? Actions{} : way_down(level, false), f, u);
  if (cycle != Cycle::v) visit(level, cycle == Cycle::w ? Cycle::w : Cycle::v, {}, {}, f, u);
}

void Multigrid::solve_exactly(std::size_t level, bool from_zero) {
  GridLevel& grid = levels_[level];
  const double* f = grid.f.data();
  double* u = grid.u.data();
  if (from_zero) run(level, {{{Kind::clear}}}, f, u);
  if (level + 1 == levels_.size()) {
    double* residual = grid.runner.whole_grid(grid.shape);
    grid.runner.run(residual_step(level).step, data_of(level, f, u), residual);
    return coarsest_.correct(residual, u);
  }
  // Five digits leave the outer cycle's rate unchanged in its first four.
  const Actions measure{residual_step(level, true)};
  const double start = run(level, measure, f, u);
  for (int cycles = 0; visit(level, Cycle::f, way_down(level, false), measure, f, u) > 1e-10 * start;
       ++cycles)
    if (cycles == 300)
      throw NoSolution(
          "the coarse grid is too large to solve directly, and cycles on it do not converge; use a smaller "
          "--n");
}

double Multigrid::residual_norm(const double* f, double* u) {
  half_done_ = false;
  return fused_ ? fused_->residual_norm(0, f, u) : std::sqrt(run(0, {residual_step(0, true)}, f, u));
}

double Multigrid::residual(const double* f, double* u, double* result) {
  return std::sqrt(levels_[0].runner.run(residual_step(0, true).step, data_of(0, f, u), result));
}

double Multigrid::cycle(const double* f, double* u, bool more_follow) {
  poll_interrupt();
  if (fused_) return fused_->cycle(0, f, u, more_follow);
  const Actions down = way_down(0, false);
  const Actions after = joined({residual_step(0, true)}, more_follow ? down : Actions{});
  return std::sqrt(visit(0, cycle_, std::exchange(half_done_, more_follow) ? Actions{} : down, after, f, u));
}

void Multigrid::precondition(const double* r, double* z) {
  poll_interrupt();
  if (!fused_) {
    visit(0, cycle_, way_down(0, true), {}, r, z);
    return;
  }
  run(0, {{{Kind::clear}}}, r, z);
  fused_->residual_norm(0, r, z);
  fused_->cycle(0, r, z, false);
}

std::pair<double, double> Multigrid::full_cycle(const double* f, double* u) {
  const auto f_of = [&](std::size_t level) { return level == 0 ? f : levels_[level].f.data(); };
  const auto u_of = [&](std::size_t level) { return level == 0 ? u : levels_[level].u.data(); };
  const Action clear{{Kind::clear}};
  for (std::size_t level = 0; level < exact_level_; ++level) {
    run(level, {clear, {{Kind::restrict_right_side, nullptr, &levels_[level].restriction}}}, f_of(level),
        u_of(level));
    inject_boundary(u_of(level), levels_[level].shape, u_of(level + 1), levels_[level + 1].shape);
  }
  std::pair<double, double> norms{residual_norm(f, u), 0};
  if (!std::isfinite(norms.first)) return norms;
  solve_exactly(exact_level_, true);
  for (std::size_t level = exact_level_; level-- > 0;) {
    run(level, {{{Kind::interpolate, nullptr, &levels_[level].cubic}}}, f_of(level), u_of(level));
    inject_boundary(nullptr, levels_[level].shape, u_of(level + 1), levels_[level + 1].shape);
    const bool fused = fused_ && levels_[level].shape.intervals[0] >= FusedCycles::least_intervals;
    if (fused) fused_->residual_norm(level, f_of(level), u_of(level));
    // A second cycle on the coarse grids is cheap, and keeps their algebraic errors from adding up.
    for (int left = level > 0 ? 2 : 1; left-- > 0;)
      norms.second = fused ? fused_->cycle(level, f_of(level), u_of(level), left > 0)
                           : std::sqrt(visit(level, cycle_, way_down(level, false),
                                             {residual_step(level, true)}, f_of(level), u_of(level)));
  }
  return norms;
}

}  // namespace lfa::detail
