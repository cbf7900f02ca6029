#include "mg/grid/arrays.hpp"

#include <bit>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "mg/grid/setup_kernels.hpp"

namespace lfa::detail {
namespace {

/// of_row(values, count) for each row of unknowns, and 0 for the others.
std::vector<double> by_row(const Shape& shape, const double* values, double (*of_row)(const double*, int)) {
  std::vector<double> rows(shape.rows());
  for_rows(shape, [&](int j, int k) {
    rows[1L * k * shape.points(1) + j] =
        of_row(values + shape.index({shape.first(0), j, k}), shape.counts()[0]);
  });
  return rows;
}

}  // namespace

void fill_random(const Shape& shape, std::uint64_t seed, double* u) {
  const auto mix = [](std::uint64_t z) {  // the output function of SplitMix64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
  };
  const std::uint64_t stream = mix(seed + 1);
  for_rows(shape, [&](int j, int k) {
    const std::size_t row = shape.index({0, j, k});
    for (std::size_t i = row + shape.first(0); i < row + shape.end(0); ++i)
      u[i] = (static_cast<double>(mix(stream + i * 0x9E3779B97F4A7C15U) >> 12) + 0.5) * 0x1p-52;
  });
}

void map_unknowns(const Shape& shape, double* values, double factor, double shift) {
  for_rows(shape, [=, count = shape.counts()[0]](int j, int k) {
    double* const row = values + shape.index({shape.first(0), j, k});
    if (factor == 0) std::fill_n(row, count, 0.0);
#pragma omp simd
    for (int x = 0; x < count; ++x) row[x] = factor * row[x] + shift;
  });
}

double sum_on_unknowns(const Shape& shape, const double* values) {
  const std::vector<double> rows = by_row(shape, values, [](const double* row, int count) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int x = 0; x < count; ++x) sum += row[x];
    return sum;
  });
  return std::accumulate(rows.begin(), rows.end(), 0.0);
}

double largest_on_unknowns(const Shape& shape, const double* values) {
  return std::ranges::max(by_row(shape, values, [](const double* row, int count) {
    const Extent extent = extent_of(row, count);
    return std::max({extent.high, -extent.low, 0.0});
  }));
}

double apparent_precision(const double* values, std::size_t count) {
  std::uint64_t used = std::uint64_t{1} << 52;
  for (std::size_t i = 0; i < count; ++i) used |= std::bit_cast<std::uint64_t>(values[i]);
  // Data with far fewer bits is exact, such as whole numbers.
  const int bits = 52 - std::countr_zero(used);
  return bits >= 9 && bits <= 10 ? 0x1p-10 : (bits >= 20 && bits <= 23 ? 0x1p-23 : 0x1p-52);
}

void require_finite(const Shape& shape, const double* values, const std::string& what, bool with_boundary) {
  for (std::size_t i = 0; i < shape.size(); ++i)
    if (!std::isfinite(values[i]) && (with_boundary || shape.is_unknown(shape.point(i))))
      fail("{} is {} at grid point {}", what, std::isnan(values[i]) ? "NaN" : "infinite",
           point_text(shape, shape.point(i)));
}

}  // namespace lfa::detail
