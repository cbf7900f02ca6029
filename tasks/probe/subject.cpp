#include "tasks/probe/subject.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "mg/grid/arrays.hpp"

namespace lfa::detail {

double dot(const Values& a, const Values& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

double norm_of(const Values& a) { return std::sqrt(dot(a, a)); }

Values combined(Values a, double factor, const Values& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return a;
}

Values without_mean(Values a) {
  const double mean = std::accumulate(a.begin(), a.end(), 0.0) / static_cast<double>(a.size());
  for (double& value : a) value -= mean;
  return a;
}

Values Subject::step(Values u, const Values& f) {
  constexpr double largest = 1e100;  // sums of squares must stay finite
  poll_interrupt();
  on_call_(++calls_);
  step_(u, f);
  for (int i = 0; i < volume(size_); ++i)
    if (!(std::abs(u[i]) < largest))
      fail("in call {}, the new u is {} at the index ({}), with x first and counted from 0", calls_,
           std::isnan(u[i]) ? "NaN" : fmt::format("{:g}", u[i]),
           replace_all(sizes_text(point_in(size_, i), dimension_), "x", ", "));
  // The first input is noise, which fills every bit that the code keeps.
  if (calls_ == 1) precision_ = apparent_precision(u.data(), u.size());
  return u;
}

Values Subject::sampled(const std::function<double(const Offset&)>& value) const {
  Values values(volume(size_));
  for (int i = 0; i < volume(size_); ++i) values[i] = value(point_in(size_, i));
  return values;
}

Values Subject::impulse(const Offset& at) const {
  Values values(volume(size_));
  values[index_in(size_, at)] = 1;
  return values;
}

Values Subject::noise() {
  return without_mean(sampled([&](const Offset&) { return random_.uniform(-1, 1); }));
}

Linearity linearity_of(Subject& subject) {
  constexpr double tolerated =
      1e-3;  // allows for single precision, printed digits, and an iterative coarsest solve
  const Values x = subject.noise();
  const Values y = subject.noise();
  const Values z = subject.noise();
  const Values ex = subject.error_left(x);
  const Values by = subject.response(y);
  const Values bz = subject.response(z);
  const auto differs = [](const Values& a, const Values& b, double size) {
    return norm_of(combined(a, -1, b)) > tolerated * size;
  };
  const double size = std::max(norm_of(ex), 1e-3 * norm_of(x));
  if (differs(subject.error_left(x), ex, size))
    return {"The same input gave another output when it came again.",
            "Look for arrays that keep their values between calls, such as a coarse u that is not set to "
            "zero, and "
            "for threads that race."};
  const Values zero(x.size());
  if (differs(subject.step(zero, zero), zero, std::min(size, norm_of(by))))
    return {"With u = 0 and f = 0, the new u is not zero.",
            "Look for boundary values or a source that are not zero, on the coarse grids too, and for arrays "
            "that are "
            "never set."};
  if (norm_of(by) == 0) fail("the new u does not depend on f; is f read, and is the new u written?");
  const double scale = size / norm_of(by);
  const Values f = combined(combined(zero, scale, y), -1.3 * scale, z);
  const Values expected = combined(combined(combined(zero, -0.7, ex), scale, by), -1.3 * scale, bz);
  const Values found = subject.step(combined(zero, -0.7, x), f);
  const double sum_size = size + scale * norm_of(bz);
  if (differs(found, expected, sum_size))
    return {
        fmt::format(
            "The response to a sum of inputs differs from the sum of their responses by {:.2g} of its size.",
            norm_of(combined(found, -1, expected)) / sum_size),
        "Look for clipping, limiters, integer arithmetic, and inner solves that stop at a loose tolerance. A "
        "Krylov method is not linear either: probe the cycle inside it."};
  // For an asymmetric B, the two products differ by about ‖B y‖ times a typical value of z.
  const double typical = (norm_of(by) + norm_of(bz)) * norm_of(z) / std::sqrt(static_cast<double>(z.size()));
  return {.is_symmetric =
              std::abs(dot(by, z) - dot(y, bz)) <= std::max(1e-7, 100 * subject.precision()) * typical};
}

}  // namespace lfa::detail
