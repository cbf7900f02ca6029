#pragma once

#include "mg/walls/diffusion.hpp"
#include "mg/walls/levels.hpp"
#include "mg/walls/matrix_rows.hpp"

namespace lfa::detail {

struct SparseRequest {
  const Hierarchy& hierarchy;
  const Equations& equations;
  /// One for each level. Where two are not nested, the transfers are linear.
  std::vector<Numbering> grids;
  /// If either is set, it takes the place of the finest operator. A coefficient is averaged to rediscretise.
  std::shared_ptr<const Diffusion> diffusion;
  const Embedding* matrix = nullptr;
  bool galerkin = false;
  /// Sequential smoothers are those of the infinite grid: on a periodic one they have no first point, and ILU
  /// keeps its constant factors.
  bool seamless = false;
  bool symmetric = false;        // the cycle is, and must stay so
  bool has_own_kernels = false;  // the coarse operators need not share the constants of the finest
  /// If set, it takes the place of a direct solve on the last grid.
  Correction coarsest;
};

/// Any method of the model, as assembled matrices.
std::unique_ptr<Levels> sparse_levels(const SparseRequest& request);

/// The constants in the kernel of these equations.
NullFields null_fields(const Equations& equations);

}  // namespace lfa::detail
