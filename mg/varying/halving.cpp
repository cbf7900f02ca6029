#include "mg/varying/halving.hpp"

#include <algorithm>

#include "mg/grid/kernels.hpp"

namespace lfa::detail {

Halving::Halving(const VaryingStencil& op, const Offset& step, const Offset& start)
    : fine(op.size()), step(step), start(times(start, minus(step, unit_box))), wraps(op.wraps) {
  for (int axis = 0; axis < 3; ++axis)
    coarse[axis] = (fine[axis] - this->start[axis] + step[axis] - 1) / step[axis];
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
  varying_kernels().add_product(out + from, factor + from, row + step[0] * from + shift, step[0], to - from);
  if (wraps[0] != 0 && from > 0) out[0] += factor[0] * row[fine[0] - 1];
  if (wraps[0] != 0 && to == last) out[last] += factor[last] * row[0];
}

void Halving::restrict_row(int j, int k, const double* r, double factor, double* f) const {
  const int y = coarse_index(1, j);
  const int z = coarse_index(2, k);
  if (y < 0 || z < 0) return;
  const int n = coarse[0];
  double* const out = f + (y + static_cast<std::size_t>(coarse[1]) * z) * n;
  std::array<const double*, 9> rows;
  std::array<const double*, 9> columns;
  int count = 0;
  for (int oz = 1 - step[2]; oz < step[2]; ++oz)
    for (int oy = 1 - step[1]; oy < step[1]; ++oy) {
      if (fine_index(1, y, oy) < 0 || fine_index(2, z, oz) < 0) continue;
      rows[count] =
          r + (fine_index(1, y, oy) + static_cast<std::size_t>(fine[1]) * fine_index(2, z, oz)) * fine[0] +
          start[0];
      columns[count++] = weights.row(y, z) + tap({0, oy, oz}) * weights.stride();
    }
  if (step[0] == 1) {
    varying_kernels().varying_sum({.out = out,
                                   .factor = -factor,
                                   .taps = rows.data(),
                                   .weights = columns.data(),
                                   .count = count,
                                   .end = n});
    return;
  }
  const long stride = static_cast<long>(weights.stride());
  varying_kernels().halving_sum({out, factor, rows.data(), columns.data(), stride, count, 1, n - 1});
  for (const int i : {0, n - 1}) {
    double value = 0;
    for (int o = -1; o <= 1; ++o)
      for (int t = 0, x = fine_index(0, i, o); t < count && x >= 0; ++t)
        value += columns[t][o * stride + i] * rows[t][x - start[0]];
    out[i] = factor * value;
  }
}

void Halving::interpolate_row(int j, int k, const double* coarse_u, double* u) const {
  const int n = coarse[0];
  const auto parent = [&](int axis, int i) {
    return coarse_index(axis, inside_or_wrapped(i, fine[axis], wraps[axis] != 0));
  };
  // Up to four coarse rows with their weights. The points between two coarse ones take each twice.
  std::array<const double*, 8> values;
  std::array<const double*, 8> columns;
  int count = 0;
  for (int oz = 1 - step[2]; oz < step[2]; ++oz)
    for (int oy = 1 - step[1], z = parent(2, k - oz); oy < step[1] && z >= 0; ++oy)
      if (const int y = parent(1, j - oy);
          y >= 0 && (oy == 0 || parent(1, j) < 0) && (oz == 0 || parent(2, k) < 0)) {
        values[count] = coarse_u + (y + static_cast<std::size_t>(coarse[1]) * z) * n;
        columns[count++] = weights.row(y, z) + tap({0, oy, oz}) * weights.stride();
      }
  double* const row = u + (j + static_cast<std::size_t>(fine[1]) * k) * fine[0];
  VaryingSum sum{.out = row,
                 .adds = step[0] == 1,
                 .factor = -1,
                 .taps = values.data(),
                 .weights = columns.data(),
                 .count = count,
                 .end = n};
  thread_local std::vector<double> sums;
  sums.resize(2 * weights.stride());
  if (step[0] == 2) sum.out = sums.data();
  varying_kernels().varying_sum(sum);
  if (step[0] == 1) return;
  double* const after = sums.data() + weights.stride();
  double before = 0;
  double beyond = 0;
  for (int t = 0; t < count; ++t) {
    values[count + t] = values[t] + 1;
    columns[count + t] = columns[t] - weights.stride() + 1;
    before += columns[count + t][-1] * values[t][0];
    columns[t] += weights.stride();
    beyond += columns[t][n - 1] * values[t][n - 1];
  }
  varying_kernels().varying_sum({.out = after,
                                 .factor = -1,
                                 .taps = values.data(),
                                 .weights = columns.data(),
                                 .count = 2 * count,
                                 .end = n - 1});
  after[n - 1] = beyond;
  const int pairs = (fine[0] - start[0]) / 2;
  kernels().add_interleaved(row + start[0], sums.data(), after, pairs);
  if (pairs < n) row[fine[0] - 1] += sums[n - 1];
  if (const int x = fine_index(0, 0, -1); x >= 0) row[x] += before;
}

}  // namespace lfa::detail
