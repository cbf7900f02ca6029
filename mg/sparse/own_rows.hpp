#pragma once

#include "lfa/model/system_stencil.hpp"
#include "mg/sparse/assembly.hpp"

namespace lfa::detail {

/// The matrix `m` of a stencil that was made for `reference`, with new entries for the rows in which `a` is
/// another operator: at a boundary or a hole, under a penalty, at a jump, or off the lattice.
///
/// Those entries minimise a Frobenius norm of I - c M A, where c is the best such factor on the reference.
/// For a symmetric A the norm is taken in the energy, which keeps a symmetric M symmetric. A matrix with
/// zeros on its diagonal, or with very long rows, keeps `m`.
Sparse with_own_rows(const Sparse& m, const Sparse& a, const SystemStencil& stencil,
                     const SystemStencil& reference, const Numbering& numbering);

}  // namespace lfa::detail
