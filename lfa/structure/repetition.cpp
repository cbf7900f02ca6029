#include "lfa/structure/repetition.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>
#include <tuple>
#include <utility>

#include "lfa/core/limits.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

using Verdict = Repetition::Verdict;
using Row = std::vector<Coupling>;

double size_of(const std::array<double, 2>& value) { return std::abs(value[0]) + std::abs(value[1]); }

std::array<double, 2> parts_of(const SparseMatrix& matrix, std::size_t k) {
  return {matrix.values[k], matrix.is_complex() ? matrix.imaginary[k] : 0};
}

/// A row may lack entries, and beyond that may have any diagonal.
enum class Leeway { none, truncated, any_diagonal };

/// One row, ready to be held against others.
class RowModel {
 public:
  RowModel(const RowLayout& layout, int row) : source(row), layout_(&layout) {
    const SparseMatrix& matrix = layout.matrix;
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      if (size_of(parts_of(matrix, k)) == 0) continue;
      couplings.push_back({way_to(row, k), layout.columns[matrix.indices[k]].unknown, parts_of(matrix, k)});
      scale = std::max(scale, size_of(couplings.back().stored));
    }
    const auto is_noise = [&](const Coupling& c) { return size_of(c.stored) <= row_tolerance * scale; };
    const auto is_astray = [](const Coupling& c) {
      return c.unknown < 0 || std::any_of(c.way.begin(), c.way.end(),
                                          [](int i) { return std::abs(i) > limits::stencil_radius; });
    };
    std::erase_if(couplings, [&](const Coupling& c) { return is_astray(c) && is_noise(c); });
    is_local = std::none_of(couplings.begin(), couplings.end(), is_astray);
    std::sort(couplings.begin(), couplings.end(), [](const Coupling& a, const Coupling& b) {
      return key(a.way, a.unknown) < key(b.way, b.unknown);
    });
    for (const Coupling& c : couplings) keys_.push_back(key(c.way, c.unknown));
    significant =
        static_cast<int>(couplings.size() - std::count_if(couplings.begin(), couplings.end(), is_noise));
  }

  /// Fills `found` with the coupling of each entry, or -1.
  bool matches(int row, std::vector<int>& found, Leeway leeway = Leeway::none) const {
    const bool truncated = leeway != Leeway::none;
    const SparseMatrix& matrix = layout_->matrix;
    const double tolerance = row_tolerance * scale;
    int seen = 0;
    std::size_t next = 0;
    found.clear();
    for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
      const long own = key(way_to(row, k), layout_->columns[matrix.indices[k]].unknown);
      if (next >= keys_.size() || keys_[next] != own)
        next = std::lower_bound(keys_.begin(), keys_.end(), own) - keys_.begin();
      const bool is_known = next < keys_.size() && keys_[next] == own;
      const std::array<double, 2> value = parts_of(matrix, k);
      const std::array<double, 2> expected = is_known ? couplings[next].stored : std::array<double, 2>{};
      if (size_of({value[0] - expected[0], value[1] - expected[1]}) > tolerance &&
          !(truncated && size_of(value) <= tolerance) &&
          !(leeway == Leeway::any_diagonal && matrix.indices[k] == row))
        return false;
      seen += size_of(expected) > tolerance ? 1 : 0;
      found.push_back(is_known ? static_cast<int>(next++) : -1);
    }
    return truncated || seen == significant;
  }

  int source;
  Row couplings;
  double scale = 0;
  int significant = 0;
  bool is_local = true;
  int votes = 1;

 private:
  static long key(const Offset& way, int unknown) {
    const auto near = [](int i) { return std::clamp(i, -100, 100) + 100L; };
    return ((near(way[2]) * 256 + near(way[1])) * 256 + near(way[0])) * 4096 + unknown + 1;
  }
  Offset way_to(int row, std::size_t k) const {
    return minus(times(layout_->columns[layout_->matrix.indices[k]].cell, layout_->step),
                 layout_->rows[row].cell);
  }

  const RowLayout* layout_;
  std::vector<long> keys_;
};

/// A vote among a scattered sample. On a small mesh a kind of boundary row can be about as common as the
/// interior one, which then wins by having more entries. Empty if a class has no row.
std::vector<RowModel> commonest_rows(const RowLayout& layout, const std::function<bool(int)>& may_vote) {
  constexpr long votes_per_class = 300;

  const long count = layout.rows.rows();
  std::vector<std::vector<RowModel>> kinds(layout.classes());
  std::vector<int> found;
  for (long i = 0, votes = 0; i < count && votes < votes_per_class * layout.classes(); ++i) {
    const int row = scattered_row(i, count);
    if (layout.rows[row].unknown < 0 || !may_vote(row)) continue;
    ++votes;
    std::vector<RowModel>& own = kinds[layout.class_of(row)];
    const auto same =
        std::find_if(own.begin(), own.end(), [&](const RowModel& kind) { return kind.matches(row, found); });
    if (same != own.end())
      ++same->votes;
    else if (RowModel kind(layout, row); kind.is_local)
      own.push_back(std::move(kind));
  }
  std::vector<RowModel> winners;
  for (const std::vector<RowModel>& own : kinds) {
    if (own.empty()) return {};
    // A row that is cut off speaks for the whole one.
    std::vector<int> support;
    for (const RowModel& kind : own) {
      support.push_back(0);
      for (const RowModel& other : own)
        support.back() += kind.matches(other.source, found, Leeway::truncated) ? other.votes : 0;
    }
    const int most = *std::max_element(support.begin(), support.end());
    const auto rank = [&](const RowModel& kind) {
      return std::tuple(2 * support[&kind - own.data()] >= most, kind.significant, kind.votes);
    };
    winners.push_back(*std::max_element(
        own.begin(), own.end(), [&](const RowModel& a, const RowModel& b) { return rank(a) < rank(b); }));
  }
  return winners;
}

/// What one share of the rows adds up to. `mean` holds the sums of the differences from `stored`.
struct Tally {
  std::vector<Row> sums;
  std::vector<int> counts;
};

Tally tally_rows(const RowLayout& layout, const std::vector<RowModel>& models, int begin, int end,
                 std::vector<char>& matches) {
  Tally tally{{}, std::vector<int>(models.size())};
  for (const RowModel& model : models) tally.sums.push_back(model.couplings);
  std::vector<int> found;
  for (int row = begin; row < end; ++row) {
    const int own = layout.rows[row].unknown < 0 ? -1 : layout.class_of(row);
    if (own < 0 || !models[own].matches(row, found)) continue;
    matches[row] = 1;
    ++tally.counts[own];
    for (std::size_t i = 0; i < found.size(); ++i) {
      if (found[i] < 0) continue;
      Coupling& sum = tally.sums[own][found[i]];
      const std::array<double, 2> value = parts_of(layout.matrix, layout.matrix.starts[row] + i);
      const std::array<double, 2> apart{value[0] - sum.stored[0], value[1] - sum.stored[1]};
      sum.mean = {sum.mean[0] + apart[0], sum.mean[1] + apart[1]};
      sum.spread = std::max(sum.spread, size_of(apart));
    }
  }
  return tally;
}

Repetition compared(const RowLayout& layout, const std::vector<RowModel>& models) {
  Repetition result{Verdict::repeats, {}, std::vector<char>(layout.rows.rows())};
  const std::vector<Tally> tallies = map_ranges(layout.rows.rows(), [&](int begin, int end) {
    return tally_rows(layout, models, begin, end, result.matches);
  });
  for (std::size_t own = 0; own < models.size(); ++own) {
    int used = 0;
    for (const Tally& tally : tallies) used += tally.counts[own];
    result.used += used;
    Row& row = result.rows.emplace_back(models[own].couplings);
    for (std::size_t i = 0; i < row.size(); ++i) {
      for (const Tally& tally : tallies) {
        for (const int part : {0, 1}) row[i].mean[part] += tally.sums[own][i].mean[part] / used;
        row[i].spread = std::max(row[i].spread, tally.sums[own][i].spread);
      }
      for (const int part : {0, 1}) row[i].mean[part] += row[i].stored[part];
      result.spread = std::max(result.spread, row[i].spread / models[own].scale);
    }
  }
  return result;
}

/// True if the row's model couples to a column that is not there, or for which `is_gone` holds.
template <class Test>
bool lacks_neighbour(const RowLayout& layout, const RowModel& model, int row, const Test& is_gone) {
  const bool is_coarser = layout.step != unit_box;
  return std::ranges::any_of(model.couplings, [&](const Coupling& c) {
    const Offset cell = plus(layout.rows[row].cell, c.way);
    const int column = layout.columns.row_at(is_coarser ? divide(cell, layout.step) : cell, c.unknown);
    return (column < 0 || is_gone(column)) && size_of(c.stored) > row_tolerance * model.scale;
  });
}

std::vector<char> depths(const RowLayout& layout, const std::vector<RowModel>& models,
                         const std::vector<char>& matches, const std::vector<char>& is_fixed) {
  const SparseMatrix& matrix = layout.matrix;
  std::vector<char> depth(matrix.rows, Repetition::far_inside);
  for (int row = 0; row < matrix.rows; ++row)
    if (is_fixed[row] != 0 || layout.rows[row].unknown < 0) depth[row] = 0;
  const auto is_gone = [&](int column) { return depth[column] == 0; };
  const bool any_gone = std::find(depth.begin(), depth.end(), 0) != depth.end();
  const auto outermost = [&](int begin, int end) {
    std::vector<int> rows;
    for (int row = begin; row < end; ++row) {
      if (depth[row] == 0) continue;
      if ((any_gone && std::any_of(matrix.indices.data() + matrix.starts[row],
                                   matrix.indices.data() + matrix.starts[row + 1], is_gone)) ||
          (matches[row] == 0 && lacks_neighbour(layout, models[layout.class_of(row)], row, is_gone)))
        rows.push_back(row);
    }
    return rows;
  };
  std::vector<int> front;
  for (const std::vector<int>& rows : map_ranges(matrix.rows, outermost))
    front.insert(front.end(), rows.begin(), rows.end());
  for (const int row : front) depth[row] = 1;
  for (std::size_t i = 0; i < front.size(); ++i)
    for (std::size_t k = matrix.starts[front[i]]; k < matrix.starts[front[i] + 1]; ++k)
      if (const int next = matrix.indices[k]; depth[next] > depth[front[i]] + 1) {
        depth[next] = static_cast<char>(depth[front[i]] + 1);
        front.push_back(next);
      }
  return depth;
}

/// True if each class has matching rows of at least this depth in more than one place along each axis.
bool shows_repetition(const RowLayout& layout, const std::vector<char>& matches,
                      const std::vector<char>& depth, int least, int dimension) {
  std::vector<std::optional<Offset>> first(layout.classes());
  std::vector<Offset> moves(layout.classes());
  int missing = layout.classes() * dimension;
  for (int row = 0; row < layout.rows.rows() && missing > 0; ++row) {
    if (matches[row] == 0 || depth[row] < least) continue;
    const int own = layout.class_of(row);
    if (!first[own]) first[own] = layout.rows[row].cell;
    for (int axis = 0; axis < dimension; ++axis)
      if (layout.rows[row].cell[axis] != (*first[own])[axis] && std::exchange(moves[own][axis], 1) == 0)
        --missing;
  }
  return missing == 0;
}

}  // namespace

int scattered_row(long i, long count) {
  // A step near the golden section that shares no factor with the count visits every row once.
  long step = static_cast<long>(0.6180339887 * static_cast<double>(count));
  while (std::gcd(step, count) != 1) ++step;
  return static_cast<int>((count / 2 + i * step) % count);
}

std::vector<char> fixed_rows(const SparseMatrix& matrix) {
  constexpr double least_penalty = 1e9;
  std::vector<char> is_fixed(matrix.rows);
  for_ranges(matrix.rows, [&](int begin, int end) {
    for (int row = begin; row < end; ++row) {
      std::array<double, 2> sums{};  // beside the diagonal, and on it
      for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k)
        sums[matrix.indices[k] == row ? 1 : 0] += size_of(parts_of(matrix, k));
      is_fixed[row] = least_penalty * sums[0] <= sums[1] ? 1 : 0;
    }
  });
  return is_fixed;
}

Repetition operator_repetition(const RowLayout& layout, const std::vector<char>& is_fixed, int dimension) {
  const std::vector<RowModel> models = commonest_rows(layout, [&](int row) { return is_fixed[row] == 0; });
  if (models.empty()) return {};
  Repetition result = compared(layout, models);
  result.depth = depths(layout, models, result.matches, is_fixed);

  int odd_depth = 1;
  for (int row = 0; row < layout.rows.rows(); ++row) {
    if (result.matches[row] != 0) continue;

    if (result.depth[row] > odd_depth)
      std::tie(odd_depth, result.odd_row) = std::pair(result.depth[row], row);
  }
  if (odd_depth <= 2 &&
      shows_repetition(layout, result.matches, result.depth, odd_depth == 2 ? 3 : 1, dimension))
    return result;
  if (odd_depth > 1) result.verdict = Verdict::varies;
  // One whole row is enough if all others are that row, cut off.
  std::vector<int> found;
  for (int row = 0; row < layout.rows.rows() && odd_depth == 1; ++row)
    if (result.depth[row] > 0 &&
        (layout.classes() > 1 || !models[layout.class_of(row)].matches(row, found, Leeway::any_diagonal)))
      result.verdict = Verdict::too_small;
  return result;
}

Repetition transfer_repetition(const RowLayout& layout, const Repetition& op, int dimension) {
  const std::vector<RowModel> models = commonest_rows(layout, [&](int row) { return op.depth[row] > 1; });
  if (models.empty()) return {};
  Repetition result = compared(layout, models);
  const int margin = 1 + std::max({layout.step[0], layout.step[1], layout.step[2]});
  int odd_depth = 0;
  std::vector<int> found;
  for (int row = 0; row < layout.rows.rows(); ++row) {
    if (op.depth[row] <= 1 || result.matches[row] != 0) continue;
    const RowModel& model = models[layout.class_of(row)];
    if (!model.matches(row, found, Leeway::truncated) ||
        !lacks_neighbour(layout, model, row, [](int) { return false; }))
      odd_depth = std::max<int>(odd_depth, op.depth[row]);
  }
  if (odd_depth > margin ||
      (odd_depth > 0 && !shows_repetition(layout, result.matches, op.depth, odd_depth + 1, dimension)))
    result.verdict = Verdict::varies;
  return result;
}

}  // namespace lfa::detail
