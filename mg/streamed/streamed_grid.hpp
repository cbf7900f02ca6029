#pragma once

#include <utility>

#include "mg/streamed/pipeline.hpp"
#include "mg/streamed/streamed_operator.hpp"

namespace lfa::detail {

/// One grid of the streamed level: A e = r. A visit collects steps, and runs as many as it can in one pass.
template <class Real>
class StreamedGrid {
 public:
  /// `margin` is the widest reach of a smoother's stencil.
  StreamedGrid(const GridRows& rows, double scale, int margin)
      : layout(rows.size, rows.wraps, 2, margin),
        op(rows, layout, scale),
        correction_(layout),
        right_side_(layout),
        spare_(layout) {}

  const RowKernels<Real>& kernels = row_kernels<Real>();
  const RowLayout layout;
  const StreamedOperator<Real> op;

  Real* e(int j, int k) const { return correction_.row(j, k); }
  Real* r(int j, int k) const { return right_side_.row(j, k); }
  /// A third field, for smoothers that cannot work in place.
  Real* spare(int j, int k) const { return spare_.row(j, k); }
  const Real* zeros() const { return e(0, -1); }  // a whole plane
  /// Row j in one of a worker's own planes. The first is free in every step; a restriction keeps the other
  /// three.
  Real* scratch(const RowRun& run, int j, int plane = 0) const { return scratch_[run.worker].row(j, plane); }

  /// out = base - factor A v on the rows of a run, where v is a field. Each is given at row 0 of its plane.
  void subtract_image(const RowRun& run, Real* out, const Real* base, const Real* v, Real factor = 1) const {
    op.visit(run, [&](const RowSet& rows, int half) {
      kernels.residual(op.half_rows(rows, half, out, base, v, factor));
    });
    for (int j = run.begin; j < run.end; ++j) layout.unseal(out + layout.start(j, 0) - layout.origin);
  }
  /// Renews the copies at a periodic face, in the rows of a run of a field that is given in the same way.
  void seal(const RowRun& run, Real* field) const {
    for (int j = run.begin; j < run.end && layout.wraps[0] != 0; ++j)
      layout.seal(field + layout.start(j, 0) - layout.origin);
  }
  /// Of the rows of a run, into a plane of the worker's scratch.
  void residual(const RowRun& run, int plane = 0) const {
    subtract_image(run, scratch(run, 0, plane), r(0, run.k), e(0, run.k));
  }
  /// One of the two rows must be unsealed.
  double dot(const Real* x, const Real* y) const {
    return kernels.dot(x, y, layout.length) + kernels.dot(x + layout.odd, y + layout.odd, layout.length);
  }
  /// out = x + factor y. This and the next seal their result.
  void combine(Real* out, const Real* x, double factor, const Real* y) const {
    for (const std::ptrdiff_t at : {0L, layout.odd})
      kernels.combine(out + at, x + at, static_cast<Real>(factor), y + at, layout.length);
    layout.seal(out);
  }
  void clear(Real* row) const {
    for (const std::ptrdiff_t at : {0L, layout.odd}) std::fill_n(row + at, layout.length, Real{0});
    layout.seal(row);
  }

  void add_runs(int reach, std::function<void(const RowRun&)> work) {
    steps_.push_back({reach, std::move(work)});
  }
  /// Calls work(j, k, run) on each row.
  template <class Work>
  void add_step(int reach, const Work& work) {
    add_runs(reach, [work](const RowRun& run) {
      for (int j = run.begin; j < run.end; ++j) work(j, run.k, run);
    });
  }
  /// Makes one step of the last two, which must meet only within a row.
  void join_steps() {
    const RowStep second = steps_.back();
    steps_.pop_back();
    steps_.back() = {std::max(steps_.back().reach, second.reach),
                     [first = steps_.back(), second](const RowRun& run) {
                       first.run(run);
                       second.run(run);
                     }};
  }
  /// The steps of this pass get all rows of a plane at once.
  void need_whole_planes() { whole_planes_ = true; }

  /// Drops the steps that an interrupted solve has left.
  void discard() { steps_.clear(); }
  /// After an overflow, since a weight of zero does not hide infinity.
  void wipe() {
    for (const RowStore<Real>* field : {&correction_, &right_side_, &spare_}) field->clear();
    scratch_.clear();
  }
  /// Runs the steps so far.
  void flush() {
    while (static_cast<int>(scratch_.size()) < thread_count())
      scratch_.emplace_back(RowLayout({layout.size[0], layout.size[1], 4}, layout.wraps, 2, layout.margin));
    run_pipelined(layout.size, layout.wraps, std::exchange(whole_planes_, false), std::exchange(steps_, {}));
  }

  /// Writes the field whose rows are row(j, k) to `values`, in natural order with no gaps.
  template <class Row>
  void copy_out(const Row& row, double* values) {
    add_step(0, [=, this](int j, int k, const RowRun&) {
      for (int x = 0; x < layout.size[0]; ++x)
        values[layout.number(j, k) * layout.size[0] + x] = row(j, k)[layout.place(x)];
    });
    flush();
  }
  /// e += factor · values, which are in natural order with no gaps.
  void add_to_correction(double factor, const double* values) {
    add_step(0, [=, this](int j, int k, const RowRun&) {
      for (int x = 0; x < layout.size[0]; ++x)
        e(j, k)[layout.place(x)] +=
            static_cast<Real>(factor * values[layout.number(j, k) * layout.size[0] + x]);
      layout.seal(e(j, k));
    });
  }
  void clear_correction() {
    add_step(0, [this](int j, int k, const RowRun&) { clear(e(j, k)); });
  }

 private:
  RowStore<Real> correction_;
  RowStore<Real> right_side_;
  RowStore<Real> spare_;
  std::vector<RowStore<Real>> scratch_;
  std::vector<RowStep> steps_;
  bool whole_planes_ = false;
};

/// Sums over a grid with one term from each row, so that they are the same on any number of threads.
template <std::size_t count>
class RowSums {
 public:
  explicit RowSums(const RowLayout& layout) : layout_(layout), terms_(layout.rows()) {}

  std::array<double, count>& at(int j, int k) { return terms_[layout_.number(j, k)]; }
  std::array<double, count> totals() const {
    std::array<double, count> sums{};
    for (const std::array<double, count>& row : terms_)
      for (std::size_t i = 0; i < count; ++i) sums[i] += row[i];
    return sums;
  }

 private:
  const RowLayout& layout_;
  std::vector<std::array<double, count>> terms_;
};

}  // namespace lfa::detail
