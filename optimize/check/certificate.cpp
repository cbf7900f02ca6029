#include "optimize/check/certificate.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

constexpr int widest_product = 12;

/// The sign of c - cos(π/k), for k = 2, 3 or 4.
int compare_with_cutoff(const Surd& c, int k) {
  if (k == 4) return c.sign() <= 0 ? -1 : (2 * c * c - 1).sign();
  return (2 * c - (k - 2)).sign();
}

void require_high(const Claim& claim, const TrigPoint& point, std::size_t number) {
  bool high = false;
  for (int axis = 0; axis < claim.op.dimension(); ++axis) {
    const Surd& c = point[axis];
    const Surd& s = point[axis + 3];
    require(claim.is_even_on(axis) ? c * c <= 1 : c * c + s * s == 1,
            fmt::format("witness {} is no frequency", number));
    high = high || (claim.coarsening[axis] > 1 && compare_with_cutoff(c, claim.coarsening[axis]) <= 0);
  }
  require(high, fmt::format("witness {} is not a high frequency", number));
}

/// An interval of one axis' coordinate t. On an even axis (chart 0), t = cos θ. Otherwise
/// cos θ = chart · (1 - t²)/(1 + t²) and sin θ = 2t/(1 + t²).
struct Piece {
  int chart;
  Surd low;
  Surd high;
  bool is_high;
};

std::vector<Piece> pieces_of(const Claim& claim, int axis, const Surd& cut) {
  if (axis >= claim.op.dimension()) return {{0, 0, 1, false}};
  const int k = claim.coarsening[axis];
  const bool even = claim.is_even_on(axis);
  if (k == 1)
    return even ? std::vector<Piece>{{0, -1, 1, false}}
                : std::vector<Piece>{{1, -1, 1, false}, {-1, -1, 1, false}};
  require(cut >= 0 && cut <= 1 && compare_with_cutoff(even ? cut : (1 - cut * cut) / (1 + cut * cut), k) >= 0,
          "a cutoff leaves out high frequencies");
  if (even) return {{0, cut, 1, false}, {0, -1, cut, true}};
  std::vector<Piece> pieces{{1, -cut, cut, false}, {-1, -1, 1, true}};
  if (cut < 1) pieces.insert(pieces.end(), {{1, cut, 1, true}, {1, -1, -cut, true}});
  return pieces;
}

/// p in the coordinate t of a chart, times the positive (1 + t²)^degree.
Polynomial in_chart(const Polynomial& p, int axis, int chart, Work& work) {
  if (chart == 0) return p;
  const Polynomial t = variable(axis);
  const Polynomial cosine = constant(chart) * (constant(1) - t * t);
  int degree = 0;
  for (const auto& term : p) degree = std::max(degree, term.first[axis] + term.first[axis + 3]);
  std::map<std::pair<int, int>, Polynomial> by_powers;
  for (const auto& [exponents, coefficient] : p) {
    Exponents rest = exponents;
    rest[axis] = rest[axis + 3] = 0;
    by_powers[{exponents[axis], exponents[axis + 3]}][rest] = coefficient;
  }
  work.spend(100LL * static_cast<long long>(p.size()) * degree);
  Polynomial result;
  for (const auto& [powers, rest] : by_powers) {
    Polynomial factor = powers.second == 1 ? constant(2) * t : constant(1);
    for (int k = powers.second; k < degree; ++k)
      factor = factor * (k - powers.second < powers.first ? cosine : constant(1) + t * t);
    result = std::move(result) + factor * rest;
  }
  return result;
}

struct Box {
  BoxPoint low;
  BoxPoint high;
  bool is_high = false;
};

/// Goes through the pieces of each axis in turn, and checks the boxes that are high on some axis.
bool nonnegative_when_high(const Polynomial& p, const Claim& claim, const Certificate& certificate,
                           Work& work, int axis, Box box, const std::vector<TrigPoint>& zeros) {
  if (axis == 3) {
    std::vector<BoxPoint> points;
    points.reserve(zeros.size());
    for (const TrigPoint& zero : zeros) points.push_back({zero[0], zero[1], zero[2]});
    return !box.is_high || is_nonnegative(p, box.low, box.high, points, work);
  }
  const bool was_high = box.is_high;
  for (const Piece& piece : pieces_of(claim, axis, certificate.cutoff[axis])) {
    std::vector<TrigPoint> in_piece;
    for (TrigPoint zero : zeros) {
      if (zero[axis].sign() * piece.chart < 0) continue;
      if (piece.chart != 0) zero[axis] = zero[axis + 3] / (1 + magnitude(zero[axis]));
      in_piece.push_back(zero);
    }
    box.low[axis] = piece.low;
    box.high[axis] = piece.high;
    box.is_high = was_high || piece.is_high;
    if (!nonnegative_when_high(in_chart(p, axis, piece.chart, work), claim, certificate, work, axis + 1, box,
                               in_piece))
      return false;
  }
  return true;
}

/// Requires low ≤ p ≤ high on the high frequencies.
void require_between(const Polynomial& p, const Surd& low, const Surd& high, const Claim& claim,
                     const Certificate& certificate, Work& work, const std::string& otherwise) {
  for (const Polynomial& room : {p - constant(low), constant(high) - p}) {
    std::vector<TrigPoint> zeros;
    for (const TrigPoint& point : certificate.touching) {
      work.spend(200 * static_cast<long long>(room.size()));
      if (value_at(room, point).is_zero()) zeros.push_back(point);
    }
    require(nonnegative_when_high(room, claim, certificate, work, 0, {}, zeros), otherwise);
  }
}

void require_in_family(const Claim& claim, const SurdStencil& stencil) {
  const auto at = [&](const Offset& offset) {
    return stencil.contains(offset) ? stencil.at(offset) : Surd();
  };
  const auto& [first, value] = *claim.family.entries().begin();
  for (const auto& entry : stencil)
    require(!claim.family.at(entry.first).is_zero(), "the stencil has an entry outside its pattern");
  for (const auto& [offset, weight] : claim.family.entries())
    require(claim.whole_pattern || at(offset) * value == at(first) * weight,
            "the stencil is no multiple of the smoother");
}

}  // namespace

bool Claim::is_even_on(int axis) const { return is_even(op, axis) && is_even(family, axis); }

void check_claim(const Claim& claim) {
  require(!claim.op.entries().empty() && !claim.family.entries().empty(), "a stencil is zero");
  require(!claim.whole_pattern || std::all_of(claim.family.entries().begin(), claim.family.entries().end(),
                                              [](const auto& entry) { return entry.second == 1; }),
          "the pattern is no stencil of ones");
  require(is_symmetric(claim.op), "the operator is not symmetric, so its symbol is not real");
  require(is_symmetric(claim.family), "the pattern or smoother is not symmetric about its centre");
  require(std::max({claim.coarsening[0], claim.coarsening[1], claim.coarsening[2]}) <= 4 &&
              claim.coarsening != unit_box,
          "proofs cover coarsening by 2, 3 or 4");
  require(largest_radius(claim.op) + largest_radius(claim.family) <= widest_product &&
              claim.op.entries().size() <= 125 && claim.family.entries().size() <= 125,
          fmt::format("proofs cover stencils of up to 125 points whose radii add up to at most {}",
                      widest_product));
}

Polynomial averaged_symbol(const Claim& claim, const SurdStencil& stencil) {
  Polynomial real = symbol_polynomials(stencil).first;
  for (int axis = 0; axis < 3; ++axis)
    if (claim.is_even_on(axis))
      std::erase_if(real, [&](const auto& term) { return term.first[axis + 3] != 0; });
  return real;
}

Surd bound_from(const std::vector<Witness>& witnesses) {
  Surd sum;
  Surd total;
  for (const Witness& witness : witnesses) {
    sum = sum + witness.weight;
    total = total + magnitude(witness.weight);
  }
  return total.is_zero() ? Surd() : magnitude(sum) / total;
}

void check_lower_bound(const Claim& claim, const Certificate& certificate, Work& work) {
  const Polynomial op = averaged_symbol(claim, with_surds(claim.op));
  std::vector<Polynomial> conditions;
  for (const Offset& offset : claim.whole_pattern ? support(claim.family) : std::vector<Offset>{})
    if (const Polynomial term = averaged_symbol(claim, {{offset, 1}});
        std::find(conditions.begin(), conditions.end(), term) == conditions.end())
      conditions.push_back(term);
  if (!claim.whole_pattern) conditions.push_back(averaged_symbol(claim, with_surds(claim.family)));

  std::vector<Surd> sums(conditions.size());
  std::size_t number = 0;
  for (const auto& [point, weight] : certificate.witnesses) {
    long bits = 0;
    for (const Surd& coordinate : point)
      bits += bit_size(coordinate.rational_part()) + bit_size(coordinate.root_part());
    bits = bits * widest_product + bit_size(weight.rational_part()) + bit_size(sums[0].rational_part());
    work.spend(static_cast<long long>(op.size() + 4 * conditions.size()) * (100 + bits / 16));
    require_high(claim, point, ++number);
    const Surd weighted = weight * value_at(op, point);
    for (std::size_t j = 0; j < sums.size(); ++j)
      sums[j] = sums[j] + weighted * value_at(conditions[j], point);
  }
  require(std::all_of(sums.begin(), sums.end(), [](const Surd& sum) { return sum.is_zero(); }),
          "the weighted sum over the witnesses does not vanish for every stencil of the family");
  require(certificate.lower <= bound_from(certificate.witnesses),
          "the witnesses give less than the stated lower bound");
}

void check_upper_bound(const Claim& claim, const Certificate& certificate, Work& work) {
  require_in_family(claim, certificate.stencil);
  const Polynomial op = averaged_symbol(claim, with_surds(claim.op));
  const auto [smoother, imaginary] = symbol_polynomials(certificate.stencil);
  require(imaginary.empty() && smoother == averaged_symbol(claim, certificate.stencil),
          "the stencil lacks the operator's reflection symmetry");
  const Surd& bound = certificate.upper;
  const std::string exceeded = "the stencil exceeds the upper bound at some high frequency";
  if (!certificate.reduction)
    return require_between(constant(1) - smoother * op, -bound, bound, claim, certificate, work, exceeded);

  const auto& [polynomial, low, high] = *certificate.reduction;
  require(static_cast<int>(polynomial.size() - 1) * std::max(1, largest_radius(claim.op)) <= widest_product,
          "the polynomial's degree is too high");
  Polynomial of_op;
  Polynomial of_y;
  for (auto coefficient = polynomial.rbegin(); coefficient != polynomial.rend(); ++coefficient) {
    work.spend(100 * static_cast<long long>(of_op.size() * op.size()));
    of_op = of_op * op + constant(*coefficient);
    of_y = of_y * variable(0) + constant(*coefficient);
  }
  require(of_op == smoother, "the stencil is not the stated polynomial in the operator");
  require_between(op, low, high, claim, certificate, work, "the operator's symbol leaves the stated range");
  std::vector<BoxPoint> zeros;
  zeros.reserve(certificate.touching.size());
  for (const TrigPoint& point : certificate.touching) zeros.push_back({value_at(op, point), 0, 0});
  const Polynomial error = constant(1) - variable(0) * of_y;
  for (const Polynomial& room : {constant(bound) - error, constant(bound) + error})
    require(is_nonnegative(room, {low, 0, 0}, {high, 1, 1}, zeros, work), exceeded);
}

std::pair<Surd, Surd> weight_interval(const Claim& claim, const Certificate& certificate) {
  const Polynomial product = averaged_symbol(claim, with_surds(claim.op * claim.family));
  std::optional<std::pair<Surd, Surd>> interval;
  for (const Witness& witness : certificate.witnesses) {
    const Surd value = value_at(product, witness.point);
    if (value.is_zero()) continue;
    const std::pair<Surd, Surd> ends =
        std::minmax({(1 - certificate.upper) / value, (1 + certificate.upper) / value});
    interval = interval
                   ? std::pair(std::max(interval->first, ends.first), std::min(interval->second, ends.second))
                   : ends;
  }
  require(interval.has_value(), "no witness bounds ω");
  return *interval;
}

}  // namespace lfa::detail
