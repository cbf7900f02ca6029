#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "lfa/gallery/operators.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/method.hpp"
#include "lfa/model/hierarchy.hpp"
#include "lfa/smoothers/registry.hpp"
#include "lfa/support/limits.hpp"

namespace lfa::detail {

/// A Method with its texts read and checked; what remains is to choose ω and designed stencils.
struct Problem {
  Method method;  // with the defaults and the method file's settings filled in
  Grid grid;
  std::vector<Offset> positions;  // of the fields, in half cells
  Discretization discretization;
  Mesh h{1, 1, 1};
  Variables variables;
  /// Parameters given as ranges: a robust design covers them, and an analysis tunes them.
  std::map<std::string, Range> ranges;
  /// Smoothers that the method file gives as formulas, by their text.
  std::map<std::string, Smoother> formulas;
  Offset coarsening = unit_box;
  bool galerkin = false;
  int pre = 1;
  int post = 1;
  int levels = 2;
  Cycle cycle = Cycle::v;
  /// The frequencies on which `opt-two-grid` and free parameters are tuned.
  Sampling sampling;
  Transfer interpolation;
  Transfer restriction;
  std::vector<std::string> notes;
};

Problem read_problem(const Method& method);
Offset read_coarsening(const std::string& text, int dimension);

/// Reads "1/64", or one size for each axis as in "12,1,7", and writes the same form.
Mesh read_mesh(const std::string& text, int dimension);
std::string mesh_text(const Mesh& h, int dimension);
inline bool is_uniform(const Mesh& h) { return h[0] == h[1] && h[0] == h[2]; }

SystemStencil finest_operator(const Problem& problem);
/// The same, for work that needs one constant stencil. Fails, naming `purpose`, on anything else.
Stencil scalar_operator(const Problem& problem, const std::string& purpose);

/// Operators and transfers of `count` levels, with no smoothers yet.
Hierarchy build_levels(const Problem& problem, int count);

/// Fails on a parameter that nothing uses. `also_used` holds those of the smoothers.
void require_known_parameters(const Problem& problem, const std::set<std::string>& also_used);

}  // namespace lfa::detail
