#pragma once

#include "tasks/explore.hpp"
#include "tasks/solver/solver_setup.hpp"

/// `explore` on the user's own box.
namespace lfa::detail {

/// The box with the method of --smoother auto, inside CG where that can be.
SolverSetup automatic_setup(const ExploreRequest& request);

/// The constant problem that stands for the box in an analysis.
Problem analysed_problem(const ExploreRequest& request, const SolverSetup& setup);

/// Runs the leading candidates and the automatic method on the box. Those that converge there come first, by
/// their measured work, and the others are dropped.
void try_leaders(ExploreResult& result, const ExploreRequest& request, SolverSetup automatic);

}  // namespace lfa::detail
