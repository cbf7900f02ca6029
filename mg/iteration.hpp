#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>

#include "mg/grid/arrays.hpp"
#include "mg/multigrid.hpp"
#include "mg/options.hpp"

namespace lfa::detail {

struct Safeguards {
  /// The sizes of the rows differ so much that the residual's norm alone proves nothing.
  bool uneven_rows = false;
  /// If the iteration is slower than this, `replace` is told its rate, and returns a multigrid to go on with.
  /// It may set both anew.
  double slowest_rate = HUGE_VAL;
  std::function<Multigrid&(Safeguards&, double rate)> replace;
};

/// Cycles, or a Krylov method around them, until the tolerance is met or cannot be.
/// Fails with the place of a value that is not finite.
Convergence iterate(Multigrid& multigrid, const SolverOptions& options, const double* f, double* u,
                    const Safeguards& safeguards = {});

/// z = B r, for one cycle B from zero with zero boundary values, and for r of any size.
void precondition(Multigrid& multigrid, const double* r, double* z);

/// Fails, naming `what` and the point, on NaN or infinity in an array. Boundary points count only
/// `with_boundary`.
void require_finite_fields(const Numbering& numbering, const double* values, const char* what,
                           bool with_boundary);

/// False if a constant stencil is mirrored at a wall along an axis in which it is not even.
bool closure_is_symmetric(const SystemStencil& op, const Shape& shape);

/// Why a cycle is not a symmetric preconditioner; empty if it is one.
std::optional<std::string> asymmetry(const Hierarchy& hierarchy, const Shape& shape);

}  // namespace lfa::detail
