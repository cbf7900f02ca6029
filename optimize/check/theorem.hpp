#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "optimize/check/certificate.hpp"
#include "optimize/check/cycle_claim.hpp"

namespace lfa::detail {

/// A number in closed form, as far as one was found.
struct ClosedForm {
  std::optional<Surd> value;
  std::vector<Rational> minimal_polynomial;  // from the constant term up; for degrees above 2
};

struct Theorem {
  Claim claim;
  Certificate bounds;  // all rational
  /// Lower and upper bound are equal here, so the closed forms are proved, not only identified.
  std::optional<Certificate> exact;
  ClosedForm factor;
  /// For a smoother, its best weight. For a pattern, what the integer stencil is multiplied by.
  ClosedForm weight;
  std::optional<SurdStencil> stencil;
  int degree_searched = 0;
  std::vector<Frequency> active;  // for display only
  std::vector<std::string> notes;
};

/// One end of a rational interval, rounded outwards to as many places as its width deserves.
std::string decimal_bound(const Surd& low, const Surd& high, bool upper_end);

struct Verdict {
  bool holds = false;
  std::vector<std::string> statements;  // what has been proved, or why not
  std::vector<std::string> unchecked;   // the keys of the file that the verdict does not vouch for
};

class ProofReader;
/// Compares further parts of a file with its proved claim, and throws Refuted where they disagree.
using FurtherCheck = std::function<void(ProofReader&, const Claim&)>;

using FurtherCycleCheck = std::function<void(ProofReader&, const CycleTheorem&)>;

/// Checks the JSON that --prove wrote. Fails if it is malformed.
Verdict check_proof(const std::string& text, const std::string& origin,
                    long long work_limit = checker_work_limit, const FurtherCheck& further = {},
                    const FurtherCycleCheck& further_on_cycle = {});

}  // namespace lfa::detail
