#include "optimize/check/characteristic.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "optimize/check/rational_functions.hpp"

namespace lfa::detail {
namespace {

constexpr int lambda = 3;  // its number among the variables
using Indices = std::vector<int>;

Multivariate variable_power(int variable, int exponent) {
  Multivariate::Powers powers{};
  powers[variable] = exponent;
  return Multivariate(1, powers);
}

RationalFunction as_function(const Rational& x) {
  if (x.is_zero()) return {};
  return {Multivariate(numerator(x.fraction().value)), Multivariate(denominator(x.fraction().value))};
}

FunctionMatrix part_of(const FunctionMatrix& a, const Indices& rows, const Indices& columns) {
  FunctionMatrix part;
  for (const int row : rows) {
    part.emplace_back();
    for (const int column : columns) part.back().push_back(a[row][column]);
  }
  return part;
}

Indices all_of_count(std::size_t count) {
  Indices indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

/// The least sets of indices that no entry joins, in the order of their first.
std::vector<Indices> diagonal_blocks(const FunctionMatrix& a) {
  Indices first = all_of_count(a.size());
  for (std::size_t i = 0; i < a.size(); ++i)
    for (std::size_t j = 0; j < a.size(); ++j)
      if (const auto [low, high] = std::minmax({first[i], first[j]}); !a[i][j].top.is_zero())
        std::ranges::replace(first, high, low);
  std::vector<Indices> blocks(a.size());
  for (int i = 0; i < std::ssize(a); ++i) blocks[first[i]].push_back(i);
  std::erase(blocks, Indices{});
  return blocks;
}

/// Symbols on the harmonics θ + π h, where h is 0 or 1 on each axis with a period or a coarsening of 2. Row
/// (number of h) · fields + f belongs to field f.
class Symbols {
 public:
  Symbols(const ExactMethod& method, FactorKind kind, Work& work)
      : method_(method), work_(work), algebra_(work), harmonics_(method.coarsening) {
    std::vector<int> roots = method.pre;
    roots.insert(roots.end(), method.post.begin(), method.post.end());
    if (kind == FactorKind::convergence)
      roots.insert(roots.end(),
                   {method.op, method.coarse->op, method.coarse->interpolation, method.coarse->restriction});
    std::vector<bool> is_used(method.nodes.size());
    for (const int root : roots) is_used[root] = true;
    for (int axis = 0; axis < 3; ++axis) axes_[axis].is_cosine = true;
    for (std::size_t i = is_used.size(); i-- > 0;) {
      if (!is_used[i]) continue;
      for (const int operand : method.nodes[i].operands) is_used[operand] = true;
      admit(method.nodes[i].stencil);
    }
    for (int axis = 0; axis < 3; ++axis) axes_[axis].is_halved = harmonics_[axis] == 2;
    values_.resize(is_used.size());
    for (std::size_t i = 0; i < is_used.size(); ++i)
      if (is_used[i]) values_[i] = value_of(method.nodes[i]);
  }

  /// Q S, where Q drops the harmonics that the coarse grid holds.
  std::vector<RootPolynomial> smoothing() {
    const FunctionMatrix s = all_sweeps();
    const Indices low = low_rows(static_cast<int>(s.size()) / volume(harmonics_));
    Indices high = all_of_count(s.size());
    std::erase_if(high, [&](int row) { return std::ranges::count(low, row) > 0; });
    const FunctionMatrix qs = part_of(s, high, high);
    std::vector<RootPolynomial> list;
    for (const Indices& block : diagonal_blocks(qs)) {
      FunctionMatrix nothing;
      add_factors(algebra_.solve(shifted(part_of(qs, block, block)), nothing).top, list);
    }
    return list;
  }

  /// det(λ - S + P Ac⁻¹ R A S) det Ac = det(λ - S) det(Ac + Σ_b (R A S)_b (λ - S_b)⁻¹ P_b), over the diagonal
  /// blocks b of S. The sum runs in pairs, which keeps its parts short.
  std::vector<RootPolynomial> two_grids() {
    const FunctionMatrix s = all_sweeps();
    const FunctionMatrix& coarse_op = values_[method_.coarse->op];
    const int coarse_fields = static_cast<int>(coarse_op.size()) / volume(harmonics_);
    const Indices low = low_rows(coarse_fields);
    // Injection sums the harmonics that meet on the coarse grid, and filling in zeros takes their mean.
    FunctionMatrix gather(low.size(), std::vector<RationalFunction>(coarse_op.size()));
    FunctionMatrix spread(coarse_op.size(), std::vector<RationalFunction>(low.size()));
    for (int row = 0; row < std::ssize(coarse_op); ++row) {
      const int own = low_harmonic(row / coarse_fields) * coarse_fields + row % coarse_fields;
      const auto place = std::ranges::find(low, own) - low.begin();
      gather[place][row] = as_function(1);
      spread[row][place] = as_function(Rational(1, volume(method_.coarsening)));
    }
    const FunctionMatrix up = algebra_.product(values_[method_.coarse->interpolation], spread);
    const FunctionMatrix down = algebra_.product(
        algebra_.product(algebra_.product(gather, values_[method_.coarse->restriction]), values_[method_.op]),
        s);
    const Indices coarse = all_of_count(low.size());
    std::vector<Share> shares;
    for (const Indices& block : diagonal_blocks(s)) {
      FunctionMatrix solved = part_of(up, block, coarse);
      const RationalFunction determinant = algebra_.solve(shifted(part_of(s, block, block)), solved);
      shares.push_back(share_of(algebra_.product(part_of(down, coarse, block), solved), determinant.top));
    }
    for (std::size_t step = 1; step < shares.size(); step *= 2)
      for (std::size_t i = 0; i + step < shares.size(); i += 2 * step)
        shares[i] = joined(shares[i], shares[i + step]);
    FunctionMatrix nothing;
    algebra_.solve(part_of(coarse_op, low, low), nothing);
    const Share total = joined(shares[0], share_of(part_of(coarse_op, low, low), Multivariate(1)));
    std::vector<RootPolynomial> list;
    add_factors(low.size() == 1 ? total.tops[0][0].top : determinant_times_bottom(total), list);
    return list;
  }

 private:
  /// A matrix of polynomials over one polynomial, whose factors with λ are those of det(λ - S_b) for its
  /// blocks.
  struct Share {
    FunctionMatrix tops;
    Multivariate bottom;
  };

  Share share_of(const FunctionMatrix& a, const Multivariate& determinant) {
    Share share{algebra_.scaled({determinant}, a), determinant};
    for (const auto& row : share.tops)
      for (const RationalFunction& entry : row) {
        const Multivariate rest = entry.bottom;
        share.bottom = algebra_.times(share.bottom, rest);
        for (auto& others : share.tops)
          for (RationalFunction& other : others) other = algebra_.product(other, {rest});
      }
    return share;
  }

  Share joined(Share a, const Share& b) {
    for (std::size_t i = 0; i < a.tops.size(); ++i)
      for (std::size_t j = 0; j < a.tops.size(); ++j)
        a.tops[i][j].top =
            algebra_.times(a.tops[i][j].top, b.bottom) + algebra_.times(b.tops[i][j].top, a.bottom);
    a.bottom = algebra_.times(a.bottom, b.bottom);
    return a;
  }

  Multivariate determinant_times_bottom(const Share& share) {
    FunctionMatrix nothing;
    return algebra_
        .product(algebra_.solve(algebra_.scaled({Multivariate(1), share.bottom}, share.tops), nothing),
                 {share.bottom})
        .top;
  }

  void admit(const SystemStencil& stencil) {
    harmonics_ = common_period(harmonics_, stencil.period());
    for (const Stencil& block : stencil.blocks())
      for (const auto& [offset, value] : block.entries())
        for (int axis = 0; axis < 3; ++axis) {
          Offset mirrored = offset;
          mirrored[axis] = -offset[axis];
          if (block.at(mirrored) != value) axes_[axis].is_cosine = false;
        }
  }

  int low_harmonic(int number) const {
    Offset h = point_in(harmonics_, number);
    for (int axis = 0; axis < 3; ++axis) h[axis] = method_.coarsening[axis] == 2 ? 0 : h[axis];
    return index_in(harmonics_, h);
  }

  Indices low_rows(int fields) const {
    Indices rows = all_of_count(1UL * fields * volume(harmonics_));
    std::erase_if(rows, [&](int row) { return low_harmonic(row / fields) != row / fields; });
    return rows;
  }

  /// exp(i o·θ), or on an axis with a cosine its mean with the mirror image, which is Chebyshev's polynomial.
  const RationalFunction& wave(const Offset& offset) {
    const auto [found, is_new] = waves_.try_emplace(offset, RationalFunction{Multivariate(1)});
    for (int axis = 0; axis < 3 && is_new; ++axis) {
      const int order = std::abs(offset[axis]);
      Multivariate factor = variable_power(axis, axes_[axis].is_cosine ? 0 : order);
      Multivariate before = variable_power(axis, 1);
      for (int k = 0; k < order && axes_[axis].is_cosine; ++k)
        before = std::exchange(factor, Multivariate(2) * variable_power(axis, 1) * factor - before);
      Multivariate& part =
          offset[axis] < 0 && !axes_[axis].is_cosine ? found->second.bottom : found->second.top;
      part = algebra_.times(part, factor);
    }
    return found->second;
  }

  FunctionMatrix symbol_of(const SystemStencil& stencil) {
    const int count = volume(harmonics_);
    const Offset& period = stencil.period();
    const auto parity = [](const Offset& a, const Offset& b) {
      return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) % 2 == 0 ? 1 : -1;
    };
    FunctionMatrix symbol(1UL * count * stencil.rows(),
                          std::vector<RationalFunction>(1UL * count * stencil.columns()));
    for (int from = 0; from < count; ++from)
      for (const Offset& jump : points_of(period))
        for (const auto& place : stencil.places()) {
          const Offset h = point_in(harmonics_, from);
          RationalFunction& entry = symbol[index_in(harmonics_, plus(h, jump)) * stencil.rows() + place.row]
                                          [from * stencil.columns() + place.column];
          for (const auto& [offset, value] : stencil.at(place).entries())
            entry = algebra_.sum(entry, algebra_.product(as_function(value * parity(jump, place.point) *
                                                                     parity(h, offset) / volume(period)),
                                                         wave(offset)));
        }
    return symbol;
  }

  FunctionMatrix value_of(const ExactMethod::Node& node) {
    using Kind = ExactMethod::Node::Kind;
    if (node.kind == Kind::stencil) return symbol_of(node.stencil);
    const FunctionMatrix& first = values_[node.operands[0]];
    if (node.kind == Kind::sum) return algebra_.sum(first, values_[node.operands[1]]);
    if (node.kind == Kind::product) return algebra_.product(first, values_[node.operands[1]]);
    if (node.kind != Kind::inverse)
      return algebra_.scaled(as_function(node.kind == Kind::omega ? method_.omega : node.factor), first);
    FunctionMatrix inverse(first.size(), std::vector<RationalFunction>(first.size()));
    for (std::size_t i = 0; i < first.size(); ++i) inverse[i][i] = as_function(1);
    algebra_.solve(first, inverse);
    return inverse;
  }

  /// The post-sweeps and then the others. A cycle has the eigenvalues of its correction after these.
  FunctionMatrix all_sweeps() {
    FunctionMatrix total;
    for (const std::vector<int>* sweeps : {&method_.post, &method_.pre})
      for (const int sweep : *sweeps)
        total = total.empty() ? values_[sweep] : algebra_.product(values_[sweep], total);
    return total;
  }

  /// λ - a.
  FunctionMatrix shifted(const FunctionMatrix& a) {
    FunctionMatrix result = algebra_.scaled(as_function(-1), a);
    for (std::size_t i = 0; i < a.size(); ++i)
      result[i][i] = algebra_.sum(result[i][i], {variable_power(lambda, 1)});
    return result;
  }

  /// A factor without λ is not zero where the inverses exist, so it is left out, as are the roots λ = 0.
  void add_factors(const Multivariate& whole, std::vector<RootPolynomial>& list) {
    constexpr long most_terms_to_factor = 4000;
    constexpr long most_coefficients = 1 << 21;
    work_.spend(2000 * whole.words());
    const Multivariate primitive = whole.primitive_in(lambda);
    Multivariate::Powers shift{0, 0, 0, static_cast<ulong>(primitive.degree(lambda))};
    Multivariate::Powers stride{2, 2, 2, 1};
    for (long i = 0; i < primitive.terms(); ++i) {
      const Multivariate::Powers powers = primitive.term(i).first;
      shift[lambda] = std::min(shift[lambda], powers[lambda]);
      for (int axis = 0; axis < 3; ++axis)
        if (powers[axis] % 2 != 0 || !axes_[axis].is_halved) stride[axis] = 1;
    }
    const Multivariate least = primitive.deflated(shift, stride);
    for (const Multivariate& factor :
         least.terms() <= most_terms_to_factor ? least.factors() : std::vector{least}) {
      if (factor.degree(lambda) == 0) continue;
      RootPolynomial& p = list.emplace_back(RootPolynomial{axes_});
      long count = 1;
      for (int variable = 0; variable < 4; ++variable) {
        p.degrees[variable] = static_cast<int>(factor.degree(variable));
        count *= p.degrees[variable] + 1;
        if (count > most_coefficients) throw Work::Exhausted{};
        if (variable < 3) p.axes[variable].is_squared = stride[variable] == 2;
      }
      p.coefficients.resize(count);
      for (long i = 0; i < factor.terms(); ++i) {
        const auto [e, coefficient] = factor.term(i);
        p.coefficients[e[lambda] + (p.degrees[lambda] + 1) *
                                       (e[0] + (p.degrees[0] + 1) * (e[1] + (p.degrees[1] + 1) * e[2]))] =
            coefficient;
      }
    }
  }

  const ExactMethod& method_;
  Work& work_;
  FunctionAlgebra algebra_;
  Offset harmonics_;
  std::array<AxisVariable, 3> axes_;
  std::map<Offset, RationalFunction> waves_;
  std::vector<FunctionMatrix> values_;
};

}  // namespace

std::vector<RootPolynomial> characteristic_factors(const ExactMethod& method, FactorKind kind, Work& work) {
  Symbols symbols(method, kind, work);
  return kind == FactorKind::smoothing ? symbols.smoothing() : symbols.two_grids();
}

}  // namespace lfa::detail
