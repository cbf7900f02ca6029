#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

namespace lfa {

/// A multigrid method, in the words of the command line (docs/commands.md). What is left empty comes from
/// the method file, or else takes its default.
struct Method {
  std::string op;                                 ///< a name, an inline stencil or a file
  std::string smoother;                           ///< the same forms, or a design file
  std::string post_smoother;                      ///< if it differs from the pre-smoother
  std::string omega;                              ///< a number, "opt" or "opt-two-grid"
  std::optional<int> pre;                         ///< sweeps before the coarse-grid correction; 1
  std::optional<int> post;                        ///< sweeps after it; 1
  std::string coarsening;                         ///< "2", or for each axis "1x2"
  std::string coarse_operator;                    ///< "rediscretize", "galerkin" or an operator
  std::optional<int> levels;                      ///< grids analysed; 2
  std::string cycle;                              ///< "V", "W" or "F"
  std::string interpolation;                      ///< a name or a stencil
  std::string restriction;                        ///< a name or a stencil
  std::string h;                                  ///< the mesh size, or one for each axis "12,1,7"; 1
  std::map<std::string, std::string> parameters;  ///< values, or ranges "0.25..1"
  std::string file;                               ///< a method file (docs/method-files.md)
  bool snap = false;                              ///< read rounded decimals such as 0.3333 as fractions
  bool as_given = false;  ///< the operator's numbers are the finest matrix itself: no power of h applies
  /// The k of a diffusion operator, as a formula or a .npy file: one, or one for each axis.
  std::vector<std::string> coefficient;
  std::string coarse_degrees;  ///< of elements, on each further grid: "2,1"
  /// Where the unknowns of an assembled matrix lie (docs/matrices.md).
  std::string shape;          ///< on this grid: "64x48"
  std::string points;         ///< or at the coordinates in this file
  std::string coarse_points;  ///< the same for the columns of an interpolation that is a matrix
  std::optional<int> order;   ///< of the differences for an equation; 2
  bool upwind = false;        ///< its first derivatives lean against the flow
  /// The domain of a diffusion operator in the solver, each as a formula or a .npy file (docs/boxes.md).
  std::string solid;                   ///< cells where it is not zero hold no unknown
  std::string fixed;                   ///< points where it is not zero keep their value
  std::string sigma;                   ///< at the points, in place of the constant
  std::optional<int> coarsest;         ///< the grids end at the first with at most so many intervals a side
  std::optional<int> coarsest_sweeps;  ///< so many sweeps there take the place of the exact solve
  std::string outer_operator;          ///< the cycle is built for `op`, and used on this one
};

}  // namespace lfa
