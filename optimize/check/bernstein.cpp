#include "optimize/check/bernstein.hpp"

#include <algorithm>

#include "lfa/core/fraction.hpp"
#include "lfa/core/lattice.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

constexpr int deepest_subdivision = 800;
constexpr int most_blow_ups = 4;
constexpr long long surd_cost = 40;

/// p with the box stretched to the unit cube.
Polynomial on_unit_cube(Polynomial p, const BoxPoint& low, const BoxPoint& high, Work& work) {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<Polynomial> powers{constant(1)};
    const Polynomial line = constant(low[axis]) + constant(high[axis] - low[axis]) * variable(axis);
    for (int k = degree_in(p, axis); k > 0; --k) powers.push_back(powers.back() * line);
    Polynomial result;
    for (const auto& [exponents, coefficient] : p) {
      const long bits =
          bit_size(coefficient.rational_part()) + exponents[axis] * bit_size(low[axis].rational_part());
      work.spend(surd_cost * (1 + exponents[axis]) * (1 + bits / 128));
      Exponents moved = exponents;
      for (const auto& [power, factor] : powers[exponents[axis]]) {
        moved[axis] = power[axis];
        add_term(result, moved, coefficient * factor);
      }
    }
    p = std::move(result);
  }
  return p;
}

/// Bernstein coefficients on the unit cube, times a positive number that makes them a + b √D with whole a, b.
class Net {
 public:
  explicit Net(const Polynomial& p) : sizes_{degree_in(p, 0) + 1, degree_in(p, 1) + 1, degree_in(p, 2) + 1} {
    std::vector<Surd> scaled(volume(sizes_));
    Rational unit;
    QuadraticField field;
    for (const auto& [e, coefficient] : p) {
      Rational binomials = 1;
      for (int axis = 0; axis < 3; ++axis)
        for (int k = 0; k < e[axis]; ++k) binomials *= Rational(sizes_[axis] - 1 - k, k + 1);
      const Surd& value = scaled[index_in(sizes_, {e[0], e[1], e[2]})] = field.admit(coefficient) / binomials;
      unit = common_divisor(common_divisor(unit, value.rational_part()), value.root_part());
    }
    radicand_ = numerator(field.radicand().fraction().value);
    for (const Surd& value : scaled) {
      parts_[0].emplace_back(numerator((value.rational_part() / unit).fraction().value));
      if (radicand_ != 0) parts_[1].emplace_back(numerator((value.root_part() / unit).fraction().value));
    }
    for (int axis = 0; axis < 3; ++axis)
      for_each_line(axis, [&](int part, int start, int stride) {
        for (int pass = 1; pass < sizes_[axis]; ++pass)
          for (int i = sizes_[axis] - 1; i >= pass; --i)
            parts_[part][start + i * stride] += parts_[part][start + (i - 1) * stride];
      });
  }

  int sign(int index) const {
    const Integer& a = parts_[0][index];
    if (parts_[1].empty()) return a.sign();
    const Integer& b = parts_[1][index];
    if (a.sign() * b.sign() >= 0) return a.is_zero() ? b.sign() : a.sign();
    return a * a > b * b * radicand_ ? a.sign() : b.sign();
  }

  bool all_nonnegative() const {
    for (int i = 0; i < volume(sizes_); ++i)
      if (sign(i) < 0) return false;
    return true;
  }

  /// The sign of the polynomial at a corner of the cube.
  int corner_sign(const Offset& corner) const {
    return sign(index_in(sizes_, times(corner, minus(sizes_, unit_box))));
  }

  long long cost() const {
    const auto words = static_cast<long long>(mpz_size(parts_[0][0].backend().data()));
    return volume(sizes_) * (parts_[1].empty() ? 1LL : 6LL) * (sizes_[0] + sizes_[1] + sizes_[2]) *
           (8 + words) / 16;
  }

  /// The axis with the largest second difference: the gap to the polynomial is proportional to it.
  int most_curved_axis() const {
    Integer largest;
    Integer bend;
    int best = 0;
    std::vector<Integer> nearly;
    if (radicand_ != 0) {
      const std::size_t bits = 64 * (1 + mpz_size(parts_[1][0].backend().data()));
      const Integer root = sqrt(Integer(radicand_ << (2 * bits)));
      for (int i = 0; i < volume(sizes_); ++i)
        nearly.emplace_back((parts_[0][i] << bits) + parts_[1][i] * root);
    }
    const std::vector<Integer>& values = radicand_ != 0 ? nearly : parts_[0];
    for (int axis = 0; axis < 3; ++axis)
      for_each_line(axis, [&](int part, int start, int stride) {
        for (int i = start + stride; part == 0 && i < start + (sizes_[axis] - 1) * stride; i += stride) {
          bend = values[i - stride] + values[i + stride];
          mpz_submul_ui(bend.backend().data(), values[i].backend().data(), 2);
          if (mpz_cmpabs(bend.backend().data(), largest.backend().data()) <= 0) continue;
          largest.swap(bend);
          best = axis;
        }
      });
    return best;
  }

  /// De Casteljau's algorithm without the divisions. This becomes the upper half, and the lower is returned.
  Net split(int axis) {
    Net lower = *this;
    const int degree = sizes_[axis] - 1;
    for_each_line(axis, [&](int part, int start, int stride) {
      std::vector<Integer>& values = parts_[part];
      for (int pass = 0; pass <= degree; ++pass) {
        lower.parts_[part][start + pass * stride] = values[start] << (degree - pass);
        for (int i = 0; i < degree - pass; ++i)
          values[start + i * stride] += values[start + (i + 1) * stride];
        values[start + (degree - pass) * stride] <<= degree - pass;
      }
    });
    return lower;
  }

 private:
  template <class Call>
  void for_each_line(int axis, Call visit) const {
    const int stride = axis == 0 ? 1 : (axis == 1 ? sizes_[0] : sizes_[0] * sizes_[1]);
    for (int part = 0; part < (parts_[1].empty() ? 1 : 2); ++part)
      for (int block = 0; block < volume(sizes_); block += stride * sizes_[axis])
        for (int start = block; start < block + stride; ++start) visit(part, start, stride);
  }

  Offset sizes_;
  Integer radicand_;
  std::array<std::vector<Integer>, 2> parts_;
};

bool nonnegative_on_cube(const Polynomial& p, int blow_ups, Work& work);

/// p vanishes where all of `axes` are zero. The cube is the union of the pyramids in which one of them is the
/// largest; on each, x_j = x_lead y_j gives a cube again, and p gains a factor x_lead^m.
bool nonnegative_after_blow_up(const Polynomial& p, const Offset& axes, int blow_ups, Work& work) {
  const auto order = [&](const Exponents& e) { return e[0] * axes[0] + e[1] * axes[1] + e[2] * axes[2]; };
  int least = order(p.begin()->first);
  for (const auto& term : p) least = std::min(least, order(term.first));
  for (int lead = 0; lead < 3; ++lead) {
    if (axes[lead] == 0) continue;
    Polynomial pyramid;
    for (const auto& [exponents, coefficient] : p) {
      Exponents moved = exponents;
      moved[lead] = order(exponents) - least;
      pyramid[moved] = coefficient;
    }
    if (!nonnegative_on_cube(pyramid, blow_ups + 1, work)) return false;
  }
  return true;
}

/// A part of the unit cube: its lower corner and its sizes are `cell` and 1, over 2^halvings.
struct Cell {
  std::array<Integer, 3> cell;
  Offset halvings{};

  BoxPoint corner(const Offset& which) const {
    BoxPoint point;
    for (int axis = 0; axis < 3; ++axis)
      point[axis] = Rational(Fraction{Integer(cell[axis] + which[axis])}) / power(2, halvings[axis]);
    return point;
  }
};

bool subdivide(const Polynomial& p, Net net, const Cell& cell, int blow_ups, Work& work) {
  work.spend(net.cost());
  if (net.all_nonnegative()) return true;
  std::vector<Offset> zeros;
  for (int i = 0; i < 8; ++i) {
    const Offset corner = point_in({2, 2, 2}, i);
    if (net.corner_sign(corner) < 0) return false;
    if (net.corner_sign(corner) == 0) zeros.push_back(corner);
  }
  if (!zeros.empty() && blow_ups < most_blow_ups) {
    const Polynomial local =
        on_unit_cube(p, cell.corner(zeros[0]), cell.corner(minus(unit_box, zeros[0])), work);
    // The axes on which all the zero corners agree; the zero set may run along the others.
    Offset axes = unit_box;
    for (const Offset& zero : zeros)
      for (int axis = 0; axis < 3; ++axis) axes[axis] &= zero[axis] == zeros[0][axis] ? 1 : 0;
    const auto vanishes = [&](const auto& term) {
      return times(axes, {term.first[0], term.first[1], term.first[2]}) != Offset{};
    };
    if (std::all_of(local.begin(), local.end(), vanishes))
      return nonnegative_after_blow_up(local, axes, blow_ups, work);
  }
  const int depth = cell.halvings[0] + cell.halvings[1] + cell.halvings[2];
  if (depth > deepest_subdivision) throw Work::Exhausted{};
  // Zeros at several corners must be parted, even along an axis on which p is flat.
  const int axis = zeros.size() > 1 && depth % 2 == 1 ? depth / 2 % 3 : net.most_curved_axis();
  Cell half = cell;
  half.cell[axis] *= 2;
  ++half.halvings[axis];
  if (!subdivide(p, net.split(axis), half, blow_ups, work)) return false;
  ++half.cell[axis];
  return subdivide(p, std::move(net), half, blow_ups, work);
}

bool nonnegative_on_cube(const Polynomial& p, int blow_ups, Work& work) {
  if (p.empty()) return true;
  work.spend(surd_cost * (degree_in(p, 0) + 1) * (degree_in(p, 1) + 1) * (degree_in(p, 2) + 1) * 4);
  return subdivide(p, Net(p), {}, blow_ups, work);
}

}  // namespace

void Work::spend(long long amount) {
  if ((left_ >> 20) != ((left_ - amount) >> 20)) poll_interrupt();
  left_ -= amount;
  if (left_ < 0) throw Exhausted{};
}

bool is_nonnegative(const Polynomial& p, const BoxPoint& low, const BoxPoint& high,
                    const std::vector<BoxPoint>& zeros, Work& work) {
  work.spend(surd_cost * static_cast<long long>(zeros.size()));
  for (const BoxPoint& zero : zeros) {
    bool inside = true;
    for (int axis = 0; axis < 3; ++axis)
      inside = inside && low[axis] <= zero[axis] && zero[axis] <= high[axis];
    for (int axis = 0; inside && axis < 3; ++axis) {
      if (zero[axis] == low[axis] || zero[axis] == high[axis]) continue;
      BoxPoint upper_start = low;
      BoxPoint lower_end = high;
      upper_start[axis] = lower_end[axis] = zero[axis];
      return is_nonnegative(p, low, lower_end, zeros, work) &&
             is_nonnegative(p, upper_start, high, zeros, work);
    }
  }
  return nonnegative_on_cube(on_unit_cube(p, low, high, work), 0, work);
}

}  // namespace lfa::detail
