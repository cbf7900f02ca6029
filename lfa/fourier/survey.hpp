#pragma once

#include "lfa/core/symmetry.hpp"
#include "lfa/fourier/valley_floor.hpp"

/// Where a denominator is small. It is sampled on cubes around θ = 0, at every scale, and the floor of each
/// valley that shows between the nodes is found by Newton's method.
namespace lfa::detail {

/// A place around which a factor may change faster than its scan can see.
struct Site {
  /// Without axes, it is a node at a scale where the denominator changes its shape.
  ValleyFloor floor;
  /// With the floor's axes these span all space. They follow the valley.
  std::vector<Frequency> along;
  int shell = 0;
  double radius = 0;
};

struct Survey {
  std::vector<Site> sites;
  std::vector<ValleyFloor> zeros;
  /// The distance from θ = 0 down to which the denominator's shape changes; infinite if it never does.
  double settles_at = HUGE_VAL;
  /// It still changes where the survey ends.
  bool unsettled = false;
};

struct SurveyLimits {
  int dimension;
  Group symmetries;     // about θ = 0: of each set of images, one site is kept
  double spacing;       // valleys wider than this are left out
  double least_radius;  // as are cubes smaller than this
};

Survey survey(const Denominator& d, const SurveyLimits& limits);

}  // namespace lfa::detail
