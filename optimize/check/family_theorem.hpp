#pragma once

#include <map>

#include "lfa/notations/json.hpp"
#include "optimize/numerics/formula.hpp"

namespace lfa::detail {

using FormulaStencil = std::map<Offset, Formula>;

/// For each value of a parameter between `from` and `to`, `factor` is the least smoothing factor of I - ω M A
/// over all ω, and `omega` reaches it.
struct FamilyTheorem {
  int dimension = 1;
  Offset coarsening = unit_box;
  Rational from;
  Rational to;
  FormulaStencil op;
  FormulaStencil smoother;
  Formula omega;
  Formula factor;
};

/// Returns if it holds, and throws Refuted or Work::Exhausted if that cannot be shown.
void check_family(const FamilyTheorem& theorem);

/// The key "proof" of a piece.
Json family_json(const FamilyTheorem& theorem);

class ProofReader;
/// Checks each piece of "in_terms_of" that is called proved, and says what those prove.
std::vector<std::string> check_pieces(ProofReader& reader);

}  // namespace lfa::detail
