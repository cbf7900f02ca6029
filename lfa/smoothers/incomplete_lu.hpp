#pragma once

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/model/smoother.hpp"
#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {

struct IncompleteLu {};

/// f_o = a_o - Σ l_p u_(o-p) / d on the offsets of A, whose centre is scaled to 1.
class Elimination {
 public:
  explicit Elimination(const Stencil& op) {
    const std::vector<Offset> offsets = support(op);
    const auto index_of = [&](const Offset& o) {
      return static_cast<int>(std::find(offsets.begin(), offsets.end(), o) - offsets.begin());
    };
    centre_ = index_of({});
    for (const Offset& o : offsets) {
      entries_.push_back(op.at(o) / op.at({}));
      for (const Offset& p : offsets)
        if (const Offset q = minus(o, p); precedes(p, {}) && precedes({}, q) && !op.at(q).is_zero())
          fill_.push_back({index_of(o), index_of(p), index_of(q)});
    }
  }

  /// The fixed point that the elimination itself approaches; empty if there is none with a positive pivot.
  std::optional<std::vector<Rational>> limit() const {
    std::vector<double> entries(entries_.size());
    std::transform(entries_.begin(), entries_.end(), entries.begin(), std::mem_fn(&Rational::to_double));
    std::vector<double> factors = entries;
    // Returns the change, relative to the factors' size.
    const auto advance = [&](double share) {
      const std::vector<double> next = step(entries, factors);
      double change = 0;
      double size = 0;
      for (std::size_t i = 0; i < next.size(); ++i) {
        change += std::abs(next[i] - factors[i]);
        size += std::abs(next[i]);
        factors[i] = share * next[i] + (1 - share) * factors[i];
      }
      return change / size;
    };
    // With strong convection the pivots alternate around their limit for long. Half steps have the same
    // limit, and whole ones then show that the elimination stays there.
    double change = 1;
    for (int count = 0; count < 600000 && change > 1e-16; ++count) change = advance(count < 1000 ? 1 : 0.5);
    for (int count = 0; count < 1000 && change > 0 && change < 1e-13; ++count) change = advance(1);
    if (!(change < 1e-13) || factors[centre_] <= 0) return std::nullopt;
    return refined(factors);
  }

 private:
  template <class Number>
  std::vector<Number> step(std::vector<Number> entries, const std::vector<Number>& f) const {
    for (const auto& [target, l, u] : fill_) entries[target] -= f[l] * f[u] / f[centre_];
    return entries;
  }

  /// Newton's method with exact residuals. Along a weak direction the symbol of L U - A is of the size eps
  /// θ², so that the factors need far more digits than a double has.
  std::vector<Rational> refined(const std::vector<double>& f) const {
    const int size = static_cast<int>(f.size());
    Matrix jacobian;
    jacobian.set_zero(size, size);
    for (int i = 0; i < size; ++i) jacobian(i, i) = 1;
    for (const auto& [target, l, u] : fill_) {
      jacobian(target, l) += f[u] / f[centre_];
      jacobian(target, u) += f[l] / f[centre_];
      jacobian(target, centre_) -= f[l] * f[u] / (f[centre_] * f[centre_]);
    }
    std::vector<Rational> best(size);
    std::transform(f.begin(), f.end(), best.begin(), Rational::from_double);
    Matrix inverse;
    if (!invert(jacobian, inverse)) return best;
    std::vector<Rational> factors = best;
    for (double least = HUGE_VAL; least > 1e-34;) {
      const std::vector<Rational> next = step(entries_, factors);
      Vector residual(size);
      double length = 0;
      for (int i = 0; i < size; ++i) length += std::abs(residual[i] = (next[i] - factors[i]).to_double());
      if (!(length < least / 2)) break;
      std::tie(least, best) = std::pair(length, factors);
      const Vector change = image_of(inverse, residual);
      for (int i = 0; i < size; ++i) factors[i] += Rational::from_double(change[i].real());
    }
    return best;
  }

  std::vector<Rational> entries_;
  std::vector<std::array<int, 3>> fill_;  // target, lower and upper entry
  int centre_;
};

/// Far from the boundary the factors of A ≈ (D + L) D⁻¹ (D + U), on A's pattern, are constant.
inline Sweep sweep_of(const IncompleteLu& /*unused*/, const Level& level) {
  if (!level.op.is_scalar()) fail("the smoother ilu0 needs a constant scalar operator");
  const Stencil& op = level.op.scalar();
  if (op.at({}).is_zero()) fail("ilu0 divides by the diagonal, which is zero");
  if (op.entries().size() > limits::pattern_points)
    fail("ilu0 takes operators of up to {} points", limits::pattern_points);
  const std::optional<std::vector<Rational>> limit = Elimination(op).limit();
  if (!limit)
    throw NoSolution("ilu0 has no constant limit for this operator: its pivots vanish or do not settle");
  Stencil factors(op.dimension());
  auto value = limit->begin();
  for (const Offset& offset : support(op)) factors.add(offset, *value++);

  TriangleStage stage;
  stage.lower = 1 / factors.at({}) * filtered(factors, [](const Offset& o) { return !precedes({}, o); });
  stage.upper = op.at({}) * filtered(factors, [](const Offset& o) { return !precedes(o, {}); });
  return {{stage}};
}

}  // namespace lfa::detail
