#pragma once

#include "lfa/input/method.hpp"
#include "lfa/input/method_file.hpp"

namespace lfa::detail {

/// Reads --coarse-operator and --outer-operator. If one of a problem's operators is complex, all become so.
void read_second_operators(const Method& method, const MethodFile& file, Problem& problem);

}  // namespace lfa::detail
