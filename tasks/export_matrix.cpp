#include "tasks/export_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"
#include "lfa/model/error_operator.hpp"
#include "mg/sparse/carried_stencil.hpp"
#include "tasks/solver/discrete_problem.hpp"

namespace lfa::detail {
namespace {

/// The entries of M among the rows that are free.
Triplets carried_entries(const Problem& problem, const SystemStencil& smoother,
                         const SystemStencil& reference) {
  const Embedding embedding = embedded_matrix(problem, common_period(smoother.period(), reference.period()));
  const SparseMatrix& a = embedding.matrix().entries;
  const bool is_compact = !embedding.facts().offsets.empty() && reference.is_scalar() && smoother.is_scalar();
  for (int row = 0; row < a.rows && is_compact; ++row)
    if (embedding.slot(row) >= 0 && a.at(row, row) == 0)
      fail("this smoother divides by the matrix's diagonal, which is zero in row {} (counted from 1)",
           row + 1);
  const Numbering& numbering = embedding.numbering();
  const std::shared_ptr<const VaryingStencil> table = is_compact ? embedding.rows().tabulated() : nullptr;
  Triplets entries;
  for (const MatrixEntry& entry : entries_of(carried_stencil(
           smoother, {reference, numbering, table.get(), [&] { return embedding.entries(); }, false}))) {
    // The real form of a + b i is [a -b; b a], whose first column tells all.
    const bool is_imaginary = a.is_complex() && numbering.place(entry.row).first % 2 == 1;
    if (a.is_complex() && numbering.place(entry.column).first % 2 == 1) continue;
    entries.add(embedding.row_in(entry.row), embedding.row_in(entry.column), is_imaginary ? 0 : entry.value);
    if (a.is_complex()) entries.imaginary.push_back(is_imaginary ? entry.value : 0);
  }
  return entries;
}

}  // namespace

SmootherMatrix smoother_matrix(const Problem& problem) {
  SmootherMatrix result{with_tuned_parameters(or_optimal_smoother(problem))};
  result.method = tune(result.problem, problem.levels);
  const Level& level = result.method.hierarchy.levels[0];
  const std::vector<Sweep> sweeps = all_sweeps(level);
  if (std::count(sweeps.begin(), sweeps.end(), sweeps[0]) != static_cast<long>(sweeps.size()))
    fail("--to mtx writes one sweep, but those of this smoother differ");
  const std::optional<SystemStencil> sparse = as_sparse_matrix(sweeps[0], level.op);
  if (!sparse)
    fail(
        "export writes smoothers that are sparse matrices (jacobi, chebyshev, additive schwarz, a "
        "design...), and '{}' is none",
        excerpt(result.problem.labels.smoother));
  const SystemStencil& smoother = *sparse;
  const AssembledMatrix& matrix = *problem.matrix();
  const SparseMatrix& a = matrix.entries;
  double count = 0;
  for (const Stencil& block : smoother.blocks()) count += static_cast<double>(block.entries().size());
  require_memory(100 * count / smoother.rows() / volume(smoother.period()) * a.rows, "the smoother's matrix");
  Triplets entries = carried_entries(problem, smoother, level.op);
  for (int row = 0; row < a.rows; ++row)
    for (std::size_t k = a.starts[row];
         k < a.starts[row + 1] && (matrix.is_fixed[row] != 0 || matrix.placement[row].unknown < 0); ++k) {
      const std::complex<double> diagonal(a.values[k], a.is_complex() ? a.imaginary[k] : 0);
      if (a.indices[k] != row || diagonal == 0.0) continue;
      const std::complex<double> inverse = (matrix.is_fixed[row] != 0 ? 1 : 0.5) / diagonal;
      entries.add(row, row, inverse.real());
      if (a.is_complex()) entries.imaginary.push_back(inverse.imag());
    }
  result.entries = compressed(a.rows, a.rows, {&entries, 1});
  return result;
}

}  // namespace lfa::detail
