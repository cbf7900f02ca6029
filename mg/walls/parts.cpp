#include "mg/walls/parts.hpp"

#include <numeric>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

/// Union-find, in which the root of a part is its first unknown.
class PartFinder {
 public:
  explicit PartFinder(int size) : parents_(size), marks_(size) {
    std::iota(parents_.begin(), parents_.end(), 0);
  }

  /// Threads may call these at once, on ranges of unknowns that are not joined yet.
  void join(int a, int b) {
    marks_[a] |= is_coupled;
    if (parents_[a] == parents_[b]) return;
    const int first = root(a);
    const int second = root(b);
    parents_[std::max(first, second)] = std::min(first, second);
  }
  bool is_marked(int a) const { return marks_[a] != 0; }
  void anchor(int a) { marks_[a] |= is_anchored; }

  Parts finish() {
    const int size = static_cast<int>(parents_.size());
    for (int i = 0; i < size; ++i) marks_[parents_[i] = parents_[parents_[i]]] |= marks_[i];
    Parts parts{std::move(parents_)};
    for (int i = 0; i < size; ++i) {
      int& label = parts.labels[i];
      if (label != i) {
        label = parts.labels[label];
      } else if (marks_[i] == is_coupled) {
        label = static_cast<int>(parts.singular.size());
        parts.singular.push_back({i, 0});
      } else {
        label = marks_[i] == 0 ? Parts::absent : Parts::regular;
      }
      if (label >= 0) ++parts.singular[label].size;
      if (label == Parts::absent) ++parts.absent_count;
    }
    return parts;
  }

 private:
  static constexpr unsigned char is_coupled = 1;
  static constexpr unsigned char is_anchored = 2;

  int root(int a) {
    while (parents_[a] != a) a = parents_[a] = parents_[parents_[a]];
    return a;
  }

  std::vector<int> parents_;
  std::vector<unsigned char> marks_;
};

/// Joins the points of row (j, k) with their neighbours in the planes for which `takes` holds.
void join_row(const GridRows& rows, int j, int k, const std::function<bool(int)>& takes, PartFinder& finder) {
  const int n = rows.size[0];
  const double* const row = rows.row(j, k);
  const int first = n * (j + rows.size[1] * k);
  for (int x = 0; x < n; ++x)
    if (row[rows.sum_array() * rows.stride() + x] != 0) finder.anchor(first + x);
  for (std::size_t t = 0; t < (rows.symmetric ? rows.offsets.size() / 2 : rows.offsets.size()); ++t) {
    const Offset& o = rows.offsets[t];
    const int y = inside_or_wrapped(j + o[1], rows.size[1], rows.wraps[1] != 0);
    const int z = inside_or_wrapped(k + o[2], rows.size[2], rows.wraps[2] != 0);
    if (o == Offset{} || y < 0 || z < 0 || !takes(z)) continue;
    const double* const couplings = row + t * rows.stride();
    for (int x = 0; x < n; ++x)
      if (couplings[x] != 0)
        finder.join(first + x, n * (y + rows.size[1] * z) + inside_or_wrapped(x + o[0], n, true));
  }
}

}  // namespace

Parts parts_of(const GridRows& rows, const std::function<bool(const Offset&)>& holds_unknown) {
  PartFinder finder(volume(rows.size));
  const int slabs = std::min(thread_count(), rows.size[2]);
  const auto start = [&](std::size_t slab) { return static_cast<int>(slab * rows.size[2] / slabs); };
  const auto join_plane = [&](int k, std::size_t slab, bool within) {
    for (int j = 0; j < rows.size[1]; ++j)
      join_row(
          rows, j, k, [&](int z) { return (z >= start(slab) && z < start(slab + 1)) == within; }, finder);
  };
  parallel_for(slabs, [&](std::size_t slab) {
    for (int k = start(slab); k < start(slab + 1); ++k) join_plane(k, slab, true);
    int index = start(slab) * rows.size[0] * rows.size[1];
    for (Offset p{0, 0, start(slab)}; holds_unknown && p[2] < start(slab + 1); ++p[2])
      for (p[1] = 0; p[1] < rows.size[1]; ++p[1])
        for (p[0] = 0; p[0] < rows.size[0]; ++p[0], ++index)
          if (!finder.is_marked(index) && holds_unknown(p)) finder.join(index, index);
  });
  for (int slab = 0; slab < slabs; ++slab)
    for (const int k : {start(slab), start(slab + 1) - 1}) join_plane(k, slab, false);
  return finder.finish();
}

Parts parts_of(int size, const std::vector<MatrixEntry>& entries) {
  PartFinder finder(size);
  std::vector<double> sums(size);
  std::vector<double> sizes(size);
  for (const MatrixEntry& entry : entries) {
    finder.join(entry.row, entry.column);
    sums[entry.row] += entry.value;
    sizes[entry.row] += std::abs(entry.value);
  }
  for (int row = 0; row < size; ++row)
    if (std::abs(sums[row]) > given_sum_tolerance * sizes[row]) finder.anchor(row);
  return finder.finish();
}

}  // namespace lfa::detail
