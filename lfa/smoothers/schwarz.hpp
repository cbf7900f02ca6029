#pragma once

#include "lfa/model/smoother.hpp"

namespace lfa::detail {

/// Solves on overlapping patches.
struct Schwarz {
  enum class Patch {
    cell,     // all unknowns on one closed cell
    star,     // all strictly inside the cells around a vertex
    vanka,    // one pressure, and all velocities on the closed cells around it
    coupled,  // one pressure, and the unknowns in its row
    block     // all unknowns of the given cells
  };
  enum class Order { additive, multiplicative, coloured };

  Patch patch = Patch::cell;
  std::vector<Offset> cells;
  Offset stride = unit_box;
  Order order = Order::additive;
  bool natural_weights = true;  // 1/multiplicity, after the local solve; additive only
  bool diagonal = false;        // the local matrix keeps only its diagonal, and the pressure's row and column
};

Sweep sweep_of(const Schwarz& parameters, const Level& level);

/// Sets each member's weight to 1 over the number of patches that hold its unknown.
void set_natural_weights(std::vector<PatchStage::Member>& members, const Offset& stride);

}  // namespace lfa::detail
