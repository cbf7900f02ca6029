#pragma once

#include "mg/grid/direct_solver.hpp"
#include "mg/walls/equations.hpp"

/// Smoothers and solvers that need nothing but an assembled matrix.
namespace lfa::detail {

/// The C of a stage of blocks or patches, which are cut off at the walls; or for triangles, the matrix's
/// ILU(0). A sequence starts at the first point, even on a periodic grid.
Correction matrix_correction(const Stage& stage, const std::vector<MatrixEntry>& matrix,
                             const Numbering& numbering);

/// The C of a conjugate pair, from that of its base.
Correction pair_correction(const PairStage& pair, double omega, const Correction& base,
                           const std::vector<MatrixEntry>& matrix, int size);
/// The C of a stage as a matrix, for blocks or patches that are relaxed at once.
std::vector<MatrixEntry> correction_entries(const Stage& stage, const std::vector<MatrixEntry>& matrix,
                                            const Numbering& numbering);
/// A⁻¹. If A is singular, the part of the residual that has no solution is dropped, and the result has mean
/// zero.
Correction direct_correction(std::vector<MatrixEntry> matrix, const Numbering& numbering,
                             const NullFields& null, const char* what);

}  // namespace lfa::detail
