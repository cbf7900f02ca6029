#pragma once

#include "optimize/check/theorem.hpp"
#include "reports/formats/document.hpp"

namespace lfa::detail {

/// The bounds and closed forms; in LaTeX, the theorem as it would stand in a paper.
void add_theorem(Document& document, const Theorem& theorem);

}  // namespace lfa::detail
