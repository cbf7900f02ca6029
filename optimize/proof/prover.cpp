#include "optimize/proof/prover.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/numerics/elimination.hpp"
#include "optimize/numerics/least_squares.hpp"
#include "optimize/numerics/random.hpp"
#include "optimize/proof/closed_form.hpp"

namespace lfa::detail {
namespace {

constexpr long long quick_work = 60'000'000;

/// Thrown where a number is not found in the field.
struct NotInField {};

/// Turns the digits of a number into an exact one. `direction` says which way it may be rounded, if at all.
using MakeExact = std::function<Surd(const Rational& x, int direction)>;

/// To `digits` digits. A short fraction within that distance is what the number is meant to be.
MakeExact rounding(int digits) {
  return [unit = power(10, -digits), digits](const Rational& x, int direction) -> Surd {
    const Rational simple = simplest_near(x, 2 * unit);
    if (bit_size(simple) < 2L * digits) return simple;
    return unit * (round_down(x / unit + Rational(1, 2)) + 2 * direction);
  };
}

class Builder {
 public:
  explicit Builder(const PreciseOptimum& optimum)
      : optimum_(optimum), claim_(optimum.claim), dimension_(claim_.op.dimension()) {
    const ConvexProblem& problem = optimum.whole.problem;
    for (const Stencil& stencil : problem.basis)
      products_.push_back(averaged_symbol(claim_, with_surds(stencil * problem.operators[0])));
    if (optimum.reduced)
      range_ =
          solve_part(
              claim_,
              {problem.operators, {Stencil::identity(dimension_)}, problem.coarsening, problem.symmetries},
              most_refined_digits)
              .optimum;
  }

  /// The fewest digits of all the parts.
  int digits() const {
    return std::min({optimum_.whole.optimum.digits, optimum_.reported().optimum.digits,
                     range_ ? range_->digits : most_refined_digits});
  }

  /// Rounded weights leave a small residual. With exact points, changing those weights removes it. With
  /// rounded points that is ill-conditioned, so a few well-spread points with tiny weights are added.
  void set_lower(Certificate& certificate, const MakeExact& exact, bool exact_points, int digits) const {
    std::vector<Witness> witnesses;
    for (const Optimum::Active& active : optimum_.whole.optimum.active)
      if (!active.weight.is_zero())
        witnesses.push_back(
            {point_of(active.point, exact), active.sign * rounding(digits)(active.weight, 0)});
    const std::size_t first = exact_points ? 0 : witnesses.size();
    if (!exact_points) add_spread_points(witnesses);
    std::vector<std::vector<Surd>> rows;
    for (const Polynomial& product : products_) {
      auto& row = rows.emplace_back();
      Surd residual;
      for (std::size_t k = 0; k < witnesses.size(); ++k) {
        const Surd value = value_at(product, witnesses[k].point);
        residual = residual + witnesses[k].weight * value;
        if (k >= first) row.push_back(value);
      }
      row.push_back(residual);
    }
    const std::vector<Surd> change = solve_exactly(rows).value();
    for (std::size_t k = first; k < witnesses.size(); ++k)
      witnesses[k].weight = witnesses[k].weight - change[k - first];
    // The checker knows no symmetry, so each point comes with its images.
    certificate.witnesses.clear();
    for (const Witness& witness : witnesses) {
      const std::vector<TrigPoint> copies =
          claim_.whole_pattern ? images(witness.point) : std::vector{witness.point};
      for (const TrigPoint& copy : copies)
        if (!witness.weight.is_zero())
          certificate.witnesses.push_back({copy, witness.weight / static_cast<int>(copies.size())});
    }
    certificate.lower = bound_from(certificate.witnesses);
  }

  /// `slack` widens the range of the operator's symbol, where the certificate uses that.
  void set_upper(Certificate& certificate, const MakeExact& exact, const Rational& slack) const {
    const PreciseOptimum::Part& part = optimum_.reported();
    const Rational& unit = optimum_.unit;
    std::vector<Surd> coefficients;
    for (const Rational& coefficient : part.optimum.coefficients)
      coefficients.push_back(exact(coefficient, 0));
    certificate.stencil.clear();
    for (std::size_t j = 0; j < coefficients.size(); ++j)
      for (const auto& [offset, value] : part.problem.basis[j].entries())
        certificate.stencil[offset] = certificate.stencil[offset] + coefficients[j] * (value / unit);
    std::erase_if(certificate.stencil, [](const auto& entry) { return entry.second.is_zero(); });
    if (!range_) return;
    const Rational& mu = range_->factor;
    const Rational& weight = range_->coefficients[0];
    const std::pair<Surd, Surd> ends =
        std::minmax({exact((1 - mu) / weight, 0) * unit, exact((1 + mu) / weight, 0) * unit});
    Reduction reduction{std::vector<Surd>(optimum_.polynomials[0].size()),
                        ends.first - slack * magnitude(unit), ends.second + slack * magnitude(unit)};
    for (std::size_t j = 0; j < coefficients.size(); ++j)
      for (int k = 0; k < static_cast<int>(reduction.polynomial.size()); ++k)
        reduction.polynomial[k] =
            reduction.polynomial[k] + coefficients[j] * (optimum_.polynomials[j][k] / power(unit, k + 1));
    certificate.reduction = reduction;
  }

  /// Exact where the field holds the cutoff, else a little inside the low frequencies.
  void set_cutoffs(Certificate& certificate, const Rational& radicand, int digits) const {
    for (int axis = 0; axis < dimension_; ++axis) {
      const int k = claim_.coarsening[axis];
      const bool even = claim_.is_even_on(axis);
      Surd cutoff = even ? 0 : 1;
      if (k == 3) cutoff = even ? Surd(Rational(1, 2)) : Surd(0, Rational(1, 3), 3);
      if (k == 4) cutoff = even ? Surd(0, Rational(1, 2), 2) : Surd(-1, 1, 2);
      const bool usable = cutoff.is_rational() || cutoff.radicand() == radicand;
      certificate.cutoff[axis] =
          usable ? cutoff : rounding(digits)(approximate(cutoff, digits + 5), even ? 1 : -1);
    }
  }

  void set_touching(Certificate& certificate, const MakeExact& exact) const {
    std::vector<Optimum::Active> points = optimum_.reported().optimum.active;
    if (range_) points.insert(points.end(), range_->active.begin(), range_->active.end());
    for (const Optimum::Active& active : points)
      for (const TrigPoint& point : images(point_of(active.point, exact)))
        if (std::find(certificate.touching.begin(), certificate.touching.end(), point) ==
            certificate.touching.end())
          certificate.touching.push_back(point);
  }

 private:
  /// Rounds towards the high frequencies.
  TrigPoint point_of(const ChartPoint& point, const MakeExact& exact) const {
    TrigPoint result;
    for (int axis = 0; axis < dimension_; ++axis) {
      const int chart = point.chart[axis];
      const Surd t = exact(point.t[axis], chart == 0 ? -1 : chart * point.t[axis].sign());
      result[axis] = chart == 0 ? std::max(t, Surd(-1)) : chart * (1 - t * t) / (1 + t * t);
      if (chart != 0) result[axis + 3] = 2 * t / (1 + t * t);
    }
    return result;
  }

  std::vector<TrigPoint> images(const TrigPoint& point) const {
    std::vector<TrigPoint> result;
    for (const Symmetry& g : optimum_.whole.problem.symmetries) {
      TrigPoint image;
      for (int axis = 0; axis < 3; ++axis) {
        image[axis] = point[g.source[axis]];
        image[axis + 3] = g.sign[axis] * point[g.source[axis] + 3];
      }
      if (std::find(result.begin(), result.end(), image) == result.end()) result.push_back(image);
    }
    return result;
  }

  void add_spread_points(std::vector<Witness>& witnesses) const {
    Random random(1);
    std::vector<TrigPoint> candidates;
    Columns columns;
    while (candidates.size() < 6 * products_.size()) {
      ChartPoint point;
      bool high = false;
      for (int axis = 0; axis < dimension_; ++axis) {
        point.chart[axis] = claim_.is_even_on(axis) ? 0 : 2 * random.integer(0, 1) - 1;
        point.t[axis] = Rational(random.integer(-16, 16), 16);
        high = high || (claim_.coarsening[axis] > 1 &&
                        (point.chart[axis] < 0 || (point.chart[axis] == 0 && point.t[axis].sign() <= 0)));
      }
      if (!high) continue;
      candidates.push_back(point_of(point, [](const Rational& x, int) { return Surd(x); }));
      auto& column = columns.emplace_back();
      for (const Polynomial& product : products_)
        column.push_back(value_at(product, candidates.back()).rational_part().to_double());
    }
    for (const int chosen : LeastSquares(columns, 0).independent_columns())
      witnesses.push_back({candidates[chosen], 0});
  }

  const PreciseOptimum& optimum_;
  const Claim& claim_;
  int dimension_;
  std::vector<Polynomial> products_;
  std::optional<Optimum> range_;  // of the best multiple of the identity, which tells the range of the symbol
};

bool passes(const Claim& claim, const Certificate& certificate, long long work_limit) {
  try {
    Work work(work_limit);
    check_upper_bound(claim, certificate, work);
    check_lower_bound(claim, certificate, work);
    return true;
  } catch (const Refuted&) {
    return false;
  } catch (const Work::Exhausted&) {
    return false;
  }
}

void find_closed_forms(const PreciseOptimum& optimum, Theorem& theorem) {
  const Optimum& found = optimum.reported().optimum;
  if (found.digits < most_refined_digits) return;
  theorem.degree_searched = highest_degree;
  theorem.factor = closed_form(found.factor, found.digits);
  const std::optional<Stencil> multiplied =
      optimum.claim.whole_pattern ? optimum.integer_stencil() : optimum.claim.family;
  if (!multiplied) {
    theorem.weight.value = 1;
    return;
  }
  const auto& [offset, value] = *multiplied->entries().begin();
  theorem.weight = closed_form(optimum.stencil().at(offset) / value, found.digits - 5);
  if (theorem.weight.value) theorem.stencil = with_surds(*multiplied, *theorem.weight.value);
}

std::optional<Certificate> exact_certificate(const Builder& builder, Theorem& theorem, long long work_limit) {
  if (!theorem.factor.value || !theorem.weight.value || builder.digits() < most_refined_digits)
    return std::nullopt;
  Rational radicand = theorem.factor.value->is_rational() ? Rational() : theorem.factor.value->radicand();
  const MakeExact identify = [&](const Rational& x, int) {
    const std::optional<Surd> value = in_field(x, most_refined_digits - 10, radicand);
    if (!value) throw NotInField{};
    return *value;
  };
  Certificate certificate;
  try {
    builder.set_upper(certificate, identify, 0);
    theorem.stencil = certificate.stencil;
    builder.set_lower(certificate, identify, true, 12);
    builder.set_touching(certificate, identify);
  } catch (const NotInField&) {
    return std::nullopt;
  }
  builder.set_cutoffs(certificate, radicand, 12);
  certificate.lower = certificate.upper = *theorem.factor.value;
  return passes(theorem.claim, certificate, work_limit) ? std::optional(certificate) : std::nullopt;
}

Theorem exact_theorem(const Builder& builder, const PreciseOptimum& optimum, long long work_limit) {
  Theorem theorem{optimum.claim};
  find_closed_forms(optimum, theorem);
  theorem.exact = exact_certificate(builder, theorem, work_limit);
  return theorem;
}

/// The tightest bounds that pass: about 34 digits after Newton's method, else 9, else fewer.
Certificate rational_certificate(const Builder& builder, const PreciseOptimum& optimum, long long work_limit,
                                 std::vector<std::string>& notes) {
  for (const int width : {33, 10, 8, 6, 4, 2, 0}) {
    if (width > builder.digits()) continue;
    const int digits = std::min(std::max(width + 7, 15), builder.digits());
    const Rational slack = 4 * power(10, -width);
    Certificate certificate;
    builder.set_lower(certificate, rounding(digits), false, digits);
    builder.set_upper(certificate, rounding(digits), slack / 1000);
    builder.set_cutoffs(certificate, 0, digits);
    const Rational unit = power(10, -std::max(width + 2, 12));
    certificate.lower = unit * round_down(certificate.lower.rational_part() / unit);
    certificate.upper = unit * round_down((optimum.reported().optimum.factor + slack) / unit);
    if (!passes(optimum.claim, certificate,
                width > 10 ? std::min(quick_work, work_limit)
                           : std::max(work_limit, width == 0 ? quick_work : 0)))
      continue;
    if (const double gap = (certificate.upper - certificate.lower).rational_part().to_double(); gap > 1e-9)
      notes.push_back(
          fmt::format("the bounds are {:.1e} apart: tighter ones could not be proved within the work limit "
                      "of {} operations",
                      gap, work_limit));
    return certificate;
  }
  throw NoSolution("no bounds could be proved within the work limit");
}

}  // namespace

void require_provable(const Claim& claim) {
  try {
    check_claim(claim);
  } catch (const Refuted& obstacle) {
    fail("cannot prove this: {}", obstacle.reason);
  }
}

Theorem prove_closed_forms(const PreciseOptimum& optimum) {
  return exact_theorem(Builder(optimum), optimum, quick_work);
}

Theorem prove(const PreciseOptimum& optimum, long long work_limit) {
  if (optimum.whole.solution.lower > 1 - 1e-11)
    throw NoSolution(
        "there is nothing to prove: M A vanishes at a high frequency, so the smoothing factor is at least 1");
  const Builder builder(optimum);
  Theorem theorem = exact_theorem(builder, optimum, std::min(quick_work, work_limit));
  theorem.bounds = rational_certificate(builder, optimum, work_limit, theorem.notes);
  for (const Optimum::Active& active : optimum.whole.optimum.active)
    if (!active.weight.is_zero()) theorem.active.push_back(active.theta);
  return theorem;
}

}  // namespace lfa::detail
