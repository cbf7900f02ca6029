#pragma once

#include <string>
#include <vector>
#include "tasks/export.hpp"

namespace lfa::detail {

struct ExportedSmoother {
  Stencil op;
  std::vector<ExportedSweep> sweeps;
  int order = 0;  // A is h^-order times `op`, and M is h^order times its stencil
  std::vector<std::string> comment;
};

enum class Language { c, cpp, fortran, python, julia, matlab };

/// A function lfa_sweep for a grid of n intervals a side; with several sweeps it also takes the sweep's
/// number.
std::string sweep_code(const ExportedSmoother& smoother, Language language);

}  // namespace lfa::detail
