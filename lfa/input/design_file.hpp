#pragma once

#include "lfa/input/method.hpp"
#include "lfa/model/design_goal.hpp"
#include "lfa/model/smoother.hpp"

namespace lfa::detail {

struct DesignFile {
  StoredDesign design;
  /// If set, the design is this smoother with these weights, and has no stencils. Its operator is then empty,
  /// unless that is one scalar stencil.
  std::optional<DesignedWeights> weights;
  std::string smoother_text;

  /// The method as the result describes it, with every default spelt out. The operator may be the name of a
  /// file that is gone, and parameters are rounded.
  Method described;
  std::vector<std::string> fields;
  bool is_of_a_matrix = false;
  bool is_of_a_mean_row = false;  // the rows of that matrix do not repeat
  bool is_of_elements = false;
  /// The options that give the operator and the cycle, with no other file. Releases up to 0.2.0 wrote none.
  std::optional<Method> options;
};

/// Empty if the text is not the JSON of `design`.
std::optional<DesignFile> read_design_file(const std::string& bytes, const std::string& origin);

}  // namespace lfa::detail
