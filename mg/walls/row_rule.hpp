#pragma once

#include "mg/walls/numbering.hpp"

/// An operator on a box, told one row at a time. All that a wall does to a stencil is decided here.
namespace lfa::detail {

/// `value` times a field at a point, which is an unknown or a Dirichlet value. On a periodic axis the point
/// is not brought back into the box.
struct Term {
  int field;
  Offset point;
  double value;
  int face = -1;  // if set, the term takes this face's data instead: its flux, or its Dirichlet value
};

/// Appends the terms of one row, before it is multiplied by its inner share. Safe to call from several
/// threads.
using RowRule = std::function<void(int field, const Offset& point, std::vector<Term>& terms)>;

/// A stencil, with each point beyond a wall replaced by its mirror image v and the wall's data:
///   Dirichlet: 2 g - v;   Neumann and Robin: v + d (flux - α u_face)/k, where d is the distance of the two.
/// For a transfer, row x stands at lattice point row_step · x, and column x at column_step · x.
RowRule stencil_rule(const SystemStencil& stencil, std::vector<Shape> columns,
                     const Offset& row_step = unit_box, const Offset& column_step = unit_box);

/// The walls that a transfer or a smoother sees. Vertices on a Robin face are mirrored as on a Neumann one.
std::vector<Shape> for_corrections(std::vector<Shape> fields);

/// A smoother's stencil M, for a residual that is multiplied by the inner shares. It is damped on the
/// vertices of a Robin face, whose diagonal is larger than M was made for.
RowRule smoother_rule(const SystemStencil& stencil, const std::vector<Shape>& fields);

/// The grids of an operator's fields, each with its conductivity -½ Σ a_o (o_i h_i)². A field with no
/// diagonal, as a pressure, has no boundary condition, and is mirrored evenly.
std::vector<Shape> field_shapes(const Box& box, const Crystal& crystal, const SystemStencil& op);

}  // namespace lfa::detail
