#pragma once

#include "tasks/solver/solver_setup.hpp"

/// The solver on the user's own matrix. Its rows are laid into a box of cells, the fixed ones are eliminated,
/// and the coarse operators are Galerkin.
namespace lfa::detail {

/// True if the operator is a matrix, and no other size is asked for.
bool runs_on_matrix(const SolverRequest& request);
SolverSetup set_up_on_matrix(const SolverRequest& request);

/// These take vectors in the matrix's own numbering.
Convergence solve_on_matrix(const SolverSetup& setup, const double* f, double* u,
                            std::vector<std::string>* remarks);
void precondition_on_matrix(const SolverSetup& setup, const double* r, double* z);

}  // namespace lfa::detail
