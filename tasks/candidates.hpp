#pragma once

#include "lfa/model/problem.hpp"

/// The methods that `explore` and a diagnosis try. They are built from the words of their options, so that a
/// command can repeat them.
namespace lfa::detail {

/// A smoother and a coarsening, which are tuned once for all sweep counts.
struct Family {
  std::string smoother;
  int most_sweeps = 4;
  Offset coarsening = unit_box;
  /// The family that goes first. If its work is more than `hopeless` times the least, this one is left out.
  std::optional<std::size_t> after;
  double hopeless = 0;
};

/// The promising ones come first: for flat cells, lines along the strong axis and semi-coarsening.
std::vector<Family> families_for(const Problem& problem);

/// The axes whose coupling Σ a_o o_i² is at least a third of the largest, with a factor of 2; the others
/// have 1.
Offset strong_axes(const Stencil& op);

/// With the smoother's usual ω.
Problem with_smoother(Problem problem, const std::string& smoother);
/// These weights rounded to four decimals, as --omega lists them.
Problem with_listed_weights(Problem problem, DesignedWeights::Stages stages);

}  // namespace lfa::detail
