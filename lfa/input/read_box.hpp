#pragma once

#include "lfa/model/box.hpp"

namespace lfa::detail {

/// From the values of --grid, --bc and --size, each of which may be empty. The intervals are left at zero.
Box read_box(const std::string& grid, const std::string& faces, const std::string& size, int dimension);

}  // namespace lfa::detail
