#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "mg/grid/arrays.hpp"
#include "mg/multigrid.hpp"
#include "mg/options.hpp"

namespace lfa::detail {

/// Cycles, or a Krylov method around them, until the tolerance is met or cannot be.
/// Fails with the place of a value that is not finite.
Convergence iterate(Multigrid& multigrid, const SolverOptions& options, const double* f, double* u);

/// z = B r, for one cycle B from zero with zero boundary values, and for r of any size.
void precondition(Multigrid& multigrid, const double* r, double* z);

/// False if a constant stencil is mirrored at a wall along an axis in which it is not even.
bool closure_is_symmetric(const SystemStencil& op, const Shape& shape);

/// Why a cycle is not a symmetric preconditioner; empty if it is one.
std::optional<std::string> asymmetry(const Hierarchy& hierarchy, const Shape& shape);

}  // namespace lfa::detail
