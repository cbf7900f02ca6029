#pragma once

#include <string>
#include <vector>

#include "optimize/check/polynomial.hpp"

namespace lfa::detail {

/// Counts operations on machine words, so that a limit is the same on every machine.
class Work {
 public:
  struct Exhausted {};
  explicit Work(long long limit) : left_(limit) {}
  void spend(long long amount);

 private:
  long long left_;
};

using BoxPoint = std::array<Surd, 3>;

/// True if p ≥ 0 on the box, false if it is negative somewhere; throws Work::Exhausted if that stays open.
///
/// A polynomial lies above its least Bernstein coefficient, and halving the box tightens that. This never
/// ends at a point where p touches zero, so the box is first cut at the given `zeros`, and each corner at
/// which p vanishes is blown up into a face, after which a power of the distance can be divided out.
bool is_nonnegative(const Polynomial& p, const BoxPoint& low, const BoxPoint& high,
                    const std::vector<BoxPoint>& zeros, Work& work);

}  // namespace lfa::detail
