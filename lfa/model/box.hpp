#pragma once

#include <optional>

#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

/// The condition on one face. With n outwards: u = g, or k ∂u/∂n = flux, or α u + k ∂u/∂n = flux.
struct Face {
  enum class Kind { dirichlet, neumann, robin, periodic };

  Kind kind = Kind::dirichlet;
  double alpha = 0;

  /// True if the face takes the constants out of the kernel.
  bool absorbs() const { return kind == Kind::dirichlet || alpha > 0; }
  friend bool operator==(const Face&, const Face&) = default;
};

/// The solver's domain and its finest grid.
struct Box {
  int dimension = 1;
  Offset intervals{};         // 0 on an axis that the problem does not have
  bool cells = false;         // the unknowns lie at the cell centres
  std::array<Face, 6> faces;  // x-, x+, y-, y+, z-, z+
  /// By default the longest side is 1, and the sides of a cell are as those of `cell_shape`.
  std::optional<Mesh> lengths;
  Mesh cell_shape{1, 1, 1};

  Mesh mesh() const;
  bool all(Face::Kind kind) const;
  bool any(Face::Kind kind) const;
  /// The same with every face periodic.
  Box wrapped() const;
};

/// As --bc takes it.
std::string faces_text(const Box& box);
/// "x-", "y+", ...
std::string face_name(int face);

}  // namespace lfa::detail
