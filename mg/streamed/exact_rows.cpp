#include "mg/streamed/exact_rows.hpp"

#include <atomic>
#include <cstring>

#include "mg/streamed/streamed_grid.hpp"

namespace lfa::detail {
namespace {

/// The kernels take whole cache lines of doubles.
int padded_length(int points) { return (points + 7) / 8 * 8; }

}  // namespace

ExactRows::ExactRows(GridRows rows, Equations equations)
    : rows_(std::move(rows)),
      equations_(std::move(equations)),
      shape_(equations_.numbering.field(0)),
      zeros_(rows_.stride()) {
  for (std::size_t t = 0; t < rows_.offsets.size(); ++t)
    if (rows_.offsets[t] != Offset{}) {
      offsets_.push_back(rows_.offsets[t]);
      coupling_shifts_.push_back(static_cast<std::ptrdiff_t>(t * rows_.stride()));
    }
  const bool is_plain = !equations_.plain_terms.empty();
  if (is_plain) plain_row_.resize((rows_.sum_array() + 1) * rows_.stride());
  for (const Term& term : equations_.plain_terms) {
    const long array = term.point == Offset{} ? rows_.sum_array() : rows_.table->tap(term.point);
    std::fill_n(&plain_row_[array * rows_.stride()], rows_.stride(), term.value);
  }
  // Else the coupling through a wall is zero, and any finite value will do.
  for (const Offset& place : points_of({1, 3, 3})) {
    Offset from{};
    for (const int axis : {1, 2})
      from[axis] = place[axis] == 2 ? rows_.size[axis] - 1 : std::min(place[axis], rows_.size[axis] - 1);
    for (const Offset& o : offsets_) {
      const int y = inside_or_wrapped(from[1] + o[1], rows_.size[1], rows_.wraps[1] != 0);
      const int z = inside_or_wrapped(from[2] + o[2], rows_.size[2], rows_.wraps[2] != 0);
      shifts_.push_back(is_plain ? shape_.index(o)
                                 : o[0] + (y < 0 || z < 0 ? 0 : start(y, z) - start(from[1], from[2])));
    }
  }
  for (int id = 0; rows_.table && id < rows_.table->rows.distinct(); ++id) {
    Span& span = uniform_.emplace_back(Span{0, rows_.size[0]});
    for (int array = 0; array <= rows_.sum_array(); ++array)
      span = constant_part(rows_.table->rows.stored(id) + array * rows_.stride(), rows_.size[0] / 2, span);
  }
}

void ExactRows::take_problem(const double* f, double* u) {
  f_ = f;
  u_ = u;
  walls_ = plain_row_.empty() ? equations_.wall_terms(f, u) : WallTerms();
  std::atomic<bool> is_zero = plain_row_.empty();
  share_rows(shape_, shape_.first(2), shape_.end(2), [&](int k, int begin, int end) {
    for (int j = begin; j < end && is_zero; ++j)
      if (std::memcmp(u + shape_.index({shape_.first(0), j, k}), zeros_.data(),
                      sizeof(double) * rows_.size[0]) != 0)
        is_zero = false;
  });
  is_zero_ = is_zero;
}

double* ExactRows::scratch_row() const {
  thread_local std::vector<double> row;
  row.resize(padded_length(rows_.size[0]));
  return row.data();
}

void ExactRows::subtract_image(int j, int k, const double* f, const double* v, double* out,
                               const double* arrays) const {
  const int n = rows_.size[0];
  const int length = padded_length(n);
  const int count = static_cast<int>(offsets_.size());
  const bool is_plain = !plain_row_.empty();
  if (is_plain || arrays == nullptr) arrays = is_plain ? plain_row_.data() : rows_.row(j, k);
  const double* const sums = arrays + rows_.sum_array() * rows_.stride();
  const std::ptrdiff_t first = start(j, k);
  const auto place = [&](int axis, int i) { return i == 0 ? 0 : (i + 1 < rows_.size[axis] ? 1 : 2); };
  const std::ptrdiff_t* const shifts = shifts_.data() + 1L * count * (place(1, j) + 3 * place(2, k));
  std::ptrdiff_t low = 0;
  std::ptrdiff_t high = 0;
  for (int t = 0; t < count; ++t) {
    low = std::min(low, shifts[t]);
    high = std::max(high, shifts[t]);
  }
  v += first;
  const auto at_point = [&](int x) {
    double image = sums[x] * v[x];
    for (int t = 0; t < count; ++t)
      if (const int to = inside_or_wrapped(x + offsets_[t][0], n, rows_.wraps[0] != 0); to >= 0 || is_plain)
        image +=
            arrays[coupling_shifts_[t] + x] * (v[shifts[t] + (is_plain ? x : to - offsets_[t][0])] - v[x]);
    out[x] = f[x] - image;
  };
  if (first + low < 0 || first + high + length > static_cast<std::ptrdiff_t>(shape_.size())) {
    for (int x = 0; x < n; ++x) at_point(x);  // whole vectors would read beyond the caller's arrays
    return;
  }
  kernels_.residual(
      {out, f, v, shifts, arrays, coupling_shifts_.data(), sums, count, length,
       is_plain ? Span{0, length} : (rows_.table ? uniform_[rows_.table->rows.id(j, k)] : Span{})});
  if (rows_.wraps[0] == 0) return;
  at_point(0);
  at_point(n - 1);
}

const double* ExactRows::residual(int j, int k, bool of_zero, const double* arrays) const {
  if (of_zero && walls_.empty()) return f_ + start(j, k);
  const int n = rows_.size[0];
  double* const out = scratch_row();
  if (of_zero)
    std::copy_n(f_ + start(j, k), n, out);
  else
    subtract_image(j, k, f_ + start(j, k), u_, out, arrays);
  if (!walls_.empty() && (of_zero || plain_row_.empty()))
    for (const auto& [x, amount] : walls_[start(j, k) / shape_.points(0)]) out[x - shape_.first(0)] += amount;
  return out;
}

void ExactRows::negative_image(const double* v, double* result) const {
  share_rows(bare_shape(3, rows_.size), 0, rows_.size[2], [&](int k, int begin, int end) {
    double* const out = scratch_row();
    for (int j = begin; j < end; ++j) {
      subtract_image(j, k, zeros_.data(), v, out);
      std::copy_n(out, rows_.size[0], result + start(j, k));
    }
  });
}

RowWiseNorms ExactRows::row_wise_norms() {
  if (walls_.empty() && !plain_row_.empty()) walls_ = equations_.wall_terms(f_, u_);
  const int n = rows_.size[0];
  const RowLayout layout(rows_.size, rows_.wraps, 1);
  RowSums<4> squares(layout);
  rows_.visit([&](int j, int k, const double* arrays) {
    const double* const sizes = rows_.sizes(arrays);
    const double* const given = residual(j, k, true);
    const std::vector<double> data(given, given + n);
    const double* const r = residual(j, k, false, arrays);
    const double* const u = u_ + start(j, k);
    double of_data = 0, of_rounding = 0, balanced = 0, balanced_rounding = 0;
#pragma omp simd reduction(+ : of_data, of_rounding, balanced, balanced_rounding)
    for (int x = 0; x < n; ++x) {
      const double rounding = 0x1p-52 * (sizes[x] * std::abs(u[x]) + std::abs(data[x]));
      const double is_empty = sizes[x] == 0 ? 1 : 0;
      const double inverse = (1 - is_empty) / (sizes[x] + is_empty);
      of_data += data[x] * data[x];
      of_rounding += rounding * rounding;
      balanced += (r[x] * inverse) * (r[x] * inverse);
      balanced_rounding += (rounding * inverse) * (rounding * inverse);
    }
    squares.at(j, k) = {of_data, of_rounding, balanced, balanced_rounding};
  });
  const std::array<double, 4> totals = squares.totals();
  return {std::sqrt(totals[0]), std::sqrt(totals[1]), std::sqrt(totals[2]), std::sqrt(totals[3])};
}

}  // namespace lfa::detail
