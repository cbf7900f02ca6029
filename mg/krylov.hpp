#pragma once

#include "mg/monitor.hpp"
#include "mg/multigrid.hpp"

/// Krylov methods with one cycle as the preconditioner, on the problem that the multigrid was started with.
namespace lfa::detail {

/// In the flexible form: each direction is made A-orthogonal to the last, and each step is an exact line
/// search. So neither rounding in the cycle nor a cycle that is not definite breaks it. Between exact
/// residuals, the levels may use a recursion; convergence is judged on an exact one.
void conjugate_gradients(Multigrid& multigrid, Monitor& monitor);

/// Flexible GMRES, preconditioned on the right and restarted, in the form that has u after each step (GCR):
/// z = B r is made orthogonal to the earlier ones in the inner product (A z)·(A z'), and u moves along it.
void gmres(Multigrid& multigrid, Monitor& monitor, double* u);

}  // namespace lfa::detail
