#pragma once

#include <string>

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// Reads `problem.method.file` (docs/method-files.md) into the grid, the operator and the formulas of
/// `problem`, and fills the options that the method leaves empty.
void read_method_file(Problem& problem);
void read_method_text(const std::string& bytes, const std::string& origin, Problem& problem);

}  // namespace lfa::detail
