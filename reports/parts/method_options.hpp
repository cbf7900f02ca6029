#pragma once

#include "lfa/model/problem.hpp"
#include "lfa/notations/json.hpp"

/// The one way out for a method. Reading what is written here gives the same method again.
namespace lfa::detail {

/// A line for the shell that analyses this method, followed by `more`.
std::string analysis_command(const Problem& method, const OptionWords& more);
/// The same for the solver, on a box of these intervals unless the operator is a matrix.
std::string solver_command(const Problem& method, const Offset& intervals, OptionWords more);
/// The same where the options for the box are all given.
std::string solver_command(const Problem& method, const OptionWords& box);

/// For a design file: the options of the operator and the cycle, with the text of each file in its place.
Json stored_options(const Problem& method);

/// "2" where all axes agree, else "1x2".
std::string short_sizes(const Offset& sizes, int dimension);

}  // namespace lfa::detail
