#pragma once

#include <cmath>

/// The loops that make and survey the rows of an operator, compiled for each instruction set.
namespace lfa::detail {

struct Extent {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  double total = 0;  // of the moduli
};

Extent extent_of(const double* values, int length);

/// out = factor · 2 a b / (a + b), which is 0 if both are.
void harmonic_means(double* out, double factor, const double* a, const double* b, int length);

constexpr int least_spread_rows = 8;  // they fill the longest vector
/// Spreads so many rows of a matrix, which have `count` values each, over as many arrays. It reads one value
/// more. A row's sum is set to zero if it is within `tolerance` of the sum of the moduli.
void spread(double* const* arrays, double* sums, double tolerance, const double* values, int count, int rows);

}  // namespace lfa::detail
