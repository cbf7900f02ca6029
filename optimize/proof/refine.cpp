#include "optimize/proof/refine.hpp"

#include <algorithm>
#include <boost/multiprecision/mpfr.hpp>
#include <cmath>
#include <utility>

#include "lfa/core/fraction.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/fourier/symbol.hpp"
#include "optimize/numerics/least_squares.hpp"

namespace lfa::detail {
namespace {

namespace mp = boost::multiprecision;
using Big = mp::number<mp::mpfr_float_backend<most_refined_digits + 20, mp::allocate_stack>, mp::et_off>;
using Wide = long double;
using Active = ConvexSolution::Active;

constexpr std::size_t largest_basis = 24;

Big to_big(const Rational& x) {
  Big result;
  mpfr_set_q(result.backend().data(), x.fraction().value.backend().data(), MPFR_RNDN);
  return result;
}

Rational to_rational(const Big& x) {
  Fraction result;
  mpfr_get_q(result.value.backend().data(), x.backend().data());
  return Rational(std::move(result));
}

ChartPoint chart_point(const Claim& claim, const Frequency& theta) {
  ChartPoint point;
  for (int axis = 0; axis < claim.op.dimension(); ++axis) {
    const double c = std::cos(theta[axis]);
    point.chart[axis] = claim.is_even_on(axis) ? 0 : (c < -1e-9 ? -1 : 1);
    point.t[axis] = Rational::from_double(
        point.chart[axis] == 0 ? c : std::sin(theta[axis]) / (1 + point.chart[axis] * c));
  }
  return point;
}

/// By cos θ on an even axis, else by θ.
Polynomial derivative(const Polynomial& p, int axis, bool even) {
  const auto partial = [&](int index) {
    Polynomial result;
    for (const auto& [exponents, coefficient] : p) {
      Exponents lower = exponents;
      if (lower[index]-- > 0) add_term(result, lower, exponents[index] * coefficient);
    }
    return result;
  };
  return even ? partial(axis) : partial(axis + 3) * variable(axis) - partial(axis) * variable(axis + 3);
}

/// The conditions for an optimum. The unknowns are μ, the coefficients, and for each point its weight and
/// its three coordinates.
template <class Real>
class Conditions {
 public:
  struct Point {
    Offset chart;
    int sign;
    std::array<bool, 3> stationary;
  };

  Conditions(const Claim& claim, const ConvexProblem& problem) : count_(problem.basis.size()) {
    for (std::size_t j = 0; j <= count_; ++j) {
      const Polynomial p =
          averaged_symbol(claim, with_surds(j < count_ ? problem.basis[j] : problem.operators[0]));
      auto& jet = symbols_.emplace_back();
      for (int k = 0; k < 4; ++k)
        for (const auto& [exponents, coefficient] : k == 3 ? p : derivative(p, k, claim.is_even_on(k)))
          jet[k].emplace_back(exponents, static_cast<Real>(to_big(coefficient.rational_part())));
    }
  }

  template <class Points>
  std::vector<Real> residual(const Points& points, const std::vector<Real>& x) const {
    std::vector<Real> rows(count_ + 1, Real(0));
    rows[count_] = -1;
    std::vector<Real> basis(count_);
    for (std::size_t k = 0; k < points.size(); ++k) {
      const Real* own = &x[1 + count_ + 4 * k];
      std::array<Real, 6> at{};
      for (int axis = 0; axis < 3; ++axis) {
        const Real& t = own[1 + axis];
        const int chart = points[k].chart[axis];
        at[axis] = chart == 0 ? t : chart * (1 - t * t) / (1 + t * t);
        if (chart != 0) at[axis + 3] = 2 * t / (1 + t * t);
      }
      const auto smoother = [&](int part) {
        Real sum = 0;
        for (std::size_t j = 0; j < count_; ++j) sum += x[1 + j] * (basis[j] = value(symbols_[j][part], at));
        return sum;
      };
      const Real a = value(symbols_[count_][3], at);
      const Real m = smoother(3);
      for (std::size_t j = 0; j < count_; ++j) rows[j] += points[k].sign * own[0] * basis[j] * a;
      rows[count_] += own[0];
      rows.push_back(1 - m * a - points[k].sign * x[0]);
      for (int axis = 0; axis < 3; ++axis)
        if (points[k].stationary[axis])
          rows.push_back(smoother(axis) * a + m * value(symbols_[count_][axis], at));
    }
    return rows;
  }

 private:
  using Terms = std::vector<std::pair<Exponents, Real>>;

  static Real value(const Terms& terms, const std::array<Real, 6>& at) {
    Real sum = 0;
    for (auto [exponents, term] : terms) {
      for (int i = 0; i < 6; ++i)
        for (int k = 0; k < exponents[i]; ++k) term *= at[i];
      sum += term;
    }
    return sum;
  }

  std::size_t count_;
  std::vector<std::array<Terms, 4>> symbols_;  // three derivatives and the value; the operator comes last
};

template <class Real>
double length(const std::vector<Real>& values) {
  double largest = 0;
  for (const Real& value : values) {
    const double size = std::abs(static_cast<double>(value));
    largest = size <= largest ? largest : size;  // keeps NaN
    if (std::isnan(size)) break;
  }
  return largest;
}

class Newton {
 public:
  Newton(const Claim& claim, const ConvexProblem& problem, const ConvexSolution& solution,
         const std::vector<Active>& active)
      : claim_(claim), wide_(claim, problem), big_(claim, problem), count_(problem.basis.size()) {
    add_unknown(solution.upper, true);
    for (const double coefficient : solution.coefficients) add_unknown(coefficient, true);
    for (const Active& point : active) add_point(point);
  }

  std::optional<Optimum> run(int digits, double snap_distance) {
    if (!approach()) return std::nullopt;
    std::vector<std::size_t> determined;
    std::vector<int> independent = LeastSquares(jacobian(), 1e-8).independent_columns();
    for (int i = 0; i < static_cast<int>(free_.size()); ++i) {
      const std::size_t unknown = free_[i];
      if (std::find(independent.begin(), independent.end(), i) != independent.end())
        determined.push_back(unknown);
      else
        x_[unknown] = to_big(simplest_near(to_rational(x_[unknown]), Rational::from_double(snap_distance)));
    }
    free_ = determined;
    if (!approach()) return std::nullopt;

    // With the Jacobian in double precision, each step gains about ten digits.
    const LeastSquares factors(jacobian(), 0);
    for (double before = 1;;) {
      poll_interrupt();
      const std::vector<Big> residual = big_.residual(points_, x_);
      const double size = length(residual);
      if (size < std::pow(10.0, -digits - 5)) return result(digits);
      if (!(size < 1e-2 * std::exchange(before, size))) return std::nullopt;
      std::vector<double> scaled;
      scaled.reserve(residual.size());
      for (const Big& row : residual) scaled.push_back(static_cast<double>(row / size));
      const std::vector<double> step = factors.solve(scaled);
      for (std::size_t i = 0; i < free_.size(); ++i) x_[free_[i]] -= Big(step[i]) * size;
    }
  }

 private:
  void add_unknown(const Big& value, bool is_free) {
    if (is_free) free_.push_back(x_.size());
    x_.push_back(value);
  }

  void add_point(const Active& active) {
    const ChartPoint point = chart_point(claim_, active.theta);
    const auto beyond = [&](int axis) {
      return claim_.coarsening[axis] == 1 ? -1 : std::abs(active.theta[axis]) - pi / claim_.coarsening[axis];
    };
    const bool on_boundary = std::max({beyond(0), beyond(1), beyond(2)}) < 1e-7;
    auto& stationary =
        points_.emplace_back(Conditions<Wide>::Point{point.chart, active.sign < 0 ? -1 : 1, {}}).stationary;
    add_unknown(active.weight, true);
    for (int axis = 0; axis < 3; ++axis) {
      Big t = to_big(point.t[axis]);
      if (on_boundary && beyond(axis) > -1e-7) {
        const Big c = claim_.coarsening[axis] == 2 ? Big(0) : sqrt(Big(claim_.coarsening[axis] - 2)) / 2;
        t = point.chart[axis] == 0 ? c : sqrt((1 - c) / (1 + c)) * (t < 0 ? -1 : 1);
      } else if (point.chart[axis] == 0 && abs(t) > 1 - 1e-7) {
        t = t < 0 ? -1 : 1;
      } else {
        stationary[axis] = axis < claim_.op.dimension();
      }
      add_unknown(t, stationary[axis]);
    }
  }

  std::vector<Wide> wide_point() const {
    std::vector<Wide> x;
    x.reserve(x_.size());
    for (const Big& value : x_) x.push_back(static_cast<Wide>(value));
    return x;
  }

  Columns jacobian() const {
    constexpr Wide step = 0x1p-21L;
    Columns columns;
    std::vector<Wide> x = wide_point();
    for (const std::size_t unknown : free_) {
      const Wide middle = std::exchange(x[unknown], x[unknown] + step);
      const std::vector<Wide> above = wide_.residual(points_, x);
      x[unknown] = middle - step;
      const std::vector<Wide> below = wide_.residual(points_, x);
      x[unknown] = middle;
      auto& column = columns.emplace_back();
      for (std::size_t i = 0; i < above.size(); ++i)
        column.push_back(static_cast<double>((above[i] - below[i]) / (2 * step)));
    }
    return columns;
  }

  /// Levenberg-Marquardt, damped by the residual: that converges quadratically to a set of solutions too.
  bool approach() {
    for (int step = 0; step < 25; ++step) {
      poll_interrupt();
      const std::vector<Wide> residual = wide_.residual(points_, wide_point());
      const double size = length(residual);
      if (size < 1e-16) return true;
      if (!(size < 10)) return false;
      Columns columns = jacobian();
      std::vector<double> right(residual.begin(), residual.end());
      right.resize(residual.size() + columns.size());
      for (std::size_t j = 0; j < columns.size(); ++j) {
        columns[j].resize(right.size());
        columns[j][residual.size() + j] = std::max(size, 1e-9);
      }
      const std::vector<double> change = LeastSquares(columns, 0).solve(right);
      for (std::size_t i = 0; i < free_.size(); ++i) x_[free_[i]] -= change[i];
    }
    return false;
  }

  /// Empty if Newton's method left the high frequencies or made a weight negative.
  std::optional<Optimum> result(int digits) const {
    Optimum optimum{digits, to_rational(x_[0]), {}, {}};
    for (std::size_t j = 0; j < count_; ++j) optimum.coefficients.push_back(to_rational(x_[1 + j]));
    const double tiny = std::pow(10.0, 5 - digits);
    for (std::size_t k = 0; k < points_.size(); ++k) {
      const Big* own = &x_[1 + count_ + 4 * k];
      Optimum::Active active{
          {points_[k].chart, {}}, points_[k].sign, own[0] < tiny ? Rational() : to_rational(own[0]), {}};
      bool high = false;
      for (int axis = 0; axis < claim_.op.dimension(); ++axis) {
        active.point.t[axis] = to_rational(own[1 + axis]);
        const auto t = static_cast<double>(own[1 + axis]);
        const int chart = points_[k].chart[axis];
        if (chart == 0 && abs(own[1 + axis]) - 1 > tiny) return std::nullopt;
        active.theta[axis] =
            chart == 0 ? std::acos(std::clamp(t, -1.0, 1.0)) : std::atan2(2 * t, chart * (1 - t * t));
        high = high || (claim_.coarsening[axis] > 1 &&
                        std::abs(active.theta[axis]) > pi / claim_.coarsening[axis] - 1e-14);
      }
      if (own[0] < -tiny || !high) return std::nullopt;
      optimum.active.push_back(active);
    }
    return optimum;
  }

  const Claim& claim_;
  Conditions<Wide> wide_;
  Conditions<Big> big_;
  std::size_t count_;
  std::vector<Conditions<Wide>::Point> points_;
  std::vector<Big> x_;
  std::vector<std::size_t> free_;
};

/// The exchange brackets an interior maximum with several nearby cuts; these become one point.
void merge_into(std::vector<Active>& points, const Active& point, const Group& group) {
  for (Active& known : points)
    for (const Symmetry& g : group) {
      Frequency gap = g(point.theta);
      for (int axis = 0; axis < 3; ++axis) gap[axis] = std::remainder(gap[axis] - known.theta[axis], 2 * pi);
      if (known.sign != point.sign || std::hypot(gap[0], gap[1], gap[2]) > 3e-3) continue;
      known.weight += point.weight;
      for (int axis = 0; axis < 3 && point.weight > 0; ++axis)
        known.theta[axis] =
            std::remainder(known.theta[axis] + gap[axis] * point.weight / known.weight, 2 * pi);
      return;
    }
  points.push_back(point);
}

}  // namespace

Optimum unrefined(const Claim& claim, const ConvexSolution& solution) {
  Optimum optimum{15, Rational::from_double(solution.upper), {}, {}};
  for (const double coefficient : solution.coefficients)
    optimum.coefficients.push_back(Rational::from_double(coefficient));
  for (const Active& active : solution.active)
    optimum.active.push_back({chart_point(claim, active.theta), active.sign < 0 ? -1 : 1,
                              Rational::from_double(active.weight), active.theta});
  return optimum;
}

std::optional<Optimum> refine(const Claim& claim, const ConvexProblem& problem,
                              const ConvexSolution& solution, int digits) {
  if (problem.basis.size() > largest_basis || solution.upper < 1e-9) return std::nullopt;
  const Stencil& op = problem.operators[0];
  const auto peaks_of = [&](const std::vector<double>& coefficients) {
    return peaks(
        error_landscape(op, combination(problem.basis, coefficients), problem.coarsening, problem.symmetries),
        solution.upper - 1e-6);
  };
  std::vector<Active> carrying;
  for (const Active& active : solution.active)
    if (active.weight > 1e-7) merge_into(carrying, active, problem.symmetries);
  std::vector<Active> touching = carrying;
  const Symbol product(combination(problem.basis, solution.coefficients) * op);
  for (const Peak& peak : peaks_of(solution.coefficients))
    if (peak.value > solution.upper - 1e-8)
      merge_into(touching, {peak.theta, product(peak.theta).real() < 1 ? 1.0 : -1.0, 0}, problem.symmetries);

  // Many touching points mean curves of maxima. One point on each is enough, and they differ in the
  // operator's value.
  if (touching.size() > carrying.size() + 6) {
    const Symbol symbol(op);
    std::vector<Active> one_each = carrying;
    for (const Active& point : touching)
      if (std::none_of(one_each.begin(), one_each.end(), [&](const Active& kept) {
            return std::abs(symbol(kept.theta) - symbol(point.theta)) < 1e-3;
          }))
        one_each.push_back(point);
    touching = one_each;
  }
  std::vector<std::vector<Active>> attempts{carrying};
  if (touching.size() > carrying.size() && touching.size() <= carrying.size() + 6)
    attempts.insert(attempts.begin(), touching);
  for (const double snap_distance : {2e-3, 1e-5, 1e-9})
    for (const std::vector<Active>& active : attempts) {
      auto optimum = Newton(claim, problem, solution, active).run(digits, snap_distance);
      if (!optimum) continue;
      std::vector<double> coefficients;
      for (const Rational& coefficient : optimum->coefficients)
        coefficients.push_back(coefficient.to_double());
      if (peaks_of(coefficients).front().value <= optimum->factor.to_double() + 2e-14) return optimum;
    }
  return std::nullopt;
}

}  // namespace lfa::detail
