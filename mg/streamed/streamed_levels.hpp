#pragma once

#include "mg/coarsening/grid_plan.hpp"
#include "mg/walls/grid_rows.hpp"
#include "mg/walls/levels.hpp"

/// The fast levels, for a scalar operator of radius 1 with any faces, size and coefficients. Each visit of a
/// grid is one pass over it.
namespace lfa::detail {

enum class Precision { single, full };

struct StreamedRequest {
  /// It has a level for the finest grid and for each analysed one. The others take their sweeps from those.
  const Hierarchy& hierarchy;
  const std::vector<GridPlan>& grids;
  const Equations& equations;
  const GridRows& rows;
  const RowFacts& facts;
  /// Of the corrections. The iterate and its residual are always in double precision.
  Precision precision = Precision::full;
  bool symmetric = false;           // the cycle is, and must stay so
  bool singular = false;            // constants are in the kernel
  bool has_smooth_solution = true;  // so that full multigrid can interpolate cubically
  bool has_known_walls = true;      // false for a given matrix
};

std::unique_ptr<Levels> streamed_levels(const StreamedRequest& request);

/// True if the streamed levels can take the way from a level on this grid to the next, as it is analysed.
bool can_stream(const Level& level, const Level& coarse, const Shape& shape);

}  // namespace lfa::detail
