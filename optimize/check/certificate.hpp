#pragma once

#include <optional>
#include <vector>

#include "optimize/check/bernstein.hpp"

/// The checker. It uses exact arithmetic only, and nothing of the search. docs/proofs.md gives the argument.
namespace lfa::detail {

/// Thrown where a step of a proof is false.
struct Refuted {
  std::string reason;
};

inline void require(bool holds, const std::string& otherwise) {
  if (!holds) throw Refuted{otherwise};
}

/// What is minimised: over all stencils on a pattern, or over the multiples of one smoother.
struct Claim {
  Stencil op;
  Offset coarsening{};
  Stencil family;  // the pattern as a stencil of ones, or the smoother
  bool whole_pattern = true;

  /// On such an axis the symbols hold no sine, and a point needs none.
  bool is_even_on(int axis) const;
};

struct Witness {
  TrigPoint point;
  Surd weight;
};

/// M̃ = q(Ã), so that the error depends on θ only through Ã, which stays between `low` and `high`.
struct Reduction {
  std::vector<Surd> polynomial;  // q, from its constant term up
  Surd low;
  Surd high;
};

struct Certificate {
  Surd lower;
  std::vector<Witness> witnesses;
  Surd upper;
  SurdStencil stencil;  // reaches the upper bound
  /// Where the high frequencies may be taken to start: cos θ on an even axis, else tan(θ/2).
  BoxPoint cutoff;
  std::vector<TrigPoint> touching;  // where an inequality may be tight; these only guide the subdivision
  std::optional<Reduction> reduction;
};

constexpr long long checker_work_limit = 1'500'000'000;

/// Each returns if its part holds, and throws Refuted or Work::Exhausted if not.
void check_claim(const Claim& claim);
void check_lower_bound(const Claim& claim, const Certificate& certificate, Work& work);
void check_upper_bound(const Claim& claim, const Certificate& certificate, Work& work);

/// |Σ λ| / Σ |λ|.
Surd bound_from(const std::vector<Witness>& witnesses);
/// For one smoother: the ω for which no witness exceeds the upper bound. Every optimal ω is among them.
std::pair<Surd, Surd> weight_interval(const Claim& claim, const Certificate& certificate);
/// The real part of a symbol, averaged over the reflections of the claim's even axes.
Polynomial averaged_symbol(const Claim& claim, const SurdStencil& stencil);

}  // namespace lfa::detail
