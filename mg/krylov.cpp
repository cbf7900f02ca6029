#include "mg/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "mg/grid/arrays.hpp"

namespace lfa::detail {
namespace {

double dot(std::size_t size, const double* a, const double* b) {
  return ordered_sum(size, [=](std::size_t i) { return a[i] * b[i]; });
}

}  // namespace

void conjugate_gradients(Multigrid& multigrid, Monitor& monitor) {
  constexpr double tolerated_drift = 0.03;  // of the recursion, as a share of the norm
  constexpr double least_new_share = 1e-4;  // of z's curvature; a direction with less is lost in rounding
  Levels& levels = multigrid.levels();
  double curvature = 0;
  for (bool more = true; more;) {
    multigrid.find_correction();
    const SearchProducts products = levels.search_products();
    double beta = curvature == 0 ? 0 : -products.zAp / curvature;
    if (std::abs(products.zAz + beta * products.zAp) < least_new_share * std::abs(products.zAz)) beta = 0;
    const double before = std::exchange(curvature, products.zAz + beta * products.zAp);
    const double alpha = (products.rz + beta * products.rp) / curvature;
    if (before / curvature < 0 || !std::isfinite(alpha))
      return monitor.break_down("conjugate gradients break down: the operator is not definite");
    const bool goes_on = monitor.expects_more();
    const double expected = monitor.expected_norm();
    levels.advance(alpha, beta, goes_on ? tolerated_drift * expected : 0);
    ResidualNorm norm = multigrid.measure_loaded(goes_on);
    if (!norm.is_exact && norm.value <= std::max(monitor.goal(), expected / 5))
      norm.value = multigrid.measure(norm.value > monitor.goal());
    more = monitor.record(norm.value);
  }
}

void gmres(Multigrid& multigrid, Monitor& monitor, double* u) {
  struct Direction {
    Buffer z;
    Buffer image;  // -A z
    double squares = 0;
  };
  const std::size_t size = multigrid.equations().array_size();
  Levels& levels = multigrid.levels();
  const double affordable = available_memory() / (4.0 * sizeof(double) * static_cast<double>(size));
  const auto restart = static_cast<std::size_t>(std::clamp(affordable, 1.0, 40.0));
  const Buffer residual(size);
  double* const r = residual.data();
  std::vector<Direction> directions;
  multigrid.measure(true, r);
  std::size_t step = 0;
  do {
    if (step == directions.size()) directions.push_back({Buffer(size), Buffer(size)});
    double* const z = directions[step].z.data();
    double* const image = directions[step].image.data();
    ordered_sum(size, [=](std::size_t i) { return z[i] = 0; });
    multigrid.find_correction();
    levels.add_correction(z);
    levels.negative_image(z, image);
    for (std::size_t earlier = 0; earlier < step; ++earlier) {
      const double* old_z = directions[earlier].z.data();
      const double* old_image = directions[earlier].image.data();
      const double share = dot(size, image, old_image) / directions[earlier].squares;
      ordered_sum(size, [=](std::size_t i) {
        z[i] -= share * old_z[i];
        return image[i] -= share * old_image[i];
      });
    }
    directions[step].squares = dot(size, image, image);
    const double alpha = -dot(size, r, image) / directions[step].squares;
    if (!std::isfinite(alpha))
      return monitor.break_down("GMRES breaks down: the cycle gives no new direction");
    ordered_sum(size, [=](std::size_t i) { return u[i] += alpha * z[i]; });
    step = (step + 1) % restart;
  } while (monitor.record(multigrid.measure(monitor.expects_more(), r)));
}

}  // namespace lfa::detail
