#include "mg/walls/varying_stencil.hpp"
#include "lfa/core/stencil_tools.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace lfa::detail {
namespace {

/// Writes what a rule gives at one unknown to the arrays of its row. An operator's equation is multiplied by
/// its inner share, and has its row sum written too, as 0 if that is no more than rounding.
void write_rule(const RowRule& rule, const Shape& shape, const VaryingStencil& table, const Offset& unknown,
                bool is_operator, double* row) {
  constexpr double rounding = 1e-15;
  const std::size_t stride = SharedRows::stride_of(shape.counts()[0]);
  const Offset point = plus(unknown, shape.first());
  std::vector<Term> terms;
  rule(0, point, terms);
  const double share = is_operator ? inner_share(shape, point) : 1;
  double sum = 0;
  double size = 0;
  for (const Term& term : terms) {
    if (term.face >= 0 || !shape.is_unknown(wrapped(shape, term.point))) continue;
    row[table.tap(minus(term.point, point)) * stride + unknown[0]] += share * term.value;
    sum += term.value;
    size += std::abs(term.value);
  }
  if (is_operator && std::abs(sum) > rounding * size)
    row[(table.offsets.size() + 1) * stride + unknown[0]] = share * sum;
}

/// For a rule whose rows differ only beside the walls. An operator has a `shift`, which is added to its
/// diagonal.
VaryingStencil tabulated(const RowRule& rule, const Shape& shape, std::vector<Offset> offsets,
                         std::optional<double> shift) {
  const bool is_operator = shift.has_value();
  VaryingStencil result{{shape.wraps(0), shape.wraps(1), shape.wraps(2)}, std::move(offsets)};
  const Offset size = shape.counts();
  const int width = static_cast<int>(result.offsets.size()) + (is_operator ? 2 : 0);
  const std::size_t stride = SharedRows::stride_of(size[0]);
  const auto wall_class = [&](int axis, int i) {
    return shape.wraps(axis) ? 0 : std::min(i, 2) + 3 * std::min(size[axis] - 1 - i, 2);
  };
  const auto key = [&](int y, int z, std::vector<int>& parts) {
    parts = {wall_class(1, y), wall_class(2, z)};
  };
  result.rows = SharedRows(size, width, key, [&](int y, int z, double* row) {
    for (int x = 0; x < size[0]; ++x) {
      if (const int end = size[0] - 2; x > 2 && x < end) {
        for (int t = 0; t < width; ++t)
          std::fill(row + t * stride + x, row + t * stride + end, row[t * stride + x - 1]);
        x = end;
      }
      write_rule(rule, shape, result, {x, y, z}, is_operator, row);
      if (shift) row[(width - 1) * stride + x] += *shift * inner_share(shape, plus(shape.first(), {x, y, z}));
    }
    if (is_operator) result.complete_from_sums(size[0], row);
  });
  return result;
}

}  // namespace

int VaryingStencil::tap(const Offset& offset) const {
  const auto found = std::find(offsets.begin(), offsets.end(), offset);
  return found == offsets.end() ? -1 : static_cast<int>(found - offsets.begin());
}

bool VaryingStencil::has_cross(int dimension) const {
  return std::ranges::all_of(offsets_within(on_axes(dimension, 1, 0)), [&](const Offset& o) {
    return steps_in(o) > 1 || tap(streamed(o, dimension)) >= 0;
  });
}

std::vector<MatrixEntry> VaryingStencil::entries() const {
  require_memory(3.0 * sizeof(MatrixEntry) * volume(size()) * static_cast<double>(offsets.size()),
                 "the assembled matrix of this grid");
  std::vector<MatrixEntry> list;
  for (int row = 0; row < volume(size()); ++row) {
    const Offset p = point_in(size(), row);
    for (std::size_t t = 0; t < offsets.size(); ++t) {
      const Offset to = plus(p, offsets[t]);
      if (const double value = weights(static_cast<int>(t), p[1], p[2])[p[0]];
          value != 0 && std::min({neighbour(0, to[0]), neighbour(1, to[1]), neighbour(2, to[2])}) >= 0)
        list.push_back({row, index_in(size(), to), value});
    }
  }
  return list;
}

void VaryingStencil::complete_from_sums(int points, double* row) const {
  const std::size_t stride = SharedRows::stride_of(points);
  double* const diagonal = row + offsets.size() / 2 * stride;
  double* const inverses = row + offsets.size() * stride;
  find_diagonal(row, offsets.size(), points, diagonal, inverses);
  for (int x = 0; x < points; ++x) inverses[x] = diagonal[x] == 0 ? 0 : 1 / diagonal[x];
}

RowTaps<double> weights_in(const double* row, std::size_t taps, int points) {
  thread_local std::array<std::ptrdiff_t, 26> shifts;
  const std::size_t stride = SharedRows::stride_of(points);
  for (std::size_t t = 0; t + 1 < taps; ++t)
    shifts[t] = static_cast<std::ptrdiff_t>((t < taps / 2 ? t : t + 1) * stride);
  return {.weights = row,
          .weight_shifts = shifts.data(),
          .sums = row + (taps + 1) * stride,
          .count = static_cast<int>(taps) - 1,
          .length = (points + 7) / 8 * 8};
}

void find_diagonal(const double* row, std::size_t taps, int points, double* diagonal, double* sizes) {
  RowTaps<double> weights = weights_in(row, taps, points);
  weights.out = diagonal;
  row_kernels<double>().diagonal(weights, sizes);
}

std::vector<Offset> mirrored_support(const Stencil& stencil, const Shape& shape) {
  const Offset has_walls{shape.has_boundary(0), shape.has_boundary(1), shape.has_boundary(2)};
  // On Dirichlet vertices, a mirror image is no unknown.
  Offset mirrors{};
  for (int axis = 0; axis < 3; ++axis)
    mirrors[axis] = shape.counts()[axis] >= shape.intervals[axis] ? has_walls[axis] : 0;
  std::vector<Offset> offsets{{}};
  for (const Offset& own : support(stencil))
    for (const Offset& turn : offsets_within(mirrors)) {
      const Offset o =
          times(streamed(own, shape.dimension), minus(unit_box, times(plus(turn, unit_box), mirrors)));
      offsets.insert(offsets.end(), {o, minus({}, o)});
    }
  std::sort(offsets.begin(), offsets.end(), precedes);
  offsets.erase(std::unique(offsets.begin(), offsets.end()), offsets.end());
  return offsets;
}

VaryingStencil varying_operator(const Stencil& op, const Shape& shape) {
  // A small row sum would be lost in the rounding of the diagonal.
  const Rational sum = row_sum(op);
  return tabulated(stencil_rule(op - sum * Stencil::identity(op.dimension()), {shape}), shape,
                   mirrored_support(op, shape), sum.to_double());
}

VaryingStencil varying_smoother(const Stencil& smoother, const Shape& shape) {
  return tabulated(smoother_rule(smoother, {shape}), shape, mirrored_support(smoother, shape), std::nullopt);
}

}  // namespace lfa::detail
