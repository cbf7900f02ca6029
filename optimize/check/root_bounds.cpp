#include "optimize/check/root_bounds.hpp"

#include <algorithm>

#include "optimize/check/half_planes.hpp"

namespace lfa::detail {
namespace {

/// re + i im.
struct Gaussian {
  Integer re;
  Integer im;

  bool is_zero() const { return re.is_zero() && im.is_zero(); }
  Gaussian conjugate() const { return {re, -im}; }
  Integer norm() const { return re * re + im * im; }
  void add_product(const Gaussian& a, const Gaussian& b) {
    const auto add = [](Integer& sum, const Integer& x, const Integer& y, auto operation) {
      if (!x.is_zero() && !y.is_zero())
        operation(sum.backend().data(), x.backend().data(), y.backend().data());
    };
    add(re, a.re, b.re, mpz_addmul);
    add(re, a.im, b.im, mpz_submul);
    add(im, a.re, b.im, mpz_addmul);
    add(im, a.im, b.re, mpz_addmul);
  }
};

/// The coefficients of a polynomial in one variable, from the constant up.
using Univariate = std::vector<Gaussian>;
/// What each power of a variable is replaced by.
using Substitution = std::vector<Univariate>;

Univariate operator*(const Univariate& a, const Univariate& b) {
  Univariate product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i)
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j].add_product(a[i], b[j]);
  return product;
}

/// For the variable top/bottom, with the denominator cleared.
Substitution fraction_powers(const Univariate& top, const Univariate& bottom, int degree) {
  Substitution powers(degree + 1, {{1, 0}});
  for (int k = 0; k <= degree; ++k)
    for (int factor = 0; factor < degree; ++factor) powers[k] = powers[k] * (factor < k ? top : bottom);
  return powers;
}

/// x^k has the Bernstein coefficients C(j, k)/C(n, k). These are multiplied by the least common denominator.
Substitution bernstein_powers(int degree) {
  std::vector<std::vector<Integer>> pascal;
  for (int j = 0; j <= degree; ++j) {
    pascal.emplace_back(degree + 1)[0] = 1;
    for (int k = 1; k <= j; ++k) pascal[j][k] = pascal[j - 1][k - 1] + pascal[j - 1][k];
  }
  Integer common = 1;
  for (const Integer& binomial : pascal[degree]) common = lcm(common, binomial);
  Substitution powers(degree + 1, Univariate(degree + 1));
  for (int k = 0; k <= degree; ++k)
    for (int j = k; j <= degree; ++j) powers[k][j].re = pascal[j][k] * (common / pascal[degree][k]);
  return powers;
}

/// A polynomial in four variables. Here λ is the first, and the axes follow.
class Tensor {
 public:
  explicit Tensor(const RootPolynomial& p)
      : sizes{p.degrees[3] + 1, p.degrees[0] + 1, p.degrees[1] + 1, p.degrees[2] + 1} {
    for (const Integer& coefficient : p.coefficients) values.push_back({coefficient, 0});
  }
  explicit Tensor(const std::array<int, 4>& its_sizes) : sizes(its_sizes) {
    constexpr double most_values = 1 << 22;
    if (1.0 * sizes[0] * sizes[1] * sizes[2] * sizes[3] > most_values) throw Work::Exhausted{};
    values.resize(1UL * sizes[0] * sizes[1] * sizes[2] * sizes[3]);
  }

  Tensor with(int variable, const Substitution& powers, Work& work) const {
    std::array<int, 4> wider = sizes;
    wider[variable] = 1;
    for (const Univariate& power : powers)
      wider[variable] = std::max(wider[variable], static_cast<int>(power.size()));
    Tensor result(wider);
    long stride = 1;
    for (int before = 0; before < variable; ++before) stride *= sizes[before];
    for (long i = 0; i < std::ssize(values); ++i) {
      if (values[i].is_zero()) continue;
      const Univariate& power = powers[i / stride % sizes[variable]];
      work.spend(std::ssize(power) * (10 + static_cast<long>(mpz_size(values[i].re.backend().data()) +
                                                             mpz_size(values[i].im.backend().data()))));
      const long first = i / stride / sizes[variable] * stride * wider[variable] + i % stride;
      for (long j = 0; j < std::ssize(power); ++j)
        result.values[first + j * stride].add_product(values[i], power[j]);
    }
    return result;
  }

  bool vanishes_at_the_origin() const {
    return std::all_of(values.begin(), values.begin() + sizes[0], std::mem_fn(&Gaussian::is_zero));
  }

  /// Where this coordinate is the largest, each other one is y times it. The common power of it is divided
  /// out.
  Tensor on_pyramid(int axis) const {
    const Offset space{sizes[1], sizes[2], sizes[3]};
    std::vector<std::pair<long, Offset>> moved;
    for (long i = 0; i < std::ssize(values); ++i) {
      Offset powers = point_in(space, static_cast<int>(i / sizes[0]));
      powers[axis] = powers[0] + powers[1] + powers[2];
      if (!values[i].is_zero()) moved.emplace_back(i, powers);
    }
    const auto [least, most] =
        std::ranges::minmax(moved, {}, [&](const auto& term) { return term.second[axis]; });
    Offset wider = space;
    wider[axis] = most.second[axis] - least.second[axis] + 1;
    Tensor result(std::array{sizes[0], wider[0], wider[1], wider[2]});
    for (auto [i, powers] : moved) {
      powers[axis] -= least.second[axis];
      result.values[1L * index_in(wider, powers) * sizes[0] + i % sizes[0]] = values[i];
    }
    return result;
  }

  /// Its values, rounded down to whole multiples of a power of 2.
  ComplexPatch rounded() const {
    std::size_t bits = 0;
    for (const Gaussian& value : values)
      for (const Integer* part : {&value.re, &value.im})
        bits = std::max(bits, mpz_sizeinbase(part->backend().data(), 2));
    const auto wide = [&](const Integer& part) {
      constexpr int half = 48;
      const Integer top = (part << ComplexPatch::bits) >> bits;
      const Integer high = top >> half;
      return Wide{high.convert_to<long>()} * (1L << half) + Integer(top - (high << half)).convert_to<long>();
    };
    ComplexPatch patch{sizes};
    for (const Gaussian& value : values) patch.values.push_back({wide(value.re), wide(value.im)});
    return patch;
  }

  std::array<int, 4> sizes;
  std::vector<Gaussian> values;
};

Integer top_of(const Rational& x) { return numerator(x.fraction().value); }
Integer bottom_of(const Rational& x) { return denominator(x.fraction().value); }

/// p(radius · λ) at a frequency, times some number.
Univariate in_lambda(const RootPolynomial& p, const TorusPoint& point, const Rational& radius, Work& work) {
  Tensor tensor(p);
  for (int axis = 3; axis-- > 0;) {
    const Gaussian half{point[axis][0], point[axis][1]};
    Univariate top{half};
    Univariate bottom{half.conjugate()};
    if (p.axes[axis].is_cosine)
      std::tie(top, bottom) =
          std::pair(Univariate{{half.re * half.re - half.im * half.im, 0}}, Univariate{{half.norm(), 0}});
    if (p.axes[axis].is_squared) std::tie(top, bottom) = std::pair(top * top, bottom * bottom);
    tensor = tensor.with(axis + 1, fraction_powers(top, bottom, p.degrees[axis]), work);
  }
  return tensor
      .with(0, fraction_powers({{0, 0}, {top_of(radius), 0}}, {{bottom_of(radius), 0}}, p.degrees[3]), work)
      .values;
}

/// Schur and Cohn's test: a has all roots inside the unit circle if |a_n| > |a_0|, and conj(a_n) a - a_0 a*,
/// over λ, has too. a* has the conjugate coefficients in reverse.
bool has_roots_in_unit_disc(Univariate a, Work& work) {
  while (a.size() > 1) {
    if (a.back().norm() <= a.front().norm()) return false;
    const auto words = static_cast<long>(mpz_size(a.back().norm().backend().data()));
    work.spend(std::ssize(a) * words * words);
    Univariate next(a.size() - 1);
    Integer common;
    for (std::size_t k = 0; k < next.size(); ++k) {
      next[k].add_product(a.back().conjugate(), a[k + 1]);
      next[k].add_product({-a.front().re, -a.front().im}, a[next.size() - 1 - k].conjugate());
      common = gcd(gcd(common, next[k].re), next[k].im);
    }
    for (Gaussian& coefficient : next) coefficient = {coefficient.re / common, coefficient.im / common};
    a = std::move(next);
  }
  return true;
}

/// The frequencies of one sign as x runs from 0, where θ = 0, to 1. With `is_even`, a cosine is taken at x²,
/// so that it is of the order of θ² as it is beside the other kind of variable.
Substitution chart_of(const AxisVariable& axis, int degree, int sign, bool is_even) {
  if (axis.is_cosine) {
    Univariate cosine(is_even ? 3 : 2);
    cosine.front().re = 1;
    cosine.back().re = axis.is_halved ? -1 : -2;
    return fraction_powers(cosine, {{1, 0}}, degree);
  }
  const int turn = axis.is_halved && !axis.is_squared ? 0 : -1;  // a quarter of the circle, or half of it
  return fraction_powers({{1, 0}, {turn, sign}}, {{1, 0}, {turn, -sign}}, degree);
}

/// By conjugation, the upper half of the circle stands for the whole.
bool misses_the_circle(Tensor chart, const Rational& radius, Work& work) {
  for (int variable = 1; variable < 4; ++variable)
    chart = chart.with(variable, bernstein_powers(chart.sizes[variable] - 1), work);
  const int degree = chart.sizes[0] - 1;
  const Integer top = top_of(radius);
  const Integer bottom = bottom_of(radius);
  const Substitution to_bernstein = bernstein_powers(degree);
  Substitution on_circle =
      fraction_powers({{top, 0}, {-top, top}}, {{bottom, 0}, {-bottom, -bottom}}, degree);
  for (Univariate& power : on_circle) {
    Tensor line(std::array{degree + 1, 1, 1, 1});
    line.values = power;
    power = line.with(0, to_bernstein, work).values;
  }
  return has_no_zero(chart.with(0, on_circle, work).rounded(), work);
}

}  // namespace

bool has_root_beyond(const RootPolynomial& p, const TorusPoint& point, const Rational& radius, Work& work) {
  const Univariate a = in_lambda(p, point, radius, work);
  return !a.back().is_zero() && !has_roots_in_unit_disc(a, work);
}

bool has_all_roots_within(const RootPolynomial& p, const Rational& radius, Work& work) {
  if (!has_roots_in_unit_disc(in_lambda(p, {{{2, 1}, {3, 1}, {4, 1}}}, radius, work), work)) return false;
  Offset signs = unit_box;
  for (int axis = 0; axis < 3; ++axis) signs[axis] = p.axes[axis].is_cosine || p.degrees[axis] == 0 ? 1 : 2;
  for (const Offset& which : points_of(signs)) {
    Tensor chart(p);
    for (int axis = 0; axis < 3; ++axis)
      chart = chart.with(
          axis + 1, chart_of(p.axes[axis], p.degrees[axis], 1 - 2 * which[axis], signs != unit_box), work);
    const bool is_singular = chart.vanishes_at_the_origin();
    if (!is_singular && !misses_the_circle(chart, radius, work)) return false;
    for (int axis = 0; axis < 3 && is_singular; ++axis)
      if (p.degrees[axis] > 0 && !misses_the_circle(chart.on_pyramid(axis), radius, work)) return false;
  }
  return true;
}

}  // namespace lfa::detail
