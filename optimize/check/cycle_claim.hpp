#pragma once

#include <array>
#include <optional>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/model/system_stencil.hpp"
#include "lfa/notations/json.hpp"

namespace lfa::detail {

/// A two-grid method in exact numbers, as docs/proofs.md describes it.
struct ExactMethod {
  /// An operator on the finest lattice. Its operands are earlier nodes.
  struct Node {
    enum class Kind { stencil, sum, product, inverse, scaled, omega };
    Kind kind = Kind::stencil;
    std::vector<int> operands;
    SystemStencil stencil;
    Rational factor;
  };
  int dimension = 1;
  Offset coarsening = unit_box;
  Rational omega = 1;
  std::vector<Node> nodes;
  /// These name nodes. The sweeps are error operators, in the order in which they run.
  int op = 0;
  std::vector<int> pre;
  std::vector<int> post;
  struct CoarseGrid {
    int interpolation = 0;
    int restriction = 0;
    int op = 0;  // its offsets count fine cells
    bool operator==(const CoarseGrid&) const = default;
  };
  std::optional<CoarseGrid> coarse;

  int sweeps() const { return static_cast<int>(pre.size() + post.size()); }
};

/// For each axis, whole numbers a and b with exp(iθ) = (a + i b)/(a - i b).
using TorusPoint = std::array<std::array<int, 2>, 3>;

struct FactorBounds {
  Rational lower;
  Rational upper;
  TorusPoint witness{};  // a frequency at which the factor is at least `lower`
  std::optional<Rational> closed_form;
};

enum class FactorKind { smoothing, convergence };
inline constexpr std::array<FactorKind, 2> factor_kinds{FactorKind::smoothing, FactorKind::convergence};
inline const char* factor_key(FactorKind kind) {
  return kind == FactorKind::smoothing ? "smoothing_factor" : "convergence_factor";
}

struct CycleTheorem {
  ExactMethod method;
  std::array<std::optional<FactorBounds>, 2> bounds;

  const std::optional<FactorBounds>& of(FactorKind kind) const {
    return bounds[static_cast<std::size_t>(kind)];
  }
};

class ProofReader;

/// The key "coarsening" of a proof: 1 or 2 for each axis, and 2 for some.
Offset read_coarsening_by_two(const Json& proof, int dimension);

Json bounds_json(const FactorBounds& bounds);
/// The key "proved", and if anything is, the key "cycle_proof".
Json cycle_theorem_json(const CycleTheorem& theorem);
/// Fails if those keys are malformed, or if the sizes of some operands do not fit.
CycleTheorem read_cycle_theorem(ProofReader& reader);
/// True if the file has such a proof, or states bounds that need one.
bool claims_a_cycle(const Json& file);

}  // namespace lfa::detail
