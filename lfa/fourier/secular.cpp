#include "lfa/fourier/secular.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/limits.hpp"
#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {
namespace {

/// With real poles and weights ≥ 0 the roots interlace the poles, so the largest lies between the top two.
/// Returns the larger of that root and `at_least`.
double largest_root(std::span<double> poles, std::span<double> weights, double at_least) {
  const auto top = std::max_element(poles.begin(), poles.end()) - poles.begin();
  const double first = poles[top];
  if (first <= at_least) return at_least;
  std::swap(poles[top], poles.back());
  std::swap(weights[top], weights.back());
  const std::size_t rest = poles.size() - 1;
  const double second = *std::max_element(poles.begin(), poles.end() - 1);
  // Newton's method on the concave, increasing h(λ) = w_top / ψ(λ) - (s_top - λ), where ψ sums the other
  // terms.
  double low = std::max(second, at_least);
  double root = first;
  for (int step = 0; step < 100 && root - low > 1e-15 * std::abs(root); ++step) {
    double psi = 0;
    double slope = 0;
#pragma omp simd reduction(+ : psi, slope)
    for (std::size_t i = 0; i < rest; ++i) {
      const double inverse = 1 / (root - poles[i]);
      psi += weights[i] * inverse;
      slope += weights[i] * inverse * inverse;
    }
    if (psi <= 0) return low;
    const double next =
        root - (weights.back() / psi - (first - root)) / (weights.back() * slope / (psi * psi) + 1);
    if (std::abs(next - root) <= 1e-15 * std::abs(root) && root - second > 1e3 * std::abs(next - root))
      return std::max(next, low);
    // From the right the step overshoots; from the left it climbs to the root.
    root = next > low ? next : low + 1e-3 * (root - low);
    if (next > low && root - low <= 1e-15 * std::abs(root)) root = low + 2e-15 * std::abs(root);
  }
  return std::max(root, low);
}

double dense_radius(std::span<const Complex> poles, std::span<const Complex> weights) {
  // diag(s) - w sᵀ has the roots as its eigenvalues, and one more at zero.
  const int size = static_cast<int>(poles.size());
  Matrix matrix;
  matrix.set_zero(size, size);
  for (int j = 0; j < size; ++j)
    for (int i = 0; i < size; ++i) matrix(i, j) = ((i == j ? 1.0 : 0.0) - weights[i]) * poles[j];
  return largest_eigenvalue_modulus(matrix);
}

/// Any other case: all roots at once, by Aberth's iteration on the secular function.
double complex_radius(std::span<Complex> poles, std::span<Complex> weights, double scale) {
  // A repeated pole, or one with no weight, is an eigenvalue itself.
  double largest = 0;
  std::size_t count = 0;
  for (std::size_t i = 0; i < poles.size(); ++i) {
    std::size_t twin = 0;
    while (twin < count && squared(poles[twin] - poles[i]) > 1e-28 * scale * scale) ++twin;
    if (twin < count || squared(weights[i]) < 1e-32) {
      largest = std::max(largest, squared(poles[i]));
      if (twin < count) weights[twin] += weights[i];
    } else {
      poles[count] = poles[i];
      weights[count++] = weights[i];
    }
  }
  if (count < 2) return std::sqrt(largest);
  const auto lighter = [](Complex a, Complex b) { return squared(a) < squared(b); };
  const auto heaviest =
      std::max_element(weights.begin(), weights.begin() + static_cast<long>(count), lighter) -
      weights.begin();
  std::swap(poles[heaviest], poles[count - 1]);
  std::swap(weights[heaviest], weights[count - 1]);

  thread_local Vector roots;
  thread_local std::vector<char> settled;
  roots.resize(count - 1);
  settled.assign(count - 1, 0);
  for (std::size_t k = 0; k < roots.size(); ++k) {
    const double shift = std::min(0.3, std::sqrt(squared(weights[k]))) + 1e-9;
    roots[k] = poles[k] + multiply(poles[count - 1] - poles[k],
                                   Complex(shift, shift * (0.2 + 0.01 * static_cast<double>(k))));
  }
  for (int sweep = 0; sweep < 40; ++sweep) {
    for (std::size_t k = 0; k < roots.size(); ++k) {
      if (settled[k] != 0) continue;
      Complex f, slope, repulsion;
      for (std::size_t i = 0; i < count; ++i) {
        const Complex inverse = reciprocal(roots[k] - poles[i]);
        const Complex term = multiply(weights[i], inverse);
        f += term;
        slope += multiply(term, inverse);
        repulsion += i == k || i + 1 == count ? inverse : inverse - reciprocal(roots[k] - roots[i]);
      }
      const Complex step = multiply(f, reciprocal(multiply(f, repulsion) - slope));
      if (std::isfinite(squared(step))) roots[k] -= step;
      settled[k] = squared(step) > 1e-26 * scale * scale ? 0 : 1;
    }
    if (std::find(settled.begin(), settled.end(), 0) != settled.end()) continue;
    for (const Complex& root : roots) largest = std::max(largest, squared(root));
    return std::sqrt(largest);
  }
  return std::max(std::sqrt(largest), dense_radius(poles.first(count), weights.first(count)));
}

}  // namespace

double secular_radius(std::span<Complex> poles, std::span<Complex> weights) {
  const std::size_t size = poles.size();
  poles.back() = 0;
  weights.back() = 1;
  for (std::size_t i = 0; i + 1 < size; ++i) weights.back() -= weights[i];
  if (squared(weights.back()) < 1e-28) weights.back() = 0;  // Galerkin, up to rounding

  std::array<double, limits::symbol_rows + 1> real_poles;
  std::array<double, limits::symbol_rows + 1> real_weights;
  bool interlacing = true;
  double scale = 0;
  for (std::size_t i = 0; i < size; ++i) {
    real_poles[i] = poles[i].real();
    real_weights[i] = std::max(0.0, weights[i].real());
    interlacing = interlacing && poles[i].imag() == 0 && weights[i].imag() == 0 && weights[i].real() > -1e-20;
    scale = std::max(scale, squared(poles[i]));
    if (!std::isfinite(squared(poles[i]) + squared(weights[i]))) return NAN;
  }
  if (!interlacing) return complex_radius(poles, weights, std::sqrt(scale));
  const std::span p(real_poles.data(), size);
  const std::span w(real_weights.data(), size);
  const double positive = largest_root(p, w, 0);
  for (double& pole : p) pole = -pole;
  return largest_root(p, w, positive);
}

}  // namespace lfa::detail
