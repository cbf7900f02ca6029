#pragma once

#include "lfa/notations/json.hpp"
#include "reports/formats/document.hpp"
#include "tasks/solver/coefficient.hpp"

namespace lfa::detail {

/// For a design on a matrix whose rows vary: says that the facts so far are about the mean row, and makes the
/// estimate for the worst row the result's convergence factor.
void add_worst_row(Table& facts, const Frozen& worst);
void add_worst_row(Json& json, const Frozen& worst);

}  // namespace lfa::detail
