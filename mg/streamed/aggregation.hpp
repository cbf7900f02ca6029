#pragma once

#include <utility>
#include "mg/coarsening/halving.hpp"
#include "mg/streamed/streamed_operator.hpp"

namespace lfa::detail {

/// The widths of a grid's cells along each axis, in cells of the finest grid.
using CellWidths = std::array<std::vector<double>, 3>;

/// The coarse rows of a cross under constant transfers. A coarse cell joins two fine ones along each axis, or
/// one at an odd end. Its couplings are the sums of those through its faces, over the longer distance between
/// the centres: half the Galerkin operator, which is what finite volumes would give.
template <class Real>
class Aggregation {
 public:
  /// `widths` are those of the fine grid, and become those of the coarse one.
  Aggregation(const StreamedOperator<Real>& fine, const Halving& halving, CellWidths& widths)
      : fine_(fine), halving_(halving.geometry()) {
    for (int axis = 0; axis < 3; ++axis) {
      const std::vector<double> own = std::exchange(widths[axis], std::vector<double>(halving.coarse[axis]));
      for (std::size_t i = 0; i < own.size(); ++i) widths[axis][i / 2] += own[i];
      const int n = halving.coarse[axis];
      for (int i = 0; i < n; ++i) {
        const int last = last_child(axis, i);
        const double distance = widths[axis][i] + widths[axis][(i + 1) % n];
        factors_[axis][1].push_back(n == 1 ? 0 : (own[last] + own[(last + 1) % own.size()]) / distance);
      }
      for (int i = 0; i < n; ++i) factors_[axis][0].push_back(factors_[axis][1][(i + n - 1) % n]);
    }
  }

  /// They read the fine operator and this object.
  GridRows rows() const {
    GridRows result{halving_.coarse, halving_.wraps, fine_.offsets(), true};
    result.offsets.insert(result.offsets.begin() + static_cast<long>(result.offsets.size() / 2), Offset{});
    result.fill = [this](int j, int k, double* row) { fill(j, k, row); };
    return result;
  }

 private:
  int last_child(int axis, int i) const { return std::min(2 * i + 1, halving_.fine[axis] - 1); }

  static void add(double* out, double factor, const Real* values, int count) {
#pragma omp simd
    for (int i = 0; i < count; ++i) out[i] += factor * values[i];
  }

  void fill(int j, int k, double* row) const {
    const std::vector<Offset>& offsets = fine_.offsets();
    const int n = halving_.coarse[0];
    const std::size_t stride = SharedRows::stride_of(n);
    const auto array = [&](std::size_t t) { return row + (t < offsets.size() / 2 ? t : t + 1) * stride; };
    std::fill_n(row, (offsets.size() + 3) * stride, 0.0);
    for (int z = 2 * k; z <= last_child(2, k); ++z)
      for (int y = 2 * j; y <= last_child(1, j); ++y) {
        for (std::size_t t = 0; t < offsets.size(); ++t) add_couplings(t, {0, j, k}, y, z, array(t));
        for (int half = 0; half < 2 && fine_.has_sums(y, z); ++half)
          add_sums(y, z, half, row + (offsets.size() + 2) * stride);
      }
    for (std::size_t t = 0; t < offsets.size(); ++t)
      if (offsets[t][0] != 0)
        std::transform(array(t), array(t) + n, factors_[0][offsets[t][0] > 0 ? 1 : 0].begin(), array(t),
                       std::multiplies());
  }

  /// Adds the couplings of fine row (y, z) that leave the cells of a coarse row.
  void add_couplings(std::size_t tap, const Offset& coarse, int y, int z, double* out) const {
    const Offset& o = fine_.offsets()[tap];
    const int n = halving_.coarse[0];
    const int pairs = halving_.fine[0] / 2;
    const Real* const even = fine_.couplings(tap, y, z, 0);
    const Real* const odd = fine_.couplings(tap, y, z, 1);
    if (o[0] < 0) return add(out, 1, even, n);
    if (o[0] > 0) {
      add(out, 1, odd, pairs);
      return add(out + pairs, 1, even + pairs, n - pairs);
    }
    const int axis = o[1] != 0 ? 1 : 2;
    const int side = o[axis] > 0 ? 1 : 0;
    if ((axis == 1 ? y : z) != (side == 1 ? last_child(axis, coarse[axis]) : 2 * coarse[axis])) return;
    add(out, factors_[axis][side][coarse[axis]], even, n);
    add(out, factors_[axis][side][coarse[axis]], odd, pairs);
  }

  /// A row sum s beside couplings c acts as a wall c/s cells away. The coarse centre is half a cell further
  /// from it, which leaves a small s, such as that of σ, as it is.
  void add_sums(int y, int z, int half, double* out) const {
    const Real* const sums = fine_.sums(y, z, half);
    const int count = (halving_.fine[0] + 1 - half) / 2;
    for (int i = 0; i < count; ++i) {
      if (sums[i] == 0) continue;
      Real coupling = 0;
      for (std::size_t t = 0; t < fine_.offsets().size(); ++t)
        coupling = std::max(coupling, std::abs(fine_.couplings(t, y, z, half)[i]));
      out[i] += sums[i] * std::max(0.5, coupling / (coupling + 0.5 * std::abs(sums[i])));
    }
  }

  const StreamedOperator<Real>& fine_;
  Halving halving_;
  /// By axis and side: the fine distance through that face of each coarse cell, over the coarse one.
  std::array<std::array<std::vector<double>, 2>, 3> factors_;
};

}  // namespace lfa::detail
