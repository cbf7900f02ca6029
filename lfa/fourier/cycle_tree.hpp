#pragma once

#include "lfa/core/symmetry.hpp"
#include "lfa/fourier/symbol_plan.hpp"
#include "lfa/model/error_operator.hpp"

namespace lfa::detail {

/// The path for many grids. On each level the error operator of a cycle is
///   E = S + U (E_below - I) V,
/// whose pieces couple only the few harmonics of one two-grid period. So the symbol is a tree of small
/// blocks, and applying it takes a few operations for each of its rows.
class CycleTree {
 public:
  CycleTree(const std::vector<CyclePieces>& all_pieces, Cycle cycle);
  explicit CycleTree(const Hierarchy& hierarchy) : CycleTree(cycle_pieces(hierarchy), hierarchy.cycle) {}

  int size() const { return levels_[0].rows * levels_[0].blocks; }
  const Offset& period() const { return period_; }

  /// For each level: the real and the imaginary parts of each entry of its pieces, for all blocks in a row.
  using Values = std::vector<std::vector<double>>;
  /// False where an inverse does not exist.
  bool prepare(const Frequency& theta, Values& values) const;
  /// E^power x, or with `normal` (Eᴴ E)^power x, with each factor times `scale`.
  Vector apply(const Values& values, const Vector& x, int power, double scale, bool normal = false) const;

  /// The symmetries of the cube that every level's pieces have.
  Group symmetries() const;

 private:
  struct Entry {
    int row;
    int column;
    std::size_t slot;
  };

  /// A vector holds row 0 of all blocks, then row 1, and so on.
  struct Branch {
    CyclePieces pieces;
    SymbolPlan plan;
    std::array<int, 3> steps{};  // of S, U and V in the plan
    std::array<std::vector<Entry>, 3> entries;
    std::size_t slots = 0;
    Offset shifts{};  // the blocks along each axis
    int blocks = 0;
    int rows = 0;
    int coarse_rows = 0;
    std::vector<int> below;  // where each coarse value lies in the next level's vector
  };

  /// Real parts, and then imaginary ones.
  using Parts = std::vector<double>;
  struct Run;

  void find_entries(Branch& level);
  void link(Branch& level, const Branch& next) const;
  void add_piece(const Run& run, std::size_t level, int piece, const Parts& x, Parts& y) const;
  void cycle(Run& run, std::size_t level, Cycle kind, Parts& x) const;

  std::vector<Branch> levels_;
  Offset period_ = unit_box;
  Cycle cycle_;
  bool real_ = true;
};

}  // namespace lfa::detail
