#pragma once

/// The loops over one row of the general path. They take their coefficients at run time,
/// and are compiled for each instruction set that Highway can choose from.
namespace lfa::detail {

/// out[x] = base_weight · base[x] + Σ_t weights[t] · taps[t][x], for begin ≤ x < end.
struct RowSum {
  double* out = nullptr;
  const double* base = nullptr;  // may be null, or `out`
  double base_weight = 1;
  const double* const* taps = nullptr;
  const double* weights = nullptr;
  int count = 0;
  int begin = 0;
  int end = 0;
  int parity = -1;  // if not negative, only the x of this parity are written
};

struct Kernels {
  /// Returns the sum of the squares of the results, if `measure` is set.
  double (*row_sum)(const RowSum& sum, bool measure);
  /// out[2i] += even[i] and out[2i + 1] += odd[i], for i < count.
  void (*add_interleaved)(double* out, const double* even, const double* odd, int count);
};

/// The best kernels for this processor.
const Kernels& kernels();

}  // namespace lfa::detail
