#pragma once

#include <functional>
#include <span>
#include <vector>

/// The NLopt algorithms in use. None reports failure: callers judge the point they get back.
namespace lfa::detail {

/// A local minimum without derivatives (BOBYQA), starting from x with steps of the given size.
void minimize_in_box(const std::function<double(std::span<const double>)>& f, std::vector<double>& x,
                     const std::vector<double>& low, const std::vector<double>& high, double step,
                     double tolerance, int most_evaluations);

/// A local minimum of a function with kinks (Nelder-Mead). Returns the value at the new x.
double minimize_by_simplex(const std::function<double(std::span<const double>)>& f, std::vector<double>& x,
                           const std::vector<double>& low, const std::vector<double>& high,
                           int most_evaluations);

/// Fills `values` at x, and `gradients` (one row for each value) unless that is empty.
using VectorFunction =
    std::function<void(std::span<const double> x, std::span<double> values, std::span<double> gradients)>;

/// A local minimum of the largest of `count` smooth functions: SLSQP on min t, f_i(x) ≤ t. Leaves the best
/// point it saw in x, and returns the largest value there.
double minimize_largest(const VectorFunction& f, std::size_t count, std::vector<double>& x,
                        std::vector<double> low, std::vector<double> high, int most_evaluations);

}  // namespace lfa::detail
