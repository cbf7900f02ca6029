#include "mg/streamed/lines.hpp"

#include <cmath>

namespace lfa::detail {

SharedRows line_factors(const VaryingStencil& op, int axis, double unit, std::optional<double> omega) {
  const int n = op.size()[0];
  const std::size_t stride = op.rows.stride();
  Offset step{};
  step[axis] = 1;
  const std::vector<double> zeros(n);
  const int planes = op.size()[2];
  SharedRows factors;
  // For row (j, k): the rows of the factors, if any, that were eliminated just below it and just above it.
  const auto earlier = [&](int j, int k) {
    std::array<int, 2> ids{-1, -1};
    if (axis == 1 && j > 0) ids[0] = factors.id(j - 1, k);
    if (axis == 2 && k > 0 && k <= planes / 2) ids[0] = factors.id(j, k - 1);
    if (axis == 2 && k + 1 < planes && k >= planes / 2)
      ids[1] = factors.id(j, elimination_turn(k + 1, planes));
    return ids;
  };
  const auto plane_in = [&](int turn) { return axis == 2 ? elimination_turn(turn, planes) : turn; };
  const auto fill = [&](int j, int turn, double* row) {
    const int k = plane_in(turn);
    const auto entry = [&](const Offset& o) {
      return op.tap(o) < 0 ? zeros.data() : op.weights(op.tap(o), j, k);
    };
    const double* lower = entry(minus({}, step));
    const double* diagonal = entry({});
    const double* upper = entry(step);
    const auto [below, above] = earlier(j, k);
    const double* before =
        axis == 0 ? row + 2 * stride - 1 : (below < 0 ? zeros.data() : factors.stored(below) + 2 * stride);
    const double* after = above < 0 ? zeros.data() : factors.stored(above) + stride;
    for (int x = 0; x < n; ++x) {
      double pivot = omega ? diagonal[x] / *omega : diagonal[x] + lower[x] * before[x] + upper[x] * after[x];
      // A line that is the whole of a singular problem ends in a zero pivot, and any value there is as good.
      if (!(std::abs(pivot) > 1e-13 * std::abs(diagonal[x]))) pivot = diagonal[x];
      const double inverse = pivot == 0 ? 0 : 1 / pivot;
      row[x] = unit * inverse;
      row[stride + x] = -lower[x] * inverse;
      row[2 * stride + x] = -upper[x] * inverse;
    }
  };
  const auto key = [&](int j, int turn, std::vector<int>& parts) {
    const auto [below, above] = earlier(j, plane_in(turn));
    parts = {op.rows.id(j, plane_in(turn)), below, above};
  };
  if (axis == 0) return {op.size(), 3, key, fill};
  factors.fill_all(op.size(), 3, fill, axis == 2, key);
  return factors;
}

}  // namespace lfa::detail
