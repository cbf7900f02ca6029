#pragma once

#include <optional>
#include <vector>

#include "optimize/check/theorem.hpp"

/// Recognises numbers from their digits, by lattice reduction. A relation counts only if it is much shorter
/// than the digits that it explains.
namespace lfa::detail {

constexpr int highest_degree = 8;

/// A fraction or a surd; else a minimal polynomial of up to `degree`; else nothing.
ClosedForm closed_form(const Rational& x, int digits, int degree = highest_degree);

/// x as a fraction, or as a member of Q(√radicand). A zero radicand is set by the first surd found.
std::optional<Surd> in_field(const Rational& x, int digits, Rational& radicand);

/// Coprime integers proportional to the values, if there are such below `limit`.
std::optional<std::vector<Rational>> integer_ratios(const std::vector<Rational>& values, int digits,
                                                    const Rational& limit);

}  // namespace lfa::detail
