#pragma once

#include <memory>
#include <vector>

#include "lfa/model/system_stencil.hpp"
#include "lfa/operator.hpp"

/// The one description of a tuned method. The analysis and the solver both read it, and share nothing else.
namespace lfa::detail {

/// Mesh sizes along x, y and z.
using Mesh = std::array<Rational, 3>;

/// A class of blocks, by their indices modulo `modulus`: on each axis, or summed for a checkerboard.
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

/// One update u += C (f - A u).
struct Stage {
  enum class Kind {
    stencil,        // C = weight · approximate_inverse
    blocks,         // C solves on blocks of one colour; `weight` over-relaxes each block
    incomplete_lu,  // C = weight · upper⁻¹ lower⁻¹
    formula         // C = weight · (I - error) A⁻¹, for the analysis only
  };
  enum class Order { simultaneous, forward, backward };

  Kind kind = Kind::blocks;
  double weight = 1;
  SystemStencil approximate_inverse;
  Offset block = unit_box;  // 0 is a whole line
  Order order = Order::simultaneous;
  bool collective = false;  // a block holds all fields
  Colouring colour;
  Stencil lower;
  Stencil upper;
  std::shared_ptr<const Operator> error;

  friend bool operator==(const Stage&, const Stage&) = default;
};

using Sweep = std::vector<Stage>;

enum class Cycle { v, w, f };

struct Level {
  Grid grid;
  Mesh mesh{1, 1, 1};
  SystemStencil op;
  /// Carries a smoother written as plain numbers to this level: h^p on the finest, then as 1/diagonal.
  Rational stencil_scale = 1;
  std::vector<Sweep> pre;
  std::vector<Sweep> post;
  /// The way to the next level. Interpolation acts on coarse values with zeros between them; restriction
  /// is followed by injection.
  Offset coarsening = unit_box;
  SystemStencil interpolation;
  SystemStencil restriction;
};

/// Levels from fine to coarse. The last one is solved exactly.
struct Hierarchy {
  std::vector<Level> levels;
  Cycle cycle = Cycle::v;
};

inline Stage stencil_stage(const SystemStencil& approximate_inverse, double weight = 1) {
  Stage stage;
  stage.kind = Stage::Kind::stencil;
  stage.approximate_inverse = approximate_inverse;
  stage.weight = weight;
  return stage;
}

inline Sweep weighted(Sweep sweep, double omega) {
  for (Stage& stage : sweep) stage.weight *= omega;
  return sweep;
}

/// Pre-sweeps, then post-sweeps.
inline std::vector<Sweep> all_sweeps(const Level& level) {
  std::vector<Sweep> sweeps = level.pre;
  sweeps.insert(sweeps.end(), level.post.begin(), level.post.end());
  return sweeps;
}

}  // namespace lfa::detail
