#pragma once

#include "lfa/model/hierarchy.hpp"
#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {

/// The w of the real polynomial Π (1 - w λ) whose largest modulus on the eigenvalues λ of a constant
/// operator, at the high frequencies, is least. Conjugates stand together, and the real ones last.
Vector least_polynomial(const SystemStencil& op, const Offset& coarsening, int degree);

}  // namespace lfa::detail
