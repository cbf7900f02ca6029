#pragma once

#include <cmath>
#include <optional>
#include <string>
#include <vector>

#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/search.hpp"
#include "optimize/check/cycle_claim.hpp"
#include "optimize/check/theorem.hpp"
#include "optimize/tuning.hpp"
#include "tasks/diagnosis.hpp"
#include "tasks/measured_factor.hpp"
#include "tasks/solver/coefficient.hpp"

namespace lfa::detail {

struct AnalysisRequest {
  Problem problem;
  bool norm = false;
  bool prove = false;
  bool whole_cycle =
      true;  // free parameters are tuned for the cycle's factor, or else for the smoothing factor
  /// Where a coefficient is looked at. Zero intervals ask for those of its array, or for usual ones.
  Box box;
  bool spectrum = false;
  bool by_depth = false;
  bool diagnose = false;
  bool measure = true;  // the cycle on a matrix
  std::function<void(const std::string&)> progress;
};

struct AnalysisResult {
  /// Its free parameters hold their tuned values.
  Problem problem;

  TunedMethod method;
  Peak smoothing{NAN};  // NaN where it has no meaning
  Peak convergence;     // NaN without transfers
  std::optional<Peak> norm;
  std::optional<double> h_ellipticity;
  std::optional<Theorem> theorem;      // on the best ω
  std::optional<CycleTheorem> proved;  // on the method as it is
  std::vector<std::string> notes;
  /// With a coefficient, or a matrix whose rows vary, the factors are those of this place.
  std::optional<Frozen> frozen;

  /// Of the real parts of the eigenvalues of M A, where I - M A is one sweep, or the whole cycle.
  struct Spectrum {
    Interval range;
    bool symmetric = false;

    std::optional<double> condition() const {
      return range.low > 0 && std::isfinite(range.high) ? std::optional(range.high / range.low)
                                                        : std::nullopt;
    }
  };
  std::vector<Spectrum> spectra;
  /// The factor of the same method on 2, 3, ... grids.
  std::vector<Peak> by_depth;
  std::optional<Diagnosis> diagnosis;
  /// With sweeps on the coarsest grid: the supremum that an exact solve there would give.
  std::optional<double> exact_coarsest;
  std::optional<MeasuredFactor> measured;
};

AnalysisResult analyze_method(const AnalysisRequest& request);

}  // namespace lfa::detail
