#pragma once

#include "lfa/model/hierarchy.hpp"
#include "lfa/numerics/matrix.hpp"

/// The iteration matrix of a method on a small grid, assembled from the textbook definitions with no Fourier
/// code. It is the second route for both the analysis and the solver.
namespace lfa::detail {

enum class Boundary {
  antiperiodic,  // u(x + n) = -u(x), whose frequencies are the samples with shift 1/2; none is singular
  dirichlet
};

/// The unknowns are numbered with the field running fastest, then x.
Matrix iteration_matrix(const Hierarchy& hierarchy, int n, Boundary boundary);

}  // namespace lfa::detail
