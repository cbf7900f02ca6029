#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

enum class TransferRole { interpolation, restriction };

enum class TransferKind {
  linear,
  cubic,
  full_weighting,
  half_weighting,
  injection,
  cell_centred,
  cell_linear,
  constant,
  operator_dependent,
  transpose
};

struct NamedTransfer {
  std::string name;
  std::string description;
};

/// In the order of TransferKind.
const std::vector<NamedTransfer>& named_transfers();

/// Acts on each unknown by itself. Along an axis on which an unknown lies halfway between the lattice points,
/// `linear` and `full_weighting` take their cell-centred forms.
Transfer named_transfer(TransferRole role, TransferKind kind);
/// `weights` lists what a coarse point gives to, or takes from, the fine points around it.
Transfer stencil_transfer(TransferRole role, std::function<Stencil(const Variables&)> weights);

/// Gives a problem this interpolation and this restriction, as if its options had.
void use_transfers(Problem& problem, const std::pair<Stencil, Stencil>& transfers);

}  // namespace lfa::detail
