#pragma once

#include <cmath>
#include <limits>

#include "mg/streamed/exact_rows.hpp"
#include "mg/streamed/streamed_grid.hpp"
#include "mg/walls/levels.hpp"

namespace lfa::detail {

/// The steps between the caller's arrays and the finest streamed grid. That grid holds A / unit and scale ·
/// r, with powers of two that keep both well within the range of Real.
template <class Real>
class FinestGrid {
 public:
  FinestGrid(StreamedGrid<Real>& grid, ExactRows exact, double unit)
      : grid_(grid), exact_(std::move(exact)), unit_(unit), directions_(grid.layout), sums_(grid.layout) {}

  ExactRows& exact() { return exact_; }
  const ExactRows& exact() const { return exact_; }
  double unit() const { return unit_; }
  double scale() const { return scale_; }

  void take_problem(const double* f, double* u) {
    exact_.take_problem(f, u);
    scale_ = first_scale;
    has_direction_ = false;
    is_fresh_ = true;
  }

  void load_residual(double* copy) {
    const bool of_zero = std::exchange(is_fresh_, false) && exact_.is_zero();
    drift_ = 0;
    keeps_correction_ = false;
    grid_.add_step(of_zero ? 0 : 1, [=, this](int j, int k, const RowRun&) {
      const int n = grid_.layout.size[0];
      const double* const residual = exact_.residual(j, k, of_zero);
      if (copy != nullptr) std::copy_n(residual, n, copy + exact_.start(j, k));
      sums_.at(j, k)[0] =
          grid_.kernels.split(grid_.r(j, k), grid_.r(j, k) + grid_.layout.odd, scale_, residual, n);
    });
  }

  void add_correction(double* array) {
    grid_.add_step(0, [=, this](int j, int k, const RowRun&) { add_row(grid_.e(j, k), 1, array, j, k); });
  }

  /// `size` is ‖A‖ ‖e‖ for the coarse grid's part of e, in the units of the stored r.
  bool keep_correction(double size, double negligible) {
    // If the coarse grid adds next to nothing, the sweeps are nearly exact, and one cycle gains all that a
    // float holds.
    constexpr double least_share = 0.01;
    if (size < least_share * scale_ * norm_) return false;
    // Rounding errors are below ε/3 of their values in the mean. The rough rest of e has ‖A‖ ‖e‖ ≈ 2 ‖r‖.
    drift_ = std::hypot(drift_, epsilon / 3 * std::hypot(size / scale_, 2 * norm_));
    if (!(drift_ < negligible)) return false;
    keeps_correction_ = true;
    grid_.add_runs(1, [this](const RowRun& run) {
      grid_.residual(run);
      for (int j = run.begin; j < run.end; ++j) record_squares(grid_.scratch(run, j), j, run.k);
    });
    return true;
  }

  ResidualNorm residual_norm() {
    grid_.flush();
    norm_ = std::sqrt(sums_.totals()[0]);
    return {norm_, drift_};
  }

  bool may_have_overflowed() const { return !keeps_correction_ && !(norm_ * scale_ <= largest_scaled); }

  /// If the last norm has left the range of the scale, it takes a new one, and loads the residual again.
  bool rescale() {
    const double scaled = norm_ * scale_;
    if (keeps_correction_ || !std::isnormal(norm_) || (scaled >= least_scaled && scaled <= largest_scaled))
      return false;
    const double before = std::exchange(scale_, std::ldexp(usual_scaled, -std::max(std::ilogb(norm_), -900)));
    direction_factor_ *= scale_ / before;
    load_residual(nullptr);
    return true;
  }

  /// The stored residual and weights are precise enough for these.
  RowWiseNorms row_wise_norms() {
    exact_.find_wall_terms();
    grid_.add_step(0,
                   [this](int j, int k, const RowRun& run) { sums_.at(j, k) = row_wise_squares(j, k, run); });
    grid_.flush();
    const auto [data, rounding, balanced, balanced_rounding] = sums_.totals();
    return {std::sqrt(data), 0x1p-52 * std::sqrt(rounding), std::sqrt(balanced),
            0x1p-52 * std::sqrt(balanced_rounding)};
  }

  SearchProducts search_products() {
    grid_.add_runs(1, [this](const RowRun& run) {
      grid_.subtract_image(run, grid_.scratch(run, 0), grid_.zeros(), grid_.e(0, run.k), -1);
      for (int j = run.begin; j < run.end; ++j) {
        const Real* const image = grid_.scratch(run, j);
        const Real* const p = has_direction_ ? direction(j, run.k) : grid_.zeros();
        std::array<double, 4>& sums = sums_.at(j, run.k) = {};
        for (const std::ptrdiff_t at : {0L, grid_.layout.odd})
          grid_.kernels.four_dots(grid_.r(j, run.k) + at, image + at, grid_.e(j, run.k) + at, p + at,
                                  grid_.layout.length, sums.data());
      }
    });
    grid_.flush();
    const auto [rz, rp, zAz, zAp] = sums_.totals();
    energy_ = std::abs(zAz);
    const double factor = 1 / (scale_ * unit_) / scale_;
    return {factor * rz, factor * direction_factor_ * rp, factor * zAz, factor * direction_factor_ * zAp};
  }

  void advance(double alpha, double beta, double negligible) {
    const double kept = beta * std::exchange(direction_factor_, 1);
    has_direction_ = true;
    grid_.add_step(0, [=, this](int j, int k, const RowRun&) {
      Real* const p = direction(j, k);
      grid_.combine(p, grid_.e(j, k), kept, kept == 0 ? grid_.zeros() : p);
      add_row(p, alpha, exact_.iterate(), j, k);
    });
    // A step rounds r, and each flux a_ij (p_i - p_j). With couplings up to 1, Σ flux² is below pᵀ A p ≤ zᵀ A
    // z.
    drift_ = std::hypot(drift_, epsilon * norm_, epsilon * alpha * std::sqrt(energy_) / scale_);
    if (sizeof(Real) == sizeof(double) || !(drift_ < negligible)) return load_residual(nullptr);
    grid_.add_runs(1, [=, this](const RowRun& run) {
      Real* const first = grid_.r(0, run.k);
      grid_.subtract_image(run, first, first, direction(0, run.k), static_cast<Real>(alpha));
      for (int j = run.begin; j < run.end; ++j) record_squares(grid_.r(j, run.k), j, run.k);
    });
  }

 private:
  static constexpr double epsilon = std::numeric_limits<Real>::epsilon();
  /// Of scale · ‖r‖. Within these, inner products neither overflow nor underflow in single precision, and a
  /// whole solve needs one scale. The first guess of it suits data near 1 on a large grid.
  static constexpr double least_scaled = 0x1p-35;
  static constexpr double largest_scaled = 0x1p32;
  static constexpr double usual_scaled = 0x1p20;
  static constexpr double first_scale = 0x1p-10;

  Real* direction(int j, int k) const { return directions_.row(j, k); }

  void record_squares(const Real* row, int j, int k) {
    sums_.at(j, k)[0] = grid_.dot(row, row) / (scale_ * scale_);
  }

  std::array<double, 4> row_wise_squares(int j, int k, const RowRun& run) const {
    Real* const sizes = grid_.scratch(run, 0);
    const double* const data = exact_.residual(j, k, true);
    const double* const u = exact_.iterate() + exact_.start(j, k);
    const double unscaled = 1 / scale_;
    double of_data = 0, of_rounding = 0, balanced = 0, balanced_rounding = 0;
    for (const int half : {0, 1}) {
      const RowTaps<Real> row = grid_.op.half_rows({j, k}, half, sizes, grid_.r(0, k), sizes);
      grid_.kernels.diagonal(row, row.out);
      const long count = (grid_.layout.size[0] + 1 - half) / 2;
#pragma omp simd reduction(+ : of_data, of_rounding, balanced, balanced_rounding)
      for (long i = 0; i < count; ++i) {
        const double size = unit_ * row.out[i];
        const double given = data[2 * i + half];
        const double rounding = size * std::abs(u[2 * i + half]) + std::abs(given);
        const double is_empty = size == 0 ? 1 : 0;
        const double inverse = (1 - is_empty) / (size + is_empty);
        const double r = unscaled * row.base[i] * inverse;
        of_data += given * given;
        of_rounding += rounding * rounding;
        balanced += r * r;
        balanced_rounding += (rounding * inverse) * (rounding * inverse);
      }
    }
    return {of_data, of_rounding, balanced, balanced_rounding};
  }

  void add_row(const Real* row, double factor, double* array, int j, int k) const {
    grid_.kernels.add_merged(array + exact_.start(j, k), factor / (scale_ * unit_), row,
                             row + grid_.layout.odd, grid_.layout.size[0]);
  }

  StreamedGrid<Real>& grid_;
  ExactRows exact_;
  double unit_;
  RowStore<Real> directions_;
  RowSums<4> sums_;
  double scale_ = first_scale;
  double direction_factor_ = 1;  // takes the stored direction to the present scale
  double norm_ = 0;
  double energy_ = 0;  // zᵀ A z, as stored
  double drift_ = 0;   // an estimate of the distance from r to f - A u
  bool keeps_correction_ = false;
  bool is_fresh_ = false;  // no residual of this problem has been loaded yet
  bool has_direction_ = false;
};

}  // namespace lfa::detail
