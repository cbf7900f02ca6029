#include "mg/sparse/corrections.hpp"

#include <algorithm>
#include <map>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "mg/grid/arrays.hpp"
#include "mg/sparse/assembly.hpp"
#include "mg/walls/parts.hpp"

namespace lfa::detail {
namespace {

struct PatchEntry {
  int index;
  double weight = 1;
  bool marked = false;
};
using Members = std::vector<PatchEntry>;
using PatchVisitor = std::function<void(const Members&)>;

/// The block that comes as this number, among so many on each streamed axis.
Offset block_in_turn(const AxisOrder& along, const Offset& counts, int number, int dimension) {
  const Offset own_counts = streamed(counts, dimension);
  const Offset rank = point_in(AxisOrder{along.axes}.rank(own_counts), number);
  Offset index{};
  for (int turn = 0; turn < 3; ++turn) {
    const int axis = along.axes[turn];
    index[axis] = along.signs[axis] > 0 ? rank[turn] : own_counts[axis] - 1 - rank[turn];
  }
  return streamed(index, dimension);
}

void visit_blocks(const BlockStage& stage, const Numbering& numbering, const PatchVisitor& visit) {
  const Shape& shape = numbering.field(0);
  Offset block = streamed(stage.block, shape.dimension);
  Offset counts{};
  for (int axis = 0; axis < 3; ++axis) {
    if (block[axis] == 0) block[axis] = shape.points(axis);
    counts[axis] = (shape.points(axis) + block[axis] - 1) / block[axis];
  }
  Members patch;
  for (int number = 0; number < volume(counts); ++number) {
    const Offset index = block_in_turn(stage.along, counts, number, shape.dimension);
    if (!stage.colour.contains(streamed(index, shape.dimension))) continue;
    for (int field = 0; field < numbering.field_count(); ++field) {
      for (int i = 0; i < volume(block); ++i)
        if (const Offset point = plus(times(index, block), point_in(block, i));
            numbering.field(field).is_unknown(point))
          patch.push_back({numbering.index(field, point)});
      if (stage.collective && field + 1 < numbering.field_count()) continue;
      if (!patch.empty()) visit(patch);
      patch.clear();
    }
  }
}

void visit_patches(const PatchStage& stage, const Numbering& numbering, const PatchVisitor& visit) {
  const Shape& shape = numbering.field(0);
  const Offset stride = streamed(stage.stride, shape.dimension);
  // Beside a wall, anchors outside the box have members in it.
  Offset before{};
  for (const PatchStage::Member& member : stage.members)
    for (int axis = 0; axis < 3; ++axis)
      if (shape.has_boundary(axis))
        before[axis] =
            std::max(before[axis], std::abs(streamed(member.cell, shape.dimension)[axis]) / stride[axis]);
  Offset counts{};
  for (int axis = 0; axis < 3; ++axis)
    counts[axis] = (shape.points(axis) + stride[axis] - 1) / stride[axis] + 2 * before[axis];
  for (int number = 0; number < volume(counts); ++number) {
    const Offset anchor = minus(point_in(counts, number), before);
    if (!stage.colour.contains(streamed(anchor, shape.dimension))) continue;
    Members patch;
    for (const PatchStage::Member& member : stage.members)
      if (const int index = numbering.index(
              member.unknown, plus(times(anchor, stride), streamed(member.cell, shape.dimension)));
          index >= 0)
        patch.push_back({index, member.weight, member.marked});
    if (!patch.empty()) visit(patch);
  }
}

/// For each patch in turn, e += ω W D⁻¹ (r - A e) on it; if they are simultaneous, without A e.
class PatchSweep {
 public:
  PatchSweep(const Stage& stage, const Sparse& matrix, const Numbering& numbering)
      : matrix_(matrix), order_(stage.order()), omega_(stage.weight), position_(numbering.size(), -1) {
    const PatchVisitor add = [&](const Members& patch) { add_patch(patch); };
    if (const auto* blocks = stage.as<BlockStage>())
      visit_blocks(*blocks, numbering, add);
    else
      visit_patches(*stage.as<PatchStage>(), numbering, add);
    known_.clear();
    if (order_ != Visit::simultaneous) return;
    matrix_ = Sparse();
    std::vector<MatrixEntry> weights;
    for (const PatchEntry& member : members_)
      weights.push_back({member.index, static_cast<int>(weights.size()), omega_ * member.weight});
    unstacking_ = sparse_matrix(numbering.size(), static_cast<int>(weights.size()), weights);
    stack_ = Buffer(weights.size());
  }

  void operator()(double* r) const {
    if (order_ == Visit::simultaneous) return all_at_once(r);
    std::vector<double> e(position_.size());
    std::vector<double> local;
    const std::size_t count = patches_.size();
    for (std::size_t step = 0; step < count; ++step) {
      const Stored& patch = patches_[order_ == Visit::backward ? count - 1 - step : step];
      const PatchEntry* members = &members_[patch.first];
      local.resize(patch.size);
      for (int i = 0; i < patch.size; ++i) {
        double value = r[members[i].index];
        for (Sparse::InnerIterator entry(matrix_, members[i].index); entry; ++entry)
          value -= entry.value() * e[entry.col()];
        local[i] = value;
      }
      if (patch.size > 1) solvers_[patch.solver].solve(local.data());
      for (int i = 0; i < patch.size; ++i) e[members[i].index] += omega_ * members[i].weight * local[i];
    }
    std::copy(e.begin(), e.end(), r);
  }

  /// C itself, if the patches are simultaneous.
  std::vector<MatrixEntry> entries() const {
    double count = 0;
    for (const Stored& patch : patches_) count += 1.0 * patch.size * patch.size;
    require_memory(100 * count, "the smoother's matrix");
    std::vector<MatrixEntry> list;
    for (const Stored& patch : patches_)
      for (int j = 0; j < patch.size; ++j) {
        const PatchEntry* members = &members_[patch.first];
        std::vector<double> column(patch.size);
        column[j] = omega_;
        if (patch.size > 1) solvers_[patch.solver].solve(column.data());
        for (int i = 0; i < patch.size; ++i)
          list.push_back({members[i].index, members[j].index, members[i].weight * column[i]});
      }
    return list;
  }

 private:
  /// The threads solve the patches into a stack, whose sum is then taken for each unknown.
  void all_at_once(double* r) const {
    const auto count = static_cast<long>(patches_.size());
    double* const stack = stack_.data();
#pragma omp parallel for schedule(static) if (stack_.size() > least_members_for_threads)
    for (long number = 0; number < count; ++number) {
      const Stored& patch = patches_[number];
      for (std::size_t i = patch.first; i < patch.first + patch.size; ++i) stack[i] = r[members_[i].index];
      if (patch.size > 1) solvers_[patch.solver].solve(stack + patch.first);
    }
    multiply(unstacking_, stack, r);
  }

  static constexpr std::size_t least_members_for_threads = 4000;

  struct Stored {
    std::size_t first;
    int size;
    int solver = 0;
  };

  void add_patch(const Members& patch) {
    const int size = static_cast<int>(patch.size());
    patches_.push_back({members_.size(), size});
    members_.insert(members_.end(), patch.begin(), patch.end());
    if (size == 1) {
      const double diagonal = matrix_.coeff(patch[0].index, patch[0].index);
      if (diagonal == 0) fail("the matrix of a block or patch is singular");
      members_.back().weight /= diagonal;
      return;
    }
    const bool whole =
        std::none_of(patch.begin(), patch.end(), [](const PatchEntry& member) { return member.marked; });
    for (int i = 0; i < size; ++i) {
      if (position_[patch[i].index] >= 0)
        fail("a patch is wider than the periodic grid; use a larger --n or fewer --levels");
      position_[patch[i].index] = i;
    }
    std::vector<MatrixEntry> entries;
    for (int i = 0; i < size; ++i)
      for (Sparse::InnerIterator entry(matrix_, patch[i].index); entry; ++entry)
        if (const int j = position_[entry.col()];
            j >= 0 && (whole || i == j || patch[i].marked || patch[j].marked))
          entries.push_back({i, j, entry.value()});
    for (const PatchEntry& member : patch) position_[member.index] = -1;
    const std::string content(reinterpret_cast<const char*>(entries.data()),
                              entries.size() * sizeof(MatrixEntry));
    const auto [found, is_new] = known_.try_emplace({size, content}, solvers_.size());
    patches_.back().solver = found->second;
    if (!is_new) return;
    // Each singular part that lies wholly in the patch gets its first value tied.
    for (const Parts::Singular& part : parts_of(size, entries).singular)
      entries.push_back(
          {part.first, part.first, matrix_.coeff(patch[part.first].index, patch[part.first].index)});
    solvers_.emplace_back(size, entries, "a block or patch");
  }

  Sparse matrix_;
  Sparse unstacking_;
  Buffer stack_;
  Visit order_;
  double omega_;
  std::vector<int> position_;
  std::vector<PatchEntry> members_;
  std::vector<Stored> patches_;
  std::vector<DirectSolver> solvers_;
  std::map<std::pair<int, std::string>, int> known_;
};

/// L and U in the matrix's own places, with the unit diagonal of L left out.
Correction incomplete_lu(Sparse factors, double omega) {
  const int size = static_cast<int>(factors.rows());
  std::vector<double> pivots(size);
  for (int row = 0; row < size; ++row) {
    for (Sparse::InnerIterator left(factors, row); left && left.col() < row; ++left) {
      left.valueRef() /= pivots[left.col()];
      Sparse::InnerIterator right = left;
      for (++right; right; ++right) right.valueRef() -= left.value() * factors.coeff(left.col(), right.col());
    }
    pivots[row] = factors.coeff(row, row);
    // On a singular problem's coarse grids, the factors can be exact.
    if (row > 0 && std::abs(pivots[row]) < 1e-12 * std::abs(pivots[row - 1])) pivots[row] = pivots[row - 1];
    if (pivots[row] == 0) fail("the incomplete LU factorisation meets a zero pivot");
    factors.coeffRef(row, row) = pivots[row];
  }
  return [factors, omega](double* r) {
    Eigen::Map<Dense> x(r, factors.rows());
    factors.triangularView<Eigen::UnitLower>().solveInPlace(x);
    factors.triangularView<Eigen::Upper>().solveInPlace(x *= omega);
  };
}

Correction patch_correction(const Stage& stage, const Sparse& matrix, const Numbering& numbering) {
  return [sweep = std::make_shared<const PatchSweep>(stage, matrix, numbering)](double* r) { (*sweep)(r); };
}

Correction kaczmarz_correction(const KaczmarzStage& stage, double omega, const Sparse& a,
                               const Numbering& numbering) {
  const auto transpose = std::make_shared<const Sparse>(a.transpose());
  return [sweep = patch_correction({BlockStage{.order = stage.order}, omega}, product_of(a, *transpose),
                                   numbering),
          transpose, y = Buffer(numbering.size())](double* r) {
    sweep(r);
    std::copy_n(r, y.size(), y.data());
    multiply(*transpose, y.data(), r);
  };
}

/// The couplings inside the blocks, with the stage's diagonal.
Sparse within_blocks(const HybridStage& stage, const Sparse& a, const Numbering& numbering) {
  std::vector<int> blocks(numbering.size());
  visit_blocks({.block = stage.block, .collective = true}, numbering, [&](const Members& members) {
    for (const PatchEntry& member : members) blocks[member.index] = members[0].index;
  });
  std::vector<MatrixEntry> entries;
  for (int row = 0; row < numbering.size(); ++row) {
    double leaving = 0;
    for (Sparse::InnerIterator entry(a, row); entry; ++entry)
      if (blocks[entry.col()] != blocks[row])
        leaving += std::abs(entry.value());
      else if (entry.col() != row)
        entries.push_back({row, static_cast<int>(entry.col()), entry.value()});
    entries.push_back({row, row, stage.diagonal(a.coeff(row, row), leaving)});
  }
  return sparse_matrix(numbering.size(), numbering.size(), entries);
}

void remove_means(const Numbering& numbering, const std::vector<FieldRange>& fields, double* values) {
  for (const FieldRange& range : fields) {
    double* const own = values + numbering.start(range.first);
    const int size = numbering.start(range.end) - numbering.start(range.first);
    const double mean = ordered_sum(size, [&](std::size_t i) { return own[i]; }) / size;
    ordered_sum(size, [&](std::size_t i) { return own[i] -= mean; });
  }
}

}  // namespace

Correction matrix_correction(const Stage& stage, const std::vector<MatrixEntry>& matrix,
                             const Numbering& numbering) {
  const Sparse a = sparse_matrix(numbering.size(), numbering.size(), matrix);
  if (stage.as<TriangleStage>() != nullptr) return incomplete_lu(a, stage.weight);
  if (const auto* rows = stage.as<KaczmarzStage>())
    return kaczmarz_correction(*rows, stage.weight, a, numbering);
  if (const auto* hybrid = stage.as<HybridStage>())
    return patch_correction(
        {BlockStage{.order = hybrid->order, .collective = hybrid->collective}, stage.weight},
        within_blocks(*hybrid, a, numbering), numbering);
  return patch_correction(stage, a, numbering);
}

Correction pair_correction(const PairStage& pair, double omega, const Correction& base,
                           const std::vector<MatrixEntry>& matrix, int size) {
  return [a = std::make_shared<const Sparse>(sparse_matrix(size, size, matrix)), base, image = Buffer(size),
          linear = omega * pair.sum, quadratic = omega * pair.product](double* r) {
    base(r);
    double* const twice = image.data();
    multiply(*a, r, twice);
    base(twice);
    ordered_sum(image.size(), [=](std::size_t i) { return r[i] = linear * r[i] - quadratic * twice[i]; });
  };
}

std::vector<MatrixEntry> correction_entries(const Stage& stage, const std::vector<MatrixEntry>& matrix,
                                            const Numbering& numbering) {
  return PatchSweep(stage, sparse_matrix(numbering.size(), numbering.size(), matrix), numbering).entries();
}

Correction direct_correction(std::vector<MatrixEntry> matrix, const Numbering& numbering,
                             const NullFields& null, const char* what) {
  // An entry that ties one value of each constant makes the matrix regular. With a right-hand side that has a
  // solution, that value comes out as zero, so the entry has no effect.
  std::vector<MatrixEntry> pins(null.right.size());
  for (std::size_t i = 0; i < pins.size(); ++i) {
    const int rows = numbering.start(null.left[i].first);
    const int columns = numbering.start(null.right[i].first);
    pins[i] = {rows, columns, 0};
    for (const MatrixEntry& entry : matrix)
      if (entry.row >= rows && entry.row < numbering.start(null.left[i].end) &&
          std::abs(entry.value) > std::abs(pins[i].value))
        pins[i] = {entry.row, rows == columns ? entry.row : columns, entry.value};
    if (pins[i].value == 0) pins[i].value = 1;
  }
  matrix.insert(matrix.end(), pins.begin(), pins.end());
  return [solver = DirectSolver(numbering.size(), matrix, what), numbering, null](double* values) {
    remove_means(numbering, null.left, values);
    solver.solve(values);
    remove_means(numbering, null.right, values);
  };
}

}  // namespace lfa::detail
