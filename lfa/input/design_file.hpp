#pragma once

#include "lfa/model/design_goal.hpp"
#include "lfa/model/smoother.hpp"

namespace lfa::detail {

struct DesignFile {
  StoredDesign design;
  std::string operator_text;  // as it was given
  bool as_given = false;
  std::map<std::string, double> parameters;
  /// If set, the design is this smoother with these weights, and has no stencils. Its operator is then empty,
  /// unless that is one scalar stencil.
  std::optional<DesignedWeights> weights;
  std::string smoother_text;
  std::string coarse_degrees;  // as the option takes them
};

/// Empty if the text is not the JSON of `design`.
std::optional<DesignFile> read_design_file(const std::string& bytes, const std::string& origin);

}  // namespace lfa::detail
