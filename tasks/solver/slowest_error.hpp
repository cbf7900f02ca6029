#pragma once

#include <string>
#include <vector>

#include "mg/rate.hpp"
#include "tasks/solver/solver_setup.hpp"

namespace lfa::detail {

/// The power method on a set-up's cycle. The constants of each singular part are left out.
MeasuredRate rate_of(const SolverSetup& setup, RateRequest request, const SolverOptions& options);

/// Where the error sits that many cycles leave.
struct SlowestError {
  enum class Kind { wall, seam, region, everywhere };
  Kind kind = Kind::everywhere;
  double share = 1;  // of its square, in that part of the grid
  int dimension = 1;
  Point place{};  // of its largest value
  int row = -1;   // of a matrix, there
  /// The corners of the region that holds most of it.
  std::array<Point, 2> region{};
  /// Its modulus over the largest, on the plane of cells through that place; NaN where there is no unknown.
  Offset plane_size{};
  std::vector<double> plane;

  const char* kind_name() const;
  /// "at a wall: ...", for a sentence about it.
  std::string description() const;
};

/// `error` is one of the solver's arrays.
SlowestError located(const SolverSetup& setup, const double* error);

}  // namespace lfa::detail
