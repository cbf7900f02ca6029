#include "optimize/design/least_polynomial.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/symbol.hpp"
#include "optimize/numerics/complex_minimax.hpp"

namespace lfa::detail {
namespace {

/// 1 - Σ y_k λ^(k+1).
Complex polynomial_at(const std::vector<double>& y, Complex lambda) {
  Complex sum;
  for (std::size_t k = y.size(); k-- > 0;) sum = (sum + y[k]) * lambda;
  return 1.0 - sum;
}

/// The w are the roots of wⁿ - Σ y_k w^(n-1-k).
Vector weights_of(const std::vector<double>& y, double scale) {
  constexpr double real_share = 1e-7;
  const int degree = static_cast<int>(y.size());
  Matrix companion;
  companion.set_zero(degree, degree);
  for (int k = 0; k < degree; ++k) {
    companion(0, k) = y[k];
    if (k > 0) companion(k, k - 1) = 1;
  }
  Vector weights = eigenvalues(companion);
  std::ranges::sort(weights, {}, [](Complex w) {
    return std::pair(std::abs(w.imag()) <= real_share * std::abs(w), w.real());
  });
  for (Complex& w : weights) w /= scale;
  // Two pairs may have one real part.
  for (auto w = weights.begin(); weights.end() - w > 1; w += 2)
    std::iter_swap(w + 1, std::min_element(w + 1, weights.end(), [&](Complex a, Complex b) {
                     return std::abs(a - std::conj(*w)) < std::abs(b - std::conj(*w));
                   }));
  return weights;
}

}  // namespace

Vector least_polynomial(const SystemStencil& op, const Offset& coarsening, int degree) {
  const std::vector<Symbol> blocks(op.blocks().begin(), op.blocks().end());
  Group group = cube_group(op.dimension(), coarsening);
  for (const Stencil& block : op.blocks()) group = stabilizer(group, block);
  double scale = 1;
  const auto spectrum = [&](const Frequency& theta) {
    Matrix symbol{op.rows(), op.rows(), {}};
    for (const Symbol& block : blocks) symbol.entries.push_back(block(theta) / scale);
    return op.rows() == 1 ? symbol.entries : eigenvalues(symbol);
  };
  std::vector<double> y(degree);
  const auto largest = [&](const std::function<Complex(Complex)>& value) {
    const FrequencyFunction height = [&spectrum, value](const Frequency& theta) {
      double size = 0;
      for (const Complex& lambda : spectrum(theta)) size = std::max(size, std::abs(value(lambda)));
      return size;
    };
    return scalar_high_landscape(height, op.dimension(), coarsening, group,
                                 degree * std::ranges::max(radius(op)));
  };
  scale = highest(largest([](Complex lambda) { return lambda; }), {}).value;
  if (!(scale > 0)) fail("the smoother is zero");
  const Landscape error = largest([&](Complex lambda) { return polynomial_at(y, lambda); });
  std::vector<Vector> rows;
  const auto take = [&](const Frequency& theta) {
    for (const Complex& lambda : spectrum(theta)) {
      Vector& row = rows.emplace_back(1, lambda);
      while (std::ssize(row) < degree) row.push_back(row.back() * lambda);
    }
  };
  const double spacing = pi / std::array{8 * degree, 2 * degree + 2, 4}[op.dimension() - 1];
  for (const Frequency& theta : PeakSearch(error.regions, {spacing}).nodes()) take(theta);
  // An exchange: the peaks of each polynomial join the points that the next one is least on.
  std::pair best{1.0, y};
  double gap = 1;
  for (int round = 0; round < 40 && gap > 1e-8 * best.first + 1e-12; ++round) {
    const double bound = complex_minimax(rows, y, gap, std::max(1e-3 * gap, 1e-13));
    const std::vector<Peak> found = peaks(error, bound);
    best = std::min(best, {found[0].value, y});
    gap = std::min(found[0].value - bound, 1.0);
    for (std::size_t i = 0; i < std::min<std::size_t>(found.size(), 4UL * degree); ++i) take(found[i].theta);
  }
  if (best.first > 1 - 1e-7)
    throw NoSolution(
        fmt::format("no polynomial of degree {} in this base damps all high frequencies", degree));
  return weights_of(best.second, scale);
}

}  // namespace lfa::detail
