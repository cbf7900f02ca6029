#include "mg/walls/grid_rows.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "lfa/core/parallel.hpp"
#include "mg/grid/setup_kernels.hpp"

namespace lfa::detail {
namespace {

void merge(RowFacts& facts, const RowFacts& more) {
  facts.least_coupling = std::min(facts.least_coupling, more.least_coupling);
  facts.largest_coupling = std::max(facts.largest_coupling, more.largest_coupling);
  facts.largest_size = std::max(facts.largest_size, more.largest_size);
  facts.least_size = std::min(facts.least_size, more.least_size);
  facts.resistance += more.resistance;
  facts.size_total += more.size_total;
  facts.sum_total += more.sum_total;
  facts.couplings_agree = facts.couplings_agree && more.couplings_agree;
  facts.sums_agree = facts.sums_agree && more.sums_agree;
  facts.has_gaps = facts.has_gaps || more.has_gaps;
}

/// The extent of some values, their least modulus that is not zero, and whether any is zero.
struct Moduli : Extent {
  double least = HUGE_VAL;
  bool has_zero = false;
};

Moduli moduli_of(const double* values, int count) {
  const Extent extent = extent_of(values, count);
  if (extent.low > 0 || extent.high < 0)
    return {extent, std::min(std::abs(extent.low), std::abs(extent.high))};
  double least = HUGE_VAL;
  int zeros = 0;
#pragma omp simd reduction(min : least) reduction(+ : zeros)
  for (int x = 0; x < count; ++x) {
    const double size = values[x] == 0 ? HUGE_VAL : std::abs(values[x]);
    least = size < least ? size : least;
    zeros += values[x] == 0 ? 1 : 0;
  }
  return {extent, least, zeros > 0};
}

/// Of a symmetric operator, it reads only the couplings to later points.
RowFacts facts_of_row(const GridRows& rows, int j, int k, const double* row) {
  const int n = rows.size[0];
  thread_local std::vector<double> scratch;
  scratch.resize(2 * rows.stride());
  find_diagonal(row, rows.offsets.size(), n, &scratch[rows.stride()], scratch.data());
  const Moduli sizes = moduli_of(scratch.data(), n);
  const Extent sums = extent_of(row + rows.sum_array() * rows.stride(), n);
  RowFacts facts{.least_size = sizes.least,
                 .largest_size = sizes.high,
                 .size_total = sizes.total,
                 .sum_total = sums.total};
  Extent all;
  for (std::size_t t = rows.symmetric ? rows.offsets.size() / 2 : 0; t < rows.offsets.size(); ++t) {
    const Offset& o = rows.offsets[t];
    const int begin = o[0] < 0 && rows.wraps[0] == 0 ? 1 : 0;
    const int end = o[0] > 0 && rows.wraps[0] == 0 ? n - 1 : n;
    if (o == Offset{} || begin >= end || inside_or_wrapped(j + o[1], rows.size[1], rows.wraps[1] != 0) < 0 ||
        inside_or_wrapped(k + o[2], rows.size[2], rows.wraps[2] != 0) < 0)
      continue;
    const Moduli own = moduli_of(row + t * rows.stride() + begin, end - begin);
    all = {std::min(all.low, own.low), std::max(all.high, own.high)};
    facts.largest_coupling = std::max({facts.largest_coupling, own.high, -own.low});
    if (steps_in(o) > 1) continue;
    facts.least_coupling = std::min(facts.least_coupling, own.least);
    facts.has_gaps = facts.has_gaps || own.has_zero;
  }
  facts.resistance = 1 / facts.least_coupling;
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

void GridRows::visit(const std::function<void(int, int, const double*)>& visit) const {
  for_rows(bare_shape(3, size), [&](int j, int k) { visit(j, k, row(j, k)); });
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

}  // namespace lfa::detail
