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
Triplets carried_entries(const Problem& problem, const Sweep& sweep, const SystemStencil& reference) {
  Offset period = reference.period();
  bool is_compact = reference.is_scalar();
  for (const Stage& stage : sweep) {
    const auto* stencil = stage.as<StencilStage>();
    period = common_period(period, stencil != nullptr ? stencil->inverse.period() : stage.period());
    is_compact = is_compact && (stencil == nullptr || stencil->inverse.is_scalar());
  }
  const Embedding embedding = embedded_matrix(problem, period);
  const SparseMatrix& a = embedding.matrix().entries;
  is_compact = is_compact && !embedding.facts().offsets.empty();
  for (int row = 0; row < a.rows && is_compact; ++row)
    if (embedding.slot(row) >= 0 && a.at(row, row) == 0)
      fail("this smoother divides by the matrix's diagonal, which is zero in row {} (counted from 1)",
           row + 1);
  const Numbering& numbering = embedding.numbering();
  const std::shared_ptr<const VaryingStencil> table = is_compact ? embedding.rows().tabulated() : nullptr;
  Triplets entries;
  for (const MatrixEntry& entry : sweep_entries(
           sweep, {reference, numbering, table.get(), [&] { return embedding.entries(); }, false})) {
    // The real form of a + b i is [a -b; b a], whose first column tells all.
    const bool is_imaginary = a.is_complex() && numbering.place(entry.row).first % 2 == 1;
    if (a.is_complex() && numbering.place(entry.column).first % 2 == 1) continue;
    const int row = embedding.row_in(entry.row);
    const int column = embedding.row_in(entry.column);
    if (row < 0 || column < 0) continue;
    entries.add(row, column, is_imaginary ? 0 : entry.value);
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
  for (const Stage& stage : sweeps[0])
    if (stage.order() != Visit::simultaneous || stage.as<TriangleStage>() != nullptr ||
        stage.as<FormulaStage>() != nullptr)
      fail(
          "export writes smoothers that are sparse matrices (jacobi, chebyshev, red-black, zebra, additive "
          "schwarz, a design...), and '{}' is none",
          excerpt(result.problem.labels.smoother));
  const AssembledMatrix& matrix = *problem.matrix();
  const SparseMatrix& a = matrix.entries;
  Triplets entries = carried_entries(problem, sweeps[0], level.op);
  for (int row = 0; row < a.rows; ++row)
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1] && matrix.is_fixed[row] != 0; ++k) {
      const std::complex<double> diagonal(a.values[k], a.is_complex() ? a.imaginary[k] : 0);
      if (a.indices[k] != row || diagonal == 0.0) continue;
      const std::complex<double> inverse = 1.0 / diagonal;
      entries.add(row, row, inverse.real());
      if (a.is_complex()) entries.imaginary.push_back(inverse.imag());
    }
  result.entries = compressed(a.rows, a.rows, {&entries, 1});
  return result;
}

}  // namespace lfa::detail
