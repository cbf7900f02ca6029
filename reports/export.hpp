#pragma once

#include <string>
#include <vector>

#include "lfa/method.hpp"

namespace lfa::detail {

/// A smoother as code, LaTeX or a Matrix Market matrix. Only the matrix needs `n`.
std::string export_smoother(const Method& method, const std::string& target, const std::string& n,
                            std::vector<std::string>& notes);

}  // namespace lfa::detail
