#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "lfa/core/symmetry.hpp"
#include "lfa/fourier/search_constants.hpp"

/// Global maxima over boxes of frequencies: scan a grid, then polish every local maximum that could matter.
namespace lfa::detail {

/// Must be safe to call from several threads. NaN marks a frequency to skip.
using FrequencyFunction = std::function<double(const Frequency&)>;

struct Peak {
  double value = -std::numeric_limits<double>::infinity();
  Frequency theta{};
  /// The search could not resolve all features, so the supremum may be higher.
  bool at_least = false;
  /// Of a pole: it lies at a zero of a denominator, and is no limit at θ = 0.
  bool over_a_zero = false;
  /// It is right to search::rough_accuracy only.
  bool rough = false;
};

/// A box, and the symmetries about its centre that the function has.
struct Region {
  Frequency low{};
  Frequency high{};
  Group symmetries{Symmetry{}};

  Frequency centre() const {
    return {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2};
  }
};

/// Boxes that cover, up to the symmetries and θ → -θ, the points of |θ_i| ≤ outer_i with |θ_i| ≥ inner_i on
/// some axis whose inner_i is positive.
std::vector<Region> shell_regions(int dimension, const Frequency& inner, const Frequency& outer,
                                  const Group& group);
/// The closure of the high frequencies; of all frequencies for a zero `coarsening`.
std::vector<Region> high_frequency_regions(int dimension, const Offset& coarsening, const Group& group);

/// A tensor grid of nodes in a region, and its orbits under the region's symmetries.
class NodeGrid {
 public:
  NodeGrid(const Region& region, std::array<std::vector<double>, 3> nodes);

  const Offset& sizes() const { return sizes_; }
  const std::vector<double>& nodes(int axis) const { return nodes_[axis]; }
  Frequency at(const Offset& node) const {
    return {nodes_[0][node[0]], nodes_[1][node[1]], nodes_[2][node[2]]};
  }
  std::size_t symmetries() const { return images_.size(); }
  /// The node that a symmetry maps this one to; it has a negative entry if that is no node.
  Offset image(std::size_t symmetry, const Offset& node) const;

 private:
  std::array<std::vector<double>, 3> nodes_;
  Offset sizes_{};
  std::vector<std::pair<Offset, std::array<std::vector<int>, 3>>> images_;  // source axes, and node maps
};

struct Resolution {
  double spacing;
  /// Extra nodes that close in on zero by factors of 4, for the narrow features of anisotropic problems.
  int graded = 0;
  std::size_t most_polished = search::polished_scalar_peaks;
  double tolerance = search::scalar_tolerance;  // of a polished position
  double direction_tolerance =
      search::direction_tolerance;  // the same near θ = 0, as a share of the distance
  /// On an axis that is not coarsened, the spacing grows with the distance from 0, up to this multiple.
  double widening = 1;
};

/// A region with its grid, of which one node for each orbit is evaluated.
struct Patch {
  Region region;
  NodeGrid grid;
  std::vector<int> orbit_of;  // by node
  std::vector<Offset> orbits;
};

class PeakSearch {
 public:
  PeakSearch(const std::vector<Region>& regions, const Resolution& resolution);

  /// The local maxima, highest first: the global one, and all that may exceed `floor`.
  std::vector<Peak> peaks(const FrequencyFunction& f,
                          double floor = std::numeric_limits<double>::infinity()) const;
  /// The local maximum that is reached from a frequency of the regions.
  Peak polished(const FrequencyFunction& f, const Frequency& start) const;

  /// The grid, one node of each orbit.
  std::vector<Frequency> nodes() const;

 private:
  std::vector<Patch> patches_;
  Resolution resolution_;
};

void sort_by_height(std::vector<Peak>& peaks);

/// Climbs from `start` inside the region, with first steps of the given sizes.
Peak polish(const FrequencyFunction& f, const Peak& start, const Region& region, const Frequency& steps,
            double tolerance);

}  // namespace lfa::detail
