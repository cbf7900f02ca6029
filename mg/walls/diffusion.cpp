#include "mg/walls/diffusion.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "mg/grid/setup_kernels.hpp"

#include <algorithm>
#include <utility>

namespace lfa::detail {
namespace {

class FiniteVolumes {
 public:
  FiniteVolumes(std::shared_ptr<const Diffusion> diffusion, const Shape& shape)
      : diffusion_(std::move(diffusion)),
        shape_(shape),
        has_shares_(has_inner_shares(shape)),
        has_sums_(has_shares_ || diffusion_->sigma != 0 || diffusion_->sigmas.size() > 0) {
    for (int axis = 0; axis < 3; ++axis) {
      if (shape.intervals[axis] > 0) axes_.push_back(axis);
      per_length_[axis] = 1 / shape.mesh(axis);
      component_[axis] = diffusion_->component(axis, shape.dimension);
    }
  }

  void operator()(int /*field*/, const Offset& point, std::vector<Term>& terms) const {
    if (!diffusion_->holds_unknown(shape_, point)) return;
    double diagonal =
        diffusion_->sigmas.size() > 0 ? diffusion_->sigmas.data()[shape_.index(point)] : diffusion_->sigma;
    for (const int axis : axes_)
      for (const int side : {0, 1}) diagonal += add_side(point, axis, side, terms);
    terms.push_back({0, point, diagonal});
  }

  /// The same for all unknowns of a row at once, times their inner shares. The arrays are those of GridRows.
  void fill(int j, int k, double* row) const {
    const int n = shape_.counts()[0];
    const std::size_t stride = SharedRows::stride_of(n);
    const std::size_t centre = axes_.size();
    const Offset first = plus(shape_.first(), {0, j, k});
    double* const sums = row + (2 * centre + 2) * stride;
    if (diffusion_->sigmas.size() > 0)
      std::copy_n(diffusion_->sigmas.data() + shape_.index(first), n, sums);
    else if (diffusion_->sigma == 0)
      std::fill_n(sums, n, 0.0);  // a known zero is written several times as fast
    else
      std::fill_n(sums, n, diffusion_->sigma);
    for (std::size_t i = 0; i < centre; ++i) {
      const int axis = axes_[i];
      const std::array<double*, 2> arrays{row + (centre - 1 - i) * stride, row + (centre + 1 + i) * stride};
      write_couplings(first, axis, 1, arrays[1]);
      if (axis == 0) {
        std::copy_n(arrays[1], n - 1, arrays[0] + 1);
        arrays[0][0] = coupling(first, 0, 0);
      } else {
        write_couplings(first, axis, 0, arrays[0]);
      }
      for (const int side : {0, 1}) {
        const int end = side == 0 ? shape_.first(axis) : shape_.end(axis) - 1;
        if (shape_.wraps(axis) || (axis != 0 && first[axis] != end)) continue;
        for (int x = axis == 0 ? end - first[0] : 0; x < (axis == 0 ? end - first[0] + 1 : n); ++x)
          sums[x] += close_wall(plus(first, {x, 0, 0}), axis, side, arrays[side][x], arrays[1 - side][x]);
      }
    }
    if (!diffusion_->fixed.empty()) drop_fixed_points(first, row);
    for (int x = 0; x < n && has_sums_; ++x)
      if (sums[x] != 0 && row[(centre + 1) * stride + x] == 0 &&
          diffusion_->is_solid(shape_, plus(first, {x, 0, 0})))
        sums[x] = 0;
    for (int x = 0; x < n && has_shares_; ++x) {
      const double share = inner_share(shape_, plus(first, {x, 0, 0}));
      if (share == 1 && x > 0) x = std::max(x, n - 2);
      for (std::size_t t = 0; t < 2 * centre + 3 && share != 1; ++t) row[t * stride + x] *= share;
    }
  }

 private:
  static Offset beside_edge(Offset cell, int axis, int corner) {
    cell[(axis + 1) % 3] -= corner % 2;
    cell[(axis + 2) % 3] -= corner / 2;
    return cell;
  }

  /// The entry for a neighbour, as if there were no wall.
  double coupling(const Offset& point, int axis, int side) const {
    const double factor = -per_length_[axis] * per_length_[axis];
    Offset cell = point;
    cell[axis] += shape_.half[axis] != 0 ? 2 * side - 1 : side - 1;
    if (shape_.half[axis] != 0) {
      const double own = k(axis, point);
      const double other = k(axis, cell);
      return own + other == 0 ? 0 : 2 * factor * (own * other) / (own + other);
    }
    double sum = 0;
    for (int corner = 0; corner < 4; ++corner) sum += k(axis, beside_edge(cell, axis, corner));
    return factor / 4 * sum;
  }

  /// The same along a row.
  void write_couplings(const Offset& first, int axis, int side, double* out) const {
    const int n = shape_.counts()[0];
    const double factor = -per_length_[axis] * per_length_[axis];
    const bool has_cells = shape_.half[axis] != 0;
    Offset cell = first;
    cell[axis] += has_cells ? 2 * side - 1 : side - 1;
    if (has_cells) {
      harmonic_means(out, factor, &k(axis, first), &k(axis, cell), axis == 0 ? n - 1 : n);
    } else {
      std::array<const double*, 4> around{};
      for (int corner = 0; corner < 4; ++corner)
        around[corner] = &k(axis, beside_edge(plus(cell, {1, 0, 0}), axis, corner));
#pragma omp simd
      for (int x = 0; x < n - 2; ++x)
        out[x + 1] = factor / 4 * (around[0][x] + around[1][x] + around[2][x] + around[3][x]);
      out[0] = coupling(first, axis, side);
    }
    if (!has_cells || axis == 0) out[n - 1] = coupling(plus(first, {n - 1, 0, 0}), axis, side);
  }

  /// A coupling to a fixed point goes into the row's sum, as one to a Dirichlet wall does.
  void drop_fixed_points(const Offset& first, double* row) const {
    const int n = shape_.counts()[0];
    const std::size_t stride = SharedRows::stride_of(n);
    const std::size_t centre = axes_.size();
    double* const sums = row + (2 * centre + 2) * stride;
    const char* const fixed = diffusion_->fixed.data();
    for (std::size_t i = 0; i < centre; ++i)
      for (const int step : {-1, 1}) {
        Offset next = first;
        next[axes_[i]] += axes_[i] == 0 ? 0 : step;
        next = wrapped(shape_, next);
        if (!shape_.is_unknown(next)) continue;
        const char* const others = fixed + shape_.index(next);
        double* const couplings = row + (step < 0 ? centre - 1 - i : centre + 1 + i) * stride;
        for (int x = 0; x < n; ++x)
          if (others[axes_[i] == 0 ? inside_or_wrapped(x + step, n, true) : x] != 0)
            sums[x] -= std::exchange(couplings[x], 0);
      }
    for (int x = 0; x < n; ++x)
      for (std::size_t t = 0; fixed[shape_.index(first) + x] != 0 && t < 2 * centre + 3; ++t)
        row[t * stride + x] = 0;
  }

  /// Takes out the coupling through a wall, and returns what the wall adds to the row's sum.
  double close_wall(const Offset& point, int axis, int side, double& outer, double& inner) const {
    const Face& face = shape_.faces[2 * axis + side];
    const double through = std::exchange(outer, 0);
    if (shape_.half[axis] == 0 && face.kind == Face::Kind::dirichlet) return -through;
    if (shape_.half[axis] == 0) inner += through;
    return face.absorbs() ? wall_weights(point, axis, side).second : 0;
  }

  /// Of a cell beside a wall, or a vertex on one: the weights of the wall's datum in f, and of the point's
  /// own value in its equation.
  std::pair<double, double> wall_weights(const Offset& point, int axis, int side) const {
    const Face& face = shape_.faces[2 * axis + side];
    const double per_length = per_length_[axis];
    if (shape_.half[axis] == 0) return {2 * per_length, 2 * per_length * face.alpha};
    const double conductance = 2 * k(axis, point) * per_length;
    if (face.kind == Face::Kind::dirichlet) return {conductance * per_length, conductance * per_length};
    const double passed = face.alpha > 0 ? conductance / (conductance + face.alpha) : 1;
    return {passed * per_length, passed * face.alpha * per_length};
  }

  /// Beyond a wall lies the mirror image.
  const double& k(int axis, Offset cell) const {
    const Offset& size = diffusion_->k.size();
    for (int a = 0; a < 3; ++a)
      if (cell[a] < 0 || cell[a] >= size[a]) cell[a] = (cell[a] < 0) == shape_.wraps(a) ? size[a] - 1 : 0;
    return diffusion_->k.row(cell[1], cell[2])[component_[axis] + cell[0]];
  }

  /// Returns what it adds to the diagonal. A vertex on a wall sees the mirror image of its inner neighbour.
  double add_side(const Offset& point, int axis, int side, std::vector<Term>& terms) const {
    const bool is_at_wall =
        point[axis] == side * (shape_.intervals[axis] - shape_.half[axis]) && shape_.has_boundary(axis);
    const auto [datum, own] = is_at_wall ? wall_weights(point, axis, side) : std::pair(0.0, 0.0);
    if (is_at_wall) terms.push_back({0, point, -datum, 2 * axis + side});
    if (is_at_wall && shape_.half[axis] != 0) return own;
    Offset next = point;
    next[axis] += (is_at_wall ? -1 : 1) * (2 * side - 1);
    terms.push_back({0, next, coupling(point, axis, side)});
    return own - terms.back().value;
  }

  std::shared_ptr<const Diffusion> diffusion_;
  Shape shape_;
  bool has_shares_;
  bool has_sums_;  // that do not vanish with k
  std::vector<int> axes_;
  Point per_length_{};
  std::array<std::size_t, 3> component_{};
};

}  // namespace

bool Diffusion::is_solid(const Shape& shape, const Offset& point) const {
  if (shape.has_cells() && components == 1) return k.row(point[1], point[2])[point[0]] == 0;
  for (int corner = 0; corner < (shape.has_cells() ? 1 : 8); ++corner) {
    Offset cell{};
    for (int axis = 0; axis < 3; ++axis) {
      const int i = point[axis] - (corner >> axis & 1);
      cell[axis] = shape.wraps(axis) ? inside_or_wrapped(i, k.size()[axis], true)
                                     : std::clamp(i, 0, k.size()[axis] - 1);
    }
    for (int c = 0; c < components; ++c)
      if (k.row(cell[1], cell[2])[c * k.stride() + cell[0]] != 0) return false;
  }
  return true;
}

RowRule diffusion_rule(std::shared_ptr<const Diffusion> diffusion, const Shape& shape) {
  return FiniteVolumes(std::move(diffusion), shape);
}

GridRows diffusion_rows(const std::shared_ptr<const Diffusion>& diffusion, const Shape& shape) {
  Stencil cross(shape.dimension);
  for (int axis = 0; axis < shape.dimension; ++axis)
    cross = cross + along_axis(shape.dimension, axis, -1, {1, 1, 1});
  GridRows rows{
      shape.counts(), {shape.wraps(0), shape.wraps(1), shape.wraps(2)}, mirrored_support(cross, shape), true};
  const auto from_wall = [size = rows.size, wraps = rows.wraps](int axis, int i) {
    return wraps[axis] != 0 || (i > 0 && i < size[axis] - 1) ? 0 : (i == 0 ? 1 : 2);
  };
  if (diffusion->sigmas.size() == 0 && diffusion->fixed.empty())
    rows.key = [=, wraps = rows.wraps](int j, int k, std::vector<int>& key) {
      key = {from_wall(1, j), from_wall(2, k)};
      diffusion->k.append_ids(j + shape.first(1), k + shape.first(2), 1, wraps, key);
    };
  rows.fill = [volumes = FiniteVolumes(diffusion, shape)](int j, int k, double* row) {
    volumes.fill(j, k, row);
  };
  return rows;
}

Diffusion averaged(const Diffusion& fine, const Shape& coarse) {
  const Offset& from = fine.k.size();
  const Offset to{std::max(coarse.intervals[0], 1), std::max(coarse.intervals[1], 1),
                  std::max(coarse.intervals[2], 1)};
  const auto first = [&](int axis, int cell) {
    return static_cast<int>((2L * cell * from[axis] + to[axis] - 1) / (2L * to[axis]));
  };
  Diffusion result{{}, fine.components, fine.sigma};
  result.k.fill_all(to, fine.components, [&](int j, int k, double* row) {
    for (int i = 0; i < to[0]; ++i) {
      const Offset low{first(0, i), first(1, j), first(2, k)};
      const Offset block = minus({first(0, i + 1), first(1, j + 1), first(2, k + 1)}, low);
      for (int index = 0; index < volume(block); ++index) {
        const Offset cell = plus(low, point_in(block, index));
        for (int c = 0; c < fine.components; ++c)
          row[c * result.k.stride() + i] +=
              fine.k.row(cell[1], cell[2])[c * fine.k.stride() + cell[0]] / volume(block);
      }
    }
  });
  return result;
}

}  // namespace lfa::detail
