#pragma once

#include <climits>
#include "lfa/core/parallel.hpp"
#include "mg/grid/kernels.hpp"
#include "mg/streamed/layout.hpp"
#include "mg/walls/shared_rows.hpp"

namespace lfa::detail {

inline Span intersection(const Span& a, const Span& b) {
  return {std::max(a.begin, b.begin), std::min(a.end, b.end)};
}

/// The part of a span around `middle` in which an array is constant.
template <class Real>
Span constant_part(const Real* array, int middle, const Span& span) {
  Span same{middle, middle};
  while (same.begin > span.begin && array[same.begin - 1] == array[middle]) --same.begin;
  while (same.end < span.end && array[same.end] == array[middle]) ++same.end;
  return same;
}

/// Stores a row that is given in natural order, times `scale`.
template <class Real>
void store_row(const RowLayout& layout, Real* row, const double* values, double scale) {
  if (layout.halves == 2)
    row_kernels<Real>().split(row, row + layout.odd, scale, values, layout.size[0]);
  else
    std::transform(values, values + layout.size[0], row,
                   [&](double x) { return static_cast<Real>(scale * x); });
}

/// For each half of a row, where some arrays are all constant.
class UniformSpans {
 public:
  Span operator[](int half) const { return spans_[half]; }

  /// Cuts them down to where this array has the value of its middle.
  template <class Real>
  void narrow(const RowLayout& layout, const Real* array) {
    for (int half = 0; half < layout.halves; ++half)
      spans_[half] = constant_part(array + half * layout.odd, layout.size[0] / (2 * layout.halves),
                                   intersection(spans_[half], {0, layout.length}));
  }

 private:
  std::array<Span, 2> spans_{{{0, INT_MAX}, {0, INT_MAX}}};
};

/// The arrays of a table, split as a grid's rows are. Equal rows share a slot.
template <class Real>
class RowWeights {
 public:
  RowWeights() = default;
  /// These arrays, or else all, times `scale`. With `sealed`, they go on through a periodic face.
  RowWeights(const RowLayout& layout, const SharedRows& table, double scale = 1, bool sealed = false,
             const std::vector<int>& arrays = {})
      : width_(arrays.empty() ? table.width() : static_cast<int>(arrays.size())),
        plane_rows_(table.size()[1]),
        store_(layout.list_of(width_ * table.distinct())),
        uniform_(table.distinct()),
        slots_(table.ids()) {
    const RowLayout& own = store_.layout();
    parallel_for(table.distinct(), [&](std::size_t slot) {
      const int id = static_cast<int>(slot);
      for (int i = 0; i < width_; ++i) {
        Real* const array = store_.row(0, id * width_ + i);
        store_row(own, array, table.stored(id) + (arrays.empty() ? i : arrays[i]) * table.stride(), scale);
        if (sealed) own.seal(array);
        uniform_[slot].narrow(own, array);
      }
    });
  }

  int slot(int j, int k) const { return slots_[j + static_cast<std::size_t>(plane_rows_) * k]; }
  const Real* array(int slot, std::size_t number, int half) const {
    return store_.row(0, slot * width_) + number * array_stride() + half * store_.layout().odd;
  }
  std::ptrdiff_t array_stride() const { return store_.layout().plane; }
  Span uniform(int slot, int half) const { return uniform_[slot][half]; }

 private:
  int width_ = 0;
  int plane_rows_ = 0;
  RowStore<Real> store_;
  std::vector<UniformSpans> uniform_;
  std::vector<int> slots_;
};

}  // namespace lfa::detail
