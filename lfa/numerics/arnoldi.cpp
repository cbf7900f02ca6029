#include "lfa/numerics/arnoldi.hpp"
#include "lfa/numerics/kernels.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lfa::detail {
namespace {

double real_product(const Vector& x, const Vector& y) {
  double sum = 0;
  for (std::size_t i = 0; i < x.size(); ++i) sum += x[i].real() * y[i].real() + x[i].imag() * y[i].imag();
  return sum;
}

/// Of a symmetric tridiagonal matrix, by bisection: x lies above it if x - T and x + T have positive pivots.
double tridiagonal_radius(const std::vector<double>& diagonal, const std::vector<double>& beside,
                          double low) {
  double high = 0;
  for (std::size_t i = 0; i < diagonal.size(); ++i)
    high = std::max(high, std::abs(diagonal[i]) + 2 * std::max(beside[i], beside[i + 1]));
  for (int step = 0; step < 42; ++step) {
    const double x = (low + high) / 2;
    double below = 1;
    double above = 1;
    for (std::size_t i = 0; i < diagonal.size() && below > 0 && above > 0; ++i) {
      below = x - diagonal[i] - beside[i] * beside[i] / below;
      above = x + diagonal[i] - beside[i] * beside[i] / above;
    }
    (below > 0 && above > 0 ? high : low) = x;
  }
  return low;
}

/// Takes the parts along the basis, whose vectors follow each other, out of w, and returns them with the
/// length that is left. Where most of w cancels, its rounding needs a second pass (Daniel, Gragg, Kaufman and
/// Stewart).
Vector orthogonalise(const Vector& basis, Vector& w) {
  Vector parts(basis.size() / w.size());
  Vector more(parts.size());
  double length = length_of(w);
  for (int pass = 0; pass < 2; ++pass) {
    multiply_rows(basis.data(), w, true, more);
    subtract_rows(basis.data(), more, w);
    for (std::size_t k = 0; k < parts.size(); ++k) parts[k] += more[k];
    const double before = std::exchange(length, length_of(w));
    if (length > 0.7 * before) break;
  }
  parts.emplace_back(length);
  return parts;
}

}  // namespace

double length_of(const Vector& x) {
  double squares = 0;
  for (const Complex& entry : x) squares += squared(entry);
  return std::sqrt(squares);
}

Vector generic_vector(int size) {
  Vector x(size);
  for (int i = 0; i < size; ++i) x[i] = std::polar(1.0, 1.0 * i * i);
  return x;
}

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

double outermost_eigenvalue(const LinearMap& map, Vector start, double (*score)(Complex), double tolerance,
                            int first_look) {
  Vector basis;
  std::vector<Vector> columns;  // of the Hessenberg matrix
  const int size = static_cast<int>(start.size());
  Vector w = std::move(start);
  double length = length_of(w);
  double before = HUGE_VAL;
  for (int steps = 1, next_look = first_look;; ++steps) {
    for (Complex& entry : w) entry /= length;
    basis.insert(basis.end(), w.begin(), w.end());
    w = map(w);
    length = columns.emplace_back(orthogonalise(basis, w)).back().real();
    if (!std::isfinite(length)) return NAN;
    const bool is_whole = steps == size || length <= 1e-13 * length_of(columns.back());
    if (steps < next_look && !is_whole) continue;
    Matrix hessenberg;
    hessenberg.set_zero(steps, steps);
    for (int j = 0; j < steps; ++j)
      std::copy_n(columns[j].begin(), std::min(j + 2, steps), &hessenberg(0, j));
    double radius = score == nullptr ? largest_eigenvalue_modulus(hessenberg) : 0;
    double best = score == nullptr ? radius : -HUGE_VAL;
    for (const Complex& value : score == nullptr ? Vector() : eigenvalues(hessenberg)) {
      best = std::max(best, score(value));
      radius = std::max(radius, std::abs(value));
    }
    if (is_whole || std::abs(best - before) <= tolerance * radius) return best;
    before = best;
    next_look += next_look / 2;
  }
}

double self_adjoint_radius(const LinearMap& map, const LinearMap& a, int size, double tolerance) {
  std::vector<double> diagonal;
  std::vector<double> beside{0};
  Vector before(size);
  Vector v = generic_vector(size);
  Vector image = a(v);
  double length = std::sqrt(real_product(v, image));
  double radius = 0;
  // The basis loses its orthogonality only as eigenvalues converge, and then merely repeats them.
  for (int steps = 1, next_look = 12; length > 0 && steps <= 4 * size; ++steps) {
    for (Complex& entry : v) entry /= length;
    Vector w = map(v);
    diagonal.push_back(real_product(image, w) / length);
    for (int i = 0; i < size; ++i) w[i] -= diagonal.back() * v[i] + beside.back() * before[i];
    image = a(w);
    const double squares = real_product(w, image);
    const bool is_whole =
        std::abs(squares) <= 1e-20 * (diagonal.back() * diagonal.back() + beside.back() * beside.back());
    beside.push_back(length = is_whole ? 0 : std::sqrt(squares));
    before = std::exchange(v, w);
    if (std::isnan(length) || (steps < next_look && !is_whole)) continue;
    const double earlier = std::exchange(radius, tridiagonal_radius(diagonal, beside, radius));
    if (is_whole || radius - earlier <= tolerance * radius) return radius;
    next_look += std::max(6, next_look / 4);
  }
  return NAN;
}

bool is_hermitian(const LinearMap& map, const LinearMap& adjoint, int size) {
  const Vector image = map(generic_vector(size));
  Vector apart = adjoint(generic_vector(size));
  for (int i = 0; i < size; ++i) apart[i] -= image[i];
  return length_of(apart) <= 1e-9 * length_of(image);
}

}  // namespace lfa::detail
