#pragma once

#include "lfa/model/field.hpp"

namespace lfa::detail {

/// A formula in x, y, z, h and the `variables`, or a .npy file.
Field read_field(const std::string& option, const std::string& text, int dimension,
                 const Variables& variables);

}  // namespace lfa::detail
