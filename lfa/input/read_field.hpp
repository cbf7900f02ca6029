#pragma once

#include "lfa/model/field.hpp"

namespace lfa::detail {

/// A .npy file, or formulas in x, y, z, h and the `variables`, with semicolons between them. --flux also
/// knows the outward normal nx, ny, nz.
Field read_field(const std::string& option, const std::string& text, int dimension,
                 const Variables& variables);

}  // namespace lfa::detail
