#include "mg/streamed/lines.hpp"

#include <cmath>

namespace lfa::detail {

SharedRows line_factors(const VaryingStencil& op, int axis, double unit, std::optional<double> omega) {
  const int n = op.size()[0];
  const std::size_t stride = op.rows.stride();
  Offset step{};
  step[axis] = 1;
  const std::vector<double> zeros(n);
  SharedRows factors;
  const auto fill = [&](int j, int k, double* row) {
    const auto entry = [&](const Offset& o) {
      return op.tap(o) < 0 ? zeros.data() : op.weights(op.tap(o), j, k);
    };
    const double* lower = entry(minus({}, step));
    const double* diagonal = entry({});
    const double* upper = entry(step);
    const double* before = axis == 0                  ? row + 2 * stride - 1
                           : (axis == 1 ? j : k) == 0 ? zeros.data()
                                                      : factors.row(j - step[1], k - step[2]) + 2 * stride;
    for (int x = 0; x < n; ++x) {
      double pivot = omega ? diagonal[x] / *omega : diagonal[x] + lower[x] * before[x];
      // A line that is the whole of a singular problem ends in a zero pivot, and any value there is as good.
      if (!(std::abs(pivot) > 1e-13 * std::abs(diagonal[x]))) pivot = diagonal[x];
      const double inverse = pivot == 0 ? 0 : 1 / pivot;
      row[x] = unit * inverse;
      row[stride + x] = -lower[x] * inverse;
      row[2 * stride + x] = -upper[x] * inverse;
    }
  };
  if (axis == 0)
    return {op.size(), 3, [&](int j, int k, std::vector<int>& key) { key = {op.rows.id(j, k)}; }, fill};
  factors.fill_all(op.size(), 3, fill, axis == 2, [&](int j, int k, std::vector<int>& key) {
    key = {op.rows.id(j, k), (axis == 1 ? j : k) == 0 ? -1 : factors.id(j - step[1], k - step[2])};
  });
  return factors;
}

}  // namespace lfa::detail
