#pragma once

#include "lfa/core/stencil_tools.hpp"

/// A smoother M of radius 1, written with the matrix's own parts. With A = D - Σ N_i, the entry of M for an
/// offset along the axes i, j, ... is a multiple of the mean of D⁻¹ N_i D⁻¹ N_j ... D⁻¹ over the orders of
/// those axes. That is M where A is the operator it was made for. It is symmetric if both are, and needs no
/// rule for walls.
namespace lfa::detail {

/// True for a 3-, 5- or 7-point stencil with no entry missing.
bool is_cross(const Stencil& op);

/// One term of an entry: factor · d⁻¹(x) · Π a_step(y) d⁻¹(y + step), where y walks along the steps from x.
struct CarriedTerm {
  std::vector<Offset> steps;
  double factor;
};

/// The terms that give `value` at `offset` when A is the cross `reference`.
std::vector<CarriedTerm> paths_to(const Offset& offset, const Rational& value, const Stencil& reference);

/// What M becomes on another constant cross.
Stencil carried_over(const Stencil& smoother, const Stencil& reference, const Stencil& op);

}  // namespace lfa::detail
