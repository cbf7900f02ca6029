#pragma once

#include "lfa/core/sparse_matrix.hpp"
#include "mg/grid/levels.hpp"
#include "mg/walls/diffusion.hpp"
#include "mg/walls/equations.hpp"

namespace lfa::detail {

struct SparseRequest {
  const Hierarchy& hierarchy;
  /// One for each level. Where two are not nested, the transfers are linear.
  std::vector<Numbering> grids;
  /// If set, it takes the place of the finest operator, and is averaged to rediscretise.
  std::shared_ptr<const Diffusion> diffusion;
  bool galerkin = false;

  /// On a periodic grid, a sequential smoother has no first point, as in the analysis. That takes a
  /// factorisation.
  bool seamless = false;
  bool symmetric = false;  // the cycle is, and must stay so
  /// If set, it takes the place of the finest operator. A row with nothing beside its diagonal only fills the
  /// box, and takes no part in the transfers.
  const SparseMatrix* matrix = nullptr;
};

/// Any method of the model, as assembled matrices. `null` is set to what the finest matrix shows.
std::unique_ptr<WholeLevels> sparse_levels(const SparseRequest& request, NullFields& null);

}  // namespace lfa::detail
