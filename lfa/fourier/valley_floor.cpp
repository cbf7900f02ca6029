#include "lfa/fourier/valley_floor.hpp"

#include <cmath>

#include "lfa/fourier/search_constants.hpp"
#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {
namespace {

/// The gradient and the Hessian of F. It is d that is differenced, since d is smooth where F has a narrow
/// floor.
struct QuadraticModel {
  Frequency gradient{};
  std::array<Frequency, 3> hessian{};

  QuadraticModel(const Denominator& d, const Frequency& theta, Complex value,
                 const std::vector<Frequency>& directions, double h) {
    const std::size_t n = directions.size();
    std::array<Complex, 3> slope;
    std::array<std::array<Complex, 3>, 3> bend;
    const auto second_difference = [&](const Frequency& direction, Complex& first) {
      const Complex ahead = d.value(moved(theta, direction, h));
      const Complex behind = d.value(moved(theta, direction, -h));
      first = (ahead - behind) / (2 * h);
      return (ahead + behind - 2.0 * value) / (h * h);
    };
    for (std::size_t i = 0; i < n; ++i) {
      bend[i][i] = second_difference(directions[i], slope[i]);
      Complex unused;
      for (std::size_t j = 0; j < i; ++j)
        bend[i][j] =
            (second_difference(moved(directions[i], directions[j], 1), unused) - bend[i][i] - bend[j][j]) /
            2.0;
    }
    const Complex outer = d.is_real ? (value.real() < 0 ? -1.0 : 1.0) : 2.0 * std::conj(value);
    for (std::size_t i = 0; i < n; ++i) {
      gradient[i] = (outer * slope[i]).real();
      for (std::size_t j = 0; j <= i; ++j)
        hessian[i][j] = hessian[j][i] =
            (outer * bend[i][j]).real() + (d.is_real ? 0 : 2 * (std::conj(slope[i]) * slope[j]).real());
    }
  }
};

/// Sets the axes and widths at floor.theta, and returns Newton's step with its length in widths.
std::pair<Frequency, double> newton_step(const Denominator& d, ValleyFloor& floor, Complex value,
                                         const std::vector<Frequency>& directions, double reach) {
  const QuadraticModel model(d, floor.theta, value, directions, search::difference_step * reach);
  const double f = d.is_real ? std::abs(value) : squared(value);
  floor.axes.clear();
  floor.widths.clear();
  Frequency step{};
  double length = 0;
  for (const auto& [curvature, vector] : principal_axes(model.hessian, static_cast<int>(directions.size()))) {
    Frequency axis{};
    double slope = 0;
    for (std::size_t i = 0; i < directions.size(); ++i) {
      axis = moved(axis, directions[i], vector[i]);
      slope += vector[i] * model.gradient[i];
    }
    const double along = slope == 0 ? 0 : std::clamp(-slope / std::abs(curvature), -reach / 2, reach / 2);
    floor.axes.push_back(axis);
    floor.widths.push_back(curvature > 0 ? std::sqrt(2 * f / curvature) : HUGE_VAL);
    step = moved(step, axis, along);
    length = std::max(length, std::abs(along) / std::min(floor.widths.back(), reach));
  }
  return {step, length};
}

}  // namespace

ValleyFloor descend(const Denominator& d, const Frequency& start, const std::vector<Frequency>& directions,
                    double reach) {
  ValleyFloor floor{start, 0, directions, std::vector(directions.size(), HUGE_VAL)};
  Complex value = d.value(start);
  for (int count = 0; count < search::newton_steps && std::isfinite(squared(value)); ++count) {
    const auto [step, length] = newton_step(d, floor, value, directions, reach);
    if (value == 0.0 || !(length > 1e-6)) break;
    bool gained = false;
    for (double share = 1; share > 1e-3 && !gained; share /= 2) {
      const Frequency next = moved(floor.theta, step, share);
      if (distance_from_origin(moved(next, start, -1)) > reach) continue;
      const Complex there = d.value(next);
      if (d.is_real && there.real() * value.real() < 0) return zero_between(d, floor.theta, next);
      gained = std::abs(there) < std::abs(value);
      if (gained) std::tie(floor.theta, value) = std::pair(next, there);
    }
    if (!gained) break;
  }
  floor.size = std::abs(value);
  floor.is_zero = value == 0.0 || floor.widths[0] < search::zero_width * reach;
  return floor;
}

ValleyFloor zero_between(const Denominator& d, Frequency a, Frequency b) {
  const Frequency line = moved(b, a, -1);
  const bool negative_at_a = d.value(a).real() < 0;
  for (int count = 0; count < 200; ++count) {
    const Frequency middle = moved(a, moved(b, a, -1), 0.5);
    const double value = d.value(middle).real();
    if (value == 0) a = middle;
    if (middle == a || middle == b) break;
    ((value < 0) == negative_at_a ? a : b) = middle;
  }
  return {a, 0, {moved({}, line, 1 / std::hypot(line[0], line[1], line[2]))}, {0}, true, true};
}

}  // namespace lfa::detail
