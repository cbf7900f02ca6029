#pragma once

#include <vector>

#include "mg/fused/grid.hpp"
#include "mg/fused/schedule.hpp"

/// Runs the kernels in the order of a schedule.
namespace lfa::detail {

template <class Real>
struct Operation : Access {
  const FusedStencil<Real>* stencil = nullptr;
  Real base_weight = 1;
  std::array<Halves, 2> halves{all_halves, all_halves};  // in the even and the odd planes
  bool clears_the_rest = false;
  double measure = 0;  // the weight of this operation's squares in the norm
  bool measures_change = false;
};

/// The caller's arrays, for a pass on the grid that holds them.
struct CallerData {
  const double* f = nullptr;
  double* u = nullptr;
  const CallerStencil* negative_op = nullptr;
  double load_scale = 1;
  double commit_scale = 1;
  double interpolate_scale = 1;
};

/// Returns the weighted squares of the operations that measure, at the scale of the load.
template <class Real>
double run_pass(const std::vector<Operation<Real>>& operations, FusedGrid<Real>& grid,
                const FusedGrid<Real>& coarse, const CallerData& caller);

}  // namespace lfa::detail
