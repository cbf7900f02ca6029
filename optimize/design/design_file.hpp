#pragma once

#include <optional>
#include <string>
#include <vector>

#include "lfa/input/json.hpp"
#include "optimize/design/designer.hpp"

namespace lfa::detail {

/// What a file written by `design` tells a later analysis or solve.
struct DesignFile {
  std::vector<SystemStencil> sweeps;
  SystemStencil op;
  Mesh h;
  bool as_given = false;
  DesignGoal goal;
  /// False for a robust, rounded or multi-level design, which is scaled instead of being made anew.
  bool can_redesign = false;
  std::string operator_text;  // as it was given
};

/// Empty if the text is not the JSON of `design`.
std::optional<DesignFile> read_design_file(const std::string& bytes, const std::string& origin);

/// A list of {"offset", "value"}, where a system's value is a matrix, and a periodic stencil's entries also
/// name their "point". With `exact`, each entry has its fractions under "exact" too.
Json system_json(const SystemStencil& stencil, bool exact = false);

}  // namespace lfa::detail
