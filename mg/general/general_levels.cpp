#include "mg/general/general_levels.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/gallery/transfers.hpp"
#include "mg/general/block_solver.hpp"
#include "mg/general/steps.hpp"
#include "mg/grid/point_stages.hpp"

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

/// A step, or a residual step followed by solves and a weighted update.
struct Action {
  Step step;
  std::vector<BlockSolver*> solves;
  const RowStencil* from_zero = nullptr;  // of a residual step that an update by this stencil follows
  double weight = 1;
};
using Actions = std::vector<Action>;

struct GeneralLevel {
  Shape shape;
  RowStencil negative_op;
  RowTransfer interpolation;
  RowTransfer restriction;
  RowTransfer cubic;
  Actions pre;
  Actions post;
  Buffer u;
  Buffer f;
  StepRunner runner;
  std::deque<RowStencil> stencils;
  std::deque<BlockSolver> solvers;

  Action residual(bool measure = false) const {
    return {{.kind = Kind::residual, .stencil = &negative_op, .measure = measure}};
  }

  void add_stage(const Stage& stage, const Stencil& op, Actions& actions) {
    const int dimension = op.dimension();
    const Colouring colour = streamed_colour(stage.colour(), dimension);
    const bool colours_fit = !shape.periodic || index_in(colour.modulus, shape.intervals) == 0;
    Action solving{residual().step, {}, nullptr, stage.weight};
    if (is_pointwise(stage) && colour.modulus != unit_box && colours_fit &&
        is_decoupled(stage.colour(), op)) {
      const Rational weight = Rational::from_double(stage.weight) / op.at({});
      actions.push_back({{Kind::relax, &stencils.emplace_back(Stencil::identity(dimension) - weight * op, 1),
                          nullptr, colour, weight.to_double()}});
    } else if (is_pointwise(stage) || stage.as<StencilStage>() != nullptr) {
      const RowStencil* stencil = &stencils.emplace_back(unweighted_stencil(stage, op), stage.weight);
      actions.push_back({residual().step, {}, colour.modulus == unit_box ? stencil : nullptr});
      actions.push_back({{Kind::update, stencil, nullptr, colour}});
    } else if (const auto* blocks = stage.as<BlockStage>()) {
      solving.solves = {&solvers.emplace_back(op, *blocks, stage.weight, shape)};
      actions.push_back(solving);
    } else if (const auto* triangles = stage.as<TriangleStage>()) {
      solving.solves = {
          &solvers.emplace_back(triangles->lower, BlockStage{.order = Visit::forward}, 1, shape),
          &solvers.emplace_back(triangles->upper, BlockStage{.order = Visit::backward}, 1, shape)};
      actions.push_back(solving);
    } else {
      fail("the solver cannot run a smoother that is given as a formula; use a name or a stencil");
    }
  }

  Actions way_down(bool from_zero) const {
    Actions actions = joined(pre, {residual(), {{Kind::restrict_residual, nullptr, &restriction}}});
    if (!from_zero) return actions;
    if (actions[0].from_zero == nullptr) return joined({{{Kind::clear}}}, actions);
    actions[1] = {{Kind::first_guess, actions[0].from_zero}};
    return {actions.begin() + 1, actions.end()};
  }
};

class GeneralLevels : public WholeLevels {
 public:
  GeneralLevels(const Hierarchy& hierarchy, const std::vector<Shape>& grids, const CorrectionOf& coarsest)
      : coarsest_(hierarchy.levels.back().op.scalar(), grids.back(), coarsest) {
    const Level& finest = hierarchy.levels[0];
    for (const auto& entry : finest.op.scalar().entries())
      operator_size_ += std::abs(entry.second.to_double());
    const Level at_vertices{{finest.crystal.dimension}, {}, {}, 1, {}, {}, finest.coarsening};
    RowTransfer cubic(
        named_transfer(TransferRole::interpolation, TransferKind::cubic).on(at_vertices, {}).scalar(),
        finest.coarsening);
    cubic.closure = Closure::extrapolation;  // a solution, unlike a correction, is curved at the boundary
    for (std::size_t i = 0; i < grids.size(); ++i) {
      const Level& level = hierarchy.levels[i];
      GeneralLevel& grid = levels_.emplace_back();
      grid.shape = grids[i];
      grid.negative_op = RowStencil(level.op.scalar(), -1);
      // These take no memory until they are written, which the fused path does only in full multigrid.
      if (i > 0) std::tie(grid.u, grid.f) = std::pair(Buffer(grid.shape.size()), Buffer(grid.shape.size()));
      if (i + 1 == grids.size()) break;
      grid.interpolation = RowTransfer(level.interpolation.scalar(), level.coarsening);
      grid.restriction = RowTransfer(level.restriction.scalar(), level.coarsening);
      grid.cubic = cubic;
      for (const auto& [sweeps, actions] :
           {std::pair(&level.pre, &grid.pre), std::pair(&level.post, &grid.post)})
        for (const Sweep& sweep : *sweeps)
          for (const Stage& stage : sweep) grid.add_stage(stage, level.op.scalar(), *actions);
    }
  }

  std::size_t count() const override { return levels_.size(); }
  const Shape& shape(std::size_t level) const override { return levels_[level].shape; }
  Arrays arrays(std::size_t level) const override {
    return {levels_[level].f.data(), levels_[level].u.data()};
  }
  double operator_size() const override { return operator_size_; }

  double residual_norm(std::size_t level, const Arrays& caller) override {
    return run(level, {levels_[level].residual(true)}, &caller);
  }

  double residual(const Arrays& caller, double* result) override {
    return std::sqrt(levels_[0].runner.run(levels_[0].residual(true).step, data_of(0, caller), result));
  }

  void descend(std::size_t level, const Arrays* caller, bool from_zero) override {
    run(level, levels_[level].way_down(from_zero), caller);
  }

  double ascend(std::size_t level, const Arrays* caller, Afterwards afterwards) override {
    const GeneralLevel& grid = levels_[level];
    Actions actions = joined({{{Kind::interpolate, nullptr, &grid.interpolation}}}, grid.post);
    if (afterwards.measure) actions.push_back(grid.residual(true));
    return run(level, afterwards.descend ? joined(actions, grid.way_down(false)) : actions, caller);
  }

  void solve_coarsest() override {
    const std::size_t level = levels_.size() - 1;
    GeneralLevel& grid = levels_.back();
    clear(level, grid.u.data());
    double* residual = grid.runner.whole_grid(grid.shape);
    grid.runner.run(grid.residual().step, data_of(level, arrays(level)), residual);
    coarsest_.solve([&](const Offset& p) { return residual[grid.shape.index(p)]; },
                    [&](const Offset& p, double value) { grid.u.data()[grid.shape.index(p)] = value; });
  }

  void clear(std::size_t level, double* u) override {
    const Arrays arrays{nullptr, u};
    run(level, {{{Kind::clear}}}, &arrays);
  }

  void restrict_problem(std::size_t level, const Arrays& fine) override {
    run(level, {{{Kind::restrict_right_side, nullptr, &levels_[level].restriction}}}, &fine);
    inject_boundary(fine.u, shape(level), arrays(level + 1).u, shape(level + 1));
  }

  void interpolate_solution(std::size_t level, const Arrays& fine) override {
    run(level, {{{Kind::interpolate, nullptr, &levels_[level].cubic}}}, &fine);
    inject_boundary(nullptr, shape(level), arrays(level + 1).u, shape(level + 1));
  }

 private:
  StepData data_of(std::size_t level, const Arrays& own) const {
    const GeneralLevel& coarse = levels_[std::min(level + 1, levels_.size() - 1)];
    return {levels_[level].shape, own.u, own.f, coarse.shape, coarse.u.data(), coarse.f.data()};
  }

  /// Returns the norm of the residual that is measured, if one is.
  double run(std::size_t level, const Actions& actions, const Arrays* caller) {
    StepRunner& runner = levels_[level].runner;
    const StepData data = data_of(level, caller != nullptr ? *caller : arrays(level));
    double* const correction = runner.whole_grid(data.shape);
    double* const u = data.u;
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
    return std::sqrt(squares);
  }

  std::deque<GeneralLevel> levels_;
  CoarsestSolver coarsest_;
  double operator_size_ = 0;
};

}  // namespace

std::unique_ptr<WholeLevels> general_levels(const Hierarchy& hierarchy, const std::vector<Shape>& grids,
                                            const CorrectionOf& coarsest) {
  return std::make_unique<GeneralLevels>(hierarchy, grids, coarsest);
}

}  // namespace lfa::detail
