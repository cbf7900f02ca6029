#include "lfa/structure/exact_rows.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"

namespace lfa::detail {
namespace {

struct RoundedEntry {
  int row_class;
  const Coupling* coupling;
  double value;
  double error;
  Rational exact;
};

/// How a file stored its numbers, as far as they show it.
class StoredPrecision {
 public:
  StoredPrecision(const Repetition& found, int part) {
    for (const std::vector<Coupling>& row : found.rows)
      for (const Coupling& c : row) {
        const double value = c.stored[part];
        digits_ = std::max(digits_, significant_digits(value));
        is_single_ = is_single_ && std::abs(value) < 1e38 && static_cast<float>(value) == value;
      }
    is_single_ = digits_ >= 8 && (is_single_ || digits_ <= 9);
  }

  /// Up to four digits are the user's own choice, and so is a number with far fewer digits than the others.
  double error(double value, double row_scale) const {
    const double arithmetic = (is_single_ ? 0x1p-22 : 0x1p-48) * row_scale;
    if (digits_ < 5 || significant_digits(value) < digits_ - 2)
      return is_single_ ? 0x1p-23 * std::abs(value) : arithmetic;
    return std::max(arithmetic, 0.51 * std::pow(10.0, std::floor(std::log10(std::abs(value))) + 1 - digits_));
  }

 private:
  int digits_ = 0;
  bool is_single_ = true;
};

/// The entries that are no noise, largest first, and for each class what the noise added up to.
std::vector<RoundedEntry> rounded_entries(const Repetition& found, int part, std::vector<double>& noise) {
  const StoredPrecision precision(found, part);
  std::vector<RoundedEntry> entries;
  for (const std::vector<Coupling>& row : found.rows) {
    double scale = 0;
    for (const Coupling& c : row) scale = std::max(scale, std::abs(c.stored[part]));
    const int own = static_cast<int>(noise.size());
    noise.push_back(0);
    for (const Coupling& c : row) {
      const double value = c.mean[part];
      const double error = std::max(2 * c.spread, precision.error(c.stored[part], scale));
      if (std::abs(value) <= std::max(error, 1e-13 * scale))
        noise.back() += std::abs(value);
      else if (std::abs(value) > limits::entry_magnitude || std::abs(value) < 1 / limits::entry_magnitude)
        fail("the interior entry {} is outside the limits of {} to {}", value, 1 / limits::entry_magnitude,
             limits::entry_magnitude);
      else
        entries.push_back({own, &c, value, error});
    }
  }
  std::stable_sort(entries.begin(), entries.end(), [](const RoundedEntry& a, const RoundedEntry& b) {
    return std::abs(a.value) > std::abs(b.value);
  });
  return entries;
}

/// Some fraction with q² · error ≈ 1 lies near any number, so only a much simpler one means something.
std::optional<Rational> plain_fraction(double value, double error) {
  const Rational simple = simplest_near(Rational::from_double(value), Rational::from_double(error));
  const double q = simple.denominator().to_double();
  return !simple.is_zero() && q * q * error < 0.02 ? std::optional(simple) : std::nullopt;
}

Rational short_decimal(double value, double error) {
  const int digits = std::clamp(static_cast<int>(std::log10(value / error)) + 1, 1, 16);
  return from_decimal(fmt::format("{:.{}e}", value, digits));
}

void make_exact(std::vector<RoundedEntry>& entries) {
  if (entries.empty()) return;
  const double largest = std::abs(entries[0].value);
  const double error = entries[0].error;
  std::vector<Rational> multiples;  // of the largest
  std::vector<Rational> decimals;
  for (std::size_t i = 0, leader = 0; i < entries.size(); ++i) {
    const double size = std::abs(entries[i].value);
    if (std::abs(entries[leader].value) - size > entries[i].error + entries[leader].error) leader = i;
    decimals.push_back(leader == i ? short_decimal(size, entries[i].error) : decimals[leader]);
    if (multiples.size() != i) continue;
    const std::optional<Rational> share =
        plain_fraction(size / largest, (entries[i].error + error * size / largest) / largest);
    if (share) multiples.push_back(*share);
  }
  Rational step;
  for (const Rational& share : multiples) step = common_divisor(step, share);
  if (multiples.size() == entries.size()) {
    const double value = largest * step.to_double();
    const double slack = error * step.to_double();
    const Rational unit =
        (slack < 1e-3 ? plain_fraction(value, slack) : std::nullopt).value_or(short_decimal(value, slack)) /
        step;
    for (Rational& share : multiples) share *= unit;
  }
  const std::vector<Rational>& sizes = multiples.size() == entries.size() ? multiples : decimals;
  for (std::size_t i = 0; i < entries.size(); ++i)
    entries[i].exact = entries[i].value < 0 ? -sizes[i] : sizes[i];
}

/// Where the entries of a row add up to 0 or to `other_sum` but for rounding, the largest takes the
/// difference. That is tried for each unknown of the columns, for each field, and for the whole row.
void settle_sums(std::vector<RoundedEntry>& entries, const std::vector<double>& noise, const Crystal& columns,
                 int other_sum) {
  const std::vector<Unknown>& all = columns.unknowns;
  for (int grouping = 0; grouping < 3; ++grouping) {
    std::map<std::pair<int, long>, std::vector<RoundedEntry*>> groups;
    for (RoundedEntry& entry : entries) {
      const int own = entry.coupling->unknown;
      const long field = std::count_if(all.begin(), all.begin() + own,
                                       [&](const Unknown& u) { return u.position == all[own].position; });
      groups[{entry.row_class, std::array<long, 3>{own, field, 0}[grouping]}].push_back(&entry);
    }
    for (const auto& [name, group] : groups) {
      Rational sum;
      double slack = noise[name.first];
      for (const RoundedEntry* entry : group) {
        sum += entry->exact;
        slack += entry->error;
      }
      for (const int wanted : {0, other_sum})
        if (group.size() > 1 && std::abs((sum - wanted).to_double()) <= slack) {
          group[0]->exact -= sum - wanted;
          break;
        }
    }
  }
}

std::vector<RoundedEntry> exact_entries(const Repetition& found, const Crystal& columns, int part,
                                        int other_sum) {
  std::vector<double> noise;
  std::vector<RoundedEntry> entries = rounded_entries(found, part, noise);
  make_exact(entries);
  settle_sums(entries, noise, columns, other_sum);
  return entries;
}

}  // namespace

int significant_digits(double value) {
  const std::string text = fmt::format("{}", std::abs(value));
  std::string digits = text.substr(0, text.find('e'));
  std::erase(digits, '.');
  const std::size_t first = digits.find_first_not_of('0');
  return first == std::string::npos ? 0 : static_cast<int>(digits.find_last_not_of('0') - first + 1);
}

int digits_of_rounded_sums(const Repetition& found, const SystemStencil& op) {
  int digits = 0;
  bool was_rounded = false;
  for (std::size_t own = 0; own < found.rows.size(); ++own) {
    const int row = static_cast<int>(own) % op.rows();
    Rational exact;
    for (int column = 0; column < op.rows(); ++column)
      exact += row_sum(op.at(point_in(op.period(), static_cast<int>(own) / op.rows()), row, column));
    double sum = 0;
    double size = 0;
    for (const Coupling& c : found.rows[own]) {
      sum += c.stored[0];
      size += std::abs(c.stored[0]);
      digits = std::max(digits, significant_digits(c.stored[0]));
    }
    was_rounded = was_rounded || (exact.is_zero() && std::abs(sum) > 1e-10 * size);
  }
  return was_rounded && digits < 10 ? digits : 0;
}

SystemStencil exact_operator(const Repetition& found, const Crystal& crystal, const Offset& period,
                             int part) {
  const int size = crystal.size();
  SystemStencil op(crystal.dimension, size, size, period);
  for (const RoundedEntry& entry : exact_entries(found, crystal, part, 0))
    op.at(point_in(period, entry.row_class / size), entry.row_class % size, entry.coupling->unknown)
        .add(entry.coupling->way, entry.exact);
  return op;
}

SystemStencil exact_interpolation(const Repetition& found, const Crystal& fine, const Crystal& coarse) {
  SystemStencil p(fine.dimension, fine.size(), coarse.size());
  for (const RoundedEntry& entry : exact_entries(found, coarse, 0, 1))
    p.at({}, entry.row_class % fine.size(), entry.coupling->unknown).add(entry.coupling->way, entry.exact);
  return p;
}

}  // namespace lfa::detail
