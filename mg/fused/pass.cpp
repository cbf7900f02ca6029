#include "mg/fused/pass.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lfa/core/parallel.hpp"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace lfa::detail {
namespace {

/// Far from a localised source a correction underflows, and subnormal numbers are a hundred times slower.
class FlushToZero {
#ifdef __SSE__
 public:
  FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;
  ~FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(before_); }

 private:
  unsigned before_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

template <class Real>
class Pass {
  using Kind = OperationKind;

 public:
  Pass(const std::vector<Operation<Real>>& operations, FusedGrid<Real>& grid, const FusedGrid<Real>& coarse,
       const CallerData& caller)
      : operations_(operations),
        grid_(grid),
        shape_(grid.shape),
        flat_(shape_.dimension == 2),
        coarse_(coarse),
        caller_(caller),
        schedule_({operations.begin(), operations.end()}, shape_, on_top(), sizeof(Real)),
        measured_(std::any_of(operations.begin(), operations.end(),
                              [](const auto& operation) { return operation.measure != 0; })) {}

  double run() {
    fill_tables();
    if (measured_) grid_.row_squares.assign(shape_.rows(), 0);
    for (int strip = 0; strip < schedule_.strips; ++strip) {
      enter_strip(strip);
      parallel_for(schedule_.slabs(), [&](std::size_t slab) { run_slab(static_cast<int>(slab)); });
      fill_wedges();
    }
    return measured_ ? std::accumulate(grid_.row_squares.begin(), grid_.row_squares.end(), 0.0) : 0;
  }

 private:
  bool on_top() const { return caller_.u != nullptr; }

  void fill_tables() {
    window_.half = schedule_.strips == 1 ? grid_.half : half_for(schedule_.strip_width + 2 * overlap);
    // While the length of the rows stays, so do the zeros between them.
    if (const std::size_t rows = schedule_.ring_rows;
        rows > grid_.rings.rows() || (rows > 0 && window_.half != grid_.rings.half()))
      grid_.rings = RowStore<Real>(window_.half, rows);
    const std::size_t fields = schedule_.fields.size();
    grid_.ring_tables.resize(std::max(grid_.ring_tables.size(), fields));
    for (std::size_t id = 0; id < fields; ++id) {
      RowTable<Real>& table = grid_.ring_tables[id];
      const bool in_ring = schedule_.fields[id].in_ring;
      if (in_ring && table.empty()) table = RowTable<Real>(shape_, grid_.zeros.row(0));
      tables_.push_back(in_ring ? &table : (id == correction ? &grid_.correction : &grid_.right_side));
    }
    parallel_for(schedule_.slabs(), [&](std::size_t slab) {
      for (std::size_t id = 0; id < fields; ++id)
        for (int k = schedule_.cuts[slab]; schedule_.fields[id].in_ring && k < schedule_.cuts[slab + 1]; ++k)
          schedule_.place_plane(schedule_.fields[id], static_cast<int>(slab), k,
                                [&](IndexRange rows, std::ptrdiff_t first) {
                                  for (int j = rows.begin; j < rows.end; ++j)
                                    grid_.ring_tables[id].plane(k)[j] = grid_.rings.row(first++);
                                });
    });
    if (schedule_.strips > 1) grid_.handed.resize(shape_.rows() * overlap);
  }

  void enter_strip(int strip) {
    const IndexRange window = schedule_.window(strip);
    window_.origin = window.begin;
    window_.n = window.end - window.begin;
    columns_.clear();
    for (const Access& access : operations_) columns_.push_back(schedule_.columns(strip, access));
    // A wider strip has left values where this one has its boundary.
    if (schedule_.ring_rows > 0 && std::exchange(grid_.ring_width, window_.n) > window_.n)
      for (std::size_t row = 0; row < 2 * grid_.rings.rows(); ++row) {
        Real* const half_row = grid_.rings.row(0) + row * window_.half;
        std::fill(half_row + window_.n / 2, half_row + window_.half, 0);
      }
    if (!measured_) return;
    Real* const counted = grid_.counted.row(0);
    std::fill_n(counted, 2 * window_.half, 0);
    for (auto [x, end] = schedule_.columns(strip, {Kind::stencil}); x < end; ++x)
      counted[place_in_row(x, window_.half)] = 1;
  }

  void run_slab(int slab) const {
    [[maybe_unused]] const FlushToZero flush;
    Real* const points = scratch();
    const int last_lag = schedule_.lags.back();
    std::vector<Fetcher::Span> spans;
    for (int top = 0; top == 0 || (schedule_.tiled() && top - last_lag < shape_.end(1));
         top += schedule_.tile_rows)
      for (int front = schedule_.cuts[slab]; front < schedule_.cuts[slab + 1] + last_lag;
           front += schedule_.band) {
        list_misses(slab, front + schedule_.band, top, spans);
        Fetcher fetcher(spans);
        for (std::size_t s = 0; s < operations_.size(); ++s)
          run_box(s, schedule_.planes(slab, front, schedule_.lags[s]), schedule_.rows(top, schedule_.lags[s]),
                  fetcher, points);
      }
  }

  void fill_wedges() const {
    const auto wedge = [&](int cut, std::size_t s) {
      return IndexRange{schedule_.cuts[cut] - schedule_.lags[s], schedule_.cuts[cut] + schedule_.lags[s]};
    };
    const auto run_part = [&](std::size_t s, IndexRange planes, IndexRange rows) {
      [[maybe_unused]] const FlushToZero flush;
      Fetcher idle;
      run_box(s, planes, rows, idle, scratch());
    };
    if (schedule_.slabs() == 1) return;
    if (flat_)
      return parallel_for(schedule_.slabs() - 1, [&](std::size_t seam) {
        for (std::size_t s = 0; s < operations_.size(); ++s)
          run_part(s, wedge(static_cast<int>(seam) + 1, s), {0, 1});
      });
    for (int cut = 1; cut < schedule_.slabs(); ++cut)
      for (std::size_t s = 0; s < operations_.size(); ++s)
        share_rows(shape_, wedge(cut, s).begin, wedge(cut, s).end, [&](int k, int begin, int end) {
          run_part(s, {k, k + 1}, {begin, end});
        });
  }

  /// To the kernels a 2D grid is plane 0, and its streamed planes are the rows.
  void run_box(std::size_t s, IndexRange planes, IndexRange rows, Fetcher& fetcher, Real* scratch) const {
    if (planes.empty() || rows.empty()) return;
    if (flat_) return run_rows(s, 0, planes, fetcher, scratch);
    for (int k = planes.begin; k < planes.end; ++k) run_rows(s, k, rows, fetcher, scratch);
  }

  void run_rows(std::size_t s, int k, IndexRange range, Fetcher& fetcher, Real* scratch) const {
    const Operation<Real>& operation = operations_[s];
    const auto rows = [&](int field) { return field > caller_u ? tables_[field]->plane(k) : nullptr; };
    const auto caller_plane = [&](const double* array) {
      return array == nullptr ? CallerPlane{}
                              : CallerPlane{const_cast<double*>(array) + shape_.index({window_.origin, 0, k}),
                                            shape_.points(0)};
    };
    double* const squares = operation.measure != 0 ? &grid_.row_squares[1L * k * shape_.points(1)] : nullptr;
    const auto [left, right] = columns_[s];
    const RowBlock block{range.begin, range.end, window_, left, right, squares, operation.measure, &fetcher};
    switch (operation.kind) {
      case Kind::stencil:
        return kernels_.apply(
            block, {rows(operation.out), rows(operation.base), operation.base_weight, rows(operation.source),
                    operation.stencil, operation.halves[k % 2], operation.clears_the_rest,
                    operation.measures_change, grid_.counted.row(0)});
      case Kind::load:
        return kernels_.load_residual(
            block,
            {rows(operation.out), caller_plane(caller_.f), caller_plane(caller_.u), caller_.negative_op,
             caller_.load_scale, schedule_.strips > 1 ? grid_.handed.data() : nullptr},
            scratch);
      case Kind::commit:
        return kernels_.commit(block, rows(operation.source), caller_plane(caller_.u), caller_.commit_scale,
                               scratch);
      case Kind::interpolate:
        return kernels_.interpolate(
            block, {coarse_.correction.plane(k / 2), coarse_.correction.plane((k + 1) / 2), coarse_.half},
            rows(operation.out), caller_plane(caller_.u), caller_.interpolate_scale, scratch);
      case Kind::restrict:
        if (k % 2 == 0)
          kernels_.restrict_to(block, rows(operation.source), plane_step(shape_), operation.stencil,
                               {coarse_.right_side.plane(k / 2), nullptr, coarse_.half}, scratch);
    }
  }

  Real* scratch() const {
    thread_local RowStore<Real> store;
    if (store.half() < window_.half) store = RowStore<Real>(window_.half, scratch_rows);
    return store.row(0);
  }

  /// Lists what the step at `front` will need and the cache does not hold.
  void list_misses(int slab, int front, int top, std::vector<Fetcher::Span>& spans) const {
    spans.clear();
    if (shape_.size() < 100000) return;  // it stays in the cache
    const auto add = [&](const auto* begin, const auto* end) {
      spans.push_back({reinterpret_cast<const char*>(begin), reinterpret_cast<const char*>(end)});
    };
    const auto each_plane = [&](IndexRange planes, IndexRange rows, const auto& visit) {
      for (int k = planes.begin; k < planes.end && !rows.empty(); ++k) visit(k, rows);
    };
    const auto of_caller = [&](const double* array, int lag, IndexRange rows) {
      each_plane(schedule_.planes(slab, front, lag), rows, [&](int k, IndexRange rows) {
        add(array + shape_.index({window_.origin + (window_.origin > 0 ? overlap / 2 : 0), rows.begin, k}),
            array + shape_.index({window_.origin + window_.n, rows.end - 1, k}));
      });
    };
    const auto of_coarse = [&](const RowTable<Real>& table, IndexRange planes, IndexRange rows) {
      if (!flat_) rows = {std::max(rows.begin / 2, 1), std::min(rows.end / 2 + 1, coarse_.shape.end(1))};
      each_plane({(planes.begin + 1) / 2, std::min((planes.end + 1) / 2, coarse_.shape.end(2))}, rows,
                 [&](int k, IndexRange rows) {
                   const Real* const first = table.plane(k)[rows.begin] + window_.origin / 4;
                   if (!flat_) return add(first, table.plane(k)[rows.end - 1] + 2 * coarse_.half);
                   for (const Real* half_row : {first, first + coarse_.half})
                     add(half_row, half_row + window_.n / 4);
                 });
    };
    // Each array is missed where it is first touched, and again on the rows that the last tile left undone.
    if (on_top()) of_caller(caller_.u, 0, {schedule_.rows(top, 2).begin, schedule_.rows(top, 0).end});
    for (std::size_t s = 0; s < operations_.size(); ++s) {
      const int lag = schedule_.lags[s];
      const IndexRange planes = schedule_.planes(slab, front, lag);
      const IndexRange rows = schedule_.rows(top, lag);
      const Kind kind = operations_[s].kind;
      if (kind == Kind::interpolate) of_coarse(coarse_.correction, {planes.begin + 1, planes.end + 1}, rows);
      if (kind == Kind::restrict) of_coarse(coarse_.right_side, planes, rows);
      if (kind == Kind::load && lag == 1) of_caller(caller_.f, lag, rows);
      if (kind == Kind::load && lag > 1)
        of_caller(caller_.f, lag, {rows.begin, schedule_.rows(top, 1).begin});
      if (kind == Kind::commit) of_caller(caller_.u, lag, {rows.begin, schedule_.rows(top, 2).begin});
    }
    for (std::size_t id = correction; id < tables_.size(); ++id) {
      const Schedule::Field& field = schedule_.fields[id];
      if (field.first < 0) continue;
      const IndexRange own = schedule_.rows(top, field.first);
      each_plane(schedule_.planes(slab, front, field.first),
                 {schedule_.rows(top, field.last).begin,
                  field.in_ring ? std::min(own.begin, shape_.end(1)) : own.end},
                 [&](int k, IndexRange rows) {
                   const Rows<Real> plane = tables_[id]->plane(k);
                   add(plane[rows.begin], plane[rows.end - 1] + 2 * window_.half);
                 });
    }
  }

  const std::vector<Operation<Real>>& operations_;
  FusedGrid<Real>& grid_;
  const Shape& shape_;
  bool flat_;  // 2D
  const FusedGrid<Real>& coarse_;
  const CallerData& caller_;
  Schedule schedule_;
  bool measured_;
  FusedKernels<Real> kernels_ = fused_kernels<Real>();
  std::vector<const RowTable<Real>*> tables_;  // by field
  Window window_;
  std::vector<IndexRange> columns_;  // by operation
};

}  // namespace

template <class Real>
double run_pass(const std::vector<Operation<Real>>& operations, FusedGrid<Real>& grid,
                const FusedGrid<Real>& coarse, const CallerData& caller) {
  return Pass<Real>(operations, grid, coarse, caller).run();
}

template double run_pass(const std::vector<Operation<float>>&, FusedGrid<float>&, const FusedGrid<float>&,
                         const CallerData&);
template double run_pass(const std::vector<Operation<double>>&, FusedGrid<double>&, const FusedGrid<double>&,
                         const CallerData&);

}  // namespace lfa::detail
