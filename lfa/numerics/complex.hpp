#pragma once

#include <complex>

namespace lfa::detail {

using Complex = std::complex<double>;

/// Without the library's checks for infinities, which keep loops from being vectorised.
inline Complex multiply(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

inline double squared(Complex a) { return a.real() * a.real() + a.imag() * a.imag(); }

inline Complex reciprocal(Complex a) { return std::conj(a) * (1 / squared(a)); }

}  // namespace lfa::detail
