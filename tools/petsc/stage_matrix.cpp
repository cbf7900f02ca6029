#include "tools/petsc/stage_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <set>
#include <span>

#include "lfa/gallery/patterns.hpp"

namespace lfa::detail {
namespace {

std::vector<Offset> offsets_of(const StageForm& form) {
  std::set<Offset> offsets{Offset{}};
  for (const auto& entry : form.factors) offsets.insert(entry.first);
  for (const auto& entry : form.own) offsets.insert(entry.first);
  for (const Offset& offset : form.scaled ? support(pattern_of(*form.scaled)) : std::vector<Offset>{})
    offsets.insert(offset);
  return {offsets.begin(), offsets.end()};
}

void add_line_products(double factor, const double* a, const double* b, double* sum, int count) {
#pragma omp simd
  for (int x = 0; x < count; ++x) sum[x] += factor * a[x] * b[x];
}

/// The L_o of one line. Each is built from those that are one step shorter.
class PathSums {
 public:
  PathSums(const LevelRows& rows, const LocalGrid& grid)
      : rows_(rows), grid_(grid), n_(grid.fields), count_(grid.owned[0]) {}

  void start_line(int at) {
    at_ = at;
    for (auto& sum : sums_) sum.second.clear();
  }

  /// out += factor · L_o(x) last(x + o).
  void add(double factor, const Offset& o, const Blocks& last, double* out) {
    const bool is_centre = o == Offset{};
    for (int entry = 0; entry < n_ * n_; ++entry, out += count_) {
      for (int x = 0; is_centre && x < count_; ++x) out[x] += factor * last[entry][at_ + x];
      for (int k = 0; !is_centre && k < n_; ++k)
        add_line_products(factor, values(o, entry / n_ * n_ + k),
                          &last[k * n_ + entry % n_][at_ + grid_.shift(o)], out, count_);
    }
  }

 private:
  const double* values(const Offset& o, int entry) {
    if (const auto own = rows_.couplings.find(o); own != rows_.couplings.end())
      return &own->second[entry][at_];
    std::vector<double>& sum = sums_[o];
    if (sum.empty()) {
      sum.resize(1UL * n_ * n_ * count_);
      for (int axis = 0; axis < 3; ++axis) {
        Offset step{};
        step[axis] = o[axis];
        if (o[axis] != 0) add(1, minus(o, step), rows_.couplings.at(step), sum.data());
      }
    }
    return &sum[1UL * entry * count_];
  }

  const LevelRows& rows_;
  const LocalGrid& grid_;
  int n_;
  int count_;
  int at_ = 0;
  std::map<Offset, std::vector<double>> sums_;
};

/// For each line of a plane, ghosts included: whether the matrix there is that of the line before.
std::vector<char> repeated_lines(const LevelRows& rows, std::size_t length) {
  std::vector<char> repeats(rows.inverse[0].size() / length, 1);
  const auto compare = [&](const std::vector<Plane>& planes) {
    for (const Plane& plane : planes)
      for (std::size_t line = 0; line < repeats.size(); ++line)
        if (line == 0 ||
            (repeats[line] != 0 &&
             std::memcmp(&plane[line * length], &plane[(line - 1) * length], length * sizeof(double)) != 0))
          repeats[line] = 0;
  };
  for (const auto* planes : {&rows.inverse, &rows.fixed, &rows.reciprocals}) compare(*planes);
  for (const auto& coupling : rows.couplings) compare(coupling.second);
  return repeats;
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
  const int length = grid.shift({0, 1, 0});
  const std::vector<char> repeats = repeated_lines(rows, length);
  Offset reach = on_axes(grid.dimension, reach_of(form), 0);
  reach[0] = 0;
  const std::vector<Offset> around = offsets_within(reach);
  const std::size_t size = offsets_.size() * grid.fields * grid.fields * grid.owned[0];
  distinct_ = Buffer(size * grid.lines());
  std::span entries(distinct_.data(), size);
  PathSums paths(rows, grid);
  for (int line = 0; line < grid.lines(); ++line) {
    const int at = grid.line_index(line);
    if (line % grid.owned[1] > 0 && form.colour.modulus == unit_box && form.own.empty() &&
        std::all_of(around.begin(), around.end(),
                    [&](const Offset& o) { return repeats[(at + grid.shift(o)) / length] != 0; })) {
      of_line_.push_back(of_line_.back());
      continue;
    }
    paths.start_line(at);
    for (const auto& [offset, factor] : form.factors)
      paths.add(factor, offset, rows.inverse,
                &entries[place_of(offset) * grid.fields * grid.fields * grid.owned[0]]);
    finish_line(form, rows, grid, line, entries);
    const double* twin = nullptr;
    for (const int before : {line - 1, line - 2, line - grid.owned[1]})
      if (twin == nullptr && before >= 0 && std::equal(entries.begin(), entries.end(), of_line_[before]))
        twin = of_line_[before];
    of_line_.push_back(twin == nullptr ? entries.data() : twin);
    if (twin == nullptr)
      entries = {entries.data() + size, size};
    else
      std::ranges::fill(entries, 0);
  }
}

std::size_t StageMatrix::place_of(const Offset& offset) const {
  return std::lower_bound(offsets_.begin(), offsets_.end(), offset) - offsets_.begin();
}

void StageMatrix::finish_line(const StageForm& form, const LevelRows& rows, const LocalGrid& grid, int line,
                              std::span<double> entries) const {
  const int n = grid.fields;
  const std::size_t count = grid.owned[0];
  const int at = grid.line_index(line);

  const auto values = [&](const Offset& offset, int row, int column) {
    return &entries[((place_of(offset) * n + row) * n + column) * count];
  };

  for (int entry = 0; form.scaled && entry < n * n; ++entry)
    for (const auto& [offset, value] : form.scaled->at({}, entry / n, entry % n).entries())
      set_scaled(form, rows, value.to_double(), {entry / n, entry % n}, {at, at + grid.shift(offset)},
                 {values(offset, entry / n, entry % n), count});
  for (const auto& [offset, own] : form.own) std::copy_n(&own[line * count], count, values(offset, 0, 0));
  Offset point = grid.line_start(line);
  const bool is_coloured = form.colour.modulus != unit_box;
  for (std::size_t x = 0; is_coloured && x < count; ++x, ++point[0])
    for (std::size_t i = x; !form.colour.contains(point) && i < entries.size(); i += count) entries[i] = 0;
  for (int field = 0; field < n; ++field) {
    double* const centre = values({}, field, field);
    for (std::size_t x = 0; x < count; ++x) centre[x] += rows.fixed[field][at + x];
  }
}

void StageMatrix::apply(const LocalGrid& grid, const std::vector<Plane>& in, double* out) const {
  const int n = grid.fields;
  const int count = grid.owned[0];
  std::vector<double> sums(1UL * n * count);
  for (int line = 0; line < grid.lines(); ++line, out += sums.size()) {
    std::fill(sums.begin(), sums.end(), 0);
    const double* entries = of_line_[line];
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
    const double* entries = of_line_[line];
    for (const Offset& offset : offsets_)
      for (int entry = 0; entry < n * n; ++entry, entries += count) {
        double* const sum = &out[entry % n][grid.line_index(line) + grid.shift(offset)];
        for (int x = 0; x < count; ++x) sum[x] += entries[x] * in[x * n + entry / n];
      }
  }
}

}  // namespace lfa::detail
