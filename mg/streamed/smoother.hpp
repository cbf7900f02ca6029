#pragma once

#include <list>
#include <stdexcept>

#include "lfa/core/overloaded.hpp"
#include "mg/sparse/carried_stencil.hpp"
#include "mg/sparse/corrections.hpp"
#include "mg/streamed/lines.hpp"

namespace lfa::detail {

inline bool is_streamed(const StencilStage& stage) {
  return largest_radius(stage.inverse.scalar()) <= RowLayout::alignment / 2;
}

/// What the stages of one grid are made from.
struct SmootherSource {
  const GridRows& rows;
  const Shape& shape;              // which gives colours and blocks their place
  const SystemStencil& reference;  // the constant operator that stencil stages were made for
  double unit;                     // the grid holds the operator over this
  bool has_known_walls;
};

/// The sweeps of one grid, as steps of its pass. Points, stencils and lines are streamed. Other blocks and
/// patches interrupt the pass, and run on an assembled matrix.
template <class Real>
class StreamedSmoother {
 public:
  StreamedSmoother(StreamedGrid<Real>& grid, const SmootherSource& source, const std::vector<Sweep>& pre,
                   const std::vector<Sweep>& post)
      : grid_(grid) {
    std::vector<std::pair<Stage, Action>> made;
    for (const int side : {0, 1})
      for (const Sweep& sweep : side == 0 ? pre : post)
        for (const Stage& stage : sweep) {
          auto found = std::ranges::find(made, stage, &std::pair<Stage, Action>::first);
          if (found == made.end()) found = made.emplace(made.end(), stage, action_of(stage, source));
          sides_[side].push_back(found->second);
        }
    table_.reset();
  }
  StreamedSmoother(const StreamedSmoother&) = delete;
  StreamedSmoother& operator=(const StreamedSmoother&) = delete;
  ~StreamedSmoother() = default;

  void smooth(bool post, bool from_zero) {
    place_ = from_zero ? Place::nowhere : Place::correction;
    for (const Action& action : sides_[post ? 1 : 0]) action();
    settle();
  }

 private:
  using Action = std::function<void()>;
  /// Where the correction is, after the steps so far. If it is zero, it need not be anywhere yet.
  enum class Place { nowhere, correction, spare };

  void settle() {
    if (place_ == Place::nowhere) grid_.clear_correction();
    if (place_ == Place::spare)
      grid_.add_step(0, [this](int j, int k, const RowRun&) {
        grid_.combine(grid_.e(j, k), grid_.spare(j, k), 0, grid_.zeros());
      });
    place_ = Place::correction;
    open_rows_ = -1;
  }

  const VaryingStencil& table(const SmootherSource& source) {
    if (!table_) table_ = source.rows.tabulated();
    return *table_;
  }

  Action action_of(const Stage& stage, const SmootherSource& source) {
    return std::visit(
        Overloaded{
            [&](const BlockStage& blocks) { return block_action(stage, blocks, source); },
            [&](const StencilStage& stencil) { return stencil_action(stencil, stage.weight, source); },
            [&](const auto&) { return assembled_action(stage, source); },
            [&](const FormulaStage&) -> Action { throw std::logic_error("formulas are not streamed"); }},
        stage.form);
  }

  Action block_action(const Stage& stage, const BlockStage& blocks, const SmootherSource& source) {
    const Offset block = streamed(blocks.block, source.shape.dimension);
    const Offset& modulus = blocks.colour.modulus;
    const Offset& wraps = grid_.layout.wraps;
    if (blocks.order != Visit::simultaneous) {
      const bool runs_along_rows = block == unit_box || block == Offset{0, 1, 1};
      const Offset signs =
          blocks.order == Visit::forward ? blocks.along.signs : minus({}, blocks.along.signs);
      return runs_along_rows && modulus == unit_box && wraps[0] == 0 && blocks.along.axes == AxisOrder().axes
                 ? sequential_action(streamed(signs, source.shape.dimension), block[0] == 0, stage.weight,
                                     source)
                 : assembled_action(stage, source);
    }
    if (std::ranges::max(modulus) > 2) return assembled_action(stage, source);
    if (block == unit_box) return point_action(blocks.colour, stage.weight, source.shape);
    for (int axis = 0; axis < 3; ++axis)
      if (block[axis] == 0 && block[(axis + 1) % 3] == 1 && block[(axis + 2) % 3] == 1 && wraps[axis] == 0)
        return line_action(axis, blocks.colour, stage.weight, source);
    return assembled_action(stage, source);
  }

  /// Only the couplings that leave a block count, which are those with a step along `across`.
  bool is_decoupled(const Colouring& colour, int dimension, const Offset& across = unit_box) const {
    const Colouring through_origin{streamed(colour.modulus, dimension), {}, colour.checkerboard};
    const RowLayout& layout = grid_.layout;
    for (int axis = 0; axis < 3; ++axis)
      if (layout.wraps[axis] != 0 && layout.size[axis] > 1 &&
          layout.size[axis] % through_origin.modulus[axis] != 0)
        return false;
    return colour.modulus != unit_box && std::ranges::none_of(grid_.op.offsets(), [&](const Offset& o) {
             return times(o, across) != Offset{} && through_origin.contains(o);
           });
  }

  /// A step from one place to another, which relaxes the points of a colour and copies the others.
  void add_relaxation(const RowColours& colours, Real omega, Place to) {
    static constexpr std::array<std::ptrdiff_t, 26> no_shifts{};
    const Place from = std::exchange(place_, to);
    grid_.add_runs(from == Place::nowhere ? 0 : 1, [=, this](const RowRun& run) {
      Real* const out = plane_in(to, run.k);
      const Real* const in = from == Place::nowhere ? grid_.zeros() : plane_in(from, run.k);
      grid_.op.visit(run, [&](const RowSet& rows, int half) {
        const bool relaxes = colours.has(half, rows.j, rows.k);
        if (!relaxes && from == to) return;
        RowTaps<Real> part = grid_.op.half_rows(rows, half, out, grid_.r(0, run.k), in, omega);
        if (from == Place::nowhere) part.shifts = no_shifts.data();
        if (relaxes) return grid_.kernels.relax(part);
        if (from == Place::nowhere)
          std::fill_n(part.out, part.extent(), Real{0});
        else
          std::copy_n(part.centre, part.extent(), part.out);
      });
      grid_.seal(run, out);
    });
  }

  Real* plane_in(Place place, int k) const {
    return place == Place::spare ? grid_.spare(0, k) : grid_.e(0, k);
  }

  Action point_action(const Colouring& colour, double omega, const Shape& shape) {
    const bool in_place = is_decoupled(colour, shape.dimension);
    const Offset modulus = streamed(colour.modulus, shape.dimension);
    // Two colours that share their rows and nothing else meet only within a row, so they make one step.
    const bool splits_rows = in_place && !colour.checkerboard && modulus[0] == 2;
    const int rows =
        splits_rows ? index_in({1, modulus[1], modulus[2]}, streamed(colour.residue, shape.dimension)) : -1;
    return [=, this, colours = RowColours(colour, shape.first(), shape.dimension)] {
      const bool is_first = place_ == Place::nowhere;
      const bool leaves = place_ == Place::correction && !in_place;
      const bool joins = rows >= 0 && rows == open_rows_;
      const bool stays = in_place && place_ == Place::correction;
      add_relaxation(colours, static_cast<Real>(omega), leaves ? Place::spare : Place::correction);
      if (joins) grid_.join_steps();
      open_rows_ = stays && !is_first ? rows : -1;
    };
  }

  /// Sets the spare field to the residual, at least on the points of a colour.
  void add_residual(const RowColours& colours) {
    const bool is_zero = place_ == Place::nowhere;
    settle();
    grid_.add_runs(is_zero ? 0 : 1, [=, this](const RowRun& run) {
      Real* const out = grid_.spare(0, run.k);
      grid_.op.visit(run, [&](const RowSet& rows, int half) {
        if (!colours.has(half, rows.j, rows.k)) return;
        const RowTaps<Real> part = grid_.op.half_rows(rows, half, out, grid_.r(0, run.k), grid_.e(0, run.k));
        if (!is_zero) return grid_.kernels.residual(part);
        std::copy_n(part.base, part.extent(), part.out);
      });
      grid_.seal(run, out);
    });
  }

  Action line_action(int axis, const Colouring& colour, double omega, const SmootherSource& source) {
    if (lines_[axis] == nullptr)
      lines_[axis] = &solvers_.emplace_back(grid_, line_factors(table(source), axis, source.unit), axis);
    const bool takes_residual = axis == 2 && is_decoupled(colour, source.shape.dimension, {1, 1, 0});
    return [=, this, colours = RowColours(colour, source.shape.first(), source.shape.dimension)] {
      if (takes_residual)
        settle();
      else
        add_residual(colours);
      lines_[axis]->correct(colours, omega, takes_residual);
    };
  }

  /// Gauss-Seidel by points or by lines along x, in the directions of these signs. One thread runs it.
  Action sequential_action(const Offset& signs, bool by_lines, double omega, const SmootherSource& source) {
    const LineSolver<Real>& solver = solvers_.emplace_back(
        grid_, line_factors(table(source), 0, source.unit, by_lines ? std::nullopt : std::optional(omega)),
        0);
    return [=, this, &solver] {
      settle();
      grid_.flush();
      const Offset& size = grid_.layout.size;
      const bool forward = signs[0] > 0;
      for (int step = 0; step < size[1] * size[2]; ++step) {
        const int j = signs[1] > 0 ? step % size[1] : size[1] - 1 - step % size[1];
        const int k = signs[2] > 0 ? step / size[1] : size[2] - 1 - step / size[1];
        grid_.residual({k, j, j + 1});
        solver.correct_row(j, k, grid_.scratch({k, j, j + 1}, j), by_lines || forward, by_lines || !forward,
                           by_lines ? omega : 1);
      }
    };
  }

  CarriedStencil carry(const StencilStage& stage, const SmootherSource& source) {
    return carried_stencil(stage.inverse, {source.reference, Numbering({source.shape}), &table(source),
                                           nullptr, source.has_known_walls});
  }

  Action stencil_action(const StencilStage& stage, double omega, const SmootherSource& source) {
    const CarriedStencil carried = carry(stage, source);
    if (!std::holds_alternative<VaryingStencil>(carried) || !is_streamed(stage))
      return assembled_action(stencil_correction(carried, omega), source);
    const auto& smoother = std::get<VaryingStencil>(carried);
    return [this, omega, reach = largest_radius(stage.inverse.scalar()),
            stencil = std::make_shared<const StreamedOperator<Real>>(smoother, grid_.layout, source.unit)] {
      // From zero, the residual is r itself, if that needs no copies at a seam.
      const bool from_zero = place_ == Place::nowhere && grid_.layout.wraps[0] == 0;
      if (!from_zero) add_residual({{}, {}, 3});
      place_ = Place::correction;
      grid_.add_runs(reach, [=, this](const RowRun& run) {
        Real* const e = grid_.e(0, run.k);
        const Real* const residual = from_zero ? grid_.r(0, run.k) : grid_.spare(0, run.k);
        stencil->visit(run, [&](const RowSet& rows, int half) {
          grid_.kernels.products(stencil->half_rows(rows, half, e, from_zero ? grid_.zeros() : e, residual,
                                                    static_cast<Real>(omega)));
        });
        grid_.seal(run, e);
      });
    };
  }

  Correction correction_of(const Stage& stage, const SmootherSource& source) {
    if (const auto* stencil = stage.as<StencilStage>())
      return stencil_correction(carry(*stencil, source), stage.weight);
    const int size = volume(grid_.layout.size);
    const std::vector<MatrixEntry> entries = with_filled_rows(size, table(source).entries());
    if (const auto* pair = stage.as<PairStage>())
      return pair_correction(*pair, stage.weight, correction_of(*pair->base, source), entries, size);
    return matrix_correction(stage, entries, Numbering({source.shape}));
  }

  Action assembled_action(const Stage& stage, const SmootherSource& source) {
    return assembled_action(correction_of(stage, source), source);
  }

  Action assembled_action(const Correction& correct, const SmootherSource& source) {
    return [this, correct, unit = source.unit, values = Buffer(volume(grid_.layout.size))] {
      add_residual({{}, {}, 3});
      grid_.copy_out([this](int j, int k) { return grid_.spare(j, k); }, values.data());
      correct(values.data());
      grid_.add_to_correction(unit, values.data());
    };
  }

  StreamedGrid<Real>& grid_;
  std::shared_ptr<const VaryingStencil> table_;  // during the set-up
  std::array<std::vector<Action>, 2> sides_;
  std::list<LineSolver<Real>> solvers_;
  std::array<const LineSolver<Real>*, 3> lines_{};
  Place place_ = Place::correction;
  int open_rows_ = -1;  // if the last step relaxes half the points of one class of rows: that class
};

}  // namespace lfa::detail
