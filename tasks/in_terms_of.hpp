#pragma once

#include <functional>
#include <map>

#include "optimize/check/family_theorem.hpp"
#include "optimize/check/theorem.hpp"
#include "optimize/numerics/formula_fit.hpp"
#include "tasks/design.hpp"

namespace lfa::detail {

/// The best smoother at one value of a parameter.
struct SmootherAt {
  double factor = 0;
  double omega = 1;
  Stencil stencil{1};          // of a design; else empty
  std::optional<Claim> claim;  // of an analysis with one stencil smoother
};

SmootherAt analysed_smoother(const Problem& problem);
SmootherAt designed_smoother(DesignRequest request);

struct ParameterRange {
  std::string name;
  Rational low;
  Rational high;
};

/// "eps=0..4".
ParameterRange read_parameter_range(const std::string& text);

struct FormulaPiece {
  Surd from;
  Surd to;
  /// Each is empty if no formula agrees with the samples.
  std::optional<Formula> factor;
  std::optional<Formula> omega;
  FormulaStencil stencil;
  std::optional<FamilyTheorem> theorem;
};

struct InTermsOf {
  std::string name;
  int dimension = 1;
  std::vector<FormulaPiece> pieces;
  std::vector<std::string> notes;
};

/// Formulas that are identified from samples, and proved where that works, as docs/proofs.md describes. No
/// sample lies at an end of the range.
InTermsOf in_terms_of(const ParameterRange& range,
                      const std::function<SmootherAt(const Rational&)>& smoother_at);

}  // namespace lfa::detail
