#pragma once

#include <functional>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/core/memory.hpp"

namespace lfa::detail {

/// `width` numbers for each point of a box. They are stored by rows along x, as `width` arrays one after the
/// other, and rows that are equal are stored once. So where a coefficient is constant, nothing is computed
/// twice, and little is read from memory.
class SharedRows {
 public:
  /// Writes row (j, k) to memory that is zero. Several threads call it at once.
  using Fill = std::function<void(int j, int k, double* row)>;
  /// Appends all that row (j, k) depends on.
  using Key = std::function<void(int j, int k, std::vector<int>& key)>;

  SharedRows() = default;
  /// Fills one row for each distinct key.
  SharedRows(const Offset& size, int width, const Key& key, const Fill& fill);
  /// The same values at each point.
  SharedRows(const Offset& size, const std::vector<double>& values);
  /// Fills every row, and compares the values. With `in_order`, a row may read those before it from `*this`.
  /// So may its key, with which a row that is known is not filled again.
  void fill_all(const Offset& size, int width, const Fill& fill, bool in_order = false, const Key& key = {});

  const Offset& size() const { return size_; }
  /// From one of a row's arrays to the next.
  std::size_t stride() const { return stride_of(size_[0]); }
  int id(int j, int k) const { return ids_[j + static_cast<std::size_t>(size_[1]) * k]; }
  const std::vector<int>& ids() const { return ids_; }
  int width() const { return static_cast<int>(row_length_ / stride()); }
  int distinct() const { return distinct_; }
  const double* stored(int id) const { return data_.data() + id * row_length_; }
  const double* row(int j, int k) const { return stored(id(j, k)); }
  /// Appends the ids of the rows within `reach` of (j, k); -1 beyond a face that does not wrap.
  void append_ids(int j, int k, int reach, const Offset& wraps, std::vector<int>& key) const;

  /// One cache line more than needed, so that the arrays fall into different sets of the cache.
  static std::size_t stride_of(int points) { return (points + 7) / 8 * 8 + 8; }

 private:
  void allocate(const Offset& size, int width, std::size_t rows);
  double* storage(int id) { return data_.data() + id * row_length_; }

  Offset size_{};
  std::size_t row_length_ = 0;
  int distinct_ = 0;
  std::vector<int> ids_;
  Buffer data_;
};

/// Index i of an axis of n points: brought back if the axis wraps, and else -1 outside.
inline int inside_or_wrapped(int i, int n, bool wraps) {
  return i >= 0 && i < n ? i : (wraps ? modulo(i, n) : -1);
}

}  // namespace lfa::detail
