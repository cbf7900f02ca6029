#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/core/sparse_matrix.hpp"
#include "lfa/model/field.hpp"
#include "lfa/model/system_stencil.hpp"

namespace lfa::detail {

/// Where a row of a matrix lies on a crystal.
struct Site {
  Offset cell{};
  int unknown = -1;  // -1 if it lies on none of the crystal's places
};

/// The sites of all rows, and the way back.
class Placement {
 public:
  Placement() = default;
  /// False if the sites fill so little of the box around them that no Placement should be made.
  static bool is_compact(const std::vector<Site>& sites, int unknowns);
  Placement(std::vector<Site> sites, int unknowns);

  const Site& operator[](int row) const { return sites_[row]; }
  int rows() const { return static_cast<int>(sites_.size()); }
  int unknowns() const { return unknowns_; }
  /// The box of cells that holds all rows.
  const Offset& low() const { return low_; }
  const Offset& extent() const { return extent_; }
  /// -1 if there is none.
  int row_at(const Offset& cell, int unknown) const {
    const auto [x, y, z] = minus(cell, low_);
    if (std::min({x, y, z}) < 0 || x >= extent_[0] || y >= extent_[1] || z >= extent_[2]) return -1;
    return rows_[(x + extent_[0] * (y + extent_[1] * z)) * unknowns_ + unknown];
  }

 private:
  std::vector<Site> sites_;
  int unknowns_ = 1;
  Offset low_{};
  Offset extent_ = unit_box;
  std::vector<int> rows_;
};

/// The constant stencil that one row stands for.
struct FrozenRow {
  int row;
  SystemStencil stencil;
};

/// What is known of a real matrix on a grid whose rows do not repeat.
struct Variation {
  SystemStencil typical;
  /// The rows in which a coupling is largest or least beside the diagonal.
  std::vector<FrozenRow> extremes;
  double largest_jump = 1;         // the ratio of two opposite couplings
  bool changes_direction = false;  // the strongly coupled axes differ from place to place
  /// If not 0: the rows sum to zero within this many printed digits, and are taken to do so exactly.
  int printed_digits = 0;
};

/// The user's own matrix, and what was found in it.
struct AssembledMatrix {
  enum class Transfers { usual, triangles, own, missing };

  SparseMatrix entries;
  Placement placement;
  /// For each row: it only holds its own unknown, as an identity row or by a penalty.
  std::vector<char> is_fixed;
  /// It has either of these two.
  std::optional<Offset> shape;
  std::vector<Point> points;
  bool fields_in_blocks = false;  // with a shape: each field is numbered by itself
  std::array<Point, 3> lattice{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  int used = 0;       // the rows that the operator is the mean of
  double spread = 0;  // their largest difference, as a share of the row's largest entry
  std::optional<Variation> variation;
  Transfers transfers = Transfers::usual;

  /// Its coordinates, or else its indices on the grid, counted from 0.
  Point place_of(int row) const;
};

}  // namespace lfa::detail
