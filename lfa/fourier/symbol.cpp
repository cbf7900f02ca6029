#include "lfa/fourier/symbol.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <span>
#include <utility>

#include "lfa/core/limits.hpp"
#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

/// Rewrites a cosine series Σ c_k cos kθ in the basis 1, x, x², x² cos θ, ...: twice, the value at θ = 0 is
/// split off and the rest divided by x. All numbers stay whole.
std::vector<long> to_basis(std::vector<long> series) {
  for (std::size_t done = 0; done < 2 && done + 1 < series.size(); ++done) {
    const std::vector<long> rest(series.begin() + static_cast<long>(done), series.end());
    std::fill(series.begin() + static_cast<long>(done), series.end(), 0);
    for (long k = 0; k < static_cast<long>(rest.size()); ++k) {
      series[done] += rest[k];
      // (cos kθ - 1)/x = -2k - 4 Σ (k - j) cos jθ, by Fejér's kernel.
      for (long j = 0; j < k; ++j) series[done + 1 + j] -= (j == 0 ? 2 : 4) * (k - j) * rest[k];
    }
  }
  return series;
}

/// The quotient by Fejér's kernel [1 2 … c … 2 1]/c² along an axis, if that leaves no remainder.
std::optional<Stencil> without_kernel(Stencil rest, int axis, int c, int reach) {
  Stencil quotient(rest.dimension());
  while (!rest.entries().empty()) {
    auto [offset, value] = std::pair<Offset, Rational>(*rest.entries().begin());
    if (offset[axis] + 2 * (c - 1) > reach) return std::nullopt;
    Offset middle = offset;
    middle[axis] += c - 1;
    quotient.add(middle, c * c * value);
    for (int k = 1; k < 2 * c; ++k, ++offset[axis]) rest.add(offset, -std::min(k, 2 * c - k) * value);
  }
  return quotient;
}

/// exp(i n θ) as pairs of a basis function and its factor. Function 2k + 1 carries i sin θ.
std::vector<std::pair<int, long>> expand(int n) {
  const int length = std::abs(n);
  std::vector<long> cosine(length + 1);
  std::vector<long> sine(length);  // of sin nθ / sin θ
  cosine[length] = 1;
  for (int j = length - 1; j >= 0; j -= 2) sine[j] = (j == 0 ? 1L : 2L) * (n < 0 ? -1 : 1);
  std::vector<std::pair<int, long>> terms;
  for (const int odd : {0, 1}) {
    const std::vector<long> factors = to_basis(odd == 0 ? cosine : sine);
    for (int k = 0; k < static_cast<int>(factors.size()); ++k) terms.emplace_back(2 * k + odd, factors[k]);
  }
  return terms;
}

}  // namespace

void Harmonics::set(const Frequency& theta, const Offset& counts, int reach) {
  size_ = volume(counts);
  functions_ = 2 * reach + 3;
  table_.resize(static_cast<std::size_t>(3) * functions_ * size_);
  for (int axis = 0, stride = 1; axis < 3; stride *= counts[axis++]) {
    const int count = counts[axis];
    for (int k = 0; k < count; ++k) {
      const double half = theta[axis] / 2 + pi * k / count;
      const double s = half == 0 ? 0 : std::sin(half);
      const double c = half == 0 ? 1 : std::cos(half);
      const double x = s * s;
      double even = 1;
      double before = 0;
      double* halves = &table_[static_cast<std::size_t>((axis + 1) * functions_ - 1) * size_];
      for (int start = k * stride; start < size_; start += stride * count)
        std::fill_n(halves + start, stride, c);
      for (int degree = 0; degree <= reach; ++degree) {
        double* row = &table_[static_cast<std::size_t>(axis * functions_ + 2 * degree) * size_];
        for (int start = k * stride; start < size_; start += stride * count)
          for (int i = start; i < start + stride; ++i) {
            row[i] = even;
            row[i + size_] = 2 * s * c * even;
          }
        const double cosine = 1 - 2 * x;
        before = std::exchange(
            even, degree < 2 ? even * x : (degree == 2 ? even * cosine : 2 * cosine * even - before));
      }
    }
  }
}

Symbol::Symbol(const Stencil& stencil) : reach_(largest_radius(stencil)) {
  Stencil rest = stencil;
  for (int axis = 0; axis < stencil.dimension(); ++axis)
    for (int c = std::min(reach_ + 1, limits::coarsening); c > 1 && !rest.entries().empty();) {
      const std::optional<Stencil> quotient = without_kernel(rest, axis, c, radius(rest)[axis]);
      if (quotient) {
        rest = *quotient;
        kernels_.emplace_back(axis, c);
      } else {
        --c;
      }
    }
  std::map<Offset, Rational> terms = rest.entries();
  for (int axis = 0; axis < stencil.dimension(); ++axis) {
    std::map<Offset, Rational> converted;
    for (const auto& [offset, value] : terms) {
      Offset key = offset;
      for (const auto& [function, factor] : expand(offset[axis])) {
        key[axis] = function;
        converted[key] += factor == 1 ? value : factor * value;
      }
    }
    std::erase_if(converted, [](const auto& term) { return term.second.is_zero(); });
    terms = std::move(converted);
  }
  for (const auto& [function, value] : terms) {
    const int sines = function[0] % 2 + function[1] % 2 + function[2] % 2;
    (sines % 2 == 0 ? real_ : imaginary_)
        .push_back({sines < 2 ? value.to_double() : -value.to_double(), function});
  }
}

void Symbol::add_up(const std::vector<Term>& terms, const Harmonics& harmonics, double* values) const {
  const int size = harmonics.size();
  std::array<double, limits::symbol_rows> bulk;
  if (size ==
      1) {  // the usual case in a search for a smoothing factor, which loops over harmonics would slow
    const double* x = harmonics.values(0, 0);
    const double* y = harmonics.values(1, 0);
    const double* z = harmonics.values(2, 0);
    double sum = 0;
    double sizes = 0;
    for (const auto& [coefficient, function] : terms) {
      const double value = coefficient * x[function[0]] * y[function[1]] * z[function[2]];
      sum += value;
      sizes += std::abs(value);
    }
    values[0] = sum;
    bulk[0] = sizes;
  } else {
    std::fill_n(values, size, 0.0);
    std::fill_n(bulk.begin(), size, 0.0);
  }
  for (const Term& term : std::span(terms).first(size == 1 ? 0 : terms.size())) {
    const double* x = harmonics.values(0, term.function[0]);
    const double* y = harmonics.values(1, term.function[1]);
    const double* z = harmonics.values(2, term.function[2]);
    const double coefficient = term.coefficient;
#pragma omp simd
    for (int i = 0; i < size; ++i) {
      const double value = coefficient * x[i] * y[i] * z[i];
      values[i] += value;
      bulk[i] += std::abs(value);
    }
  }
  for (int i = 0; i < size; ++i) values[i] = std::abs(values[i]) < 5e-16 * bulk[i] ? 0 : values[i];
  for (const auto& [axis, c] : kernels_) {
    const double* cosine = harmonics.half_cosines(axis);
    for (int i = 0; i < size; ++i) {
      // sin(cθ/2) / sin(θ/2) is Chebyshev's U_(c-1) of cos(θ/2).
      double u = 2 * cosine[i];
      double before = 1;
      for (int k = 2; k < c; ++k) before = std::exchange(u, 2 * cosine[i] * u - before);
      values[i] *= std::abs(u) < 5e-16 * c ? 0 : u * u / (c * c);
    }
  }
}

void Symbol::evaluate(const Harmonics& harmonics, std::vector<Complex>& values) const {
  std::array<double, limits::symbol_rows> part;
  values.resize(harmonics.size());
  add_up(real_, harmonics, part.data());
  std::copy_n(part.begin(), values.size(), values.begin());
  if (is_real()) return;
  add_up(imaginary_, harmonics, part.data());
  for (std::size_t i = 0; i < values.size(); ++i) values[i].imag(part[i]);
}

Complex Symbol::operator()(const Frequency& theta) const {
  thread_local Harmonics harmonics;
  thread_local std::vector<Complex> values;
  harmonics.set(theta, unit_box, reach_);
  evaluate(harmonics, values);
  return values[0];
}

}  // namespace lfa::detail
