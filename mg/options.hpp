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
};

struct Convergence {
  bool converged = false;
  int iterations = 0;
  double rate = 0;                ///< (‖r_k‖/‖r_0‖)^(1/k)
  std::vector<double> residuals;  ///< Euclidean norms, from ‖r_0‖ on
  std::string obstacle;           ///< why it did not converge
};

}  // namespace lfa
