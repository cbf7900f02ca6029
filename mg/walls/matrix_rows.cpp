#include "mg/walls/matrix_rows.hpp"

#include <atomic>
#include <bit>

#include "lfa/core/parallel.hpp"
#include "mg/grid/setup_kernels.hpp"
#include "mg/walls/parts.hpp"

namespace lfa::detail {
namespace {

/// The values of so many rows stay in the first cache, while each of their entries gets a pass.
constexpr int rows_at_once = 256;

int number_of(const Offset& o) { return 13 + o[0] + 3 * o[1] + 9 * o[2]; }

bool is_free(const AssembledMatrix& matrix, int row) { return matrix.is_fixed[row] == 0; }

bool is_off_lattice(const AssembledMatrix& matrix, int row) {
  return is_free(matrix, row) && matrix.placement[row].unknown < 0;
}

/// From the cell of a row to that of a column. On a full grid, dividing is quicker than a look at far memory.
Offset way_between(const Placement& placement, int row, int column, bool is_full_grid) {
  return is_full_grid ? minus(point_in(placement.extent(), column), point_in(placement.extent(), row))
                      : minus(placement[column].cell, placement[row].cell);
}

/// True if each row after `first` and before `end` has the columns of the one before it, moved on by one.
bool columns_repeat(const SparseMatrix& a, int first, int end) {
  const std::size_t count = a.starts[first + 1] - a.starts[first];
  // The columns of a row ascend, so with two or more they show where each row ends.
  if (count < 2 || a.starts[end] - a.starts[first] != count * (end - first)) return false;
  const int* const columns = a.indices.data();
  int differences = 0;
#pragma omp simd reduction(| : differences)
  for (std::size_t k = a.starts[first + 1]; k < a.starts[end]; ++k)
    differences |= columns[k] - columns[k - count] - 1;
  return differences == 0;
}

/// A pass for each entry of a row leaves memory idle in all but the first. So each asks for a share of the
/// entries that come next. GCC drops calls to a function that only prefetches.
[[gnu::always_inline]] inline void fetch_ahead(const SparseMatrix& a, std::size_t first, std::size_t count) {
  const std::size_t end = std::min(first + count, a.values.size());
  for (std::size_t k = first; k < end; k += 8) __builtin_prefetch(&a.values[k]);
  for (std::size_t k = first; k < end; k += 16) __builtin_prefetch(&a.indices[k]);
}

/// What some rows show.
struct Findings {
  unsigned offsets = 0;  // a bit for each within radius 1
  Offset wraps{};
  bool reaches_further = false;
  bool has_strays = false;  // zeros, and entries in the row or the column of an unknown that is not free
  /// A hash of the entries above the diagonal, less that of their mirror images.
  std::uint64_t asymmetry = 0;

  void add_offset(Offset o, const Offset& extent) {
    for (int axis = 0; axis < 3; ++axis)
      if (extent[axis] > 3 && std::abs(o[axis]) == extent[axis] - 1) {
        wraps[axis] = 1;
        o[axis] = o[axis] < 0 ? 1 : -1;
      }
    if (std::max({std::abs(o[0]), std::abs(o[1]), std::abs(o[2])}) > 1)
      reaches_further = true;
    else
      offsets |= 1U << number_of(o) | 1U << number_of(minus({}, o));
  }

  /// The same entry of so many rows, which are each the one before it, moved on by one.
  void add_values(int row, int column, const double* values, std::size_t step, int rows) {
    constexpr std::uint64_t along = 0x9E3779B97F4A7C15U;  // odd numbers with well-mixed bits
    constexpr std::uint64_t across = 0x632BE59BD9B4E019U;
    if (column == row) return;
    std::uint64_t place = along * (0UL + row + column) + across * std::abs(column - row);
    std::uint64_t hash = 0;
#pragma GCC unroll 4
    for (int i = 0; i < rows; ++i, values += step, place += 2 * along) {
      // A hash that is linear in the place would miss a flow whose mirror image runs the other way.
      const std::uint64_t mixed = std::bit_cast<std::uint64_t>(*values) ^ place;
      hash += (mixed & 0xFFFFFFFFU) * (mixed >> 32);
    }
    asymmetry += column > row ? hash : -hash;
  }

  void merge(const Findings& more) {
    offsets |= more.offsets;
    for (int axis = 0; axis < 3; ++axis) wraps[axis] |= more.wraps[axis];
    reaches_further = reaches_further || more.reaches_further;
    has_strays = has_strays || more.has_strays;
    asymmetry += more.asymmetry;
  }
};

/// On a grid with no fixed rows, the inner rows of a line along x mostly repeat, and are taken together.
Findings findings_in(const AssembledMatrix& matrix, int begin, int end, bool is_full_grid) {
  const SparseMatrix& a = matrix.entries;
  const Offset& extent = matrix.placement.extent();
  Findings found;
  for (int row = begin, rows = 1; row < end; row += rows) {
    const int x = row % extent[0];
    rows = is_full_grid && (x % rows_at_once == 1 || (x > 1 && row == begin))
               ? std::min({extent[0] - 1 - x, end - row, rows_at_once - (x - 1) % rows_at_once})
               : 1;
    const double* const values = a.values.data();
    if (rows < 2 || !columns_repeat(a, row, row + rows) ||
        std::count(values + a.starts[row], values + a.starts[row + 1], 0.0) > 0)
      rows = 1;
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k) {
      const int column = a.indices[k];
      if (a.key(k) == 0 || (!is_full_grid && (!is_free(matrix, row) || !is_free(matrix, column)))) {
        found.has_strays = true;
        continue;
      }
      fetch_ahead(a, a.starts[row + rows] + (k - a.starts[row]) * rows, rows > 1 ? rows : 0);
      found.add_values(row, column, values + k, a.starts[row + 1] - a.starts[row], rows);
      if (!is_full_grid && (is_off_lattice(matrix, row) || is_off_lattice(matrix, column)))
        found.reaches_further = true;
      else
        found.add_offset(way_between(matrix.placement, row, column, is_full_grid), extent);
    }
  }
  return found;
}

bool is_nearly_symmetric(const AssembledMatrix& matrix) {
  constexpr double tolerance = 1e-6;  // of a row's size; it allows for a matrix in single precision
  const SparseMatrix& a = matrix.entries;
  std::atomic<bool> symmetric = true;
  for_ranges(a.rows, [&](int begin, int end) {
    for (int row = begin; row < end && symmetric; ++row) {
      double size = 0;
      double difference = 0;
      for (std::size_t k = a.starts[row]; k < a.starts[row + 1] && is_free(matrix, row); ++k) {
        if (!is_free(matrix, a.indices[k])) continue;
        size += std::abs(a.values[k]);
        difference = std::max(difference, std::abs(a.values[k] - a.at(a.indices[k], row)));
      }
      if (difference > tolerance * size) symmetric = false;
    }
  });
  return symmetric;
}

}  // namespace

MatrixFacts examine_matrix(const AssembledMatrix& matrix, int dimension) {
  const SparseMatrix& a = matrix.entries;
  const bool is_scalar = matrix.placement.unknowns() == 1 && !a.is_complex();
  const bool is_full_grid = matrix.shape && is_scalar && std::ranges::count(matrix.is_fixed, 0) == a.rows;
  Findings found;
  const auto examine = [&](int begin, int end) { return findings_in(matrix, begin, end, is_full_grid); };
  for (const Findings& own : map_ranges(a.rows, examine)) found.merge(own);
  MatrixFacts facts{found.wraps,
                    {},
                    found.asymmetry == 0 || is_nearly_symmetric(matrix),
                    is_full_grid && !found.has_strays};
  for (const Offset& o : offsets_within(unit_box))
    if (is_scalar && !found.reaches_further && (o == Offset{} || (found.offsets >> number_of(o) & 1) != 0))
      facts.offsets.push_back(streamed(o, dimension));
  std::ranges::sort(facts.offsets, precedes);
  return facts;
}

Offset cells_for(const AssembledMatrix& matrix, int dimension) {
  Offset cells = matrix.placement.extent();
  int count = 0;
  for (int row = 0; row < matrix.entries.rows && !matrix.shape; ++row)
    count += is_off_lattice(matrix, row) ? 1 : 0;
  const int layer = volume(cells) / cells[dimension - 1];
  cells[dimension - 1] += (count + layer - 1) / layer;
  return cells;
}

Embedding::Embedding(std::shared_ptr<const AssembledMatrix> matrix, MatrixFacts facts, int dimension,
                     const MatrixBox& cells)
    : matrix_(std::move(matrix)), facts_(std::move(facts)), corner_(cells.corner) {
  const Placement& placement = matrix_->placement;
  Box box{dimension, times(cells.cells, on_axes(dimension, 1, 0)), true};
  for (int face = 0; face < 2 * dimension; ++face)
    if (cells.wraps[face / 2] != 0) box.faces[face].kind = Face::Kind::periodic;
  const int parts = matrix_->entries.is_complex() ? 2 : 1;
  numbering_ = Numbering(std::vector(1UL * parts * placement.unknowns(), Shape(box, {})));
  for (int axis = 0; axis < 3; ++axis)
    if (facts_.wraps[axis] != 0 && cells.cells[axis] != placement.extent()[axis])
      facts_.offsets.clear();  // the seam is open
  for (std::size_t t = 0; t < facts_.offsets.size(); ++t)
    arrays_[number_of(facts_.offsets[t])] = t * SharedRows::stride_of(cells.cells[0]);
  if (facts_.is_regular && corner_ == placement.low() && cells.cells == placement.extent()) return;
  std::vector<int> slots(placement.rows(), -1);
  for_ranges(placement.rows(), [&](int begin, int end) {
    for (int row = begin; row < end; ++row)
      if (is_free(*matrix_, row) && placement[row].unknown >= 0)
        slots[row] = numbering_.index(parts * placement[row].unknown,
                                      streamed(minus(placement[row].cell, corner_), dimension));
  });
  for (int row = 0, slot = numbering_.start(1); row < placement.rows(); ++row) {
    if (!is_off_lattice(*matrix_, row)) continue;
    do --slot;
    while (placement.row_at(cell_at(numbering_.place(slot).second), 0) >= 0);
    off_lattice_[slots[row] = slot] = row;
    facts_.offsets.clear();
  }
  slots_ = std::make_shared<const std::vector<int>>(std::move(slots));
}

Offset Embedding::cell_at(const Offset& point) const {
  const Shape& shape = numbering_.field(0);
  const Offset cells = streamed(shape.counts(), shape.dimension);
  Offset cell = plus(corner_, streamed(point, shape.dimension));
  for (int axis = 0; axis < 3; ++axis)
    if (cell[axis] < matrix_->placement.low()[axis]) cell[axis] += cells[axis];
  return cell;
}

int Embedding::row_in(int slot) const {
  const auto [field, point] = numbering_.place(slot);
  const Placement& placement = matrix_->placement;
  const int unknown = field / (matrix_->entries.is_complex() ? 2 : 1);
  if (const auto own = off_lattice_.find(slot - numbering_.start(field));
      unknown == 0 && own != off_lattice_.end())
    return own->second;
  const int row = placement.row_at(cell_at(point), unknown);
  return row >= 0 && is_free(*matrix_, row) ? row : -1;
}

std::vector<MatrixEntry> Embedding::entries() const {
  const SparseMatrix& a = matrix_->entries;
  require_memory(100.0 * static_cast<double>(a.values.size()), "the solver for this matrix");
  const int next = numbering_.start(1);
  std::vector<MatrixEntry> list;
  for (int row = 0; row < a.rows; ++row)
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1] && slot(row) >= 0; ++k) {
      const int i = slot(row);
      const int j = slot(a.indices[k]);
      if (j < 0 || a.key(k) == 0) continue;
      list.push_back({i, j, a.values[k]});
      if (a.is_complex())
        list.insert(list.end(), {{i + next, j + next, a.values[k]},
                                 {i, j + next, -a.imaginary[k]},
                                 {i + next, j, a.imaginary[k]}});
    }
  return list;
}

std::size_t Embedding::array_of(int row, int column) const {
  Offset o =
      streamed(way_between(matrix_->placement, row, column, is_identity()), numbering_.field(0).dimension);
  for (int& step : o) step = std::abs(step) <= 1 ? step : (step < 0 ? 1 : -1);
  return arrays_[number_of(o)];
}

void Embedding::fill_point(const Offset& point, double* row) const {
  const SparseMatrix& a = matrix_->entries;
  const Placement& placement = matrix_->placement;
  const Shape& shape = numbering_.field(0);
  const std::size_t stride = SharedRows::stride_of(shape.end(0));
  for (std::size_t t = 0; t < facts_.offsets.size() + 2; ++t) row[t * stride + point[0]] = 0;
  const int own = is_identity() ? static_cast<int>(shape.index(point)) : placement.row_at(cell_at(point), 0);
  if (own < 0 || slot(own) < 0) return;
  double sum = 0;
  double size = 0;
  for (std::size_t k = a.starts[own]; k < a.starts[own + 1]; ++k) {
    if (a.values[k] == 0 || slot(a.indices[k]) < 0) continue;
    row[array_of(own, a.indices[k]) + point[0]] = a.values[k];
    sum += a.values[k];
    size += std::abs(a.values[k]);
  }
  row[(facts_.offsets.size() + 1) * stride + point[0]] =
      std::abs(sum) <= given_sum_tolerance * size ? 0 : sum;
}

bool Embedding::fill_inside(int first, double* row) const {
  const SparseMatrix& a = matrix_->entries;
  const int n = numbering_.field(0).end(0);
  if (!is_identity() || n - 2 < least_spread_rows) return false;
  const std::size_t start = a.starts[first + 1];
  const std::size_t count = a.starts[first + 2] - start;
  // Rows with an entry for every offset can have no other columns.
  const bool is_full = a.starts[first + n - 1] - start == (n - 2) * facts_.offsets.size();
  if (!is_full && !columns_repeat(a, first + 1, first + n - 1)) return false;
  const std::size_t stride = SharedRows::stride_of(n);
  if (!is_full) std::fill_n(row, facts_.offsets.size() * stride, 0.0);
  std::array<double*, 27> arrays;
  for (std::size_t t = 0; t < count; ++t) arrays[t] = row + array_of(first + 1, a.indices[start + t]) + 1;
  // The next row of the grid would wait for these.
  __builtin_prefetch(&a.starts[std::min(first + 2 * n, a.rows)]);
  __builtin_prefetch(&a.indices[a.starts[first + n] - 1]);
  spread(arrays.data(), row + (facts_.offsets.size() + 1) * stride + 1, given_sum_tolerance, &a.values[start],
         static_cast<int>(count), n - 2);
  return true;
}

GridRows Embedding::rows() const {
  const Shape& shape = numbering_.field(0);
  GridRows rows{
      shape.counts(), {shape.wraps(0), shape.wraps(1), shape.wraps(2)}, facts_.offsets, facts_.symmetric};
  rows.fill = [*this, size = rows.size](int j, int k, double* row) {
    const int n = size[0];
    const bool is_whole = fill_inside(n * (j + size[1] * k), row);
    for (int x = 0; x < n; x += is_whole ? n - 1 : 1) fill_point({x, j, k}, row);
  };
  return rows;
}

}  // namespace lfa::detail
