#pragma once

#include <cstdint>
#include <optional>

#include "lfa/model/field.hpp"
#include "tasks/solver/fluxes.hpp"
#include "tasks/solver/solver_setup.hpp"

namespace lfa::detail {

/// The data of a boundary value problem: one of the paper's examples, or the user's own.
struct ProblemData {
  int example = 0;
  std::optional<Field> rhs;
  std::optional<Field> boundary;
  std::optional<Field> exact;
  std::optional<bool> random_start;  // by default only without data of the user's
  std::uint64_t seed = 1;
  std::optional<Field> flux;
};

struct SolveResult {
  SolverSetup setup;
  ProblemData data;
  Convergence convergence;
  std::optional<double> max_error;
  double seconds = 0;  // set-up and cycles
  Buffer solution;
  std::vector<Flux> fluxes;  // of a converged solve with the user's own data
};

/// Zero intervals ask for the size of the user's arrays, or else for a usual one.
SolveResult solve_problem(SolverRequest request, ProblemData data);

}  // namespace lfa::detail
