#pragma once

#include "lfa/notations/cells.hpp"
#include "lfa/notations/stencil_text.hpp"

namespace lfa::detail {

/// Fills in the entries, and returns true, if the rows of `cells` are offsets with a value. A table counts as
/// such a list if its offsets are distinct, and the centre is among them and has the largest value.
bool read_offset_list(Cells& cells, StencilText& text);

}  // namespace lfa::detail
