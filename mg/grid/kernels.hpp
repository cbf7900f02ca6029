#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

/// The loops of a cycle over one row, compiled for each instruction set that Highway can choose from.
namespace lfa::detail {

/// The indices begin ≤ i < end.
struct Span {
  int begin = 0;
  int end = 0;

  friend bool operator==(const Span&, const Span&) = default;
};

/// Part of a row of A v in differences, (A v)_i = sums_i v_i + Σ_t a_t,i (v_t,i - v_i), with the row sums in
/// `sums`. In this form, rounding leaves constants in the kernel. All lengths are multiples of 64 bytes.
template <class Real>
struct Differences {
  Real* out = nullptr;
  const Real* base = nullptr;
  const Real* centre = nullptr;  // v; v_t starts at centre + shifts[t]
  const std::ptrdiff_t* shifts = nullptr;
  const Real* couplings = nullptr;  // a_t starts at couplings + coupling_shifts[t]
  const std::ptrdiff_t* coupling_shifts = nullptr;
  const Real* sums = nullptr;
  int count = 0;
  int length = 0;
  /// Here the sums are constant, and so are the couplings unless they vary. Constants are read once.
  Span uniform;
  bool couplings_vary = false;
  Real factor = 1;

  /// The same for so many rows, which lie `step` apart in the fields, and in weights that vary. Their
  /// constants are those of the first.
  int rows = 1;
  std::ptrdiff_t step = 1;

  Differences within(const Span& part) const {
    Differences own = *this;
    own.out += part.begin;
    for (const Real** array : {&own.base, &own.centre, &own.couplings, &own.sums}) *array += part.begin;
    own.length = part.end - part.begin;
    own.uniform = {std::max(uniform.begin, part.begin) - part.begin,
                   std::min(uniform.end, part.end) - part.begin};
    return own;
  }
};

constexpr int most_taps = 125;

/// out_i = (or +=) factor Σ_t weights[t]_i taps[t]_i.
template <class Real>
struct Products {
  Real* out = nullptr;
  bool adds = false;
  Real factor = 1;
  const Real* const* taps = nullptr;
  const Real* const* weights = nullptr;
  int count = 0;
  int length = 0;
  Span uniform;  // here the weights are constant

  /// The same for so many rows, with the same weights.
  int rows = 1;
  std::ptrdiff_t out_step = 0;
  std::ptrdiff_t tap_step = 0;
};

template <class Real>
struct RowKernels {
  /// out = base - factor A v.
  void (*residual)(const Differences<Real>& row);
  /// out = v + factor (base - A v) / diagonal, or (1 - factor) v where the diagonal is zero.
  void (*relax)(const Differences<Real>& row);
  /// out = the diagonal, and then sizes = the sum of the moduli of all entries. It reads only the weights.
  void (*diagonal)(const Differences<Real>& row, Real* sizes);
  void (*products)(const Products<Real>& row);
  /// out = x + factor y.
  void (*combine)(Real* out, const Real* x, Real factor, const Real* y, int length);
  double (*dot)(const Real* x, const Real* y, int length);
  /// Adds a·x, a·y, b·x and b·y to the sums.
  void (*four_dots)(const Real* a, const Real* b, const Real* x, const Real* y, int length, double* sums);
  /// y_x += a_x y_(x-1) along a split row, whose halves are given in the order of the visit. It goes `step`
  /// at a time.
  void (*substitute)(std::array<Real*, 2> y, std::array<const Real*, 2> a, long begin, long end, long step);
  /// Between a row in its natural order, and its even and odd points, of which there are `length` each.
  void (*interleave)(Real* natural, const Real* even, const Real* odd, int length);
  void (*deinterleave)(const Real* natural, Real* even, Real* odd, int length);
  /// u += factor x, for so many points of a row x that is split.
  void (*add_merged)(double* u, double factor, const Real* even, const Real* odd, int points);
  /// Splits factor r, of which there are so many points, and returns Σ r².
  double (*split)(Real* even, Real* odd, double factor, const double* r, int points);
};

/// The best ones for this processor.
template <class Real>
const RowKernels<Real>& row_kernels();

}  // namespace lfa::detail
