#include "lfa/fourier/cycle_tree.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/parallel.hpp"
#include "lfa/fourier/denominator.hpp"
#include "lfa/fourier/generated_group.hpp"

namespace lfa::detail {
namespace {

enum Piece { smoothing_piece, up_piece, down_piece };

/// Eliminating a level from det(I - D E) leaves det(I - D S) and V (I - D S)⁻¹ D U, for a diagonal D. These
/// are taken for a generic D that has all symmetries.
std::array<Complex, 2> elimination_invariants(const Matrix& s, const Matrix& u, const Matrix& v,
                                              const Vector& d) {
  Matrix shifted = s;
  Matrix scaled_u = u;
  for (int i = 0; i < s.rows; ++i) {
    for (int j = 0; j < s.columns; ++j) shifted(i, j) = (i == j ? 1.0 : 0.0) - d[i] * s(i, j);
    for (int j = 0; j < u.columns; ++j) scaled_u(i, j) *= d[i];
  }
  Matrix inverse, half, coarse;
  invert(shifted, inverse);
  dense_product(inverse, scaled_u, half);
  dense_product(v, half, coarse);
  for (int i = 0; i < coarse.rows; ++i) coarse(i, i) += 1;
  return {determinant(shifted), determinant(coarse)};
}

}  // namespace

struct CycleTree::Run {
  const Values& values;
  bool adjoint = false;
  /// For each level: its result, its coarse values, and those in the order of the next level.
  std::vector<std::array<Parts, 3>>& work;
};

CycleTree::CycleTree(const std::vector<CyclePieces>& all_pieces, Cycle cycle) : cycle_(cycle) {
  for (const CyclePieces& pieces : all_pieces) {
    const Offset& own = pieces.two_grid.node().period;
    Branch& level = levels_.emplace_back(Branch{pieces, SymbolPlan(pieces.two_grid, own)});
    level.steps = {level.plan.step_of(pieces.smoothing), level.plan.step_of(pieces.up),
                   level.plan.step_of(pieces.down)};
    level.rows = symbol_size(pieces.up.output(), own);
    level.coarse_rows = symbol_size(pieces.up.input(), own);
    period_ = common_period(period_, own);
    find_entries(level);
  }
  symbol_size(all_pieces[0].up.output(), period_, limits::tree_rows);
  for (Branch& level : levels_) {
    level.shifts = divide(period_, level.pieces.two_grid.node().period);
    level.blocks = volume(level.shifts);
  }
  for (std::size_t i = 0; i + 1 < levels_.size(); ++i) link(levels_[i], levels_[i + 1]);
}

/// An entry that is zero, or real, at a generic frequency is so at all.
void CycleTree::find_entries(Branch& level) {
  const OperatorNode& node = level.pieces.two_grid.node();
  SymbolPlan::Workspace work;
  if (!level.plan.evaluate(generic_frequency({0.8371, 0.3119, 0.5743}, node.input.dimension, node.period),
                           work))
    return;
  for (const int piece : {smoothing_piece, up_piece, down_piece}) {
    const Matrix& block = work.values[level.steps[piece]];
    for (int row = 0; row < block.rows; ++row)
      for (int column = 0; column < block.columns; ++column) {
        if (block(row, column) == 0.0) continue;
        level.entries[piece].push_back({row, column, level.slots++});
        real_ = real_ && block(row, column).imag() == 0;
      }
  }
}

/// Harmonic j of block m has the frequency θ + 2π (m + j · shifts)/period.
void CycleTree::link(Branch& level, const Branch& next) const {
  const Grid& grid = level.pieces.up.input();
  const int fields = static_cast<int>(grid.fields.size());
  const Offset own = divide(level.pieces.two_grid.node().period, grid.spacing);
  const Offset theirs = divide(next.pieces.two_grid.node().period, grid.spacing);
  for (int row = 0; row < level.coarse_rows; ++row)
    for (int block = 0; block < level.blocks; ++block) {
      const Offset k = plus(point_in(level.shifts, block), times(point_in(own, row / fields), level.shifts));
      level.below.push_back((index_in(theirs, divide(k, next.shifts)) * fields + row % fields) * next.blocks +
                            index_in(next.shifts, k));
    }
}

bool CycleTree::prepare(const Frequency& theta, Values& values) const {
  thread_local SymbolPlan::Workspace work;
  values.resize(levels_.size());
  for (std::size_t i = 0; i < levels_.size(); ++i) {
    const Branch& level = levels_[i];
    const std::size_t imaginary = level.slots * level.blocks;
    values[i].resize(imaginary * (real_ ? 1 : 2));
    for (int block = 0; block < level.blocks; ++block) {
      Frequency shifted = theta;
      const Offset m = point_in(level.shifts, block);
      for (int axis = 0; axis < 3; ++axis) shifted[axis] += 2 * pi * m[axis] / period_[axis];
      if (level.plan.evaluate(shifted, work) == nullptr) return false;
      for (const int piece : {smoothing_piece, up_piece, down_piece})
        for (const Entry& entry : level.entries[piece]) {
          const Complex value = work.values[level.steps[piece]](entry.row, entry.column);
          values[i][entry.slot * level.blocks + block] = value.real();
          if (!real_) values[i][imaginary + entry.slot * level.blocks + block] = value.imag();
        }
    }
  }
  return true;
}

void CycleTree::add_piece(const Run& run, std::size_t level, int piece, const Parts& x, Parts& y) const {
  constexpr int tile = 256;  // blocks whose vectors stay in the first cache
  const Branch& branch = levels_[level];
  const std::size_t blocks = branch.blocks;
  const double conjugate = run.adjoint ? -1 : 1;
  for (int first = 0; first < branch.blocks; first += tile)
    for (const Entry& entry : branch.entries[piece]) {
      const int count = std::min(tile, branch.blocks - first);
      const double* a = &run.values[level][entry.slot * blocks + first];
      const double* from = &x[(run.adjoint ? entry.row : entry.column) * blocks + first];
      double* to = &y[(run.adjoint ? entry.column : entry.row) * blocks + first];
      if (real_) {
#pragma omp simd
        for (int i = 0; i < count; ++i) to[i] += a[i] * from[i];
        continue;
      }
      const double* a_i = a + branch.slots * blocks;
      const double* from_i = from + x.size() / 2;
      double* to_i = to + y.size() / 2;
#pragma omp simd
      for (int i = 0; i < count; ++i) {
        to[i] += a[i] * from[i] - conjugate * a_i[i] * from_i[i];
        to_i[i] += a[i] * from_i[i] + conjugate * a_i[i] * from[i];
      }
    }
}

/// Replaces x with E x.
void CycleTree::cycle(Run& run, std::size_t level, Cycle kind, Parts& x) const {
  const Branch& branch = levels_[level];
  auto& [result, coarse, next] = run.work[level];
  const std::size_t count = static_cast<std::size_t>(branch.coarse_rows) * branch.blocks;
  coarse.assign(count * (real_ ? 1 : 2), 0);
  add_piece(run, level, run.adjoint ? up_piece : down_piece, x, coarse);
  if (!branch.below.empty()) {
    next.resize(coarse.size());
    for (std::size_t part = 0; part < coarse.size(); part += count)
      for (std::size_t i = 0; i < count; ++i) next[part + branch.below[i]] = coarse[part + i];
    const Cycle second = kind == Cycle::w ? Cycle::w : Cycle::v;
    cycle(run, level + 1, run.adjoint ? second : kind, next);
    if (kind != Cycle::v) cycle(run, level + 1, run.adjoint ? kind : second, next);
  }
  for (std::size_t part = 0; part < coarse.size(); part += count)
    for (std::size_t i = 0; i < count; ++i)
      coarse[part + i] = (branch.below.empty() ? 0 : next[part + branch.below[i]]) - coarse[part + i];
  result.assign(x.size(), 0);
  add_piece(run, level, smoothing_piece, x, result);
  add_piece(run, level, run.adjoint ? down_piece : up_piece, coarse, result);
  x.swap(result);
}

Vector CycleTree::apply(const Values& values, const Vector& x, int power, double scale, bool normal) const {
  thread_local std::vector<std::array<Parts, 3>> work;
  work.resize(std::max(work.size(), levels_.size()));
  Parts parts(x.size() * (real_ ? 1 : 2));
  for (std::size_t i = 0; i < x.size(); ++i) {
    parts[i] = x[i].real();
    if (!real_) parts[x.size() + i] = x[i].imag();
  }
  poll_interrupt();
  Run run{values, false, work};
  for (int step = 0; step < power * (normal ? 2 : 1); ++step) {
    run.adjoint = normal && step % 2 == 1;
    cycle(run, 0, cycle_, parts);
    if (!normal || run.adjoint)
      for (double& part : parts) part *= scale;
  }
  Vector y(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) y[i] = {parts[i], real_ ? 0 : parts[x.size() + i]};
  return y;
}

Group CycleTree::symmetries() const {
  const int dimension = levels_[0].pieces.up.output().dimension;
  const Group all = cube_group(dimension, period_);
  Group group = generators_in(all);
  SymbolPlan::Workspace work;
  for (const Branch& level : levels_) {
    const Offset& own = level.pieces.two_grid.node().period;
    const Grid& grid = level.pieces.up.output();
    const Offset counts = divide(own, grid.spacing);
    const auto invariants = [&](const Frequency& theta) -> std::array<Complex, 2> {
      if (level.plan.evaluate(theta, work) == nullptr) return {NAN, NAN};
      Vector d(level.rows, Complex(0.31, 0.43));
      for (int row = 0; row < level.rows; ++row)
        for (int axis = 0; axis < dimension; ++axis) {
          const int k = point_in(counts, row / static_cast<int>(grid.fields.size()))[axis];
          d[row] *= 1 + 0.4 * std::cos(theta[axis] * grid.spacing[axis] + 2 * pi * k / counts[axis]);
        }
      return elimination_invariants(work.values[level.steps[smoothing_piece]],
                                    work.values[level.steps[up_piece]], work.values[level.steps[down_piece]],
                                    d);
    };
    for (const Frequency& shares : {Frequency{0.8371, 0.3119, 0.5743}, Frequency{0.1733, -0.6907, 0.4211}}) {
      const Frequency probe = generic_frequency(shares, dimension, own);
      const std::array<Complex, 2> expected = invariants(probe);
      std::erase_if(group, [&](const Symmetry& g) {
        if (g == Symmetry{}) return false;
        if (g.permute(own) != own || g.permute(counts) != counts) return true;
        const std::array<Complex, 2> found = invariants(g(probe));
        return !(std::abs(found[0] / expected[0] - 1.0) + std::abs(found[1] / expected[1] - 1.0) <= 1e-11);
      });
    }
  }
  return generated_by(group, all);
}

}  // namespace lfa::detail
