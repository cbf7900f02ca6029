#pragma once

#include "lfa/input/method.hpp"
#include "lfa/input/source.hpp"
#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// True if --interpolation names a matrix, and not a stencil.
bool has_interpolation_matrix(const Method& method);

/// An assembled matrix, with the shape, the points and the interpolation that `method` names.
Discretization read_matrix_operator(Source source, const Method& method);

}  // namespace lfa::detail
