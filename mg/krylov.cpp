#include "mg/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <utility>

#include "mg/grid/arrays.hpp"

namespace lfa::detail {
namespace {

/// Sums and inner products of arrays, over the complex numbers if their unknowns are complex.
class Arrays {
 public:
  explicit Arrays(const Equations& equations)
      : size_(equations.array_size()),
        part_(equations.is_complex ? equations.numbering.field(0).size() : 0) {}

  /// aᴴ b.
  std::complex<double> dot(const double* a, const double* b) const {
    return {ordered_sum(size_, [=](std::size_t i) { return a[i] * b[i]; }),
            part_ == 0 ? 0 : ordered_sum(size_, [=, this](std::size_t i) { return turned(a, i) * b[i]; })};
  }

  /// y += factor x.
  void add(double* y, std::complex<double> factor, const double* x) const {
    ordered_sum(size_, [=](std::size_t i) { return y[i] += factor.real() * x[i]; });
    if (part_ != 0)
      ordered_sum(size_, [=, this](std::size_t i) { return y[i] += factor.imag() * turned(x, i); });
  }

 private:
  /// An entry of i x.
  double turned(const double* x, std::size_t i) const {
    return i / part_ % 2 == 0 ? -x[i + part_] : x[i - part_];
  }

  std::size_t size_;
  std::size_t part_;
};

/// Waves need long recurrences, so complex problems keep as many directions as a few hundred megabytes hold.
std::size_t restart_length(const Equations& equations) {
  constexpr double usual = 40;
  constexpr double longest = 500;
  constexpr double values_for_waves = 3e7;
  const auto size = static_cast<double>(equations.array_size());
  const double wanted = equations.is_complex ? std::clamp(values_for_waves / size, usual, longest) : usual;
  return static_cast<std::size_t>(
      std::clamp(available_memory() / (4.0 * sizeof(double) * size), 1.0, wanted));
}

}  // namespace

void conjugate_gradients(Multigrid& multigrid, Monitor& monitor) {
  constexpr double tolerated_drift = 0.03;  // of the recursion, as a share of the norm
  constexpr double largest_drift = 0.15;    // after a step that gained more than expected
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
    levels.advance(alpha, beta, goes_on ? tolerated_drift * monitor.expected_norm() : 0);
    ResidualNorm norm = multigrid.measure_loaded(goes_on);
    if (norm.drift > 0 && norm.value <= std::max(monitor.goal(), norm.drift / largest_drift))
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
  const Arrays arrays(multigrid.equations());
  const std::size_t restart = restart_length(multigrid.equations());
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
      const Direction& old = directions[earlier];
      const std::complex<double> share = arrays.dot(old.image.data(), image) / old.squares;
      arrays.add(z, -share, old.z.data());
      arrays.add(image, -share, old.image.data());
    }
    directions[step].squares = arrays.dot(image, image).real();
    const std::complex<double> alpha = -arrays.dot(image, r) / directions[step].squares;
    if (!std::isfinite(std::abs(alpha)))
      return monitor.break_down("GMRES breaks down: the cycle gives no new direction");
    arrays.add(u, alpha, z);
    step = (step + 1) % restart;
  } while (monitor.record(multigrid.measure(monitor.expects_more(), r)));
}

}  // namespace lfa::detail
