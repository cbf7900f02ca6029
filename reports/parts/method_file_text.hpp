#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// A method file with the problem's operator and transfers, as exact numbers.
std::string method_file_text(const Problem& problem);

}  // namespace lfa::detail
