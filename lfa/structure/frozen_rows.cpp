#include "lfa/structure/frozen_rows.hpp"

#include <algorithm>
#include <climits>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/structure/exact_rows.hpp"
#include "lfa/structure/repetition.hpp"

namespace lfa::detail {
namespace {

/// Neighbouring couplings that differ by more than this factor lie at a jump.
constexpr double smooth_ratio = 3;

struct LocalStencil {
  int row = -1;
  double diagonal = 0;
  /// As shares of the diagonal: one for each offset but the centre, and then the row's sum.
  std::vector<double> shares;
  double jump = 1;
};

/// For each offset within the grid's reach, whether one of these rows has it.
std::vector<char> offsets_in(const AssembledMatrix& matrix, const GridFit& grid, int begin, int end) {
  const SparseMatrix& a = matrix.entries;
  const Offset box = plus(plus(grid.reach, grid.reach), unit_box);
  std::vector<char> is_used(volume(box));
  for (int row = begin; row < end; ++row) {
    const Offset corner = minus(matrix.placement[row].cell, grid.reach);
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k) {
      if (a.values[k] == 0) continue;
      Offset o = minus(matrix.placement[a.indices[k]].cell, corner);
      for (int axis = 0; axis < 3; ++axis) {
        if (o[axis] >= 0 && o[axis] < box[axis]) continue;
        o[axis] = modulo(o[axis], grid.shape[axis]);
        if (grid.wraps[axis] == 0 || o[axis] >= box[axis])
          fail("row {} reaches much further than the others, so the unknowns do not lie on the grid {}",
               row + 1, sizes_text(grid.shape, grid.dimension));
      }
      is_used[o[0] + box[0] * (o[1] + box[1] * o[2])] = 1;
    }
  }
  return is_used;
}

std::vector<Offset> used_offsets(const AssembledMatrix& matrix, const GridFit& grid) {
  const Offset box = plus(plus(grid.reach, grid.reach), unit_box);
  const std::vector<std::vector<char>> used = map_ranges(
      matrix.entries.rows, [&](int begin, int end) { return offsets_in(matrix, grid, begin, end); });
  std::vector<Offset> offsets = offsets_within(grid.reach);
  std::erase_if(offsets, [&](const Offset& o) {
    const auto has = [i = index_in(box, plus(o, grid.reach))](const std::vector<char>& own) {
      return own[i] != 0;
    };
    return o == Offset{} || std::ranges::none_of(used, has);
  });
  return offsets;
}

/// False if the row lies at the boundary.
bool freeze_row(const AssembledMatrix& matrix, const std::vector<Offset>& offsets, LocalStencil& local) {
  const SparseMatrix& a = matrix.entries;
  const int row = local.row;
  const Offset& cell = matrix.placement[row].cell;
  double sum = local.diagonal = a.at(row, row);
  if (matrix.is_fixed[row] != 0 || sum == 0) return false;
  local.shares.clear();
  local.jump = 1;
  for (const Offset& o : offsets) {
    const int ahead = matrix.placement.row_at(plus(cell, o), 0);
    const int behind = matrix.placement.row_at(minus(cell, o), 0);
    if (ahead < 0 || behind < 0 || matrix.is_fixed[ahead] != 0 || matrix.is_fixed[behind] != 0) return false;
    const double own = a.at(row, ahead);
    const double other = a.at(behind, row);
    sum += own;
    local.shares.push_back((own + other) / 2 / local.diagonal);
    if (own * other > 0 && std::abs(local.shares.back()) > 0.02)
      local.jump = std::max({local.jump, own / other, other / own});
  }
  local.shares.push_back(sum / local.diagonal);
  return true;
}

/// To four digits, which keep equal entries equal.
Stencil rounded_stencil(const LocalStencil& local, const std::vector<Offset>& offsets, int dimension) {
  const auto rounded = [&](double share, double noise) {
    const Rational size = std::abs(share) < noise
                              ? Rational()
                              : from_decimal(fmt::format("{:.3e}", std::abs(share * local.diagonal)));
    return share * local.diagonal < 0 ? -size : size;
  };
  Stencil stencil(dimension);
  for (std::size_t t = 0; t < offsets.size(); ++t) stencil.add(offsets[t], rounded(local.shares[t], 1e-12));
  stencil.add({}, rounded(local.shares.back(), 1e-5) - row_sum(stencil));
  return stencil;
}

/// The printed digits, if the inner rows all sum to zero within those, and else 0. Rounding errs to both
/// sides, which tells it from a small shift.
int digits_of_vanishing_sums(const AssembledMatrix& matrix, const std::vector<Offset>& offsets) {
  constexpr int sample = 2000;
  constexpr int most_digits = 9;  // beyond that, a sum is below what a frozen row keeps anyway
  const SparseMatrix& a = matrix.entries;
  int digits = 0;
  int decimals = INT_MIN;
  const auto exponent = [](double value) {
    return static_cast<int>(std::floor(std::log10(std::abs(value))));
  };
  for (int i = 0; i < std::min(sample, a.rows); ++i) {
    const int row = scattered_row(i, a.rows);
    for (std::size_t k = a.starts[row]; k < a.starts[row + 1]; ++k) {
      if (a.values[k] == 0) continue;
      digits = std::max(digits, significant_digits(a.values[k]));
      decimals = std::max(decimals, significant_digits(a.values[k]) - 1 - exponent(a.values[k]));
    }
    if (digits > most_digits) return 0;
  }
  std::array<bool, 2> signs{};
  for (LocalStencil local; ++local.row < a.rows;) {
    if (!freeze_row(matrix, offsets, local)) continue;
    double slack = 0;
    for (std::size_t k = a.starts[local.row]; k < a.starts[local.row + 1]; ++k)
      if (a.values[k] != 0)
        slack += 0.51 * std::pow(10.0, std::max(exponent(a.values[k]) + 1 - digits, -decimals));
    const double share = local.shares.back();
    if (std::abs(share * local.diagonal) > slack) return 0;
    if (std::abs(share) > 1e-12) signs[share > 0 ? 1 : 0] = true;
  }
  return signs[0] && signs[1] ? digits : 0;
}

/// The mean of some rows, and those in which each share is least and largest.
struct Census {
  LocalStencil sum;  // with the logarithms of the diagonals, and the largest jump
  double count = 0;
  std::vector<LocalStencil> ends;

  void add(const LocalStencil& local) {
    add_sums(local, std::log(std::abs(local.diagonal)), 1);
    widen(local);
  }

  void add(const Census& more) {
    add_sums(more.sum, more.sum.diagonal, more.count);
    for (const LocalStencil& end : more.ends) widen(end);
  }

 private:
  void add_sums(const LocalStencil& more, double logarithms, double rows) {
    sum.shares.resize(std::max(sum.shares.size(), more.shares.size()));
    for (std::size_t t = 0; t < more.shares.size(); ++t) sum.shares[t] += more.shares[t];
    sum.jump = std::max(sum.jump, more.jump);
    sum.diagonal += logarithms;
    count += rows;
  }

  void widen(const LocalStencil& local) {
    constexpr double rounding = 1e-9;  // of rows that are alike, the first counts
    ends.resize(2 * local.shares.size(), local);
    for (std::size_t t = 0; t < local.shares.size(); ++t) {
      if (local.shares[t] < ends[2 * t].shares[t] - rounding) ends[2 * t] = local;
      if (local.shares[t] > ends[2 * t + 1].shares[t] + rounding) ends[2 * t + 1] = local;
    }
  }
};

/// True if the ratio of two axes' strengths changes much among the rows, and neither is the far stronger
/// throughout.
bool strengths_cross(const std::vector<FrozenRow>& rows, int dimension) {
  constexpr double tolerated_change = 8;
  constexpr double far_stronger = 2.5;
  for (int axis = 0; axis < dimension && dimension > 1; ++axis) {
    std::vector<double> ratios;
    for (const FrozenRow& row : rows) {
      const auto strengths = axis_strengths(row.stencil.scalar());
      ratios.push_back(strengths[axis].to_double() /
                       std::max(strengths[(axis + 1) % dimension].to_double(), 1e-300));
    }
    const auto [least, largest] = std::ranges::minmax(ratios);
    if (largest > tolerated_change * least && least < far_stronger && far_stronger * largest > 1) return true;
  }
  return false;
}

}  // namespace

Variation variation_of(const AssembledMatrix& matrix, const GridFit& grid) {
  const std::vector<Offset> offsets = used_offsets(matrix, grid);
  Variation result;
  result.printed_digits = digits_of_vanishing_sums(matrix, offsets);
  const auto count = [&](int begin, int end) {
    std::array<Census, 2> own;
    for (LocalStencil local{begin}; local.row < end; ++local.row) {
      if (!freeze_row(matrix, offsets, local)) continue;
      if (result.printed_digits != 0) local.shares.back() = 0;
      own[local.jump <= smooth_ratio ? 0 : 1].add(local);
    }
    return own;
  };
  Census smooth;
  Census rough;
  for (const std::array<Census, 2>& own : map_ranges(matrix.entries.rows, count)) {
    smooth.add(own[0]);
    rough.add(own[1]);
  }
  result.largest_jump = std::max(smooth.sum.jump, rough.sum.jump);
  const Census& census = smooth.count >= 0.1 * rough.count ? smooth : rough;
  if (census.count == 0)
    fail("the grid {} is too small to show a whole row", sizes_text(grid.shape, grid.dimension));
  LocalStencil mean = census.sum;
  mean.diagonal = std::copysign(std::exp(mean.diagonal / census.count), census.ends[0].diagonal);
  for (double& share : mean.shares) share /= census.count;
  result.typical = rounded_stencil(mean, offsets, grid.dimension);
  for (const LocalStencil& end : census.ends) {
    const auto is_alike = [&](const FrozenRow& known) { return known.row == end.row; };
    if (std::none_of(result.extremes.begin(), result.extremes.end(), is_alike))
      result.extremes.push_back({end.row, rounded_stencil(end, offsets, grid.dimension)});
  }
  result.changes_direction = strengths_cross(result.extremes, grid.dimension);
  for (std::size_t t = 0; t < offsets.size(); ++t) {
    const auto [least, largest] =
        std::minmax({std::abs(census.ends[2 * t].shares[t]), std::abs(census.ends[2 * t + 1].shares[t])});
    result.changes_direction = result.changes_direction || (largest > 0.1 && largest > 4 * least);
  }
  return result;
}

}  // namespace lfa::detail
