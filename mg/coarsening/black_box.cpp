#include "mg/coarsening/black_box.hpp"
#include "lfa/core/parallel.hpp"

#include <algorithm>
#include <cmath>

namespace lfa::detail {
namespace {

bool is_within(const Offset& o, const Offset& reach) {
  return std::abs(o[0]) <= reach[0] && std::abs(o[1]) <= reach[1] && std::abs(o[2]) <= reach[2];
}

void add_products(double* out, const double* a, const double* b, int count) {
#pragma omp simd
  for (int i = 0; i < count; ++i) out[i] += a[i] * b[i];
}

/// The weights for one offset o along a coarse row. Those of the offsets on fewer axes are there already.
void collapse(const VaryingStencil& op, const Halving& halving, const std::array<Face, 6>& faces,
              const Offset& o, int j, int k, double* row) {
  const int y = halving.child(1, j, o[1]);
  const int z = halving.child(2, k, o[2]);
  if (y < 0 || z < 0) return;
  const int n = halving.coarse[0];
  const std::size_t stride = SharedRows::stride_of(n);
  const double* ones = row + halving.tap({}) * stride;
  double* const weights = row + halving.tap(o) * stride;
  const double* const sums = op.sums(y, z);
  std::vector<double> away(n);
  for (std::size_t t = 0; t < op.offsets.size(); ++t) {
    const Offset collapsed = times(op.offsets[t], times(o, o));
    const double* entry = op.weights(static_cast<int>(t), y, z);
    if (collapsed == Offset{}) continue;
    halving.add_sampled(away.data(), ones, entry, o[0]);
    if (is_within(plus(o, collapsed), unit_box))
      halving.add_sampled(weights, row + halving.tap(plus(o, collapsed)) * stride, entry, o[0]);
  }
  const auto walls_at = [&](int axis, int i) {
    return (i == 0 && faces[2L * axis].absorbs() ? 1 : 0) +
           (i == halving.fine[axis] - 1 && faces[2L * axis + 1].absorbs() ? 1 : 0);
  };
  const int other_walls = walls_at(1, y) + walls_at(2, z);
  const int other_own = o[1] * o[1] * walls_at(1, y) + o[2] * o[2] * walls_at(2, z);
  for (int i = 0; i < n; ++i) {
    const int x =
        i == 0 || i == n - 1 ? halving.child(0, i, o[0]) : halving.start[0] + halving.step[0] * i + o[0];
    if (x < 0) {
      weights[i] = 0;
      continue;
    }
    const int walls = other_walls + walls_at(0, x);
    const double sign = op.inverse_diagonal(y, z)[x] < 0 ? -1 : 1;
    double excess = std::max(sign * sums[x], 0.0);
    if (walls > 0) excess *= 1.0 * (other_own + o[0] * o[0] * walls_at(0, x)) / walls;
    const double divisor = excess - sign * away[i];
    const bool is_coupled = divisor * std::abs(op.inverse_diagonal(y, z)[x]) > 1e-14;
    // A point that its own sum holds takes nothing, since tiny weights would underflow on further grids.
    constexpr double held_alone = 1e8;
    if (excess > held_alone * std::abs(away[i])) weights[i] = 0;
    weights[i] = is_coupled ? -sign * weights[i] / divisor : std::ldexp(1.0, -steps_in(o));
  }
}

/// The moduli of a fine row, summed as for the offset o: the couplings back and forth along the line, and the
/// rest.
std::array<double, 3> line_couplings(const VaryingStencil& op, const Offset& point, const Offset& o,
                                     int axis) {
  constexpr double least_share =
      1e-12;  // of the diagonal; it keeps a line that is coupled to nothing regular
  const double inverse = op.inverse_diagonal(point[1], point[2])[point[0]];
  std::array<double, 3> sums{};
  for (std::size_t t = 0; t < op.offsets.size(); ++t)
    if (times(op.offsets[t], o) == Offset{})
      sums[op.offsets[t][axis] + 1] +=
          inverse * op.weights(static_cast<int>(t), point[1], point[2])[point[0]];
  return {std::max(-sums[0], 0.0), std::max(-sums[2], 0.0),
          std::max(sums[0] + sums[1] + sums[2], least_share)};
}

/// Solves (D + L) w = D w₀ on one line of weights, where L holds the couplings along it and D the others.
void smooth_line(const VaryingStencil& op, Offset point, const Offset& o, int axis, double* weights,
                 std::size_t step) {
  const int n = op.size()[axis];
  std::vector<double> upper(n);
  double anchored = 1;  // 1 - upper of the point before, which needs no subtraction
  for (point[axis] = 0; point[axis] < n; ++point[axis]) {
    const int i = point[axis];
    const auto [back, forth, rest] = line_couplings(op, point, o, axis);
    const double held = rest + (i > 0 ? back * anchored : 0);
    const double pivot = held + (i + 1 < n ? forth : 0);
    weights[i * step] = (rest * weights[i * step] + (i > 0 ? back * weights[(i - 1) * step] : 0)) / pivot;
    anchored = held / pivot;
    upper[i] = 1 - anchored;
  }
  for (int i = n - 1; i-- > 0;) weights[i * step] += upper[i] * weights[(i + 1) * step];
}

/// Row I of Pᵀ A, as one array for each fine offset t within `reach`.
void restricted_rows(const VaryingStencil& op, const Halving& halving, int j, int k,
                     const std::function<double*(const Offset&)>& array) {
  for (const Offset& o : halving.offsets) {
    const int y = halving.child(1, j, o[1]);
    const int z = halving.child(2, k, o[2]);
    if (y < 0 || z < 0) continue;
    const double* weights = halving.weights.row(j, k) + halving.tap(o) * halving.weights.stride();
    for (std::size_t t = 0; t < op.offsets.size(); ++t)
      halving.add_sampled(array(plus(o, op.offsets[t])), weights, op.weights(static_cast<int>(t), y, z),
                          o[0]);
  }
}

/// Writes the row sums of a coarse row, whose first `taps` arrays are there, and clears what is negligible.
void settle_row(const VaryingStencil& op, const Halving& halving, int j, int k, std::size_t taps,
                double negligible, double* row) {
  const int n = halving.coarse[0];
  const std::size_t stride = SharedRows::stride_of(n);
  double* const diagonals = row + taps * stride;
  double* const sums = diagonals + stride;
  for (const Offset& o : halving.offsets)
    if (const int y = halving.child(1, j, o[1]), z = halving.child(2, k, o[2]); y >= 0 && z >= 0)
      halving.add_sampled(diagonals, halving.weights.row(j, k) + halving.tap(o) * stride,
                          op.weights(op.tap({}), y, z), o[0]);
  for (std::size_t t = 0; t < taps; ++t) std::transform(sums, sums + n, row + t * stride, sums, std::plus());
  for (double* values = row; values <= sums; values += stride)
    for (int i = 0; i < n && values != diagonals; ++i)
      values[i] = std::abs(values[i]) <= negligible * std::abs(diagonals[i]) ? 0 : values[i];
}

/// Along a coarse row, adds the weighted couplings of the children at offset o, where one step along `way`
/// leads from them to the next coarse plane.
void add_leaving(const Halving& halving, Offset at, const Offset& o, const Offset& way, const double* weights,
                 const double* couplings, double* out) {
  const int axis = way[0] != 0 ? 0 : (way[1] != 0 ? 1 : 2);
  const int side = way[axis];
  if (side == 0 || halving.coarse[axis] == 1) return;
  for (; at[0] < halving.coarse[0]; ++at[0])
    if (o[axis] == side * (halving.distance(axis, at[axis], side) - 1) && weights[at[0]] != 0)
      out[at[0]] += weights[at[0]] * couplings[halving.fine_index(0, at[0], o[0])];
}

}  // namespace

SharedRows collapsed_weights(const VaryingStencil& op, const Halving& halving,
                             const std::array<Face, 6>& faces) {
  std::vector<Offset> order = halving.offsets;
  std::ranges::stable_sort(order, {}, steps_in);
  const auto key = [&](int j, int k, std::vector<int>& parts) { halving.append_key(op, j, k, 2, parts); };
  return {halving.coarse, static_cast<int>(order.size()), key, [&](int j, int k, double* row) {
            std::fill_n(row + halving.tap({}) * SharedRows::stride_of(halving.coarse[0]), halving.coarse[0],
                        1.0);
            for (std::size_t i = 1; i < order.size(); ++i) collapse(op, halving, faces, order[i], j, k, row);
          }};
}

SharedRows weights_along_lines(const VaryingStencil& op, const Halving& halving, int axis) {
  const Offset& size = halving.coarse;
  const std::size_t stride = halving.weights.stride();
  const std::size_t row_length = halving.offsets.size() * stride;
  const std::array<std::size_t, 3> steps{1, row_length, row_length * size[1]};
  const Buffer all(steps[2] * size[2]);
  const auto row = [&](int j, int k) { return all.data() + j * steps[1] + k * steps[2]; };
  for (const Offset& at : points_of({1, size[1], size[2]}))
    std::copy_n(halving.weights.row(at[1], at[2]), row_length, row(at[1], at[2]));
  Offset ends = size;
  ends[axis] = 1;
  parallel_for(volume(ends), [&](std::size_t line) {
    const Offset at = point_in(ends, static_cast<int>(line));
    for (const Offset& o : halving.offsets) {
      const Offset child{halving.child(0, at[0], o[0]), halving.child(1, at[1], o[1]),
                         halving.child(2, at[2], o[2])};
      if (o != Offset{} && std::ranges::min(child) >= 0)
        smooth_line(op, child, o, axis, row(at[1], at[2]) + halving.tap(o) * stride + at[0], steps[axis]);
    }
  });
  SharedRows weights;
  weights.fill_all(size, static_cast<int>(halving.offsets.size()),
                   [&](int j, int k, double* out) { std::copy_n(row(j, k), row_length, out); });
  return weights;
}

VaryingStencil galerkin_operator(const VaryingStencil& op, const Halving& halving, double negligible) {
  const Offset& size = halving.coarse;
  const int n = size[0];
  const std::size_t stride = SharedRows::stride_of(n);
  const Offset is_long{size[0] > 1, size[1] > 1, size[2] > 1};
  const Offset was_long{halving.fine[0] > 1, halving.fine[1] > 1, halving.fine[2] > 1};
  const Offset reach = times(halving.step, was_long);
  const Offset window = plus(plus(reach, reach), unit_box);
  const std::vector<Offset> directions = offsets_within(was_long);
  VaryingStencil result{op.wraps, offsets_within(is_long)};
  const auto key = [&](int j, int k, std::vector<int>& parts) {
    halving.append_key(op, j, k, 1, parts);
    halving.weights.append_ids(j, k, 1, op.wraps, parts);
  };
  result.rows =
      SharedRows(size, static_cast<int>(result.offsets.size()) + 2, key, [&](int j, int k, double* row) {
        thread_local std::vector<double> restricted;
        restricted.assign(volume(window) * stride, 0.0);
        const auto array = [&](const Offset& offset) {
          // On an axis of one point, all offsets lead to it.
          const Offset t = plus(times(offset, was_long), reach);
          return &restricted[(t[0] + window[0] * (t[1] + window[1] * t[2])) * stride];
        };
        restricted_rows(op, halving, j, k, array);
        // A_c(I, I + d) = Σ_q (Pᵀ A)(I, t) p_q(I + d), where t = q + the way from I to I + d.
        for (const Offset& d : directions) {
          const int y = inside_or_wrapped(j + d[1], size[1], op.wraps[1] != 0);
          const int z = inside_or_wrapped(k + d[2], size[2], op.wraps[2] != 0);
          if (y < 0 || z < 0) continue;
          double* const out = row + result.tap(times(d, is_long)) * stride;
          const Offset way =
              times(d, {halving.step[0], halving.distance(1, j, d[1]), halving.distance(2, k, d[2])});
          const int from = d[0] < 0 ? 1 : 0;
          const int end = d[0] < 0 ? 0 : n - 1;
          for (const Offset& q : halving.offsets) {
            const double* weights = halving.weights.row(y, z) + halving.tap(q) * stride;
            Offset t = plus(way, q);
            if (is_within(t, reach))
              add_products(out + from, array(t) + from, weights + from + d[0], n - std::abs(d[0]));
            t[0] = d[0] * halving.distance(0, end, d[0]) + q[0];
            if (d[0] != 0 && op.wraps[0] != 0 && is_within(t, reach))
              out[end] += array(t)[end] * weights[n - 1 - end];
          }
        }
        settle_row(op, halving, j, k, result.offsets.size(), negligible, row);
        result.complete_from_sums(n, row);
      });
  return result;
}

VaryingStencil cross_operator(const VaryingStencil& op, const Halving& halving) {
  const int n = halving.coarse[0];
  const std::size_t stride = SharedRows::stride_of(n);
  const int sums = static_cast<int>(op.offsets.size()) + 1;
  VaryingStencil result{op.wraps, op.offsets};
  const auto key = [&](int j, int k, std::vector<int>& parts) {
    halving.append_key(op, j, k, 1, parts);
    parts.push_back(halving.weights.id(j, k));
  };
  result.rows = SharedRows(halving.coarse, sums + 1, key, [&](int j, int k, double* row) {
    for (const Offset& o : halving.offsets) {
      const int y = halving.child(1, j, o[1]);
      const int z = halving.child(2, k, o[2]);
      if (y < 0 || z < 0) continue;
      const double* const weights = halving.weights.row(j, k) + halving.tap(o) * stride;
      halving.add_sampled(row + sums * stride, weights, op.sums(y, z), o[0]);
      for (std::size_t t = 0; t < op.offsets.size(); ++t)
        add_leaving(halving, {0, j, k}, o, op.offsets[t], weights, op.weights(static_cast<int>(t), y, z),
                    row + t * stride);
    }
    result.complete_from_sums(n, row);
  });
  return result;
}

}  // namespace lfa::detail
