#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// The differential equation that a level's stencil stands for, to leading order: "-u_xx - u_yy = f".
/// The coefficient of ∂^p is Σ a_o (o h)^p / p!.
std::string equation_text(const Problem& problem, const Level& level);

/// The mesh size, and what was done to the operator's numbers with it.
std::string scale_text(const Problem& problem);

}  // namespace lfa::detail
