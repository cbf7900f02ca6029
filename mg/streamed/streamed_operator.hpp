#pragma once

#include "mg/grid/setup_kernels.hpp"
#include "mg/streamed/like_rows.hpp"
#include "mg/streamed/row_weights.hpp"
#include "mg/walls/grid_rows.hpp"

namespace lfa::detail {

/// The rows of an operator as the kernels take them: its couplings and its row sums, and no diagonal. A table
/// keeps its shared rows. Other rows vary, and become fields of the grid.
template <class Real>
class StreamedOperator {
 public:
  /// All entries are multiplied by `scale`.
  StreamedOperator(const GridRows& rows, const RowLayout& layout, double scale)
      : layout_(layout), varies_(!rows.table) {
    std::vector<int> arrays;
    for (std::size_t t = 0; t < rows.offsets.size(); ++t)
      if (rows.offsets[t] != Offset{}) {
        offsets_.push_back(rows.offsets[t]);
        arrays.push_back(static_cast<int>(t));
      }
    // The offsets are sorted, so tap t is opposite to tap count - 1 - t. A symmetric cross stores the later
    // half.
    const std::size_t mirrored = varies_ && rows.symmetric && rows.is_cross() ? offsets_.size() / 2 : 0;
    arrays.erase(arrays.begin(), arrays.begin() + static_cast<long>(mirrored));
    arrays.push_back(rows.sum_array());
    if (varies_)
      fill(rows, arrays, scale);
    else
      table_ = RowWeights<Real>(layout, rows.table->rows, scale, false, arrays);
    find_taps(mirrored);
  }
  /// A smoother's matrix, for `products`. It keeps its centre, and has no row sums.
  StreamedOperator(const VaryingStencil& stencil, const RowLayout& layout, double scale)
      : layout_(layout), offsets_(stencil.offsets), table_(layout, stencil.rows, scale) {
    find_taps(0);
  }

  /// Those of an operator lack the centre.
  const std::vector<Offset>& offsets() const { return offsets_; }

  /// One half of some like rows of the operator, on fields that are given at row 0 of the plane.
  RowTaps<Real> half_rows(const RowSet& rows, int half, Real* out, const Real* base, const Real* v,
                          Real factor = 1) const {
    const auto [j, k, count] = rows;
    const std::ptrdiff_t at = layout_.start(j, 0) - layout_.origin + half * layout_.odd;
    return {out + at,
            base + at,
            v + at,
            shifts_.at(j, k, half),
            first_array(j, k, half),
            coupling_shifts_.at(j, k, half),
            sums(j, k, half),
            static_cast<int>(offsets_.size()),
            layout_.length,
            uniform(j, k, half),
            varies_,
            factor,
            count,
            layout_.stride};
  }
  /// Calls visit(rows, half) for the sets of a run's rows that differ at most in couplings that vary.
  template <class Call>
  void visit(const RowRun& run, const Call& visit) const {
    like_rows_.visit(run, visit);
  }
  const Real* couplings(std::size_t tap, int j, int k, int half) const {
    return first_array(j, k, half) + coupling_shifts_.at(j, k, half)[tap];
  }
  /// False if the row's sums are known to be zero.
  bool has_sums(int j, int k) const { return !varies_ || has_sums_[layout_.number(j, k)] != 0; }
  const Real* sums(int j, int k, int half) const {
    return has_sums(j, k) ? first_array(j, k, half) + sum_shift_ : fields_.row(0, -1);
  }

 private:
  int slot(int j, int k) const { return table_.slot(j, k); }
  const Real* first_array(int j, int k, int half) const {
    return varies_ ? fields_.row(j, k) + half * layout_.odd : table_.array(slot(j, k), 0, half);
  }
  Span uniform(int j, int k, int half) const {
    if (!varies_) return table_.uniform(slot(j, k), half);
    return has_sums(j, k) ? uniform_sums_[layout_.number(j, k)][half] : Span{0, layout_.length};
  }

  /// The first `mirrored` couplings are stored by the neighbours.
  void find_taps(std::size_t mirrored) {
    const std::size_t count = offsets_.size();
    const std::ptrdiff_t apart = varies_ ? fields_.field_size() : table_.array_stride();
    std::vector<Offset> owners(count);  // from a point to the one that stores its coupling
    std::vector<std::ptrdiff_t> starts;
    for (std::size_t t = 0; t < count; ++t) {
      starts.push_back(static_cast<long>((t < mirrored ? count - 1 - t : t) - mirrored) * apart);
      if (t < mirrored) owners[t] = offsets_[t];
    }
    shifts_ = TapShifts(layout_, offsets_);
    coupling_shifts_ = TapShifts(layout_, owners, starts);
    sum_shift_ = static_cast<long>(count - mirrored) * apart;
    like_rows_ = LikeRows(layout_, [this](int j, int k) { return is_like_the_next(j, k); });
  }

  void fill(const GridRows& rows, const std::vector<int>& arrays, double scale) {
    fields_ = RowStore<Real>(layout_, arrays.size());
    has_sums_.resize(layout_.rows());
    uniform_sums_.resize(layout_.rows());
    const int n = layout_.size[0];
    rows.visit([&](int j, int k, const double* row) {
      Real* array = fields_.row(j, k);
      for (std::size_t i = 0; i + 1 < arrays.size(); ++i, array += fields_.field_size()) {
        store_row(layout_, array, row + arrays[i] * rows.stride(), scale);
        if (layout_.wraps[0] != 0) array[layout_.place(-1)] = array[layout_.place(n - 1)];
      }
      const double* const sums = row + rows.sum_array() * rows.stride();
      if (extent_of(sums, n).total == 0) return;
      has_sums_[layout_.number(j, k)] = 1;
      store_row(layout_, array, sums, scale);
      uniform_sums_[layout_.number(j, k)].narrow(layout_, array);
    });
  }

  bool is_like_the_next(int j, int k) const {
    if (shifts_.at(j, k, 0) != shifts_.at(j + 2, k, 0)) return false;
    if (!varies_) return slot(j, k) == slot(j + 2, k);
    const auto agree = [&](int half) {
      const Span span = uniform(j, k, half);
      return span == uniform(j + 2, k, half) &&
             sums(j, k, half)[span.begin] == sums(j + 2, k, half)[span.begin];
    };
    return has_sums(j, k) == has_sums(j + 2, k) && agree(0) && agree(1);
  }

  RowLayout layout_;
  bool varies_ = false;
  std::vector<Offset> offsets_;
  TapShifts shifts_;
  TapShifts coupling_shifts_;
  std::ptrdiff_t sum_shift_ = 0;  // from the first array of a row to its sums
  LikeRows like_rows_;
  RowWeights<Real> table_;
  RowStore<Real> fields_;
  std::vector<char> has_sums_;
  std::vector<UniformSpans> uniform_sums_;
};

}  // namespace lfa::detail
