#pragma once

#include "mg/walls/grid_rows.hpp"

namespace lfa::detail {

/// The connected parts of a domain that has gaps. One whose rows all sum to zero is singular by itself.
struct Parts {
  static constexpr int regular = -1;
  static constexpr int absent = -2;  // its row is empty, so it holds no unknown

  struct Singular {
    int first;  // of its unknowns
    int size;
  };

  /// For each unknown, one of the two values above, or the number of its singular part. Empty without gaps.
  std::vector<int> labels;
  std::vector<Singular> singular;
  int absent_count = 0;
};

/// An empty row is a singular part of its own if `holds_unknown` is set and says so.
Parts parts_of(const GridRows& rows, const std::function<bool(const Offset&)>& holds_unknown = nullptr);
Parts parts_of(int size, const std::vector<MatrixEntry>& entries);

/// A given matrix's row counts as summing to zero within this share of its size, which allows for a print
/// with 13 digits.
constexpr double given_sum_tolerance = 1e-12;

}  // namespace lfa::detail
