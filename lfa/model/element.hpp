#pragma once

#include "lfa/model/system_stencil.hpp"

namespace lfa::detail {

struct ElementNode {
  Offset cell;
  int unknown;

  friend auto operator<=>(const ElementNode&, const ElementNode&) = default;
};

/// The matrix that one cell adds to the operator.
struct ElementMatrix {
  std::vector<ElementNode> nodes;
  std::vector<Rational> values;  // nodes × nodes, row by row
  /// If the cell is several elements: the numbers of the nodes of each.
  std::vector<std::vector<std::size_t>> parts;
};

/// Adds the element to each cell.
void add_element(SystemStencil& op, const ElementMatrix& element);
/// Σ over all cells, for a crystal of this many unknowns.
SystemStencil assembled(const ElementMatrix& element, int dimension, int unknowns);

/// The real form of a + i b: each entry becomes the block [a -b; b a].
SystemStencil real_form(const SystemStencil& a, const SystemStencil& b);

}  // namespace lfa::detail
