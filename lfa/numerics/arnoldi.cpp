#include "lfa/numerics/arnoldi.hpp"

#include <algorithm>
#include <cmath>

namespace lfa::detail {
namespace {

double length_of(const Vector& x) {
  double squares = 0;
  for (const Complex& entry : x) squares += squared(entry);
  return std::sqrt(squares);
}

/// Takes the parts along the basis out of w, twice for its rounding, and returns them with the length that is
/// left.
Vector orthogonalise(const std::vector<Vector>& basis, Vector& w) {
  Vector parts(basis.size());
  for (int pass = 0; pass < 2; ++pass)
    for (std::size_t k = 0; k < basis.size(); ++k) {
      Complex part;
      for (std::size_t i = 0; i < w.size(); ++i) part += multiply(std::conj(basis[k][i]), w[i]);
      for (std::size_t i = 0; i < w.size(); ++i) w[i] -= multiply(part, basis[k][i]);
      parts[k] += part;
    }
  parts.emplace_back(length_of(w));
  return parts;
}

}  // namespace

Matrix matrix_of(const LinearMap& map, int columns) {
  Matrix result{0, columns, {}};
  for (int column = 0; column < columns; ++column) {
    Vector unit(columns);
    unit[column] = 1;
    const Vector image = map(unit);
    result.rows = static_cast<int>(image.size());
    result.entries.insert(result.entries.end(), image.begin(), image.end());
  }
  return result;
}

double outermost_eigenvalue(const LinearMap& map, int size, double (*score)(Complex), double tolerance) {
  std::vector<Vector> basis;
  std::vector<Vector> columns;  // of the Hessenberg matrix
  Vector w(size);
  for (int i = 0; i < size; ++i) w[i] = std::polar(1.0, 1.0 * i * i);
  double length = length_of(w);
  double before = HUGE_VAL;
  for (int steps = 1, next_look = 12;; ++steps) {
    for (Complex& entry : w) entry /= length;
    basis.push_back(w);
    w = map(w);
    length = columns.emplace_back(orthogonalise(basis, w)).back().real();
    if (!std::isfinite(length)) return NAN;
    const bool is_whole = steps == size || length <= 1e-13 * length_of(columns.back());
    if (steps < next_look && !is_whole) continue;
    Matrix hessenberg;
    hessenberg.set_zero(steps, steps);
    for (int j = 0; j < steps; ++j)
      std::copy_n(columns[j].begin(), std::min(j + 2, steps), &hessenberg(0, j));
    double best = -HUGE_VAL;
    double radius = 0;
    for (const Complex& value : eigenvalues(hessenberg)) {
      best = std::max(best, score(value));
      radius = std::max(radius, std::abs(value));
    }
    if (is_whole || std::abs(best - before) <= tolerance * radius) return best;
    before = best;
    next_look += next_look / 2;
  }
}

}  // namespace lfa::detail
