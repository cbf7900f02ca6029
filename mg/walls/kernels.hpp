#pragma once

#include <span>

/// The loops over one row of a varying stencil, compiled for each instruction set that Highway can choose
/// from.
namespace lfa::detail {

/// The points begin ≤ x < end of a row. Both are multiples of `step`, which every vector length divides.
struct Stretch {
  static constexpr int step = 8;
  int begin;
  int end;
};

/// out[x] = (or +=) factor · scale[x] · (base[x] - Σ_t weights[t][x] · taps[t][x]), for begin ≤ x < end.
struct VaryingSum {
  double* out = nullptr;
  bool adds = false;
  double factor = 1;
  const double* scale = nullptr;  // null stands for ones
  const double* base = nullptr;   // null stands for zeros
  const double* const* taps = nullptr;
  const double* const* weights = nullptr;
  int count = 0;
  int begin = 0;
  int end = 0;
  int parity = -1;  // if not negative, only the x of this parity are written
  /// On each of these, weights and scale are constant, and are read once.
  std::span<const Stretch> constant;
};

/// out[i] = factor · Σ_t Σ_{o = -1, 0, 1} weights[t][o · stride + i] · rows[t][2i + o], for begin ≤ i < end.
struct HalvingSum {
  double* out = nullptr;
  double factor = 1;
  const double* const* rows = nullptr;
  const double* const* weights = nullptr;
  long stride = 0;
  int count = 0;
  int begin = 0;
  int end = 0;
};

struct VaryingKernels {
  /// Returns the sum of the squares of the results, if they are all written and not added.
  double (*varying_sum)(const VaryingSum& sum);
  void (*halving_sum)(const HalvingSum& sum);
  /// out[i] += a[i] · b[step · i], for i < count and a step of 1 or 2.
  void (*add_product)(double* out, const double* a, const double* b, int step, int count);
};

/// The best kernels for this processor.
const VaryingKernels& varying_kernels();

}  // namespace lfa::detail
