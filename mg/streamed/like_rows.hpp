#pragma once

#include "mg/streamed/layout.hpp"
#include "mg/streamed/pipeline.hpp"
#include "mg/walls/numbering.hpp"

namespace lfa::detail {

/// The rows (j, k), (j + 2, k), ...
struct RowSet {
  int j;
  int k;
  int count = 1;
};

/// The sets of a grid's rows that one call of a kernel can take together.
class LikeRows {
 public:
  LikeRows() = default;
  /// is_like_the_next(j, k) compares row j with row j + 2.
  template <class Test>
  LikeRows(const RowLayout& layout, const Test& is_like_the_next)
      : layout_(layout), counts_(layout.rows(), 1) {
    for_rows(bare_shape(3, {layout.size[1], 1, layout.size[2]}), [&](int, int k) {
      for (int j = layout.size[1] - 2; j-- > 0;)
        if (is_like_the_next(j, k)) counts_[layout.number(j, k)] += counts_[layout.number(j + 2, k)];
    });
  }

  /// Calls visit(rows, half) for the sets in a run.
  template <class Call>
  void visit(const RowRun& run, const Call& visit) const {
    for (int first = run.begin; first < run.begin + 2; ++first)
      for (int j = first, count = 0; j < run.end; j += 2 * count) {
        count = std::min(counts_[layout_.number(j, run.k)], (run.end - j + 1) / 2);
        for (const int half : {0, 1}) visit(RowSet{j, run.k, count}, half);
      }
  }

 private:
  RowLayout layout_;
  std::vector<int> counts_;  // of the rows j, j + 2, ... that are alike
};

}  // namespace lfa::detail
