#include "tasks/solver/solvability.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "mg/grid/arrays.hpp"
#include "tasks/solver/grid_data.hpp"

namespace lfa::detail {
namespace {

/// The equations of one singular field or part.
struct Balance {
  double sum = 0;
  double volume = 0;  // the sum of the inner shares
  double largest = 0;

  double mean() const { return sum / volume; }
};

class MeanRemoval {
 public:
  MeanRemoval(const Problem& problem, const DiscreteProblem& discrete, const double* f, bool may_remove)
      : problem_(problem), discrete_(discrete), f_(f), may_remove_(may_remove) {}

  /// The mean that has to go, or 0. `whose` names its field or part.
  double checked_mean(const Balance& balance, const std::function<std::string()>& whose) {
    constexpr double long_sum = 1e-11;  // its rounding errors, in double precision
    const double mean = balance.mean();
    if (!(std::abs(mean) > 0x1p-52 * balance.largest)) return 0;
    if (std::abs(mean) <= long_sum * balance.largest) return mean;
    if (precision_ == 0) precision_ = apparent_precision(f_, discrete_.equations.array_size());
    const bool is_rounding = std::abs(mean) <= 2 * precision_ * balance.largest;
    const bool has_walls = !discrete_.grid().periodic && !discrete_.matrix;
    if (!is_rounding && !may_remove_)
      fail(
          "this {}problem has no solution: constants are in the {}'s kernel, so the right-hand side{}{} "
          "needs mean zero, not {:.3g}; "
          "--remove-mean subtracts that",
          has_walls || discrete_.matrix ? "" : "periodic ", discrete_.matrix ? "matrix" : "operator", whose(),
          has_walls ? ", with the boundary data in it," : "", mean);
    if (++removed_ <= most_remarks)
      remarks_.push_back(fmt::format("the right-hand side's mean{} of {:.3g} {}is removed", whose(), mean,
                                     is_rounding ? "is zero to the precision of its data, and " : ""));
    return mean;
  }

  std::string field_text(int field) const {
    return discrete_.fields.size() == 1 ? "" : " of field " + problem_.crystal().unknowns[field].name;
  }

  std::string part_text(const Parts::Singular& part) const {
    if (part.size == discrete_.equations.numbering.size() - discrete_.parts.absent_count) return "";
    const std::string place =
        discrete_.matrix ? fmt::format("row {}", discrete_.matrix->row_in(part.first) + 1)
                         : "the point " + place_text(discrete_.grid(),
                                                     discrete_.equations.numbering.place(part.first).second);
    return fmt::format(" in the sealed part of {} unknown{} that holds {}", part.size,
                       part.size == 1 ? "" : "s", place);
  }

  std::vector<std::string> remarks() {
    if (removed_ > most_remarks)
      remarks_.push_back(fmt::format("so are the means in {} more sealed parts", removed_ - most_remarks));
    return remarks_;
  }

 private:
  static constexpr int most_remarks = 3;

  const Problem& problem_;
  const DiscreteProblem& discrete_;
  const double* f_;
  bool may_remove_;
  double precision_ = 0;
  int removed_ = 0;
  std::vector<std::string> remarks_;
};

Balance balance_of(const Equations& equations, const FieldRange& range, const double* f,
                   const WallTerms& walls) {
  Balance balance;
  for (int field = range.first; field < range.end; ++field) {
    const Shape& shape = equations.numbering.field(field);
    balance.sum += sum_on_unknowns(shape, f + field * shape.size());
    balance.largest = std::max(balance.largest, largest_on_unknowns(shape, f + field * shape.size()));
    double volume = 1;
    for (int axis = 0; axis < 3; ++axis) {
      const bool ends_on_walls = shape.has_boundary(axis) && shape.half[axis] == 0;
      const int on_walls =
          ends_on_walls ? (shape.first(axis) == 0 ? 1 : 0) + (shape.end(axis) > shape.intervals[axis] ? 1 : 0)
                        : 0;
      volume *= shape.counts()[axis] - 0.5 * on_walls;
    }
    balance.volume += volume;
    for (std::size_t row = field * shape.rows(); row < (field + 1) * shape.rows() && !walls.empty(); ++row)
      for (const auto& [x, amount] : walls[row]) {
        balance.sum += amount;
        balance.largest = std::max(balance.largest, std::abs(amount));
      }
  }
  return balance;
}

/// Calls visit(label, index in the array, point) for the unknowns of singular parts.
template <class Call>
void visit_labelled(const DiscreteProblem& discrete, const Call& visit) {
  if (discrete.parts.singular.empty()) return;
  const int* label = discrete.parts.labels.data();
  const Numbering& numbering = discrete.equations.numbering;
  for (int field = 0; field < numbering.field_count(); ++field) {
    const Shape& shape = numbering.field(field);
    const std::size_t start = field * shape.size();
    for (Offset p = shape.first(); p[2] < shape.end(2); ++p[2])
      for (p[1] = shape.first(1); p[1] < shape.end(1); ++p[1]) {
        const std::size_t row = start + shape.index({0, p[1], p[2]});
        for (p[0] = shape.first(0); p[0] < shape.end(0); ++p[0], ++label)
          if (*label >= 0) visit(*label, row + p[0], p);
      }
  }
}

/// Calls visit(index in the array, point) for the absent unknowns, on all threads.
template <class Call>
void visit_absent(const DiscreteProblem& discrete, const Call& visit) {
  const Numbering& numbering = discrete.equations.numbering;
  for (int field = 0; field < numbering.field_count() && discrete.parts.absent_count > 0; ++field) {
    const Shape& shape = numbering.field(field);
    for_rows(shape, [&](int j, int k) {
      const int* const labels =
          &discrete.parts.labels[numbering.index(field, {shape.first(0), j, k})] - shape.first(0);
      const std::size_t row = field * shape.size() + shape.index({0, j, k});
      for (int x = shape.first(0); x < shape.end(0); ++x)
        if (labels[x] == Parts::absent) visit(row + x, Offset{x, j, k});
    });
  }
}

Buffer copy_of(const double* values, std::size_t count) {
  Buffer copy(count);
  ordered_sum(count, [values, to = copy.data()](std::size_t i) { return to[i] = values[i]; });
  return copy;
}

Buffer solvable_on_parts(const DiscreteProblem& discrete, const double* f, const double* u,
                         MeanRemoval& removal) {
  const std::vector<Parts::Singular>& singular = discrete.parts.singular;
  Buffer changed = copy_of(f, discrete.equations.array_size());
  for (const auto& [row, fixed, value] : discrete.held) changed.data()[row] -= value * u[fixed];
  clear_absent(discrete, changed.data());
  std::vector<Balance> balances(singular.size());
  visit_labelled(discrete, [&](int label, std::size_t index, const Offset& point) {
    const double share = inner_share(discrete.grid(), point);
    Balance& balance = balances[label];
    balance = {balance.sum + share * f[index], balance.volume + share,
               std::max(balance.largest, std::abs(f[index]))};
  });
  // The rounding in a small part's data may come from values as large as any in the domain. With this share
  // of those, a mean of a few of their last bits is let through.
  constexpr double foreign_share = 1e-4;
  const double largest = singular.empty() ? 0 : largest_on_unknowns(discrete.grid(), changed.data());
  for (Balance& balance : balances) balance.largest = std::max(balance.largest, foreign_share * largest);
  std::vector<double> means;
  for (std::size_t i = 0; i < singular.size(); ++i)
    means.push_back(removal.checked_mean(balances[i], [&] { return removal.part_text(singular[i]); }));
  if (std::ranges::any_of(means, [](double mean) { return mean != 0; }))
    visit_labelled(discrete, [&](int label, std::size_t index, const Offset&) {
      changed.data()[index] -= means[label];
    });
  return changed;
}

}  // namespace

Buffer solvable_right_side(const Problem& problem, const DiscreteProblem& discrete, const double* f,
                           const double* u, bool may_remove_mean, std::vector<std::string>* remarks) {
  const Equations& equations = discrete.equations;
  MeanRemoval removal(problem, discrete, f, may_remove_mean);
  Buffer changed;
  if (discrete.parts.absent_count > 0 || !discrete.parts.singular.empty())
    changed = solvable_on_parts(discrete, f, u, removal);
  const WallTerms walls = discrete.null.left.empty() ? WallTerms() : equations.wall_terms(f, u);
  for (const FieldRange& range : discrete.null.left) {
    const double mean = removal.checked_mean(balance_of(equations, range, f, walls),
                                             [&] { return removal.field_text(range.first); });
    if (mean != 0 && changed.size() == 0) changed = copy_of(f, equations.array_size());
    for (int field = range.first; mean != 0 && field < range.end; ++field)
      map_unknowns(equations.numbering.field(field), changed.data() + field * discrete.grid().size(), 1,
                   -mean);
  }
  if (remarks != nullptr) std::ranges::copy(removal.remarks(), std::back_inserter(*remarks));
  return changed;
}

void clear_absent(const DiscreteProblem& discrete, double* array) {
  visit_absent(discrete, [=](std::size_t index, const Offset&) { array[index] = 0; });
}

Buffer fixed_values(const DiscreteProblem& discrete, const double* u) {
  return discrete.diffusion && !discrete.diffusion->fixed.empty()
             ? copy_of(u, discrete.equations.array_size())
             : Buffer();
}

double largest_error_on_parts(const DiscreteProblem& discrete, const double* errors) {
  const Buffer regular = copy_of(errors, discrete.equations.array_size());
  std::vector<std::pair<double, double>> ranges(discrete.parts.singular.size(), {HUGE_VAL, -HUGE_VAL});
  visit_labelled(discrete, [&](int label, std::size_t index, const Offset&) {
    ranges[label] = {std::min(ranges[label].first, errors[index]),
                     std::max(ranges[label].second, errors[index])};
    regular.data()[index] = 0;
  });
  visit_absent(discrete, [&](std::size_t index, const Offset& point) {
    if (!discrete.diffusion || !discrete.diffusion->is_fixed(discrete.grid(), point))
      regular.data()[index] = 0;
  });
  double largest = 0;
  const Numbering& numbering = discrete.equations.numbering;
  for (int field = 0; field < numbering.field_count(); ++field)
    largest = std::max(largest, largest_on_unknowns(numbering.field(field),
                                                    regular.data() + field * discrete.grid().size()));
  for (const auto& [least, most] : ranges) largest = std::max(largest, (most - least) / 2);
  return largest;
}

void normalise_solution(const DiscreteProblem& discrete, double* u, const Buffer& given) {
  discrete.equations.remove_means(discrete.null.right, u);
  const std::vector<Parts::Singular>& singular = discrete.parts.singular;
  visit_absent(discrete, [&](std::size_t index, const Offset& point) {
    u[index] =
        given.size() > 0 && discrete.diffusion->is_fixed(discrete.grid(), point) ? given.data()[index] : 0;
  });
  std::vector<double> sums(singular.size());
  visit_labelled(discrete, [&](int label, std::size_t index, const Offset&) { sums[label] += u[index]; });
  visit_labelled(discrete, [&](int label, std::size_t index, const Offset&) {
    u[index] -= sums[label] / singular[label].size;
  });
}

}  // namespace lfa::detail
