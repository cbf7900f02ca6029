#include "tools/petsc/stage_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>
#include <span>

#include "lfa/gallery/patterns.hpp"

namespace lfa::detail {
namespace {

Offset end_of(const CarriedTerm& path) {
  return std::accumulate(path.steps.begin(), path.steps.end(), Offset{}, plus);
}

std::vector<Offset> offsets_of(const StageForm& form) {
  std::set<Offset> offsets{Offset{}};
  for (const CarriedTerm& path : form.paths) offsets.insert(end_of(path));
  for (const Offset& offset : form.scaled ? support(pattern_of(*form.scaled)) : std::vector<Offset>{})
    offsets.insert(offset);
  return {offsets.begin(), offsets.end()};
}

void add_line_products(double factor, const double* a, const double* b, double* sum, int count) {
#pragma omp simd
  for (int x = 0; x < count; ++x) sum[x] += factor * a[x] * b[x];
}

/// sum += the path's product of blocks, for the points from `at` on. It is formed from the far end.
void add_path(const CarriedTerm& path, const LevelRows& rows, const LocalGrid& grid, int at, double* sum) {
  const int n = grid.fields;
  const std::size_t count = grid.owned[0];
  thread_local std::array<Plane, 2> partial;
  at += grid.shift(end_of(path));
  const auto so_far = [&](std::size_t step, int entry) {
    return step + 1 == path.steps.size() ? &rows.inverse[entry][at + grid.shift(path.steps[step])]
                                         : &partial[(step + 1) % 2][entry * count];
  };
  for (int entry = 0; path.steps.empty() && entry < n * n; ++entry)
    for (std::size_t x = 0; x < count; ++x)
      sum[entry * count + x] += path.factor * rows.inverse[entry][at + x];
  for (std::size_t step = path.steps.size(); step-- > 0;) {
    at -= grid.shift(path.steps[step]);
    if (step > 0) partial[step % 2].assign(count * n * n, 0);
    const Blocks& coupling = rows.couplings.at(path.steps[step]);
    for (int entry = 0; entry < n * n; ++entry)
      for (int k = 0; k < n; ++k)
        add_line_products(step == 0 ? path.factor : 1, &coupling[entry / n * n + k][at],
                          so_far(step, k * n + entry % n),
                          (step == 0 ? sum : partial[step % 2].data()) + entry * count, grid.owned[0]);
  }
}

/// sum = S M S for one entry of M. A field without a diagonal is scaled as the first is.
void set_scaled(const StageForm& form, const LevelRows& rows, double value, std::array<int, 2> fields,
                std::array<int, 2> at, std::span<double> sum) {
  for (int& field : fields) field = form.reference_diagonal[field] == 0 ? 0 : field;
  const double size = form.reference_diagonal[fields[0]] * form.reference_diagonal[fields[1]];
  for (std::size_t x = 0; x < sum.size(); ++x) {
    const double own = rows.reciprocals[fields[0]][at[0] + x];
    sum[x] = value * std::copysign(std::sqrt(std::abs(size * own * rows.reciprocals[fields[1]][at[1] + x])),
                                   own * form.reference_diagonal[fields[0]]);
  }
}

}  // namespace

int reach_of(const StageForm& form) {
  int reach = 0;
  for (const Offset& offset : offsets_of(form))
    for (const int step : offset) reach = std::max(reach, std::abs(step));
  return reach;
}

StageMatrix::StageMatrix(const StageForm& form, const LevelRows& rows, const LocalGrid& grid)
    : offsets_(offsets_of(form)) {
  Plane entries;
  for (int line = 0; line < grid.lines(); ++line) {
    fill_line(form, rows, grid, line, entries);
    std::size_t twin = distinct_.size();
    for (const int before : {line - 1, line - 2, line - grid.owned[1]})
      if (twin == distinct_.size() && before >= 0 && distinct_[of_line_[before]] == entries)
        twin = of_line_[before];
    if (twin == distinct_.size()) distinct_.push_back(entries);
    of_line_.push_back(twin);
  }
}

std::size_t StageMatrix::place_of(const Offset& offset) const {
  return std::lower_bound(offsets_.begin(), offsets_.end(), offset) - offsets_.begin();
}

void StageMatrix::fill_line(const StageForm& form, const LevelRows& rows, const LocalGrid& grid, int line,
                            Plane& entries) const {
  const int n = grid.fields;
  const std::size_t count = grid.owned[0];
  const int at = grid.line_index(line);
  entries.assign(offsets_.size() * n * n * count, 0);
  const auto values = [&](const Offset& offset, int row, int column) {
    return &entries[((place_of(offset) * n + row) * n + column) * count];
  };
  for (const CarriedTerm& path : form.paths) add_path(path, rows, grid, at, values(end_of(path), 0, 0));
  for (int entry = 0; form.scaled && entry < n * n; ++entry)
    for (const auto& [offset, value] : form.scaled->at({}, entry / n, entry % n).entries())
      set_scaled(form, rows, value.to_double(), {entry / n, entry % n}, {at, at + grid.shift(offset)},
                 {values(offset, entry / n, entry % n), count});
  Offset point = grid.line_start(line);
  for (std::size_t x = 0; form.colour.modulus != unit_box && x < count; ++x, ++point[0])
    for (std::size_t i = x; !form.colour.contains(point) && i < entries.size(); i += count) entries[i] = 0;
  for (int field = 0; field < n; ++field) {
    double* const centre = values({}, field, field);
    for (std::size_t x = 0; x < count; ++x) centre[x] += rows.fixed[field][at + x];
  }
}

void StageMatrix::apply(const LocalGrid& grid, const std::vector<Plane>& in, double* out) const {
  const int n = grid.fields;
  const int count = grid.owned[0];
  Plane sums(1UL * n * count);
  for (int line = 0; line < grid.lines(); ++line, out += sums.size()) {
    std::fill(sums.begin(), sums.end(), 0);
    const double* entries = distinct_[of_line_[line]].data();
    const int at = grid.line_index(line);
    std::size_t done = 0;
    // Three terms at once spare most of the traffic to the sums.
    for (; n == 1 && done + 3 <= offsets_.size(); done += 3, entries += 3L * count) {
      const double* const a = &in[0][at + grid.shift(offsets_[done])];
      const double* const b = &in[0][at + grid.shift(offsets_[done + 1])];
      const double* const c = &in[0][at + grid.shift(offsets_[done + 2])];
      double* const sum = sums.data();
#pragma omp simd
      for (int x = 0; x < count; ++x)
        sum[x] += entries[x] * a[x] + entries[count + x] * b[x] + entries[2 * count + x] * c[x];
    }
    for (; done < offsets_.size(); ++done)
      for (int entry = 0; entry < n * n; ++entry, entries += count)
        add_line_products(1, entries, &in[entry % n][at + grid.shift(offsets_[done])],
                          &sums[1L * (entry / n) * count], count);
    for (int field = 0; field < n; ++field)
      for (int x = 0; x < count; ++x) out[x * n + field] = sums[field * count + x];
  }
}

void StageMatrix::add_transposed(const LocalGrid& grid, const double* in, std::vector<Plane>& out) const {
  const int n = grid.fields;
  const int count = grid.owned[0];
  for (int line = 0; line < grid.lines(); ++line, in += 1L * n * count) {
    const double* entries = distinct_[of_line_[line]].data();
    for (const Offset& offset : offsets_)
      for (int entry = 0; entry < n * n; ++entry, entries += count) {
        double* const sum = &out[entry % n][grid.line_index(line) + grid.shift(offset)];
        for (int x = 0; x < count; ++x) sum[x] += entries[x] * in[x * n + entry / n];
      }
  }
}

}  // namespace lfa::detail
