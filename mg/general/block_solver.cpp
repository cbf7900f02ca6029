#include "mg/general/block_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {

Colouring streamed_colour(const Colouring& colour, int dimension) {
  return {streamed(colour.modulus, dimension), streamed(colour.residue, dimension), colour.checkerboard};
}

BlockSolver::BlockSolver(const Stencil& matrix, const BlockStage& stage, double weight, const Shape& shape)
    : shape_(shape),
      block_(streamed(stage.block, shape.dimension)),
      reach_(streamed(radius(matrix), shape.dimension)),
      order_(stage.order),
      colour_(streamed_colour(stage.colour, shape.dimension)) {
  const Offset given = block_;
  for (int axis = 0; axis < 3; ++axis) {
    if (block_[axis] == 0) block_[axis] = shape.end(axis);
    counts_[axis] = (shape.end(axis) + block_[axis] - 1) / block_[axis];
  }
  std::vector<Coupling> all;
  for (const auto& [own, value] : matrix.entries()) {
    const Offset offset = streamed(own, shape.dimension);
    all.push_back({offset, shape.index(offset), value.to_double()});
    const Offset across{given[0] == 0 ? 0 : offset[0], given[1] == 0 ? 0 : offset[1],
                        given[2] == 0 ? 0 : offset[2]};
    if (order_ != Visit::simultaneous && across != Offset{} &&
        precedes(across, {}) == (order_ == Visit::forward))
      earlier_.push_back({offset, shape.index(offset), weight * value.to_double()});
  }
  // The point just solved comes last, so that the rest of a sum need not wait for it.
  std::stable_sort(earlier_.begin(), earlier_.end(), [](const Coupling& a, const Coupling& b) {
    return std::abs(a.shift) > std::abs(b.shift);
  });
  if (block_ == unit_box) inverse_diagonal_ = (1 / matrix.at({})).to_double();
  // Only the first, the second and the last block of an axis can differ in size.
  for (const Offset& choice : points_of({3, 3, 3})) {
    Offset block{};
    for (int axis = 0; axis < 3; ++axis)
      block[axis] = choice[axis] == 2 ? counts_[axis] - 1 : std::min(choice[axis], counts_[axis] - 1);
    const Offset size = extent(block).second;
    if (volume(size) == 0 || block_ == unit_box || solvers_.contains(size)) continue;
    std::vector<MatrixEntry> entries;
    for (int row = 0; row < volume(size); ++row)
      for (const Coupling& coupling : all) {
        const Offset to = plus(point_in(size, row), coupling.offset);
        bool inside = true;
        for (int axis = 0; axis < 3; ++axis)
          inside =
              inside && ((given[axis] == 0 && shape.periodic) || (to[axis] >= 0 && to[axis] < size[axis]));
        if (inside) entries.push_back({row, index_in(size, to), coupling.value});
      }
    solvers_.try_emplace(size, volume(size), entries, "a line or block");
  }
  if (shape.periodic && !earlier_.empty()) right_side_ = Buffer(shape.size());
}

std::pair<Offset, Offset> BlockSolver::extent(const Offset& block) const {
  Offset first{};
  Offset size{};
  for (int axis = 0; axis < 3; ++axis) {
    first[axis] = std::max(block[axis] * block_[axis], shape_.first(axis));
    size[axis] = std::min((block[axis] + 1) * block_[axis], shape_.end(axis)) - first[axis];
  }
  return {first, size};
}

bool BlockSolver::is_inner(const Offset& point) const {
  return shape_.is_unknown(minus(point, reach_)) && shape_.is_unknown(plus(point, reach_));
}

double BlockSolver::earlier_sum(const Offset& point, const double* e) const {
  double sum = 0;
  if (is_inner(point)) {
    const double* here = e + shape_.index(point);
    for (const Coupling& coupling : earlier_) sum += coupling.value * here[coupling.shift];
    return sum;
  }
  for (const Coupling& coupling : earlier_) {
    Offset to = plus(point, coupling.offset);
    for (int axis = 0; shape_.periodic && axis < 3; ++axis) to[axis] = modulo(to[axis], shape_.points(axis));
    if (shape_.is_unknown(to)) sum += coupling.value * e[shape_.index(to)];
  }
  return sum;
}

double BlockSolver::solve_block(const Offset& block, const double* r, double* e,
                                std::vector<double>& values) const {
  const std::pair<Offset, Offset> box = extent(block);
  const auto for_each_point = [&](auto visit) {
    const Offset last = plus(box.first, box.second);
    std::size_t i = 0;
    for (int z = box.first[2]; z < last[2]; ++z)
      for (int y = box.first[1]; y < last[1]; ++y)
        for (int x = box.first[0]; x < last[0]; ++x)
          visit(Offset{x, y, z}, shape_.index({x, y, z}), values[i++]);
  };
  if (volume(box.second) == 0) return 0;
  const bool in_colour = colour_.modulus == unit_box || colour_.contains(block);
  for_each_point([&](const Offset& point, std::ptrdiff_t at, double& value) {
    value = in_colour ? r[at] - (earlier_.empty() ? 0 : earlier_sum(point, e)) : 0;
  });
  if (block_ == unit_box)
    values[0] *= inverse_diagonal_;
  else if (in_colour)
    solvers_.at(box.second).solve(values.data());
  double change = 0;
  for_each_point([&](const Offset&, std::ptrdiff_t at, double value) {
    change = std::max(change, std::abs(std::exchange(e[at], value) - value));
  });
  return change;
}

double BlockSolver::solve_points(const Offset& first, int count, const double* r, double* e) const {
  const std::ptrdiff_t step = order_ == Visit::forward ? 1 : -1;
  double change = 0;
  for (std::ptrdiff_t at = shape_.index(first); count-- > 0; at += step) {
    double sum = 0;
    for (const Coupling& coupling : earlier_) sum += coupling.value * e[at + coupling.shift];
    const double value = (r[at] - sum) * inverse_diagonal_;
    change = std::max(change, std::abs(std::exchange(e[at], value) - value));
  }
  return change;
}

double BlockSolver::sweep(const double* r, double* e) const {
  std::vector<double> values(volume(block_));
  const bool forward = order_ == Visit::forward;
  const bool points = block_ == unit_box && colour_.modulus == unit_box;
  const int inner_points = shape_.end(0) - shape_.first(0) - 2 * reach_[0];
  double change = 0;
  for (int z = 0; z < counts_[2]; ++z)
    for (int y = 0; y < counts_[1]; ++y)
      for (int x = 0; x < counts_[0];) {
        const Offset block = forward ? Offset{x, y, z} : minus(minus(counts_, unit_box), {x, y, z});
        const bool run = points && is_inner(block);
        change = std::max(change,
                          run ? solve_points(block, inner_points, r, e) : solve_block(block, r, e, values));
        x += run ? inner_points : 1;
      }
  return change;
}

void BlockSolver::solve(double* r) {
  if (earlier_.empty()) {
    const long total = static_cast<long>(counts_[0]) * counts_[1] * counts_[2];
    const long parts = shape_.size() < 4000 ? 1 : thread_count();
    parallel_for(parts, [&](std::size_t part) {
      std::vector<double> values(volume(block_));
      for (long i = total * static_cast<long>(part) / parts; i < total * static_cast<long>(part + 1) / parts;
           ++i)
        solve_block({static_cast<int>(i % counts_[0]), static_cast<int>(i / counts_[0] % counts_[1]),
                     static_cast<int>(i / counts_[0] / counts_[1])},
                    r, r, values);
    });
  } else if (!shape_.periodic) {
    sweep(r, r);
  } else {
    // A periodic grid has no first point. Repeating the sweep until the values that wrap around have settled
    // gives every point the same neighbours, as the analysis assumes.
    std::copy_n(r, shape_.size(), right_side_.data());
    std::fill_n(r, shape_.size(), 0.0);
    const double first = sweep(right_side_.data(), r);
    for (int repeat = 0; sweep(right_side_.data(), r) > 1e-12 * first; ++repeat)
      if (repeat == 1000) throw NoSolution("this sequential smoother does not settle on a periodic grid");
  }
}

}  // namespace lfa::detail
