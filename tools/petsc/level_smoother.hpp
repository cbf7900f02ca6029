#pragma once

#include <string>

#include "lfa/model/carried.hpp"
#include "lfa/model/stage.hpp"
#include "tools/petsc/level_rows.hpp"

namespace lfa::detail {

/// The C of one stage u += C (f - A u), as a formula in a level's own rows.
struct StageForm {
  /// Each is factor · C_step(x) C_step(x + step) ... D⁻¹ at the end of its path.
  std::vector<CarriedTerm> paths;
  /// Or C = S M S, where the diagonal S² takes each row's diagonal to that of the reference.
  std::optional<SystemStencil> scaled;
  std::vector<double> reference_diagonal;
  Colouring colour;
};

struct SmootherWish {
  enum class Sweeps { all, pre, post };
  std::string pattern;
  std::string design_file;
  Sweeps sweeps = Sweeps::all;
};

struct LevelSmoother {
  std::vector<StageForm> stages;
  std::string description;
};

/// Every rank designs for itself, with the same result. Throws what the design throws.
LevelSmoother choose_smoother(const LevelRows& rows, const SmootherWish& wish, int depth);

}  // namespace lfa::detail
