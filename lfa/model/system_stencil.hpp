#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {

/// An operator between the unknowns of two crystals on one lattice: a rows × columns matrix for each shift o,
///   (A u)_row(x) = Σ_column Σ_o at(x, row, column)_o u_column(x + o).
/// x and o count cells, so the unknowns' positions only move offsets. With a period, the crystal's true cell
/// is a box of that many, and the rows are stored for each of them.
class SystemStencil {
 public:
  SystemStencil() : SystemStencil(1, 1, 1) {}
  SystemStencil(int dimension, int rows, int columns, const Offset& period = unit_box);
  SystemStencil(const Stencil& scalar);
  /// The same scalar stencil on each of `fields` fields.
  static SystemStencil repeated(const Stencil& scalar, int fields);

  int dimension() const { return blocks_.front().dimension(); }
  int rows() const { return rows_; }
  int columns() const { return columns_; }
  const Offset& period() const { return period_; }
  Stencil& at(const Offset& point, int row, int column) { return blocks_[index(point, row, column)]; }
  const Stencil& at(const Offset& point, int row, int column) const {
    return blocks_[index(point, row, column)];
  }

  /// One field, and constant.
  bool is_scalar() const { return blocks_.size() == 1; }
  const Stencil& scalar() const { return blocks_.front(); }
  const std::vector<Stencil>& blocks() const { return blocks_; }

  struct Place {
    Offset point;
    int row;
    int column;
  };
  std::vector<Place> places() const;
  Stencil& at(const Place& p) { return at(p.point, p.row, p.column); }
  const Stencil& at(const Place& p) const { return at(p.point, p.row, p.column); }

  friend bool operator==(const SystemStencil&, const SystemStencil&) = default;

 private:
  int index(const Offset& point, int row, int column) const {
    return (index_in(period_, point) * rows_ + row) * columns_ + column;
  }
  int rows_;
  int columns_;
  Offset period_;
  std::vector<Stencil> blocks_;
};

SystemStencil sum(const SystemStencil& a, const SystemStencil& b);
SystemStencil scaled(const Rational& factor, SystemStencil a);
/// a after b. With a coarsening, only the couplings among the coarse points, as a stencil on the coarse grid.
SystemStencil product(const SystemStencil& a, const SystemStencil& b, const Offset& coarsening = unit_box);
SystemStencil transposed(const SystemStencil& a);
Offset radius(const SystemStencil& a);
std::optional<Rational> ratio(const SystemStencil& a, const SystemStencil& b);

/// Multiplies each entry by a weight that repeats with `period`.
using EntryWeight = std::function<Rational(const SystemStencil::Place&, const Offset& offset)>;
SystemStencil weighted(const SystemStencil& a, const Offset& period, const EntryWeight& weight);

/// The part of `a` that maps field `column` to field `row`, and the reverse step.
SystemStencil field_block(const SystemStencil& a, int row, int column);
void add_block(SystemStencil& target, int row, int column, const SystemStencil& block);

}  // namespace lfa::detail
