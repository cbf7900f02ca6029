#pragma once

#include "lfa/fourier/denominator.hpp"

namespace lfa::detail {

inline double distance_from_origin(const Frequency& theta) {
  return std::max({std::abs(theta[0]), std::abs(theta[1]), std::abs(theta[2])});
}

/// θ + length · direction.
inline Frequency moved(const Frequency& theta, const Frequency& direction, double length) {
  return {theta[0] + length * direction[0], theta[1] + length * direction[1],
          theta[2] + length * direction[2]};
}

/// A local minimum of |d| within a line, a plane or all space.
struct ValleyFloor {
  Frequency theta{};
  double size = 0;  // |d|
  /// The principal axes there, steepest first, and how far along each F doubles: w = √(2F/λ), for the
  /// eigenvalues λ of the Hessian of F = |d| if d is real, or else of F = |d|².
  std::vector<Frequency> axes;
  std::vector<double> widths;
  /// d vanishes here, and not only comes close to it.
  bool is_zero = false;
  bool changes_sign = false;
};

/// Newton's method from `start`, along the orthonormal `directions`, and at most `reach` away.
ValleyFloor descend(const Denominator& d, const Frequency& start, const std::vector<Frequency>& directions,
                    double reach);

/// The zero of a real d between two frequencies at which it has opposite signs, by bisection.
ValleyFloor zero_between(const Denominator& d, Frequency a, Frequency b);

}  // namespace lfa::detail
