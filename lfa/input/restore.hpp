#pragma once

#include "lfa/input/design_file.hpp"
#include "lfa/model/problem.hpp"

/// Takes the operator, or the whole method, from a design file.
namespace lfa::detail {

struct Restoration {
  bool is_whole = false;      // the design was given as --method
  bool has_operator = false;  // the operator is the design's
  /// What the design adds without its being stated: a solver has a mesh and a depth of its own, and another
  /// operator may not have these parameters.
  std::string h;
  std::optional<int> levels;
  std::map<std::string, std::string> parameters;
  std::vector<std::string> notes;
};

/// Fills what `method` leaves open, if its method file is a design, or if it has no operator and its smoother
/// is one.
Restoration restore_from_design(Method& method);

/// A note, if the problem's cycle is not the one that the design was made for.
std::optional<std::string> other_cycle_note(const DesignFile& file, const Problem& problem, bool with_depth);

}  // namespace lfa::detail
