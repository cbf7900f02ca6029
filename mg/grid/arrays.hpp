#pragma once

#include <numeric>
#include <vector>

#include "lfa/core/parallel.hpp"
#include "mg/grid/shape.hpp"

/// Operations on whole arrays of a grid.
namespace lfa::detail {

/// Sums term(i) over an array. The result is the same on any number of threads.
template <class Term>
double ordered_sum(std::size_t size, const Term& term) {
  const std::vector<double> sums = map_ranges(size, [&](std::size_t begin, std::size_t end) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = begin; i < end; ++i) sum += term(i);
    return sum;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Uniform in (0, 1) on the unknowns. Each value depends on the seed and its place only.
void fill_random(const Shape& shape, std::uint64_t seed, double* u);
/// values = factor · values + shift on the unknowns; with a factor of 0, whatever they were.
void map_unknowns(const Shape& shape, double* values, double factor, double shift);
double sum_on_unknowns(const Shape& shape, const double* values);
/// The largest modulus.
double largest_on_unknowns(const Shape& shape, const double* values);
/// 2^-10 or 2^-23 if the values fill the mantissa of half or single precision and no more; else 2^-52.
double apparent_precision(const double* values, std::size_t count);
/// Fails, naming the point, on NaN or infinity. Boundary points count only `with_boundary`.
void require_finite(const Shape& shape, const double* values, const std::string& what, bool with_boundary);

}  // namespace lfa::detail
