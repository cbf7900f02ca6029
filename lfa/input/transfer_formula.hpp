#pragma once

#include "lfa/gallery/transfers.hpp"
#include "lfa/input/method_entries.hpp"

namespace lfa::detail {

/// True if the text computes with A, P, a definition or a named transfer, or is the name of a definition. Any
/// other is read as on the command line.
bool is_operator_formula(const std::string& text, const Definitions& definitions);

/// The transfer that a formula gives on each level. `place` is for errors.
Transfer formula_transfer(TransferRole role, Builder build, std::shared_ptr<const Definitions> definitions,
                          const std::string& place);

}  // namespace lfa::detail
