#pragma once

#include <algorithm>

#include "lfa/core/limits.hpp"
#include "lfa/model/crystal.hpp"
#include "lfa/model/element.hpp"
#include "lfa/model/stage.hpp"

/// The one description of a tuned method. The analysis and the solver both read it, and share nothing else.
namespace lfa::detail {

/// Mesh sizes along x, y and z.
using Mesh = std::array<Rational, 3>;

enum class Cycle { v, w, f };

struct Level {
  Crystal crystal;
  Mesh mesh{1, 1, 1};
  SystemStencil op;
  /// Carries a smoother written as plain numbers to this level: h^p on the finest, then as 1/diagonal.
  Rational stencil_scale = 1;
  std::vector<Sweep> pre;
  std::vector<Sweep> post;

  /// The way to the next level, which may have other unknowns. Both transfers are stencils on this lattice:
  /// interpolation (n × n_coarse) acts on coarse values with zeros between them, and restriction (n_coarse ×
  /// n) is followed by injection.
  Offset coarsening = unit_box;
  SystemStencil interpolation;
  SystemStencil restriction;

  /// What `op` is assembled from, where that is known.
  std::shared_ptr<const ElementMatrix> element;

  /// Multiplies the coarse-grid correction.
  double correction_weight = 1;
  /// On the finest level: the operator that the cycle is used on, if that is not `op`.
  std::optional<SystemStencil> outer;

  const SystemStencil& solved() const { return outer ? *outer : op; }
  Grid grid() const { return crystal.grid(); }
};

/// Levels from fine to coarse. The last one is solved exactly.
struct Hierarchy {
  std::vector<Level> levels;
  Cycle cycle = Cycle::v;
};

/// Whether a cell of the grid with this spacing holds at most `rows` unknowns of the finest crystal.
inline bool cell_fits(const Crystal& finest, const Offset& spacing, double rows) {
  return 1.0 * finest.size() * spacing[0] * spacing[1] * spacing[2] <= rows &&
         std::max({spacing[0], spacing[1], spacing[2]}) <= limits::grid_spacing;
}

/// As many of the first grids as have at most `rows` unknowns over a cell of the last; two at the least.
inline Hierarchy first_grids(Hierarchy hierarchy, double rows) {
  while (hierarchy.levels.size() > 2 &&
         !cell_fits(hierarchy.levels[0].crystal, hierarchy.levels.back().crystal.spacing, rows))
    hierarchy.levels.pop_back();
  return hierarchy;
}

/// The hierarchy that describes a last level with sweeps and no exact solve: it gets a copy of itself below
/// it, whose correction has the weight 0.
inline Hierarchy with_unsolved_last_grid(Hierarchy hierarchy) {
  Level& last = hierarchy.levels.back();
  last.coarsening = unit_box;
  last.interpolation = last.restriction =
      SystemStencil::repeated(Stencil::identity(last.op.dimension()), last.op.rows());
  last.correction_weight = 0;
  hierarchy.levels.push_back({last.crystal, last.mesh, last.op});
  return hierarchy;
}

/// The same levels, on a lattice whose cell is `unit` cells of the finest.
inline Hierarchy in_cells_of(Hierarchy hierarchy, const Offset& unit) {
  for (Level& level : hierarchy.levels) level.crystal.spacing = divide(level.crystal.spacing, unit);
  return hierarchy;
}

/// Pre-sweeps, then post-sweeps.
inline std::vector<Sweep> all_sweeps(const Level& level) {
  std::vector<Sweep> sweeps = level.pre;
  sweeps.insert(sweeps.end(), level.post.begin(), level.post.end());
  return sweeps;
}

}  // namespace lfa::detail
