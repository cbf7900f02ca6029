#pragma once

#include <optional>
#include <string>

#include "lfa/method.hpp"

namespace lfa {

struct AnalysisOptions {
  Sampling sampling;
  bool norm = false;      ///< also the spectral norm of the cycle
  bool prove = false;     ///< bounds on μ_opt and ω_opt of a stencil smoother
  std::string objective;  ///< what free parameters are tuned for: "two-grid" (the default) or "smoothing"
  bool spectrum = false;  ///< also the range of the eigenvalues of M A, for one sweep and for the cycle
  bool by_depth = false;  ///< also the factor on 2, 3, ... grids, which `json` holds
};

struct DesignOptions {
  std::string pattern;    ///< a point count, "star:R", "box:R" or a mask; by default the operator's own
  std::string objective;  ///< "smoothing" (the default) or "two-grid"
  bool distinct_sweeps = false;
  bool symmetric_cycle = false;
  std::optional<double> round;  ///< the simplest integer stencil within this relative loss
  bool prove = false;
  Sampling sampling;  ///< for the reported factors; the design itself uses all frequencies
  std::string free;   ///< with a named smoother: any of "levels", "correction" and "transfers", with commas
};

}  // namespace lfa
