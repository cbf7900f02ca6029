#include "mg/grid/direct_solver.hpp"

#include <Eigen/SparseLU>
#include <algorithm>
#include <array>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

constexpr int largest_inverted = 64;

/// Fixing the first unknown removes the constants from the kernel, and keeps the matrix sparse.
std::vector<MatrixEntry> coarsest_matrix(const Stencil& op, const Shape& shape, bool singular) {
  std::vector<MatrixEntry> entries = stencil_matrix(op, shape, shape.outside);
  if (singular) entries.push_back({0, 0, largest_entry(op).to_double() * (op.at({}).sign() < 0 ? -1 : 1)});
  return entries;
}

}  // namespace

struct DirectSolver::Factors {
  Eigen::SparseLU<Eigen::SparseMatrix<double>> lu;
};

DirectSolver::DirectSolver(int size, const std::vector<MatrixEntry>& entries, const char* what)
    : size_(size), factors_(std::make_shared<Factors>()) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(entries.size());
  double scale = 0;
  for (const MatrixEntry& entry : entries) {
    triplets.emplace_back(entry.row, entry.column, entry.value);
    scale = std::max(scale, std::abs(entry.value));
  }
  Eigen::SparseMatrix<double> matrix(size, size);
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  factors_->lu.compute(matrix);
  // Rounding can hide a zero pivot, but not the size of a solution.
  std::vector<double> probe(size);
  for (int i = 0; i < size; ++i) probe[i] = scale * std::sin(1.0 + i * 1.0 * i);
  const bool factored = factors_->lu.info() == Eigen::Success;
  if (factored) solve(probe.data());
  if (!factored || !std::all_of(probe.begin(), probe.end(), [](double x) { return std::abs(x) < 1e13; }))
    fail("the matrix of {} is singular", what);
  if (size > largest_inverted) return;
  std::vector<double> inverse(static_cast<std::size_t>(size) * size);
  for (std::size_t column = 0; column < static_cast<std::size_t>(size); ++column) {
    inverse[column * size + column] = 1;
    solve(&inverse[column * size]);
  }
  inverse_ = std::move(inverse);
  factors_.reset();
}

void DirectSolver::solve(double* values) const {
  if (inverse_.empty()) {
    Eigen::Map<Eigen::VectorXd> x(values, size_);
    const Eigen::VectorXd right_side = x;
    x = factors_->lu.solve(right_side);
    return;
  }
  std::array<double, largest_inverted> result;
  for (int row = 0; row < size_; ++row) {
    double sum = 0;
    for (int column = 0; column < size_; ++column) sum += inverse_[column * size_ + row] * values[column];
    result[row] = sum;
  }
  std::copy_n(result.begin(), size_, values);
}

std::vector<MatrixEntry> stencil_matrix(const Stencil& stencil, const Shape& shape, Closure closure) {
  const Offset first{shape.first(0), shape.first(1), shape.first(2)};
  const Offset box = minus({shape.end(0), shape.end(1), shape.end(2)}, first);
  std::vector<std::pair<Offset, double>> taps;
  for (const auto& [offset, value] : stencil.entries())
    taps.emplace_back(streamed(offset, shape.dimension), value.to_double());
  std::vector<MatrixEntry> entries;
  for (int row = 0; row < volume(box); ++row)
    for (const auto& [offset, value] : taps) {
      const Offset to = plus(plus(point_in(box, row), first), offset);
      resolve(shape, 2, to[2], closure, value, [&](int z, double by_z) {
        resolve(shape, 1, to[1], closure, by_z, [&](int y, double by_y) {
          resolve(shape, 0, to[0], closure, by_y, [&](int x, double weight) {
            if (shape.is_unknown({x, y, z}))
              entries.push_back({row, index_in(box, minus({x, y, z}, first)), weight});
          });
        });
      });
    }
  return entries;
}

CoarsestSolver::CoarsestSolver(const Stencil& op, const Shape& shape, const CorrectionOf& instead)
    : shape_(shape), singular_(shape.periodic && row_sum(op).is_zero()), values_(volume(shape.counts())) {
  if (instead)
    solve_ = instead(op, shape);
  else
    solve_ = [solver = DirectSolver(static_cast<int>(shape.unknowns()), coarsest_matrix(op, shape, singular_),
                                    "the coarsest grid")](double* values) { solver.solve(values); };
}

void CoarsestSolver::solve_in_place() {
  double* const first = values_.data();
  double* const last = first + values_.size();
  const auto remove_mean = [&] {
    const double mean = std::accumulate(first, last, 0.0) / static_cast<double>(values_.size());
    std::for_each(first, last, [&](double& value) { value -= mean; });
  };
  if (singular_) remove_mean();
  solve_(first);
  if (singular_) remove_mean();
}

}  // namespace lfa::detail
