#pragma once

#include "lfa/fourier/landscape.hpp"

/// The part of a supremum that a scan misses: poles at the zeros of the denominators, and ridges over their
/// valleys.
namespace lfa::detail {

struct Ridges {
  /// A pole has an infinite value.
  std::vector<Peak> peaks;
  /// Some denominator has a narrow valley, where heights lose digits.
  bool has_valleys = false;
  /// Some denominator changes its shape nearer to θ = 0 than the landscape's `origin_radius`, so the heights
  /// at that radius say nothing about a limit.
  bool passes_origin_radius = false;
  /// A feature lies beyond what double precision resolves, and may be higher than anything found.
  bool unresolved = false;
  /// The greatest height at which a ridge had to be left while it still climbed; zero if none was.
  double open_end = 0;
};

/// `known` is the greatest height found so far; lower ridges are not polished.
Ridges search_ridges(const Landscape& landscape, double known);

/// Moves θ by a few roundings. If that changes the height, the peak is lowered by the change, and is "at
/// least" where the change is more than a factor's accuracy.
Peak without_noise(const FrequencyFunction& height, Peak peak);

}  // namespace lfa::detail
