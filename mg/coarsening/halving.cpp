#include "mg/coarsening/halving.hpp"

#include <algorithm>
#include <type_traits>

namespace lfa::detail {

Halving::Halving(const Offset& fine, const Offset& wraps, const Offset& step, const Offset& start)
    : fine(fine), step(step), start(times(start, minus(step, unit_box))), wraps(wraps) {
  for (int axis = 0; axis < 3; ++axis) coarse[axis] = coarse_count(axis, fine[axis]);
  offsets = offsets_within(minus(step, unit_box));
  std::sort(offsets.begin(), offsets.end(), precedes);
}

void Halving::append_key(const VaryingStencil& op, int j, int k, int reach, std::vector<int>& key) const {
  op.rows.append_ids(fine_index(1, j, 0), fine_index(2, k, 0), reach, wraps, key);
  key.insert(key.end(), {distance(1, j, -1), distance(1, j, 1), distance(2, k, -1), distance(2, k, 1)});
}

void Halving::add_sampled(double* out, const double* factor, const double* row, int offset) const {
  const int shift = start[0] + offset;
  const int last = coarse[0] - 1;
  const int from = shift < 0 ? 1 : 0;
  const int to = step[0] * last + shift < fine[0] ? last + 1 : last;
  const double* const values = row + shift;
  // A step that is known when compiling lets the loop be vectorised.
  const auto add = [&](auto apart) {
#pragma omp simd
    for (long i = from; i < to; ++i) out[i] += factor[i] * values[apart * i];
  };
  if (step[0] == 2)
    add(std::integral_constant<long, 2>());
  else
    add(std::integral_constant<long, 1>());
  if (wraps[0] != 0 && from > 0) out[0] += factor[0] * row[fine[0] - 1];
  if (wraps[0] != 0 && to == last) out[last] += factor[last] * row[0];
}

SharedRows constant_weights(const Halving& halving, const std::function<double(const Offset&)>& weight) {
  const int n = halving.coarse[0];
  return {halving.coarse, static_cast<int>(halving.offsets.size()), [](int, int, std::vector<int>&) {},
          [&](int, int, double* row) {
            for (const Offset& o : halving.offsets) {
              std::fill_n(row, n, weight(o));
              for (const int end : {0, n - 1})
                if (halving.child(0, end, o[0]) < 0) row[end] = 0;
              row += SharedRows::stride_of(n);
            }
          }};
}

}  // namespace lfa::detail
