#include "mg/streamed/exact_rows.hpp"

#include <atomic>
#include <cstring>

#include "mg/streamed/row_weights.hpp"

namespace lfa::detail {
namespace {

/// The weights of the middle point, at every point.
GridRows like_the_middle(const GridRows& rows) {
  const double* const middle = rows.row(rows.size[1] / 2, rows.size[2] / 2) + rows.size[0] / 2;
  std::vector<double> values(rows.sum_array() + 1);
  for (std::size_t array = 0; array < values.size(); ++array) values[array] = middle[array * rows.stride()];
  return rows_of({rows.wraps, rows.offsets, SharedRows(rows.size, values)}, rows.symmetric);
}

double* scratch_row(std::size_t length) {
  thread_local std::vector<double> row;
  row.resize(length);
  return row.data();
}

}  // namespace

ExactRows::ExactRows(GridRows rows, Equations equations)
    : rows_(std::move(rows)),
      equations_(std::move(equations)),
      shape_(equations_.numbering.field(0)),
      reads_walls_(equations_.is_constant && has_dirichlet_vertices(shape_) &&
                   std::ranges::all_of(shape_.intervals, [](int n) { return n == 0 || n > 3; })),
      offsets_(rows_.offsets),
      zeros_(rows_.stride()) {
  std::erase(offsets_, Offset{});
  if (reads_walls_) rows_ = like_the_middle(rows_);
  for (int id = 0; rows_.table && id < rows_.table->rows.distinct(); ++id) {
    Span& span = uniform_.emplace_back(Span{0, rows_.size[0]});
    for (int array = 0; array <= rows_.sum_array(); ++array)
      span = constant_part(rows_.table->rows.stored(id) + array * rows_.stride(), rows_.size[0] / 2, span);
  }
}

void ExactRows::take_problem(const double* f, double* u) {
  f_ = f;
  u_ = u;
  walls_ = reads_walls_ ? WallTerms() : equations_.wall_terms(f, u);
  std::atomic<bool> is_zero = !reads_walls_;
  for_rows(bare_shape(3, rows_.size), [&](int j, int k) {
    if (is_zero && std::memcmp(u + start(j, k), zeros_.data(), sizeof(double) * rows_.size[0]) != 0)
      is_zero = false;
  });
  is_zero_ = is_zero;
}

void ExactRows::find_wall_terms() {
  if (reads_walls_ && walls_.empty()) walls_ = equations_.wall_terms(f_, u_);
}

double* ExactRows::subtract_image(int j, int k, const double* f, const double* v) const {
  const int n = rows_.size[0];
  const std::ptrdiff_t first = start(j, k);
  // Where the array has no neighbour, the coupling is zero, and any finite value will do.
  std::array<std::ptrdiff_t, 26> shifts;
  std::ptrdiff_t low = first;
  std::ptrdiff_t high = first;
  for (std::size_t t = 0; t < offsets_.size(); ++t) {
    const Offset& o = offsets_[t];
    const int y = inside_or_wrapped(shape_.first(1) + j + o[1], shape_.points(1), rows_.wraps[1] != 0);
    const int z = inside_or_wrapped(shape_.first(2) + k + o[2], shape_.points(2), rows_.wraps[2] != 0);
    const std::ptrdiff_t neighbour = o[0] + (y < 0 || z < 0 ? first : shape_.index({shape_.first(0), y, z}));
    shifts[t] = neighbour - first;
    low = std::min(low, neighbour);
    high = std::max(high, neighbour);
  }
  RowTaps<double> row = weights_in(rows_.row(j, k), rows_.offsets.size(), n);
  row.out = scratch_row(rows_.stride());
  row.base = f;
  row.centre = v += first;
  row.shifts = shifts.data();
  if (rows_.table) row.uniform = uniform_[rows_.table->rows.id(j, k)];
  const auto at_point = [&](int x) {
    double image = row.sums[x] * v[x];
    for (int t = 0; t < row.count; ++t)
      if (const double a = row.weights[row.weight_shifts[t] + x]; a != 0) {
        const int dx = offsets_[t][0];
        image +=
            a * (v[shifts[t] + (rows_.wraps[0] != 0 ? inside_or_wrapped(x + dx, n, true) - dx : x)] - v[x]);
      }
    row.out[x] = f[x] - image;
  };
  if (low < 0 || high + row.length > static_cast<std::ptrdiff_t>(shape_.size())) {
    for (int x = 0; x < n; ++x) at_point(x);  // whole vectors would read beyond the caller's arrays
    return row.out;
  }
  row_kernels<double>().residual(row);
  if (rows_.wraps[0] != 0)
    for (const int x : {0, n - 1}) at_point(x);
  return row.out;
}

const double* ExactRows::residual(int j, int k, bool of_zero) const {
  const double* const f = f_ + start(j, k);
  if (of_zero && walls_.empty()) return f;
  double* const out = of_zero ? scratch_row(rows_.stride()) : subtract_image(j, k, f, u_);
  if (of_zero) std::copy_n(f, rows_.size[0], out);
  if (!walls_.empty() && (of_zero || !reads_walls_))
    for (const auto& [x, amount] : walls_[start(j, k) / shape_.points(0)]) out[x - shape_.first(0)] += amount;
  return out;
}

void ExactRows::negative_image(const double* v, double* result) const {
  for_rows(bare_shape(3, rows_.size), [&](int j, int k) {
    std::copy_n(subtract_image(j, k, zeros_.data(), v), rows_.size[0], result + start(j, k));
  });
}

}  // namespace lfa::detail
