#pragma once

#include "lfa/model/smoother.hpp"

namespace lfa::detail {

/// Balancing domain decomposition by constraints, with the corners of the subdomains as its primal unknowns.
struct Bddc {
  int elements = 4;  // along each axis of a subdomain
  bool lumped = false;
};

/// Lumped: M = Rᵀ W Â⁻¹ W R, where Â is assembled across the subdomains at their corners only, and W holds
/// 1/multiplicity. Dirichlet: M = B + (I - B A) M_lumped (I - A B), where B solves inside each subdomain.
Sweep sweep_of(const Bddc& parameters, const Level& level);

}  // namespace lfa::detail
