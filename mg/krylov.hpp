#pragma once

#include "mg/monitor.hpp"
#include "mg/multigrid.hpp"

/// Krylov methods with one cycle as the preconditioner. They report the true residual, which costs as much as
/// its recursion, and does not drift.
namespace lfa::detail {

void conjugate_gradients(Multigrid& multigrid, Monitor& monitor, const double* f, double* u);

/// Flexible GMRES, preconditioned on the right and restarted, in the form that has u after each step (GCR):
/// z = B r is made orthogonal to the earlier ones in the inner product (A z)·(A z'), and u moves along it.
void gmres(Multigrid& multigrid, Monitor& monitor, const double* f, double* u);

}  // namespace lfa::detail
