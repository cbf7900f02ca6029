#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/model/system_stencil.hpp"

namespace lfa::detail {

enum class TransferRole { interpolation, restriction };

struct Transfer {
  /// Empty where it follows from the level: operator-dependent interpolation, or restriction by the
  /// transpose.
  std::optional<SystemStencil> fixed;
  bool cell_centred = false;
};

struct NamedTransfer {
  std::string name;
  std::string description;
};
const std::vector<NamedTransfer>& named_transfers();

/// `positions` gives each field's place in its cell, in half cells. Along an axis where that is 1, `linear`
/// and `full-weighting` take their cell-centred forms.
Transfer read_transfer(TransferRole role, const std::string& value, int dimension, const Offset& coarsening,
                       const std::vector<Offset>& positions);

/// Operator-dependent ("black box") interpolation: each fine point solves its own equation, with the stencil
/// summed along the axes on which the point is coarse.
SystemStencil collapsed_interpolation(const SystemStencil& op, const Offset& coarsening);

}  // namespace lfa::detail
