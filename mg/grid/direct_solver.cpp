#include "mg/grid/direct_solver.hpp"

#include <Eigen/SparseLU>
#include <algorithm>
#include <array>
#include <numeric>

#include "lfa/core/fail.hpp"

namespace lfa::detail {
namespace {

constexpr int largest_inverted = 64;

/// Gaussian elimination on the couplings and the row sums, which stand in a further column.
class SumElimination {
 public:
  SumElimination(const std::vector<MatrixEntry>& entries, const std::vector<double>& sums)
      : size_(sums.size()), values_(size_ * (size_ + 1)), inverse_pivots_(size_) {
    for (const MatrixEntry& entry : entries)
      if (entry.row != entry.column) row(entry.row)[entry.column] += entry.value;
    for (std::size_t i = 0; i < size_; ++i) row(i)[size_] = sums[i];
    std::vector<double> terms(values_.size());  // the moduli of all that was added up in each value
    std::transform(values_.begin(), values_.end(), terms.begin(), [](double x) { return std::abs(x); });
    for (std::size_t k = 0; k < size_; ++k) eliminate(k, terms);
  }

  void operator()(double* x) const {
    for (std::size_t i = 0; i < size_; ++i)
      x[i] -= std::inner_product(x, x + i, &values_[i * (size_ + 1)], 0.0);
    for (std::size_t i = size_; i-- > 0;)
      x[i] = inverse_pivots_[i] *
             (x[i] - std::inner_product(x + i + 1, x + size_, &values_[i * (size_ + 2) + 1], 0.0));
  }

 private:
  double* row(std::size_t i) { return &values_[i * (size_ + 1)]; }

  void eliminate(std::size_t k, std::vector<double>& terms) {
    constexpr double cancelled = 1e-11;  // of its terms: a value below that is their rounding
    const double* const own = row(k);
    const double* const own_terms = &terms[k * (size_ + 1)];
    const double pivot = own[size_] - std::accumulate(own + k + 1, own + size_, 0.0);
    const bool is_zero =
        std::abs(pivot) <= cancelled * std::accumulate(own_terms + k + 1, own_terms + size_ + 1, 0.0);
    inverse_pivots_[k] = is_zero ? 0 : 1 / pivot;
    for (std::size_t i = k + 1; i < size_; ++i) {
      const double factor = row(i)[k] *= inverse_pivots_[k];
      for (std::size_t j = k + 1; j <= size_ && factor != 0; ++j) {
        const double value = row(i)[j] - factor * own[j];
        const double size = terms[i * (size_ + 1) + j] += std::abs(factor * own[j]);
        row(i)[j] = std::abs(value) <= cancelled * size ? 0 : value;
      }
    }
  }

  std::size_t size_;
  std::vector<double> values_;
  std::vector<double> inverse_pivots_;
};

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

std::vector<MatrixEntry> stencil_matrix(const Stencil& stencil, const Shape& shape) {
  const Offset box = shape.counts();
  std::vector<std::pair<Offset, double>> taps;
  for (const auto& [offset, value] : stencil.entries())
    taps.emplace_back(streamed(offset, shape.dimension), value.to_double());
  std::vector<MatrixEntry> entries;
  for (int row = 0; row < volume(box); ++row)
    for (const auto& [offset, value] : taps) {
      const Offset to = plus(point_in(box, row), offset);
      const auto is_inside = [&](int axis) {
        return shape.wraps(axis) || (to[axis] >= 0 && to[axis] < box[axis]);
      };
      if (is_inside(0) && is_inside(1) && is_inside(2)) entries.push_back({row, index_in(box, to), value});
    }
  return entries;
}

std::vector<MatrixEntry> with_filled_rows(int size, std::vector<MatrixEntry> entries) {
  std::vector<char> is_filled(size);
  double usual = 1;
  for (const MatrixEntry& entry : entries) {
    if (entry.value != 0) is_filled[entry.row] = 1;
    if (entry.value != 0 && entry.row == entry.column) usual = entry.value;
  }
  for (int row = 0; row < size; ++row)
    if (is_filled[row] == 0) entries.push_back({row, row, usual});
  return entries;
}

Correction semidefinite_correction(const std::vector<MatrixEntry>& entries, const std::vector<double>& sums) {
  return SumElimination(entries, sums);
}

}  // namespace lfa::detail
