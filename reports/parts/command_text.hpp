#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// Options with their values; a switch has an empty one.
using OptionWords = std::vector<std::pair<std::string, std::string>>;

/// A line for the shell that runs `command` on this method, followed by `more`.
std::string command_text(const std::string& command, const Problem& method, const OptionWords& more);

/// "2" where all axes agree, else "1x2".
std::string short_sizes(const Offset& sizes, int dimension);

}  // namespace lfa::detail
