#pragma once

#include <string>

#include "lfa/model/hierarchy.hpp"
#include "optimize/numerics/random.hpp"

namespace lfa::detail {

/// From options as on the command line, separated by " --".
Method method_of(const std::string& options);
Hierarchy hierarchy_of(const std::string& options);

/// A diagonally dominant stencil of radius 1 with small fractions and zero row sum.
Stencil random_operator(Random& random, int dimension, bool symmetric);

}  // namespace lfa::detail
