#pragma once

#include <memory>

#include "mg/iteration.hpp"
#include "mg/walls/diffusion.hpp"
#include "mg/walls/equations.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {

struct SolverRequest {
  Problem problem;
  Box box;
  SolverOptions options;
  /// The method must be the one that an analysis of the same options describes, wherever the grid allows
  /// that.
  bool as_analysed = false;
};

/// A request for a Dirichlet vertex grid.
SolverRequest dirichlet_request(const Problem& problem, const Offset& intervals = {},
                                const SolverOptions& options = {});

/// A method tuned for one grid, and the multigrid that runs it.
struct SolverSetup {
  SolverRequest request;
  /// With the mesh size, and all that the solver chose.
  Problem problem;
  /// With a coefficient, for its reference_problem.
  TunedMethod method;
  std::shared_ptr<const Diffusion> diffusion;
  std::vector<Shape> fields;  // the finest grid of each
  std::vector<Shape> grids;   // of the first field, on the levels of `method`
  int levels = 0;             // down to the one that is solved exactly
  /// Empty if the multigrid works on a Dirichlet grid's whole arrays.
  std::optional<Equations> equations;
  NullFields null;
  std::shared_ptr<Multigrid> multigrid;
  /// If it runs on the user's matrix: where each row is in the solver's vectors, or -1 if it is fixed.
  std::vector<int> slots;
  std::string choice;  // of --smoother auto, as options
  std::vector<std::string> notes;
  double sampling_seconds = 0;  // spent on reading the coefficient

  /// Of an array, which holds each field in turn.
  std::size_t size() const { return fields.size() * fields[0].size(); }
  /// The sizes of an array, slowest axis first, as NumPy lists them.
  std::vector<std::size_t> array_shape() const;
  double unknowns() const;
  /// The prediction for the two finest grids.
  double two_grid_factor() const;

  /// Fails on data that has no solution. A singular problem gets the solution of mean zero.
  Convergence solve(const double* f, double* u, std::vector<std::string>* remarks = nullptr) const;
  /// z = B r, for one cycle B from zero with zero boundary data.
  void precondition(const double* r, double* z) const;
};

/// `caller_arrays` is the number of arrays that the caller is about to allocate, for the check on memory.
SolverSetup set_up_solver(const SolverRequest& request, int caller_arrays);

void require_solver_options(const SolverOptions& options);

/// A size near the usual one for the dimension that coarsens well. `usual` holds those for 1D, 2D and 3D.
Offset default_size(const Problem& problem, const Offset& usual);

}  // namespace lfa::detail
