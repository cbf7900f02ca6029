#include "mg/walls/diffusion.hpp"

#include <algorithm>

namespace lfa::detail {
namespace {

class FiniteVolumes {
 public:
  FiniteVolumes(std::shared_ptr<const Diffusion> diffusion, const Shape& shape)
      : diffusion_(std::move(diffusion)), shape_(shape) {
    for (int axis = 0; axis < 3; ++axis) {
      if (shape.intervals[axis] > 0) axes_.push_back(axis);
      per_length_[axis] = 1 / shape.mesh(axis);
      component_[axis] = diffusion_->component(axis, shape.dimension);
    }
  }

  void operator()(int /*field*/, const Offset& point, std::vector<Term>& terms) const {
    double diagonal = diffusion_->sigma;
    for (const int axis : axes_)
      for (const int side : {0, 1})
        diagonal +=
            shape_.half[axis] != 0 ? add_face(point, axis, side, terms) : add_edge(point, axis, side, terms);
    terms.push_back({0, point, diagonal});
  }

 private:
  /// Beyond a wall lies the mirror image.
  double k(int axis, Offset cell) const {
    const Offset& size = diffusion_->k.size();
    for (int a = 0; a < 3; ++a)
      if (cell[a] < 0 || cell[a] >= size[a]) cell[a] = (cell[a] < 0) == shape_.wraps(a) ? size[a] - 1 : 0;
    return diffusion_->k.row(cell[1], cell[2])[component_[axis] + cell[0]];
  }

  bool is_at_wall(const Offset& point, int axis, int side) const {
    return point[axis] == side * (shape_.intervals[axis] - shape_.half[axis]) && shape_.has_boundary(axis);
  }

  /// This and the next return what they add to the diagonal.
  double add_face(const Offset& point, int axis, int side, std::vector<Term>& terms) const {
    const double own = k(axis, point);
    const double per_length = per_length_[axis];
    if (!is_at_wall(point, axis, side)) {
      Offset next = point;
      next[axis] += 2 * side - 1;
      const double other = k(axis, next);
      const double mean = own == other ? own : 2 * own * other / (own + other);
      terms.push_back({0, next, -mean * per_length * per_length});
      return -terms.back().value;
    }
    const Face& face = shape_.faces[2 * axis + side];
    const double conductance = 2 * own * per_length;
    const double passed = face.alpha > 0 ? conductance / (conductance + face.alpha) : 1;
    const bool fixed = face.kind == Face::Kind::dirichlet;
    terms.push_back({0, point, -(fixed ? conductance : passed) * per_length, 2 * axis + side});
    return (fixed ? conductance : passed * face.alpha) * per_length;
  }

  double add_edge(const Offset& point, int axis, int side, std::vector<Term>& terms) const {
    Offset cell = point;
    cell[axis] += side - 1;
    double sum = 0;
    for (int corner = 0; corner < 4; ++corner) {
      Offset around = cell;
      around[(axis + 1) % 3] -= corner % 2;
      around[(axis + 2) % 3] -= corner / 2;
      sum += k(axis, around);
    }
    const double per_length = per_length_[axis];
    const double coupling = sum / 4 * per_length * per_length;
    const bool mirrored = is_at_wall(point, axis, side);
    Offset next = point;
    next[axis] += (mirrored ? -1 : 1) * (2 * side - 1);
    terms.push_back({0, next, -coupling});
    if (!mirrored) return coupling;
    terms.push_back({0, point, -2 * per_length, 2 * axis + side});
    return coupling + 2 * per_length * shape_.faces[2 * axis + side].alpha;
  }

  std::shared_ptr<const Diffusion> diffusion_;
  Shape shape_;
  std::vector<int> axes_;
  Point per_length_{};
  std::array<std::size_t, 3> component_{};
};

}  // namespace

RowRule diffusion_rule(std::shared_ptr<const Diffusion> diffusion, const Shape& shape) {
  return FiniteVolumes(std::move(diffusion), shape);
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
