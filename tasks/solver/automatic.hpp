#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// The smoothers that follow the usual one if that stalls: lines along each axis, and incomplete LU.
enum class Strength { usual, lines, factors };

struct Circumstances {
  bool symmetric = false;          // the cycle must be
  bool changes_direction = false;  // the strongly coupled axes differ from place to place
  bool rows_vary = false;          // from place to place
  bool has_gaps = false;           // some neighbours are not coupled
  bool has_known_walls = true;     // false for a given matrix
  bool is_nested = false;          // a constant stencil on vertex grids that halve
  bool may_pick_axes = false;      // the grids can halve only the strongly coupled ones
  bool may_aggregate = false;      // the grids will, unless the axes are picked
  Strength strength = Strength::usual;
};

struct ChosenMethod {
  Problem problem;
  std::string options;  // that say what was chosen
};

/// --smoother auto, by the fixed rules of docs/boxes.md. What the problem states of ω, sweeps and coarsening
/// stays. `op` is the constant operator that stands for it.
ChosenMethod chosen_method(Problem problem, const SystemStencil& op, const Circumstances& circumstances);

/// The axes whose coupling Σ a_o o_i² is at least a third of the largest, with a factor of 2; the others
/// have 1. The blocks of a system are summed.
Offset strong_axes(const SystemStencil& op);
/// The order of Gauss-Seidel that follows the flow, as `order=` takes it.
std::string downstream_order(const Stencil& op);
/// True if some field has no diagonal block.
bool has_pressure(const SystemStencil& op);

/// As --omega takes them: "1.07,1.49:0.86,1.05".
std::string weight_list(const DesignedWeights::Stages& stages);

}  // namespace lfa::detail
