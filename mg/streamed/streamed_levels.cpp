#include "mg/streamed/streamed_levels.hpp"

#include <deque>
#include <numeric>

#include "lfa/gallery/transfers.hpp"
#include "mg/coarsening/black_box.hpp"
#include "mg/coarsening/coarse_sweeps.hpp"
#include "mg/streamed/aggregation.hpp"
#include "mg/streamed/finest_grid.hpp"
#include "mg/streamed/smoother.hpp"
#include "mg/streamed/transfer.hpp"

namespace lfa::detail {
namespace {

/// The widest reach of a stencil in these sweeps, if it is streamed.
int margin_for(const std::vector<Sweep>& sweeps) {
  int margin = 1;
  for (const Sweep& sweep : sweeps)
    for (const Stage& stage : sweep)
      if (const auto* stencil = stage.as<StencilStage>(); stencil != nullptr && is_streamed(*stencil))
        margin = std::max(margin, largest_radius(stencil->inverse.scalar()));
  return margin;
}

Correction coarsest_correction(const GridRows& rows, bool symmetric, bool singular) {
  const std::shared_ptr<const VaryingStencil> table = rows.tabulated();
  constexpr double rounding = 1e-12;
  std::vector<double> sums;
  double trace = 0;
  for (const Offset& p : points_of(rows.size)) {
    sums.push_back(table->sums(p[1], p[2])[p[0]]);
    trace += table->weights(table->tap({}), p[1], p[2])[p[0]];
  }
  // Row sums against the diagonal's sign, as in Helmholtz's equation, need pivoting.
  if (symmetric && sums.size() <= largest_halved_coarsest &&
      !(std::accumulate(sums.begin(), sums.end(), 0.0) / trace < -rounding))
    return semidefinite_correction(table->entries(), sums);
  return direct_correction(with_filled_rows(volume(rows.size), table->entries()),
                           Numbering({bare_shape(3, rows.size)}),
                           singular ? NullFields::scalar() : NullFields{}, "the coarsest grid");
}

template <class Real>
class StreamedLevels final : public Levels {
 public:
  explicit StreamedLevels(const StreamedRequest& request)
      : operator_size_(request.facts.largest_size),
        is_cubic_(request.has_smooth_solution && request.grids[1].kind != CoarseKind::aggregated),
        plans_(request.grids) {
    const double largest =
        request.facts.largest_coupling > 0 ? request.facts.largest_coupling : operator_size_;
    double unit = std::ldexp(1.0, std::ilogb(largest) + 1);
    GridRows rows = request.rows;
    for (int axis = 0; axis < 3; ++axis) widths_[axis].assign(rows.size[axis], 1);
    add_grid(request, 0, rows, unit);
    finest_.emplace(grids_[0], ExactRows(request.rows, request.equations), unit);
    for (std::size_t i = 1; i < request.grids.size(); ++i) {
      const GridPlan& plan = request.grids[i];
      Halving halving(rows.size, rows.wraps, plan.step, plan.start);
      add_smoother(request, i - 1, rows, unit);
      rows = coarse_rows(request, i, rows, halving);
      if (plan.kind == CoarseKind::aggregated) unit = 1;  // those rows come from the stored ones
      add_grid(request, i, rows, unit);
      transfers_.emplace_back(halving, grids_[i - 1], grids_[i]);
    }
    if (request.grids.back().sweeps > 0)
      add_smoother(request, request.grids.size() - 1, rows, unit);
    else
      coarsest_ = coarsest_correction(rows, request.rows.symmetric, request.singular);
    coarsest_unit_ = unit;
    coarsest_values_.resize(volume(rows.size));
    aggregation_.reset();
  }

  std::size_t count() const override { return grids_.size(); }
  const Equations& equations() const override { return finest_->exact().equations(); }
  double operator_size() const override { return operator_size_; }

  void take_problem(const double* f, double* u) override {
    for (StreamedGrid<Real>& grid : grids_) grid.discard();
    finest_->take_problem(f, u);
  }
  void load_residual(double* copy) override {
    has_descended_ = false;
    finest_->load_residual(copy);
  }
  void add_correction(double* array) override { finest_->add_correction(array); }
  /// The coarse correction holds the smooth part of e, which is the large one. Some of its planes show its
  /// size.
  bool keep_correction(double negligible) override {
    constexpr int apart = 8;
    if (sizeof(Real) == sizeof(double)) return false;
    StreamedGrid<Real>& coarse = grids_[1];
    const Offset& size = coarse.layout.size;
    RowSums<2> sums(coarse.layout);
    coarse.add_step(0, [&](int j, int k, const RowRun&) {
      if (k % apart == size[2] / 2 % apart)
        sums.at(j, k) = {coarse.dot(coarse.e(j, k), coarse.e(j, k)), 1.0 * size[0]};
    });
    coarse.flush();
    const auto [squares, points] = sums.totals();
    return finest_->keep_correction(
        operator_size_ / finest_->unit() * std::sqrt(squares / points * volume(grids_[0].layout.size)),
        negligible);
  }
  void finish() override { grids_[0].flush(); }

  ResidualNorm residual_norm() override {
    const ResidualNorm norm = finest_->residual_norm();
    for (std::size_t i = 0; i < grids_.size() && finest_->may_have_overflowed(); ++i) grids_[i].wipe();
    if (!finest_->rescale()) return norm;
    if (has_descended_) descend(0, true);
    return finest_->residual_norm();
  }

  RowWiseNorms row_wise_norms() override { return finest_->row_wise_norms(); }
  void negative_image(const double* v, double* result) override {
    finish();
    finest_->exact().negative_image(v, result);
  }
  SearchProducts search_products() override { return finest_->search_products(); }
  void advance(double alpha, double beta, double negligible) override {
    has_descended_ = false;
    finest_->advance(alpha, beta, negligible);
  }

  void descend(std::size_t level, bool from_zero) override {
    has_descended_ = has_descended_ || level == 0;
    smoothers_[level].smooth(false, from_zero);
    transfers_[level].restrict_residual();
    grids_[level].flush();
  }

  void ascend(std::size_t level, double weight) override {
    transfers_[level].interpolate(weight);
    smoothers_[level].smooth(true, false);
  }

  bool solve_coarsest(bool from_zero) override {
    if (!coarsest_) {
      smoothers_.back().smooth(false, from_zero);
      smoothers_.back().smooth(true, false);
      return false;
    }
    StreamedGrid<Real>& grid = grids_.back();
    grid.copy_out([&](int j, int k) { return grid.r(j, k); }, coarsest_values_.data());
    coarsest_(coarsest_values_.data());
    grid.clear_correction();
    grid.add_to_correction(coarsest_unit_, coarsest_values_.data());
    return true;
  }

  double reduction(std::size_t level) override {
    StreamedGrid<Real>& grid = grids_[level];
    RowSums<2> sums(grid.layout);
    grid.add_step(1, [&](int j, int k, const RowRun& run) {
      Real* const rest = grid.scratch(run, j);
      grid.residual({k, j, j + 1, run.worker});
      sums.at(j, k) = {grid.dot(rest, rest), grid.dot(grid.r(j, k), grid.r(j, k))};
    });
    grid.flush();
    return std::sqrt(sums.totals()[0] / sums.totals()[1]);
  }

  void add_wall_terms(std::size_t level, const WallTerms& terms, double factor) override {
    const Shape& shape = plans_[level].shape;
    const StreamedGrid<Real>& grid = grids_[level];
    for (std::size_t row = 0; row < terms.size(); ++row)
      for (const auto& [x, amount] : terms[row]) {
        const Offset at = minus(shape.point(row * shape.points(0) + x), shape.first());
        grid.r(at[1], at[2])[grid.layout.place(at[0])] +=
            static_cast<Real>(factor * finest_->scale() * amount);
      }
  }

  void restrict_problem(std::size_t level) override {
    grids_[level].clear_correction();
    if (plans_[level + 1].kind == CoarseKind::black_box) take_wall_values(level);
    transfers_[level].restrict_residual();
    grids_[level].flush();
  }

  /// e is still what `restrict_problem` left.
  void interpolate_solution(std::size_t level) override {
    if (is_cubic_)
      transfers_[level].interpolate_cubically();
    else
      transfers_[level].interpolate(1);
  }

  bool has_rough_start() const override { return plans_.back().kind != CoarseKind::analysed; }

 private:
  static bool has_own_sweeps(const StreamedRequest& request, std::size_t i) {
    return i == 0 || request.grids[std::min(i + 1, request.grids.size() - 1)].kind == CoarseKind::analysed;
  }

  /// Beside a Dirichlet wall, P leaves out the share 1 - P 1 of the wall's value, which is about r over the
  /// row's sum. With that share in e, the coarse problem has the fine one's solution in the corners too.
  void take_wall_values(std::size_t level) {
    constexpr double least_share = 1e-3;  // well above the rounding in P 1
    StreamedGrid<Real>& grid = grids_[level];
    StreamedGrid<Real>& coarse = grids_[level + 1];
    const std::vector<double> ones(volume(coarse.layout.size), 1);
    coarse.clear_correction();
    coarse.add_to_correction(1, ones.data());
    transfers_[level].interpolate(1);
    grid.add_step(0, [&grid](int j, int k, const RowRun&) {
      for (const int half : {0, 1}) {
        Real* const e = grid.e(j, k) + half * grid.layout.odd;
        const Real* const r = grid.r(j, k) + half * grid.layout.odd;
        const Real* const sums = grid.op.sums(j, k, half);
        for (int i = 0; i < grid.layout.length; ++i)
          e[i] = sums[i] != 0 && 1 - e[i] > least_share ? (1 - e[i]) * r[i] / sums[i] : 0;
      }
      grid.layout.seal(grid.e(j, k));
    });
  }

  void add_grid(const StreamedRequest& request, std::size_t i, const GridRows& rows, double unit) {
    grids_.emplace_back(rows, 1 / unit,
                        has_own_sweeps(request, i) ? margin_for(all_sweeps(request.hierarchy.levels[i])) : 1);
  }

  void add_smoother(const StreamedRequest& request, std::size_t i, const GridRows& rows, double unit) {
    const Shape& shape = request.grids[i].shape;
    const bool is_own = has_own_sweeps(request, i);
    const Level& level = request.hierarchy.levels[is_own ? i : 0];
    const SmootherSource source{rows, shape, level.op, unit, request.has_known_walls};
    std::pair sweeps(level.pre, level.post);
    if (!is_own && request.grids[i].kind != CoarseKind::aggregated && !request.grids[i].keeps_cross)
      sweeps = {coarse_sweeps(level.pre, shape.dimension, false),
                coarse_sweeps(level.post, shape.dimension, request.symmetric)};
    if (const int count = request.grids[i].sweeps; count > 0)
      sweeps = repeated_sweeps(sweeps.first, sweeps.second, count);
    smoothers_.emplace_back(grids_[i], source, sweeps.first, sweeps.second);
  }

  /// The rows of grid i. It gives the halving its weights.
  GridRows coarse_rows(const StreamedRequest& request, std::size_t i, const GridRows& fine,
                       Halving& halving) {
    const GridPlan& plan = request.grids[i];
    switch (plan.kind) {
      case CoarseKind::analysed: {
        const Level& above = request.hierarchy.levels[i - 1];
        const auto weights = [&](const SystemStencil& transfer, int sign) {
          return constant_weights(halving, [&](const Offset& o) {
            return transfer.scalar()
                .at(streamed(times(o, {sign, sign, sign}), plan.shape.dimension))
                .to_double();
          });
        };
        halving.weights = weights(above.interpolation, -1);
        halving.restriction = weights(above.restriction, 1);
        return rows_of(varying_operator(request.hierarchy.levels[i].op.scalar(), plan.shape), fine.symmetric);
      }
      case CoarseKind::black_box: {
        const std::shared_ptr<const VaryingStencil> table = fine.tabulated();
        halving.weights = collapsed_weights(*table, halving, request.grids[0].shape.faces);
        // Constant rows have the same weights all along a line.
        for (int axis = 0; axis < 3 && !request.rows.table; ++axis)
          if (plan.step[axis] == 1 && fine.size[axis] > 1)
            halving.weights = weights_along_lines(*table, halving, axis);
        if (plan.keeps_cross) return rows_of(cross_operator(*table, halving), false);
        // The product's rounding errors are about 1e-14 of the diagonals. Single precision needs a wider
        // margin, and can afford one: it is planned only for condition numbers up to 1e11.
        constexpr double negligible = sizeof(Real) == sizeof(double) ? 2e-14 : 1e-12;
        return rows_of(galerkin_operator(*table, halving, negligible), fine.symmetric);
      }
      case CoarseKind::aggregated:
        std::erase_if(halving.offsets, [](const Offset& o) { return std::ranges::min(o) < 0; });
        halving.weights = constant_weights(halving, [](const Offset&) { return 1.0; });
        return aggregation_.emplace(grids_[i - 1].op, halving, widths_).rows();
    }
    return {};
  }

  double operator_size_;
  bool is_cubic_;
  std::vector<GridPlan> plans_;
  std::deque<StreamedGrid<Real>> grids_;
  std::deque<StreamedSmoother<Real>> smoothers_;
  std::deque<StreamedTransfer<Real>> transfers_;
  std::optional<FinestGrid<Real>> finest_;
  bool has_descended_ = false;  // since the finest residual was loaded
  Correction coarsest_;
  double coarsest_unit_ = 1;
  std::vector<double> coarsest_values_;
  /// During the set-up.
  CellWidths widths_;
  std::optional<Aggregation<Real>> aggregation_;
};

}  // namespace

std::unique_ptr<Levels> streamed_levels(const StreamedRequest& request) {
  if (request.precision == Precision::single) return std::make_unique<StreamedLevels<float>>(request);
  return std::make_unique<StreamedLevels<double>>(request);
}

bool can_stream(const Level& level, const Level& coarse, const Shape& shape) {
  if (!coarse.op.is_scalar() || largest_radius(coarse.op.scalar()) > 1 || shape.half != Offset{})
    return false;
  const Offset& c = level.coarsening;
  const auto is_compact = [&](const SystemStencil& transfer) {
    const Offset reach = radius(transfer);
    return transfer.is_scalar() && reach[0] < c[0] && reach[1] < c[1] && reach[2] < c[2];
  };
  if (std::ranges::max(c) != 2 || !is_compact(level.interpolation) || !is_compact(level.restriction))
    return false;
  // With the inner shares, only these transfers need no mirror image at a wall.
  return !has_inner_shares(shape) ||
         (level.interpolation ==
              named_transfer(TransferRole::interpolation, TransferKind::linear).on(level, {}) &&
          scaled(volume(c), level.restriction) == level.interpolation);
}

}  // namespace lfa::detail
