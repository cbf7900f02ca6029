#pragma once

#include "lfa/model/problem.hpp"
#include "lfa/notations/json.hpp"
#include "tasks/solve.hpp"

/// The one way out for a method. Reading what is written here gives the same method again.
namespace lfa::detail {

/// A line for the shell that analyses this method, followed by `more`.
std::string analysis_command(const Problem& method, const OptionWords& more);
/// The same for the solver, with its box, and with its data if that is given.
std::string solver_command(const SolverRequest& request, const ProblemData& data = {});
/// For a design file: the options of the operator and the cycle, with the text of each file in its place.
Json stored_options(const Problem& method);

/// "2" where all axes agree, else "1x2".
std::string short_sizes(const Offset& sizes, int dimension);

}  // namespace lfa::detail
