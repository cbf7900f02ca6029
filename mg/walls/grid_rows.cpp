#include "mg/walls/grid_rows.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "lfa/core/parallel.hpp"
#include "mg/grid/kernels.hpp"

namespace lfa::detail {
namespace {

int steps_in(const Offset& o) { return std::abs(o[0]) + std::abs(o[1]) + std::abs(o[2]); }

void merge(RowFacts& facts, const RowFacts& more) {
  facts.least_coupling = std::min(facts.least_coupling, more.least_coupling);
  facts.largest_coupling = std::max(facts.largest_coupling, more.largest_coupling);
  facts.largest_size = std::max(facts.largest_size, more.largest_size);
  facts.diagonal_total += more.diagonal_total;
  facts.sum_total += more.sum_total;
  facts.couplings_agree = facts.couplings_agree && more.couplings_agree;
  facts.sums_agree = facts.sums_agree && more.sums_agree;
  facts.has_gaps = facts.has_gaps || more.has_gaps;
}

Extent extent_of(const double* values, int begin, int end) {
  return row_kernels<double>().extent(values + begin, end - begin);
}

/// Among the values that are not zero; and how many are.
std::pair<double, int> least_modulus(const double* values, int begin, int end) {
  double least = HUGE_VAL;
  int zeros = 0;
#pragma omp simd reduction(min : least) reduction(+ : zeros)
  for (int x = begin; x < end; ++x) {
    const double size = values[x] == 0 ? HUGE_VAL : std::abs(values[x]);
    least = size < least ? size : least;
    zeros += values[x] == 0 ? 1 : 0;
  }
  return {least, zeros};
}

/// Of a symmetric operator, it reads only the couplings to later points.
RowFacts facts_of_row(const GridRows& rows, int j, int k, const double* row) {
  const int n = rows.size[0];
  const double copies = rows.symmetric ? 2 : 1;
  const Extent sums = extent_of(row + rows.sum_array() * rows.stride(), 0, n);
  RowFacts facts{
      .largest_size = std::max(sums.high, -sums.low), .diagonal_total = sums.total, .sum_total = sums.total};
  Extent all;
  for (std::size_t t = rows.symmetric ? rows.offsets.size() / 2 : 0; t < rows.offsets.size(); ++t) {
    const Offset& o = rows.offsets[t];
    const int begin = o[0] < 0 && rows.wraps[0] == 0 ? 1 : 0;
    const int end = o[0] > 0 && rows.wraps[0] == 0 ? n - 1 : n;
    if (o == Offset{} || begin >= end || inside_or_wrapped(j + o[1], rows.size[1], rows.wraps[1] != 0) < 0 ||
        inside_or_wrapped(k + o[2], rows.size[2], rows.wraps[2] != 0) < 0)
      continue;
    const double* const values = row + t * rows.stride();
    const Extent own = extent_of(values, begin, end);
    all = {std::min(all.low, own.low), std::max(all.high, own.high)};
    const double largest = std::max(own.high, -own.low);
    facts.largest_coupling = std::max(facts.largest_coupling, largest);
    facts.largest_size += 2 * copies * largest;
    facts.diagonal_total += copies * own.total;
    if (steps_in(o) > 1) continue;
    const auto [least, zeros] = own.low <= 0 && own.high >= 0
                                    ? least_modulus(values, begin, end)
                                    : std::pair(std::min(std::abs(own.low), std::abs(own.high)), 0);
    facts.least_coupling = std::min(facts.least_coupling, least);
    facts.has_gaps = facts.has_gaps || zeros > 0;
  }
  facts.couplings_agree = all.low >= 0 || all.high <= 0;
  // Only where all couplings have one sign can the sums be judged; those of a print may be off by its
  // rounding.
  constexpr double printed = 1e-4;
  const double slack = printed * facts.least_coupling;
  facts.sums_agree = !facts.couplings_agree || all.low > all.high ||
                     (all.low < 0 ? sums.low >= -slack : all.high == 0 || sums.high <= slack);
  return facts;
}

}  // namespace

bool GridRows::is_cross() const {
  return std::ranges::all_of(offsets, [](const Offset& o) { return steps_in(o) <= 1; });
}

const double* GridRows::row(int j, int k) const {
  if (table) return table->rows.row(j, k);
  thread_local std::vector<double> arrays;
  arrays.resize((offsets.size() + 2) * stride());
  fill(j, k, arrays.data());
  return arrays.data();
}

const double* GridRows::sizes(const double* arrays) const {
  thread_local std::vector<double> totals;
  totals.resize(2 * stride());
  double* const sizes = totals.data();
  double* const couplings = sizes + stride();
  const double* const sums = arrays + sum_array() * stride();
  const int count = static_cast<int>(offsets.size());
  row_kernels<double>().totals(couplings, sizes, arrays, stride(), count, count / 2, size[0]);
#pragma omp simd
  for (int x = 0; x < size[0]; ++x) sizes[x] += std::abs(sums[x] - couplings[x]);
  return sizes;
}

void GridRows::visit(const std::function<void(int, int, const double*)>& visit) const {
  share_rows(bare_shape(3, size), 0, size[2], [&](int k, int begin, int end) {
    for (int j = begin; j < end; ++j) visit(j, k, row(j, k));
  });
}

std::shared_ptr<const VaryingStencil> GridRows::tabulated() const {
  if (table) return table;
  auto result = std::make_shared<VaryingStencil>(VaryingStencil{wraps, offsets});
  const SharedRows::Fill complete = [&](int j, int k, double* arrays) {
    fill(j, k, arrays);
    result->complete_from_sums(size[0], arrays);
  };
  if (key)
    result->rows = SharedRows(size, sum_array() + 1, key, complete);
  else
    result->rows.fill_all(size, sum_array() + 1, complete);
  return result;
}

GridRows rows_of(VaryingStencil table, bool symmetric) {
  GridRows rows{table.size(), table.wraps, table.offsets, symmetric};
  rows.table = std::make_shared<const VaryingStencil>(std::move(table));
  return rows;
}

RowFacts survey(const GridRows& rows) {
  RowFacts facts;
  if (rows.table) {
    std::vector<std::optional<RowFacts>> known(rows.table->rows.distinct());
    for (int k = 0; k < rows.size[2]; ++k)
      for (int j = 0; j < rows.size[1]; ++j) {
        std::optional<RowFacts>& own = known[rows.table->rows.id(j, k)];
        if (!own) own = facts_of_row(rows, j, k, rows.row(j, k));
        merge(facts, *own);
      }
    return facts;
  }
  std::vector<RowFacts> by_row(static_cast<std::size_t>(rows.size[1]) * rows.size[2]);
  rows.visit([&](int j, int k, const double* row) {
    by_row[j + static_cast<std::size_t>(rows.size[1]) * k] = facts_of_row(rows, j, k, row);
  });
  for (const RowFacts& own : by_row) merge(facts, own);
  return facts;
}

bool sizes_spread_beyond(double ratio, const GridRows& rows, const RowFacts& facts) {
  // In diffusion without gaps, a point is coupled along each axis, and its diagonal is as large as the rest.
  const bool is_whole = facts.couplings_agree && facts.sums_agree && !facts.has_gaps;
  const auto taps = std::ranges::count_if(
      rows.offsets, [&](const Offset& o) { return steps_in(o) == 1 && times(o, rows.size) != o; });
  if (facts.largest_size <=
      ratio * facts.least_coupling * static_cast<double>(is_whole ? std::max(taps, 1L) : 1))
    return false;
  std::vector<Extent> by_row(static_cast<std::size_t>(rows.size[1]) * rows.size[2]);
  rows.visit([&](int j, int k, const double* row) {
    const double* const sizes = rows.sizes(row);
    Extent& own = by_row[j + static_cast<std::size_t>(rows.size[1]) * k] = extent_of(sizes, 0, rows.size[0]);
    if (own.low == 0) own.low = least_modulus(sizes, 0, rows.size[0]).first;
  });
  return std::ranges::max(by_row, {}, &Extent::high).high >
         ratio * std::ranges::min(by_row, {}, &Extent::low).low;
}

}  // namespace lfa::detail
