#pragma once

#include <vector>

#include "mg/general/row_operations.hpp"

/// The steps of the general path, each a loop over a whole grid.
namespace lfa::detail {

struct Step {
  enum class Kind {
    clear,        // u = 0
    interpolate,  // u += P u_coarse
    residual,     // t = f + stencil u
    update,       // u += stencil t, on a colour
    first_guess,  // u = stencil f
    relax,        // u = weight · f + stencil u, on a colour that the stencil does not couple
    restrict_residual,
    restrict_right_side
  };
  Kind kind;
  const RowStencil* stencil = nullptr;
  const RowTransfer* transfer = nullptr;
  Colouring colour;  // in streamed axes
  double weight = 1;
  bool measure = false;  // of a residual: take its norm
};

struct StepData {
  Shape shape;
  double* u = nullptr;
  const double* f = nullptr;  // null stands for zero
  Shape coarse_shape;
  double* coarse_u = nullptr;
  double* coarse_f = nullptr;
};

/// The scratch memory of one grid.
class StepRunner {
 public:
  /// `residual` is the array t. Returns its squared norm, if the step measures it.
  double run(const Step& step, const StepData& data, double* residual);
  /// A spare array of the grid's shape, with a zero boundary.
  double* whole_grid(const Shape& shape);

 private:
  Buffer whole_;
  std::vector<double> row_squares_;
};

}  // namespace lfa::detail
