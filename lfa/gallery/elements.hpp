#pragma once

#include "lfa/model/problem.hpp"

/// Tensor-product finite elements on Gauss-Lobatto nodes, integrated exactly. Matrices are divided by the
/// volume of a cell, so that they scale as difference operators do.
namespace lfa::detail {

enum class ElementKind { lagrange, mass, elasticity, taylor_hood, curl_curl };

/// Fails, before any work, on a degree past the limits.
void set_elements(Discretization& discretization, ElementKind kind, int degree);

}  // namespace lfa::detail
