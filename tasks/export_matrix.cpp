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
#include "lfa/numerics/elimination.hpp"

namespace lfa::detail {
namespace {

/// The inverse of an operator that couples only the unknowns of one cell.
SystemStencil cellwise_inverse(const SystemStencil& a) {
  SystemStencil result(a.dimension(), a.rows(), a.rows(), a.period());
  for (const Offset& point : points_of(a.period()))
    for (int column = 0; column < a.rows(); ++column) {
      std::vector<std::vector<Rational>> rows(a.rows());
      for (int row = 0; row < a.rows(); ++row) {
        for (int k = 0; k < a.rows(); ++k) rows[row].push_back(a.at(point, row, k).at({}));
        rows[row].emplace_back(row == column ? 1 : 0);
      }
      const auto solution = solve_exactly(rows);
      if (!solution) fail("the matrix of a block is singular");
      for (int row = 0; row < a.rows(); ++row) result.at(point, row, column).add({}, (*solution)[row]);
    }
  return result;
}

/// I - M A = Π (I - C A) over the stages, so M ← M + C - C A M for each.
SystemStencil sweep_stencil(const Sweep& sweep, const SystemStencil& op, const std::string& name) {
  std::optional<SystemStencil> total;
  for (const Stage& stage : sweep) {
    const std::vector<Factor> factors = correction_factors(stage, op);
    if (factors.size() != 1 || (factors[0].inverted && radius(factors[0].stencil) != Offset{}))
      fail(
          "export writes smoothers that are sparse matrices (jacobi, chebyshev, additive schwarz, a "
          "design...), and '{}' is none",
          excerpt(name));
    const SystemStencil own =
        scaled(Rational::from_double(stage.weight),
               factors[0].inverted ? cellwise_inverse(factors[0].stencil) : factors[0].stencil);
    total = total ? sum(sum(*total, own), scaled(-1, product(own, product(op, *total)))) : own;
  }
  return *total;
}

void add_carried(const AssembledMatrix& matrix, const Stencil& smoother, const Stencil& reference,
                 Triplets& entries) {
  const SparseMatrix& a = matrix.entries;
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
  const SystemStencil smoother = sweep_stencil(sweeps[0], level.op, result.problem.labels.smoother);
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
