#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

struct Circumstances {
  bool fused = false;              // a constant stencil on nested Dirichlet grids, where a sweep costs little
  bool symmetric = false;          // the cycle must be
  bool changes_direction = false;  // the strongly coupled axes differ from place to place
  bool rows_vary = false;          // in a way that only the stencils of a cross carry over to
};

/// --smoother auto, by the fixed rules of docs/boxes.md. What the problem states of ω, sweeps and coarsening
/// stays. `op` is the constant operator that stands for it. Returns the choice as options.
std::string choose_method(Problem& problem, const SystemStencil& op, const Circumstances& circumstances);

/// True if some field has no diagonal block.
bool has_pressure(const SystemStencil& op);

/// As --omega takes them: "1.07,1.49:0.86,1.05".
std::string weight_list(const DesignedWeights::Stages& stages);

}  // namespace lfa::detail
