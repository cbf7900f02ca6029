#pragma once

#include "lfa/model/smoother.hpp"

namespace lfa::detail {

/// A stencil from the literature: numbers times h², listed from the centre outwards.
struct PublishedStencil {
  std::string name;
  std::string designed_for;
  int dimension;
  Rational scale;
  std::vector<int> weights;
  std::string description;

  Stencil stencil() const;
};

const std::vector<PublishedStencil>& published_stencils();

/// The stencil on each field, scaled to the level. It follows the operator's sign, so that ω is the same for
/// Δ as for -Δ.
Sweep sweep_of(const PublishedStencil& entry, const Level& level);

}  // namespace lfa::detail
