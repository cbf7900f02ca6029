#pragma once

#include <memory>

#include "mg/iteration.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {

struct SolverRequest {
  Problem problem;
  Offset intervals{};  // 0 on an axis that the problem does not have
  SolverOptions options;
};

/// A method tuned for one grid, and the multigrid that runs it.
struct SolverSetup {
  Problem problem;
  SolverOptions options;
  TunedMethod method;
  std::vector<Shape> grids;
  int levels = 0;  // down to the one that is solved exactly
  std::shared_ptr<Multigrid> multigrid;
  std::vector<std::string> notes;

  /// True if the constants are in the kernel.
  bool singular() const;
  /// The prediction for the two finest grids.
  double two_grid_factor() const;
  /// Of a singular problem's right-hand side, if that is zero to the data's own precision; fails if not.
  double removable_mean(const double* f) const;
  /// Fails on data that has no solution.
  Convergence solve(const double* f, double* u) const;
};

/// `caller_arrays` is the number of arrays that the caller is about to allocate, for the check on memory.
SolverSetup set_up_solver(const SolverRequest& request, int caller_arrays);

/// A size near the usual one for the dimension that coarsens well. `usual` holds those for 1D, 2D and 3D.
Offset default_size(const Problem& problem, const Offset& usual);

/// The sizes of an array on a grid, slowest axis first, as NumPy lists them.
std::vector<std::size_t> array_shape(const Shape& shape);

}  // namespace lfa::detail
