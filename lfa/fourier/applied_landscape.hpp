#pragma once

#include "lfa/fourier/factors.hpp"

namespace lfa::detail {

/// True if an operator has so many unknowns in a cell, or such a long period, that its symbol is better
/// applied than stored.
bool is_better_applied(const Operator& op);

/// The landscape of a square operator by SymbolAction. `known` saves the search for its symmetries. If the
/// operator is self-adjoint in the inner product of `energy`, that is put to use.
Landscape applied_landscape(const Operator& op, Measure measure, const Group& known = {},
                            const std::optional<Operator>& energy = {});

/// The same for each value of the one design variable in `op`. The symbol is laid out only once.
std::function<Landscape(double)> applied_landscapes(const Operator& op, Measure measure, const Group& known,
                                                    const std::optional<Operator>& energy);

/// ρ(Q E)^exponent over `box`, where Q takes out the harmonics with these numbers.
Landscape applied_high_landscape(const Operator& e, const Offset& period, const Region& box,
                                 const std::vector<int>& low_harmonics, double exponent);

/// True if A and A E are Hermitian.
bool is_self_adjoint(const Operator& e, const Operator& a);

}  // namespace lfa::detail
