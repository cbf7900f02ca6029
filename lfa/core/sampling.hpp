#pragma once

namespace lfa {

/// Which frequencies a maximum is taken over: all of them, or θ = 2π(k + shift)/samples.
struct Sampling {
  int samples = 0;  ///< 0 asks for the supremum
  double shift = 0;
};

}  // namespace lfa
