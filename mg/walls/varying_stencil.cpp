#include "mg/walls/varying_stencil.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/model/carried.hpp"

namespace lfa::detail {
namespace {

/// The offsets of a stencil, and all that mirroring at a wall can make of them.
std::vector<Offset> mirrored_support(const Stencil& stencil, const Shape& shape) {
  const Offset has_walls{shape.has_boundary(0), shape.has_boundary(1), shape.has_boundary(2)};
  std::vector<Offset> offsets{{}};
  for (const Offset& own : support(stencil))
    for (const Offset& turn : offsets_within(has_walls))
      offsets.push_back(
          times(streamed(own, shape.dimension), minus(unit_box, times(plus(turn, unit_box), has_walls))));
  std::sort(offsets.begin(), offsets.end(), precedes);
  offsets.erase(std::unique(offsets.begin(), offsets.end()), offsets.end());
  return offsets;
}

/// The end of the unknowns from `at` on that see the same coefficients as the one before it.
int repeats_until(const SharedRows* k, const Shape& shape, const Offset& at) {
  const Offset cell = plus(at, shape.first());
  int end = shape.end(0);
  for (int i = 0; i < 9 && k != nullptr && end > cell[0]; ++i) {
    const int y = inside_or_wrapped(cell[1] + i % 3 - 1, k->size()[1], shape.wraps(1));
    const int z = inside_or_wrapped(cell[2] + i / 3 - 1, k->size()[2], shape.wraps(2));
    if (y < 0 || z < 0) continue;
    const std::span<const Stretch> all = k->constant_stretches(y, z);
    const auto around =
        std::partition_point(all.begin(), all.end(), [&](const Stretch& one) { return one.end <= cell[0]; });
    end = around != all.end() && around->begin <= cell[0] - 2 ? std::min(end, around->end - 1) : cell[0];
  }
  return end - shape.first(0);
}

/// `k` is the coefficient that the rule reads. Without one, rows differ only beside the walls.
VaryingStencil tabulated(const RowRule& rule, const Shape& shape, std::vector<Offset> offsets,
                         const SharedRows* k, bool is_operator) {
  VaryingStencil result{{shape.wraps(0), shape.wraps(1), shape.wraps(2)}, std::move(offsets)};
  const Offset size = shape.counts();
  const int width = static_cast<int>(result.offsets.size());
  const std::size_t stride = SharedRows::stride_of(size[0]);
  std::array<int, 27> taps{};
  for (int t = 0; t < width; ++t) taps[index_in({3, 3, 3}, plus(result.offsets[t], unit_box))] = t;
  const auto wall_class = [&](int axis, int i) {
    return shape.wraps(axis) ? 0 : std::min(i, 2) + 3 * std::min(size[axis] - 1 - i, 2);
  };
  const auto key = [&](int y, int z, std::vector<int>& parts) {
    parts = {wall_class(1, y), wall_class(2, z)};
    if (k != nullptr) k->append_ids(y + shape.first(1), z + shape.first(2), 1, result.wraps, parts);
  };
  result.rows = SharedRows(size, width + (is_operator ? 1 : 0), key, [&](int y, int z, double* row) {
    std::vector<Term> terms;
    for (int x = 0; x < size[0]; ++x) {
      if (const int end = x > 2 ? std::min(size[0] - 2, repeats_until(k, shape, {x, y, z})) : x; end > x) {
        for (int t = 0; t < width; ++t)
          std::fill(row + t * stride + x, row + t * stride + end, row[t * stride + x - 1]);
        x = end;
      }
      const Offset point = plus({x, y, z}, shape.first());
      terms.clear();
      rule(0, point, terms);
      const double share = is_operator ? inner_share(shape, point) : 1;
      for (const Term& term : terms) {
        const Offset o = minus(term.point, point);
        if (term.face < 0 && shape.is_unknown(wrapped(shape, term.point)))
          row[taps[13 + o[0] + 3 * o[1] + 9 * o[2]] * stride + x] += share * term.value;
      }
    }
    if (const int x = is_operator ? invert_diagonal(result, size[0], row) : -1; x >= 0)
      fail("the operator has a zero diagonal at grid point {}{}",
           point_text(shape, plus({x, y, z}, shape.first())),
           k != nullptr ? ", where the coefficient cuts it off from its neighbours; use a small positive one"
                        : "");
  });
  return result;
}

}  // namespace

int VaryingStencil::tap(const Offset& offset) const {
  const auto found = std::find(offsets.begin(), offsets.end(), offset);
  return found == offsets.end() ? -1 : static_cast<int>(found - offsets.begin());
}

double VaryingStencil::run(VaryingSum sum, const double* values, int j, int k) const {
  const int n = size()[0];
  const auto shift = [&](int y, int z) {
    return y < 0 || z < 0 ? 0 : static_cast<std::ptrdiff_t>(row_start(y, z) - row_start(j, k));
  };
  const std::array<std::ptrdiff_t, 3> ys{shift(neighbour(1, j - 1), k), 0, shift(neighbour(1, j + 1), k)};
  const std::array<std::ptrdiff_t, 3> zs{shift(j, neighbour(2, k - 1)), 0, shift(j, neighbour(2, k + 1))};
  std::array<const double*, 27> taps;
  std::array<const double*, 27> arrays;
  sum.count = values != nullptr ? static_cast<int>(offsets.size()) : 0;
  sum.taps = taps.data();
  sum.weights = arrays.data();
  sum.constant = rows.constant_stretches(j, k);
  const double* const own = values != nullptr ? values + row_start(j, k) : nullptr;
  const double* array = rows.row(j, k);
  for (int t = 0; t < sum.count; ++t, array += rows.stride()) {
    taps[t] = own + offsets[t][0] + ys[offsets[t][1] + 1] + zs[offsets[t][2] + 1];
    arrays[t] = array;
  }
  sum.end = n;
  // Through a wall the weights are zero, so any value will do that lies inside the array.
  const auto is_outer = [&](int axis, int i) { return i <= 1 || i >= size()[axis] - 2; };
  if (wraps[0] == 0 && !(is_outer(1, j) && is_outer(2, k))) return varying_kernels().varying_sum(sum);

  double first = sum.base != nullptr ? sum.base[0] : 0;
  double last = sum.base != nullptr ? sum.base[n - 1] : 0;
  for (int t = 0; t < sum.count; ++t) {
    const int o = offsets[t][0];
    first -= arrays[t][0] * taps[t][o < 0 ? n : (o == n ? -1 : 0)];
    last -= arrays[t][n - 1] * taps[t][o > 0 ? -1 : (o == -n ? 1 : n - 1)];
  }
  sum.begin = 1;
  sum.end = n - 1;
  double squares = varying_kernels().varying_sum(sum);
  const auto finish = [&](int x, double value) {
    if (sum.parity >= 0 && x % 2 != sum.parity) return;
    sum.out[x] = (sum.adds ? sum.out[x] : 0) + sum.factor * (sum.scale != nullptr ? sum.scale[x] : 1) * value;
    squares += sum.out[x] * sum.out[x];
  };
  finish(0, first);
  if (n > 1) finish(n - 1, last);
  return squares;
}

std::vector<MatrixEntry> VaryingStencil::entries() const {
  require_memory(3.0 * sizeof(MatrixEntry) * volume(size()) * static_cast<double>(offsets.size()),
                 "the assembled matrix of this grid");
  std::vector<MatrixEntry> list;
  for (int row = 0; row < volume(size()); ++row) {
    const Offset p = point_in(size(), row);
    for (std::size_t t = 0; t < offsets.size(); ++t)
      if (const double value = weights(static_cast<int>(t), p[1], p[2])[p[0]]; value != 0)
        list.push_back({row, index_in(size(), plus(p, offsets[t])), value});
  }
  return list;
}

double VaryingStencil::norm() const {
  double largest = 0;
  const double* centre = rows.stored(0) + tap({}) * rows.stride();
  for (int id = 0; id < rows.distinct(); ++id, centre += rows.stored(1) - rows.stored(0)) {
    int x = 0;
    double top = 0;
    for (int i = 0; i < size()[0]; ++i)
      if (std::abs(centre[i]) > top) std::tie(top, x) = std::pair(std::abs(centre[i]), i);
    double sum = 0;
    for (std::size_t t = 0; t < offsets.size(); ++t) sum += std::abs(rows.stored(id)[t * rows.stride() + x]);
    largest = std::max(largest, sum);
  }
  return largest;
}

VaryingStencil varying_operator(const Stencil& op, const Shape& shape) {
  return tabulated(stencil_rule(op, {shape}), shape, mirrored_support(op, shape), nullptr, true);
}

VaryingStencil varying_operator(const std::shared_ptr<const Diffusion>& diffusion, const Shape& shape) {
  Stencil cross(shape.dimension);
  for (int axis = 0; axis < shape.dimension; ++axis)
    cross = cross + along_axis(shape.dimension, axis, -1, {1, 1, 1});
  return tabulated(diffusion_rule(diffusion, shape), shape, mirrored_support(cross, shape), &diffusion->k,
                   true);
}

std::optional<VaryingStencil> varying_operator(const SparseMatrix& matrix, const Shape& shape) {
  const Offset size = shape.counts();
  VaryingStencil result{{shape.wraps(0), shape.wraps(1), shape.wraps(2)}};
  // The place of an entry among the 27 neighbours; -1 if it is none of them.
  const auto neighbour = [&](int row, std::size_t k) {
    Offset o = plus(minus(point_in(size, matrix.indices[k]), point_in(size, row)), unit_box);
    for (int axis = 0; axis < 3; ++axis) {
      if (result.wraps[axis] != 0 && size[axis] > 2) o[axis] = modulo(o[axis], size[axis]);
      if (o[axis] < 0 || o[axis] > 2) return -1;
    }
    return o[0] + 3 * o[1] + 9 * o[2];
  };
  std::array<int, 27> taps{};
  for (int row = 0; row < matrix.rows; ++row)
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      const int place = neighbour(row, k);
      if (place < 0) return std::nullopt;
      taps[place] = taps[26 - place] = 1;
    }
  taps[13] = 1;
  for (int place = 0; place < 27; ++place)
    if (std::exchange(taps[place], static_cast<int>(result.offsets.size())) != 0)
      result.offsets.push_back(minus(point_in({3, 3, 3}, place), unit_box));
  result.rows.fill_all(size, static_cast<int>(result.offsets.size()) + 1, [&](int j, int k, double* values) {
    for (int x = 0, row = size[0] * (j + size[1] * k); x < size[0]; ++x, ++row)
      for (std::size_t at = matrix.starts[row]; at < matrix.starts[row + 1]; ++at)
        values[taps[neighbour(row, at)] * SharedRows::stride_of(size[0]) + x] = matrix.values[at];
    if (const int x = invert_diagonal(result, size[0], values); x >= 0)
      fail("the matrix has a zero diagonal at grid point {}", point_text(shape, {x, j, k}));
  });
  return result;
}

VaryingStencil varying_smoother(const Stencil& smoother, const Shape& shape) {
  return tabulated(smoother_rule(smoother, {shape}), shape, mirrored_support(smoother, shape), nullptr,
                   false);
}

int invert_diagonal(const VaryingStencil& layout, int points, double* row) {
  const double* diagonal = row + layout.tap({}) * SharedRows::stride_of(points);
  double* inverse = row + layout.offsets.size() * SharedRows::stride_of(points);
#pragma omp simd
  for (int x = 0; x < points; ++x) inverse[x] = 1 / diagonal[x];
  const double* zero = std::find(diagonal, diagonal + points, 0.0);
  for (const double* next = zero; next < diagonal + points; ++next)
    if (*next == 0) inverse[next - diagonal] = 0;
  return zero < diagonal + points ? static_cast<int>(zero - diagonal) : -1;
}

VaryingStencil carried_smoother(const Stencil& smoother, const Stencil& reference, const VaryingStencil& op) {
  const int dimension = smoother.dimension();
  const int n = op.size()[0];
  VaryingStencil result{op.wraps};
  std::vector<std::vector<CarriedTerm>> paths;
  for (const auto& [offset, value] : smoother.entries()) {
    result.offsets.push_back(streamed(offset, dimension));
    paths.push_back(paths_to(offset, value, reference));
  }
  const auto multiply = [&](std::vector<double>& product, const double* factor, int shift) {
    const int from = shift < 0 ? 1 : 0;
    const int to = shift > 0 ? n - 1 : n;
    double* const out = product.data();
#pragma omp simd
    for (int x = from; x < to; ++x) out[x] *= factor[x + shift];
    if (shift != 0) out[shift < 0 ? 0 : n - 1] *= factor[shift < 0 ? n - 1 : 0];
  };
  const auto key = [&](int j, int k, std::vector<int>& parts) {
    op.rows.append_ids(j, k, 1, op.wraps, parts);
  };
  result.rows = SharedRows(op.size(), static_cast<int>(paths.size()), key, [&](int j, int k, double* row) {
    std::vector<double> product;
    for (std::size_t t = 0; t < paths.size(); ++t)
      for (const CarriedTerm& path : paths[t]) {
        if (op.neighbour(1, j + result.offsets[t][1]) < 0 || op.neighbour(2, k + result.offsets[t][2]) < 0)
          break;
        product.assign(op.inverse_diagonal(j, k), op.inverse_diagonal(j, k) + n);
        Offset at{0, j, k};
        for (const Offset& own : path.steps) {
          const Offset step = streamed(own, dimension);
          multiply(product, op.weights(op.tap(step), at[1], at[2]), at[0]);
          at = {at[0] + step[0], op.neighbour(1, at[1] + step[1]), op.neighbour(2, at[2] + step[2])};
          multiply(product, op.inverse_diagonal(at[1], at[2]), at[0]);
        }
        double* const out = row + t * op.rows.stride();
#pragma omp simd
        for (int x = 0; x < n; ++x) out[x] += path.factor * product[x];
      }
  });
  return result;
}

}  // namespace lfa::detail
