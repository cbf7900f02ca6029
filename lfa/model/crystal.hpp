#pragma once

#include "lfa/core/lattice.hpp"
#include "lfa/model/operator.hpp"

namespace lfa::detail {

/// A place in a cell, in units of the lattice vectors.
using CellPosition = std::array<Rational, 3>;

struct Unknown {
  std::string name = "u";
  CellPosition position;
  int direction = -1;  // the axis, if it is a component of a vector

  friend bool operator==(const Unknown&, const Unknown&) = default;
};

/// A lattice, and the unknowns in each of its cells. Unknown k of cell x lies at x + position_k.
///
/// A scalar grid has one unknown in a cell. A system has several at one position, a staggered grid has them
/// at several, and a finite element has its nodes. A complex unknown is two real ones. The lattice vectors
/// enter only through an operator's entries, so any lattice is the square one here.
struct Crystal {
  int dimension = 1;
  Offset spacing = unit_box;  // in cells of the finest level
  std::vector<Unknown> unknowns{1};
  /// Its unknowns are the nodes of finite elements. Each belongs to the whole function, so they have no high
  /// and low frequencies of their own, and transfers cannot act on them one by one.
  bool is_element = false;
  bool is_complex = false;  // each real part is followed by its imaginary part

  int size() const { return static_cast<int>(unknowns.size()); }
  std::vector<std::string> names() const;
  /// As the operator algebra sees it.
  Grid grid() const { return {dimension, spacing, names()}; }
  bool is_collocated() const;
  /// 1 on each axis along which an unknown lies between two lattice points.
  Offset half_shift(int unknown) const;

  friend bool operator==(const Crystal&, const Crystal&) = default;
};

/// Each unknown becomes its real and its imaginary part.
Crystal complex_crystal(const Crystal& real);

/// The crystal of a grid, whose fields all lie at its points.
Crystal crystal_of(const Grid& grid);

}  // namespace lfa::detail
