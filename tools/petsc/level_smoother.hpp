#pragma once

#include <string>

#include "lfa/model/stage.hpp"
#include "tools/petsc/level_rows.hpp"

namespace lfa::detail {

/// The C of one stage u += C (f - A u), as a formula in a level's own rows.
struct StageForm {
  /// Its entry for an offset o is factor · L_o(x) D⁻¹(x + o). L_o is C_o where A has that coupling. Else it
  /// sums the products of the C along all shortest paths from x to x + o, as in lfa/model/carried.hpp.
  std::map<Offset, double> factors;
  /// Or C = S M S, where the diagonal S² takes each row's diagonal to that of the reference.
  std::optional<SystemStencil> scaled;
  std::optional<SystemStencil> reference;
  std::vector<double> reference_diagonal;
  /// Or its entries themselves, at each owned point.
  std::map<Offset, std::vector<double>> own;
  Colouring colour;
};

struct SmootherWish {
  enum class Sweeps { all, pre, post };
  std::string pattern;
  std::string design_file;
  Sweeps sweeps = Sweeps::all;
};

struct LevelSmoother {
  /// What is no stencil or colour stays a `Stage`, for `LocalStage`.
  std::vector<std::variant<StageForm, Stage>> stages;
  std::string description;
};

/// Every rank designs for itself, with the same result. Throws what the design throws.
LevelSmoother choose_smoother(const LevelRows& rows, const SmootherWish& wish, int depth);

}  // namespace lfa::detail
