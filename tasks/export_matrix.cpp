#include "tasks/export_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <complex>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"
#include "lfa/model/carried.hpp"
#include "lfa/model/error_operator.hpp"

namespace lfa::detail {
namespace {

void add_carried(const AssembledMatrix& matrix, const Stencil& smoother, const Stencil& reference,
                 Triplets& entries) {
  const SparseMatrix& a = matrix.entries;
  for (int row = 0; row < a.rows; ++row)
    if (matrix.is_fixed[row] == 0 && matrix.placement[row].unknown >= 0 && a.at(row, row) == 0)
      fail("this smoother divides by the matrix's diagonal, which is zero in row {} (counted from 1)",
           row + 1);
  for (const auto& [offset, value] : smoother.entries())
    for (const CarriedTerm& path : paths_to(offset, value, reference))
      for (int row = 0; row < a.rows; ++row) {
        if (matrix.is_fixed[row] != 0 || matrix.placement[row].unknown < 0) continue;
        double weight = path.factor / a.at(row, row);
        int at = row;
        for (const Offset& step : path.steps) {
          const int next = matrix.placement.row_at(plus(matrix.placement[at].cell, step), 0);
          weight *= next < 0 || matrix.is_fixed[next] != 0 ? 0 : a.at(at, next) / a.at(next, next);
          at = weight == 0 ? at : next;
        }
        if (weight != 0) entries.add(row, at, weight);
      }
}

void add_rescaled(const AssembledMatrix& matrix, const SystemStencil& smoother, const SystemStencil& op,
                  Triplets& entries) {
  const SparseMatrix& a = matrix.entries;
  const int parts = a.is_complex() ? 2 : 1;
  std::vector<double> scales(a.rows);
  for (int row = 0; row < a.rows; ++row) {
    const auto& [cell, unknown] = matrix.placement[row];
    if (matrix.is_fixed[row] != 0 || unknown < 0) continue;
    const double ratio = op.at(cell, parts * unknown, parts * unknown).at({}).to_double() / a.at(row, row);
    scales[row] = ratio > 0 && std::isfinite(ratio) && parts == 1 ? std::sqrt(ratio) : 1;
  }
  for (const SystemStencil::Place& place : smoother.places())
    for (const auto& [offset, exact] : smoother.at(place).entries()) {
      const double value = exact.to_double();
      for (int row = 0; row < a.rows && place.column % parts == 0; ++row) {
        const auto& [cell, unknown] = matrix.placement[row];
        if (unknown != place.row / parts || index_in(smoother.period(), minus(cell, place.point)) != 0)
          continue;
        const int column = matrix.placement.row_at(plus(cell, offset), place.column / parts);
        if (column < 0 || scales[row] * scales[column] == 0) continue;
        const bool is_imaginary = place.row % parts == 1;
        entries.add(row, column, is_imaginary ? 0 : scales[row] * scales[column] * value);
        if (parts == 2) entries.imaginary.push_back(is_imaginary ? value : 0);
      }
    }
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
  Triplets entries;
  if (level.op.is_scalar() && is_cross(level.op.scalar()) && largest_radius(smoother.scalar()) <= 1)
    add_carried(matrix, smoother.scalar(), level.op.scalar(), entries);
  else
    add_rescaled(matrix, smoother, level.op, entries);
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
