#pragma once

#include "lfa/model/smoother.hpp"

/// Jacobi, Gauss-Seidel, and their coloured, line and block forms.
namespace lfa::detail {

struct Relaxation {
  enum class Pattern {
    jacobi,
    forward,
    backward,
    symmetric,  // forward, then backward
    red_black,
    black_red,
    multicolor,  // radius + 1 colours on each axis, so that no two points of a colour are coupled
    alternating  // red-black lines along each axis in turn
  };

  Pattern pattern = Pattern::jacobi;
  Offset block = unit_box;  // 0 is a whole line
  bool collective = false;  // a block holds all unknowns of its cells
  bool reversed = false;    // the colours, or the blocks of a forward sweep, come in the opposite order
  AxisOrder along;          // of a forward sweep
};

Sweep sweep_of(Relaxation parameters, const Level& level);
Sweep sweep_of(HybridStage parameters, const Level& level);
inline Sweep sweep_of(const KaczmarzStage& parameters, const Level& /*unused*/) { return {{parameters}}; }

}  // namespace lfa::detail
