#pragma once

#include <algorithm>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/core/memory.hpp"

namespace lfa::detail {

/// Where a streamed grid keeps its unknowns. A plane has four blocks, for even and odd x in even and odd
/// rows. So a colour wastes no lane of a vector, and is read in long runs, which a processor fetches twice as
/// fast as short ones. Zeros lie all round the box, so walls need no code. A periodic row has copies of its
/// ends at x = -1 and x = n. Between walls, the short rows of a 3D grid have no gaps, which would take a
/// ninth or more of the caches: beyond their ends lie other rows, and the weights that reach there are zero.
struct RowLayout {
  static constexpr int alignment = 16;  // in values: one cache line of floats

  Offset size{};
  Offset wraps{};
  int halves = 2;             // 1 for rows in their natural order
  int margin = 1;             // the widest reach of a stencil
  int length = 0;             // of half a row, rounded up
  int stride = 0;             // from a row to the next but one
  int block_rows = 0;         // 0 if a plane is one row
  std::ptrdiff_t odd = 0;     // from the even half of a row to the odd one
  std::ptrdiff_t plane = 0;   // from a plane to the next
  std::ptrdiff_t origin = 0;  // of row (0, 0)

  RowLayout() = default;
  RowLayout(const Offset& size, const Offset& wraps, int halves, int margin = 1)
      : size(size),
        wraps(wraps),
        halves(halves),
        margin(margin),
        length((size[0] + halves * alignment - 1) / (halves * alignment) * alignment),
        stride(length + (size[1] > 1 && wraps[0] == 0 && margin == 1 ? 0 : alignment)),
        block_rows(size[1] == 1 && wraps[1] != 0 ? 0 : (size[1] + 1) / 2 + 2 * ((margin + 1) / 2)),
        odd(std::max(2L * block_rows, 1L) * stride),
        plane(halves * odd),
        origin(margin * plane + (block_rows == 0 ? 0L : (margin + 1L) / 2 * stride)) {}

  /// For so many rows of the same kind, one after the other, as the planes of a grid.
  RowLayout list_of(int count) const { return {{size[0], 1, count}, {wraps[0], 1, 0}, halves}; }

  std::ptrdiff_t place(int x) const { return halves == 1 ? x : (x & 1) * odd + (x >> 1); }
  /// Of row (j, k) in a store. The rows of plane -1 hold zeros.
  std::ptrdiff_t start(int j, int k) const {
    return origin + k * plane + 1L * ((j & 1) * block_rows + (j >> 1)) * stride;
  }
  /// Of the row, among those of the box.
  std::size_t number(int j, int k) const { return j + static_cast<std::size_t>(size[1]) * k; }
  std::size_t rows() const { return number(0, size[2]); }

  /// Sets the values at x = -1 and x = n, for a row that stencils will read.
  template <class Real>
  void seal(Real* row) const {
    if (wraps[0] == 0) return unseal(row);
    row[place(-1)] = row[place(size[0] - 1)];
    row[place(size[0])] = row[0];
  }
  /// For a row that enters inner products.
  template <class Real>
  void unseal(Real* row) const {
    if (size[0] < halves * stride) row[place(size[0])] = 0;
  }
};

/// Some zeroed fields. Pages that are never written take no memory.
template <class Real>
class RowStore {
 public:
  RowStore() = default;
  explicit RowStore(const RowLayout& layout, std::size_t fields = 1)
      : layout_(layout),
        field_size_((layout.size[2] + 2L * layout.margin) * layout.plane + 2L * RowLayout::alignment),
        buffer_(fields * field_size_ * sizeof(Real) / sizeof(double)) {}

  const RowLayout& layout() const { return layout_; }
  std::ptrdiff_t field_size() const { return field_size_; }
  void clear() const { std::fill_n(buffer_.data(), buffer_.size(), 0.0); }
  /// Of the first field.
  Real* row(int j, int k) const {
    return reinterpret_cast<Real*>(buffer_.data()) + RowLayout::alignment + layout_.start(j, k);
  }

 private:
  RowLayout layout_;
  std::ptrdiff_t field_size_ = 0;
  Buffer buffer_;
};

/// The distances in memory from a point to its neighbours. They differ between the blocks of a plane, and
/// beside a periodic face.
class TapShifts {
 public:
  TapShifts() = default;
  /// Tap t may lie in another field, which is fields[t] away.
  TapShifts(const RowLayout& layout, const std::vector<Offset>& offsets,
            const std::vector<std::ptrdiff_t>& fields = {})
      : count_(offsets.size()) {
    for (const int axis : {1, 2}) last_[axis] = layout.wraps[axis] != 0 ? layout.size[axis] - 1 : -1;
    for (const Offset& kind : points_of({2, 4, 4}))
      for (const Offset& o : offsets) {
        Offset from = kind;
        Offset to = plus(from, o);
        for (const int axis : {1, 2})
          if (kind[axis] >= 2) {
            from[axis] = kind[axis] == 2 ? 0 : layout.size[axis] - 1;
            to[axis] = modulo(from[axis] + o[axis], layout.size[axis]);
          }
        shifts_.push_back(layout.place(to[0]) + layout.start(to[1], to[2]) - layout.place(from[0]) -
                          layout.start(from[1], from[2]) +
                          (fields.empty() ? 0 : fields[shifts_.size() % count_]));
      }
  }

  const std::ptrdiff_t* at(int j, int k, int half) const {
    return shifts_.data() + count_ * (half + 2 * kind(1, j) + 8 * kind(2, k));
  }

 private:
  /// 2 and 3 at the ends of an axis that wraps, and else the parity.
  int kind(int axis, int i) const { return i == last_[axis] ? 3 : (i == 0 && last_[axis] > 0 ? 2 : i & 1); }

  std::size_t count_ = 0;
  Offset last_{};
  std::vector<std::ptrdiff_t> shifts_;
};

}  // namespace lfa::detail
