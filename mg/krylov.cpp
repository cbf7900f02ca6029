#include "mg/krylov.hpp"

#include <algorithm>
#include <cmath>

#include "mg/grid/arrays.hpp"

namespace lfa::detail {
namespace {

double dot(std::size_t size, const double* a, const double* b) {
  return ordered_sum(size, [=](std::size_t i) { return a[i] * b[i]; });
}

}  // namespace

void conjugate_gradients(Multigrid& multigrid, Monitor& monitor, const double* f, double* u) {
  const std::size_t size = multigrid.shape().size();
  const std::array<Buffer, 3> arrays{Buffer(size), Buffer(size), Buffer(size)};
  double* const r = arrays[0].data();
  double* const z = arrays[1].data();
  double* const p = arrays[2].data();
  multigrid.residual(f, u, r);
  double before = 0;
  do {
    multigrid.precondition(r, z);
    const double product = dot(size, r, z);
    const double beta = before == 0 ? 0 : product / before;
    // r·p is r·z but for rounding. It makes each step an exact line search, so the error cannot grow at the
    // floor.
    const double slope = ordered_sum(size, [=](std::size_t i) { return r[i] * (p[i] = z[i] + beta * p[i]); });
    multigrid.residual(nullptr, p, z);
    const double curvature = -dot(size, p, z);
    const double alpha = slope / curvature;
    if (!(product / curvature > 0) || !std::isfinite(alpha))
      return monitor.break_down("conjugate gradients break down: the operator or the cycle is not definite");
    ordered_sum(size, [=](std::size_t i) { return u[i] += alpha * p[i]; });
    before = product;
  } while (monitor.record(multigrid.residual(f, u, r)));
}

void gmres(Multigrid& multigrid, Monitor& monitor, const double* f, double* u) {
  struct Direction {
    Buffer z;
    Buffer image;  // -A z
    double squares = 0;
  };
  const std::size_t size = multigrid.shape().size();
  const double affordable = available_memory() / (4.0 * sizeof(double) * static_cast<double>(size));
  const auto restart = static_cast<std::size_t>(std::clamp(affordable, 1.0, 40.0));
  const Buffer residual(size);
  double* const r = residual.data();
  std::vector<Direction> directions;
  multigrid.residual(f, u, r);
  std::size_t step = 0;
  do {
    if (step == directions.size()) directions.push_back({Buffer(size), Buffer(size)});
    double* const z = directions[step].z.data();
    double* const image = directions[step].image.data();
    multigrid.precondition(r, z);
    multigrid.residual(nullptr, z, image);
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
  } while (monitor.record(multigrid.residual(f, u, r)));
}

}  // namespace lfa::detail
