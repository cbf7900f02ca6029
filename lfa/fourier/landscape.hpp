#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/core/sampling.hpp"
#include "lfa/fourier/denominator.hpp"
#include "lfa/fourier/search.hpp"

namespace lfa::detail {

/// A factor as a function of the frequency, with what a search needs to know about it.
struct Landscape {
  int dimension = 1;
  FrequencyFunction height;
  /// Where the supremum is sought.
  std::vector<Region> regions;
  Resolution resolution{0.1};
  /// The harmonics of a base frequency are 2π/period apart.
  Offset period = unit_box;
  /// One base frequency of each set of harmonics, and the largest height among them, for sampling.
  Region base;
  FrequencyFunction base_height;
  /// If positive, the height is 0/0 at θ = 0 and accurate only this far out; its limits are taken there.
  double origin_radius = 0;
  /// What the height divides by. They are made on demand, since only a supremum needs them.
  std::function<std::vector<Denominator>()> denominators;
  /// If set, heights are dear and have three digits, and this takes the place of the usual search.
  std::function<std::vector<Peak>(const Landscape&)> rough_search;
};

/// The local maxima, highest first: the supremum, and all that may exceed `floor`. A pole has an infinite
/// value. `has_valleys` learns whether a denominator has valleys that no scan would see.
std::vector<Peak> peaks(const Landscape& landscape, double floor = std::numeric_limits<double>::infinity(),
                        bool* has_valleys = nullptr);

/// A few frequencies that stand in for all: a grid with this many intervals from the origin to the farthest
/// face of the box, and these shares of the way to each corner and face, since limits at θ = 0 often are the
/// supremum.
std::vector<Frequency> nodes_and_rays(const Landscape& landscape, double intervals,
                                      const std::vector<double>& shares);

/// The supremum, or the maximum over the samples. Fails if no frequency has a value.
Peak highest(const Landscape& landscape, const Sampling& sampling);

/// What a reader must know about a supremum that is a pole, or that is only "at least" its value.
std::optional<std::string> remark_on(const std::string& name, const Peak& supremum, int dimension);

/// The sampled base frequencies, axis by axis. Fails unless the harmonics of a sample are samples too.
std::array<std::vector<double>, 3> sample_nodes(const Region& base, const Offset& period, int dimension,
                                                const Sampling& sampling);

}  // namespace lfa::detail
