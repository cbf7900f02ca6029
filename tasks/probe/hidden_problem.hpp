#pragma once

#include <optional>

#include "lfa/model/box.hpp"
#include "tasks/probe/subject.hpp"

/// The problem that a user's code solves, from its responses alone. Since I - E = B A, the correction of any
/// u is the response to A u, and least squares find A u among a few guesses.
namespace lfa::detail {

/// A in the middle of the box. Empty if it is no stencil of radius 1, or a cross of radius 2, or if the step
/// does not leave a solution of it as it is.
std::optional<Stencil> hidden_stencil(Subject& subject);

/// The faces, each Dirichlet, Neumann or periodic. An even count of unknowns is taken for cells.
Box hidden_box(Subject& subject);
/// Sets the intervals of a box with these faces and so many unknowns.
Box with_unknowns(Box box, const Offset& unknowns);

}  // namespace lfa::detail
