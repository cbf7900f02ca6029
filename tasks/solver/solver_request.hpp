#pragma once

#include "lfa/model/box.hpp"
#include "lfa/model/problem.hpp"
#include "mg/options.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {

struct SolverRequest {
  Problem problem;
  Box box;
  SolverOptions options;
  /// The method must be the one that an analysis of the same options describes, wherever the grid allows
  /// that.
  bool as_analysed = false;
  /// If set, these sweeps and transfers run, and the problem's smoother is not tuned.
  std::shared_ptr<const TunedMethod> method;
};

enum class Krylov { none, conjugate_gradients, gmres };

Krylov krylov_of(const SolverOptions& options);
void set_krylov(SolverOptions& options, Krylov krylov);
/// As --krylov takes it.
const char* krylov_name(Krylov krylov);

/// A request for a Dirichlet vertex grid.
SolverRequest dirichlet_request(const Problem& problem, const Offset& intervals = {},
                                const SolverOptions& options = {});

/// True if the operator is a matrix, and no other size is asked for.
bool runs_on_matrix(const SolverRequest& request);

/// Fails on options that contradict each other, or the kind of problem.
void require_solver_options(const SolverOptions& options);
void require_consistent(const SolverRequest& request);

/// A size near the usual one for the dimension that coarsens well. `usual` holds those for 1D, 2D and 3D.
Offset default_size(const Problem& problem, const Offset& usual);

}  // namespace lfa::detail
