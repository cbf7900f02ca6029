#include "lfa/numerics/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lfa/numerics/kernels.cpp"
#include "lfa/numerics/targets.hpp"
// foreach_target.h includes this file again for each instruction set.
#include <hwy/foreach_target.h>
// The order matters.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace lfa::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// The products of `count` rows of reals with two vectors, which each row reads only once.
template <int count>
HWY_INLINE void two_products(const double* a, std::size_t length, const double* first, const double* second,
                             Complex* y) {
  const hn::ScalableTag<double> d;
  hn::Vec<decltype(d)> sums[count][2];
  for (auto& pair : sums) pair[0] = pair[1] = hn::Zero(d);
  std::size_t j = 0;
  for (; j + hn::Lanes(d) <= length; j += hn::Lanes(d)) {
    const auto p = hn::LoadU(d, first + j);
    const auto q = hn::LoadU(d, second + j);
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i) {
      const auto entries = hn::LoadU(d, a + i * length + j);
      sums[i][0] = hn::MulAdd(entries, p, sums[i][0]);
      sums[i][1] = hn::MulAdd(entries, q, sums[i][1]);
    }
  }
#pragma GCC unroll 4
  for (int i = 0; i < count; ++i) {
    y[i] = {hn::GetLane(hn::SumOfLanes(d, sums[i][0])), hn::GetLane(hn::SumOfLanes(d, sums[i][1]))};
    for (std::size_t k = j; k < length; ++k) y[i] += a[i * length + k] * Complex(first[k], second[k]);
  }
}

void row_products(const double* a, std::size_t rows, std::size_t length, const double* first,
                  const double* second, Complex* y) {
  std::size_t row = 0;
  for (; row + 4 <= rows; row += 4) two_products<4>(a + row * length, length, first, second, y + row);
  for (; row < rows; ++row) two_products<1>(a + row * length, length, first, second, y + row);
}

/// Two sums of the rows: with the real parts of c as weights, and with its imaginary parts.
void row_sums(const double* a, std::size_t rows, std::size_t length, const Complex* c, double* by_real,
              double* by_imaginary) {
  for (std::size_t row = 0; row < rows; ++row, a += length) {
    const double real = c[row].real();
    const double imaginary = c[row].imag();
#pragma omp simd
    for (std::size_t j = 0; j < length; ++j) {
      by_real[j] += real * a[j];
      by_imaginary[j] += imaginary * a[j];
    }
  }
}

}  // namespace lfa::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace lfa::detail {

HWY_EXPORT(row_products);
HWY_EXPORT(row_sums);

// The standard lays a complex number out as two reals.
void multiply_rows(const Complex* a, const Vector& x, bool conjugate, Vector& y) {
  thread_local std::vector<double> weights;
  const std::size_t length = 2 * x.size();
  weights.resize(2 * length);
  double* const for_real = weights.data();
  double* const for_imaginary = for_real + length;
  const double sign = conjugate ? -1 : 1;
  for (std::size_t j = 0; j < x.size(); ++j) {
    for_real[2 * j] = x[j].real();
    for_real[2 * j + 1] = -sign * x[j].imag();
    for_imaginary[2 * j] = x[j].imag();
    for_imaginary[2 * j + 1] = sign * x[j].real();
  }
  HWY_DYNAMIC_DISPATCH(row_products)
  (reinterpret_cast<const double*>(a), y.size(), length, for_real, for_imaginary, y.data());
}

void subtract_rows(const Complex* a, const Vector& c, Vector& x) {
  thread_local std::vector<double> sums;
  const std::size_t length = 2 * x.size();
  sums.assign(2 * length, 0);
  const double* const by_imaginary = sums.data() + length;
  HWY_DYNAMIC_DISPATCH(row_sums)
  (reinterpret_cast<const double*>(a), c.size(), length, c.data(), sums.data(), sums.data() + length);
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] -= Complex(sums[2 * j] - by_imaginary[2 * j + 1], sums[2 * j + 1] + by_imaginary[2 * j]);
}

}  // namespace lfa::detail
#endif
