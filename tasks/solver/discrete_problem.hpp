#pragma once

#include "mg/walls/diffusion.hpp"
#include "mg/walls/equations.hpp"
#include "mg/walls/matrix_rows.hpp"
#include "mg/walls/parts.hpp"
#include "tasks/solver/solver_request.hpp"

namespace lfa::detail {

/// A linear system on a grid, and what a plan needs to know of it. A stencil with walls, a coefficient and a
/// matrix each build one.
struct DiscreteProblem {
  std::string name;  // for messages
  /// The grid of each field in the user's arrays.
  std::vector<Shape> fields;
  /// The unknowns, on the solver's arrays. Those are the user's, except for a matrix with an embedding that
  /// moves its rows.
  Equations equations;
  /// Of a scalar operator of radius 1.
  std::optional<GridRows> rows;
  RowFacts facts;

  /// The constant operator that stands for the rows, and how they depart from it.
  SystemStencil typical;
  bool varies = false;
  bool changes_direction = false;  // the strongly coupled axes differ from place to place
  bool has_uneven_rows = false;    // some are far larger than others

  /// The constants in the kernel: of whole fields, or in a domain with gaps, of each connected part.
  NullFields null;
  Parts parts;
  /// The couplings of unknowns to fixed points, between places in an array.
  struct HeldCoupling {
    std::size_t row;
    std::size_t fixed;
    double value;
  };
  std::vector<HeldCoupling> held;

  /// What coarse grids can be made from, besides the rows.
  std::shared_ptr<const Diffusion> diffusion;
  std::optional<Embedding> matrix;

  const Shape& grid() const { return equations.numbering.field(0); }
  bool is_singular() const { return !null.right.empty() || !parts.singular.empty(); }
  double unknowns() const;
  /// Of a point of one of `fields`.
  bool is_unknown(const Shape& field, const Offset& point) const {
    return field.is_unknown(point) && (!diffusion || diffusion->holds_unknown(field, point));
  }
  /// True if some points of a box are solid or fixed.
  bool has_mask() const { return diffusion && parts.absent_count > 0; }
};

/// `problem` has the box's mesh size. `diffusion` is its coefficient, or null.
DiscreteProblem box_problem(const Problem& problem, const Box& box, const SolverOptions& options,
                            const std::shared_ptr<const Diffusion>& diffusion);

/// The problem's matrix in the least box whose corner is a multiple of `period`.
Embedding embedded_matrix(const Problem& problem, const Offset& period = unit_box);
DiscreteProblem matrix_problem(const Problem& problem, Embedding embedding);

}  // namespace lfa::detail
