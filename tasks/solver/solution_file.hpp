#pragma once

#include "tasks/solver/solver_setup.hpp"

namespace lfa::detail {

/// The name must end in .npy, or in .vti if all fields lie at the same points.
void require_solution_format(const std::string& path, const Crystal& crystal);
void write_solution(const std::string& path, const SolverSetup& setup, const double* values);

}  // namespace lfa::detail
