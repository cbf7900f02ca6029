#pragma once

#include <algorithm>
#include <complex>
#include <variant>

#include "lfa/model/operator.hpp"
#include "lfa/model/system_stencil.hpp"

/// A smoother is a list of stages, each an update u += C (f - A u). Below, ω is the stage's weight.
namespace lfa::detail {

/// A class of blocks or patches, by their indices modulo `modulus`: on each axis, or summed for a
/// checkerboard.
struct Colouring {
  Offset modulus = unit_box;
  Offset residue{};
  bool checkerboard = false;

  bool contains(const Offset& block) const {
    if (!checkerboard) return index_in(modulus, block) == index_in(modulus, residue);
    int total = residue[0];
    for (int axis = 0; axis < 3; ++axis) total += modulo(block[axis], modulus[axis]);
    return total % 2 == 0;
  }
  friend bool operator==(const Colouring&, const Colouring&) = default;
};

/// All at once, or one after the other in lexicographic order or its reverse.
enum class Visit { simultaneous, forward, backward };

/// A lexicographic order: `axes[0]` runs fastest, and each axis in the direction of its sign.
struct AxisOrder {
  Offset axes{0, 1, 2};
  Offset signs = unit_box;  // of x, y and z

  /// Points come in the order in which `precedes` has their ranks.
  Offset rank(const Offset& point) const {
    const Offset directed = times(point, signs);
    return {directed[axes[0]], directed[axes[1]], directed[axes[2]]};
  }
  friend bool operator==(const AxisOrder&, const AxisOrder&) = default;
};

/// The general form: C = Rᵀ W (D/ω + L)⁻¹ R, where R stacks the patches of one colour, D and L are the block
/// diagonal and the strict lower triangle of R A Rᵀ in the order of the visit, and W holds the weights.
struct PatchStage {
  struct Member {
    Offset cell;  // from the patch's anchor
    int unknown;
    double weight = 1;
    /// If any member is marked, D keeps only its diagonal, and the rows and columns of the marked ones.
    bool marked = false;

    friend bool operator==(const Member&, const Member&) = default;
  };

  std::vector<Member> members;
  Offset stride = unit_box;  // between anchors
  Visit order = Visit::simultaneous;
  Colouring colour;

  friend bool operator==(const PatchStage&, const PatchStage&) = default;
};

/// Patches that tile the lattice: points, boxes, or lines and planes, which have no end and so no list of
/// members.
struct BlockStage {
  Offset block = unit_box;  // 0 is a whole line
  Visit order = Visit::simultaneous;
  bool collective = false;  // a block holds all unknowns of its cells; else each is a block of its own
  Colouring colour;
  AxisOrder along;  // of a forward visit
  friend bool operator==(const BlockStage&, const BlockStage&) = default;
};

/// The distance after which blocks repeat. Along a line that is 1.
inline Offset block_period(const Offset& block) {
  return {std::max(block[0], 1), std::max(block[1], 1), std::max(block[2], 1)};
}

/// C = ω inverse.
struct StencilStage {
  SystemStencil inverse;

  friend bool operator==(const StencilStage&, const StencilStage&) = default;
};

/// C = ω upper⁻¹ lower⁻¹.
struct TriangleStage {
  Stencil lower{1};
  Stencil upper{1};

  friend bool operator==(const TriangleStage&, const TriangleStage&) = default;
};

/// C A = ω (I - error).
struct FormulaStage {
  std::shared_ptr<const Operator> error;

  friend bool operator==(const FormulaStage&, const FormulaStage&) = default;
};

/// Gauss-Seidel on A Aᵀ: C = Aᵀ (D/ω + L)⁻¹, with the diagonal and a triangle of that product.
struct KaczmarzStage {
  Visit order = Visit::forward;
  friend bool operator==(const KaczmarzStage&, const KaczmarzStage&) = default;
};

/// Gauss-Seidel inside each block, and Jacobi between the blocks.
struct HybridStage {
  /// What the diagonal gains from the couplings that leave the block (Baker, Falgout, Kolev and Yang, 2011).
  enum class L1 { none, whole, truncated };
  Offset block = unit_box;
  Visit order = Visit::forward;
  L1 l1 = L1::none;
  bool collective = false;

  /// The diagonal, given the sum of the magnitudes of those couplings.
  template <class Number>
  Number diagonal(const Number& own, const Number& leaving) const {
    const int sign = own < 0 ? -1 : 1;
    if (l1 == L1::whole) return own + sign * leaving;
    return l1 == L1::truncated && 3 * leaving > 2 * sign * own ? own + sign * leaving / 2 : own;
  }
  friend bool operator==(const HybridStage&, const HybridStage&) = default;
};

struct Stage;

/// Two weights, which may be conjugate, on a stage with the correction B, in real arithmetic:
/// C = ω (sum B - product B A B).
struct PairStage {
  std::shared_ptr<const Stage> base;
  double sum = 0;
  double product = 0;
  friend bool operator==(const PairStage& a, const PairStage& b);
};

struct Stage {
  std::variant<BlockStage, StencilStage, PatchStage, TriangleStage, FormulaStage, KaczmarzStage, HybridStage,
               PairStage>
      form;
  double weight = 1;

  /// Null if the stage has another form.
  template <class Form>
  const Form* as() const {
    return std::get_if<Form>(&form);
  }
  Colouring colour() const;
  Visit order() const;
  /// The distance after which its blocks or patches, and their colours, repeat.
  Offset period() const;

  friend bool operator==(const Stage&, const Stage&) = default;
};

using Sweep = std::vector<Stage>;

inline Stage stencil_stage(const SystemStencil& inverse, double weight = 1) {
  return {StencilStage{inverse}, weight};
}

/// True if it relaxes single points, all at once.
inline bool is_pointwise(const Stage& stage) {
  const auto* blocks = stage.as<BlockStage>();
  return blocks != nullptr && blocks->block == unit_box && blocks->order == Visit::simultaneous;
}

/// The w of a sweep Π (I - w B A) that starts with a pair; empty for any other.
std::vector<std::complex<double>> polynomial_weights(const Sweep& sweep);

/// Multiplies the weight of each stage.
Sweep weighted(Sweep sweep, double omega);

/// So many sweeps in all: half of them, rounded up, from `pre`, and then the others from `post`.
std::pair<std::vector<Sweep>, std::vector<Sweep>> repeated_sweeps(const std::vector<Sweep>& pre,
                                                                  const std::vector<Sweep>& post, int count);

/// The stage with Cᵀ in place of C, for a symmetric A; empty where that is no stage.
std::optional<Stage> adjoint_stage(Stage stage);

}  // namespace lfa::detail
