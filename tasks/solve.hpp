#pragma once

#include <cstdint>
#include <optional>

#include "tasks/solver_setup.hpp"

namespace lfa::detail {

/// The data of a boundary value problem, in the words of the command line.
struct ProblemData {
  int example = 0;
  std::string rhs;
  std::string boundary;
  std::string exact;
  std::string initial;  // "zero" or "random"
  std::uint64_t seed = 1;
};

struct SolveResult {
  SolverSetup setup;
  ProblemData data;
  Convergence convergence;
  std::optional<double> max_error;
  double seconds = 0;  // set-up and cycles
  Buffer solution;
};

SolveResult solve_problem(const Method& method, SolverOptions options, ProblemData data);

/// A size near the usual one for the dimension that coarsens well. `usual` holds those for 1D, 2D and 3D.
std::string default_size(const Problem& problem, const Offset& usual);

}  // namespace lfa::detail
