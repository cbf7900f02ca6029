#pragma once

#include <functional>
#include <string>
#include <vector>

namespace lfa {

struct SolverOptions {
  std::string n;  ///< intervals a side: "256", or "512x256" for a box; h is 1 over the largest
  bool periodic = false;
  double tolerance = 1e-10;  ///< of the residual's norm, relative to the first
  int max_iterations = 500;
  bool full_multigrid = false;  ///< the first iteration is full multigrid, which ignores the initial guess
  bool conjugate_gradients = false;
  std::function<void(int iteration, double reduction)> progress;
  /// With the default tolerance, a residual that has fallen to its rounding errors counts as converged. With
  /// this, or with any other tolerance, it does not.
  bool strict_tolerance = false;
  /// A stencil wider than one point sees zeros beyond a Dirichlet boundary, not the odd reflection. The
  /// values that belong there are then the caller's to move into f.
  bool zero_ghosts = false;
  std::string grid;  ///< "vertex" or "cell"
  std::string bc;    ///< as --bc: "neumann", or "dirichlet,robin:alpha=2"; it takes the place of `periodic`
  std::string size;  ///< the lengths of the box: "16,1"
  bool gmres = false;
  /// A singular problem's right-hand side loses the mean that keeps it from having a solution.
  bool remove_mean = false;
  /// With neither Krylov method asked for, the smoother "auto" may choose one, unless this is set.
  bool plain_cycles = false;
};

struct Convergence {
  bool converged = false;
  int iterations = 0;
  double rate = 0;                       ///< (‖r_k‖/‖r_0‖)^(1/k)
  std::vector<double> residuals;         ///< Euclidean norms, from ‖r_0‖ on
  std::string obstacle;                  ///< why it stopped short of the tolerance; empty if it did not
  bool reached_rounding_errors = false;  ///< the residual can fall no further
};

}  // namespace lfa
