#pragma once

#include <array>
#include <cstddef>
#include <tuple>

/// The loops of a cycle over one row, compiled for each instruction set that Highway can choose from.
namespace lfa::detail {

/// The indices begin ≤ i < end.
struct Span {
  int begin = 0;
  int end = 0;

  friend bool operator==(const Span&, const Span&) = default;
};

/// The operands of a stencil on part of a row: the taps v_t, and their weights a_t. All lengths are multiples
/// of 64 bytes.
template <class Real>
struct RowTaps {
  Real* out = nullptr;
  const Real* base = nullptr;
  const Real* centre = nullptr;  // v; v_t starts at centre + shifts[t]
  const std::ptrdiff_t* shifts = nullptr;
  const Real* weights = nullptr;  // a_t starts at weights + weight_shifts[t]
  const std::ptrdiff_t* weight_shifts = nullptr;
  const Real* sums = nullptr;  // of an operator's rows
  int count = 0;
  int length = 0;
  /// Here the sums are constant, and so are the weights unless they vary. Constants are read once.
  Span uniform;
  bool weights_vary = false;
  Real factor = 1;

  /// The same for so many rows, which lie `step` apart in the fields, and in weights that vary. Their
  /// constants are those of the first.
  int rows = 1;
  std::ptrdiff_t step = 0;
  std::ptrdiff_t tap_step = step;  // only products can have another

  std::ptrdiff_t extent() const { return (rows - 1) * step + length; }
  RowTaps within(const Span& part) const {
    RowTaps own = *this;
    own.out += part.begin;
    for (const Real** array : {&own.base, &own.centre, &own.weights, &own.sums}) *array += part.begin;
    own.length = part.end - part.begin;
    own.uniform = {uniform.begin - part.begin, uniform.end - part.begin};
    return own;
  }
};

/// Collects the taps of a product one by one. They lie in one array, and their weights in another.
template <class Real>
class TapList {
 public:
  void add(const Real* tap, const Real* weights) {
    if (count_ == 0) first_ = {tap, weights};
    shifts_[count_] = tap - first_.first;
    weight_shifts_[count_++] = weights - first_.second;
  }
  /// The operands of `row`, with these taps.
  RowTaps<Real> in(RowTaps<Real> row) const {
    std::tie(row.centre, row.weights) = first_;
    std::tie(row.shifts, row.weight_shifts, row.count) =
        std::tuple(shifts_.data(), weight_shifts_.data(), count_);
    return row;
  }

 private:
  std::pair<const Real*, const Real*> first_;
  std::array<std::ptrdiff_t, 27> shifts_;
  std::array<std::ptrdiff_t, 27> weight_shifts_;
  int count_ = 0;
};

/// An operator is taken in differences, (A v)_i = sums_i v_i + Σ_t a_t,i (v_t,i - v_i). In this form,
/// rounding leaves constants in the kernel.
template <class Real>
struct RowKernels {
  using Loop = void (*)(const RowTaps<Real>& row);

  Loop products;  // out = base + factor Σ_t a_t v_t
  Loop residual;  // out = base - factor A v
  Loop relax;     // out = v + factor (base - A v) / diagonal, or (1 - factor) v where the diagonal is zero
  /// out = the diagonal, and then sizes = the sum of the moduli of all entries. It reads only the weights.
  void (*diagonal)(const RowTaps<Real>& row, Real* sizes);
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
