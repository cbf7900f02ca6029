#include "lfa/structure/matrix_operator.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/structure/exact_rows.hpp"
#include "lfa/structure/frozen_blocks.hpp"
#include "lfa/structure/frozen_rows.hpp"
#include "lfa/structure/grid_period.hpp"
#include "lfa/structure/lattice_search.hpp"
#include "lfa/structure/transfer_search.hpp"

namespace lfa::detail {
namespace {

constexpr const char* too_small_message =
    "the mesh is too small to show that a whole cell repeats; assemble one with at least five cells a side";

class MatrixReading {
 public:
  explicit MatrixReading(MatrixInput& input) : input_(input), matrix_(std::make_shared<AssembledMatrix>()) {
    matrix_->entries = std::move(input.matrix);
    matrix_->points = std::move(input.points);
    matrix_->is_fixed = fixed_rows(matrix_->entries);
    if (std::find(matrix_->is_fixed.begin(), matrix_->is_fixed.end(), 0) == matrix_->is_fixed.end())
      fail("the matrix is diagonal, so there is nothing to analyse");
  }

  Discretization run() {
    if (matrix_->points.empty())
      read_grid();
    else
      read_mesh();
    matrix_->used = found_.used;
    matrix_->spread = found_.spread;
    if (input_.interpolation)
      take_interpolation();
    else if (!matrix_->shape)
      take_geometry();
    return discretization();
  }

 private:
  Repetition repetition(const Offset& period) const {
    return operator_repetition({matrix_->entries, matrix_->placement, matrix_->placement, period},
                               matrix_->is_fixed, crystal_.dimension);
  }

  void read_grid() {
    const SparseMatrix& entries = matrix_->entries;
    const GridFit grid = input_.shape.empty() ? inferred_grid(entries) : given_grid(entries, input_.shape);
    matrix_->shape = grid.shape;
    matrix_->fields_in_blocks = grid.in_blocks;
    matrix_->placement = grid_placement(grid, first_lattice_point(*matrix_, grid));
    crystal_ = {grid.dimension, unit_box, std::vector<Unknown>(grid.fields)};
    name_unknowns(crystal_);
    found_ = repetition(unit_box);
    if (found_.verdict == Repetition::Verdict::repeats) return;
    for (const Offset& period : likely_periods(*matrix_, grid))
      if (Repetition found = repetition(period); found.verdict == Repetition::Verdict::repeats) {
        std::tie(found_, period_) = std::pair(std::move(found), period);
        return;
      }
    if (found_.verdict == Repetition::Verdict::too_small) fail("{}", too_small_message);
    if (entries.is_complex() || input_.interpolation)
      fail(
          "its rows do not repeat on the grid {}: row {} differs from the others. Frozen coefficients need "
          "real unknowns, and no --interpolation",
          sizes_text(grid.shape, grid.dimension), found_.odd_row + 1);
    matrix_->variation =
        grid.fields == 1 ? variation_of(*matrix_, grid) : system_variation_of(*matrix_, grid);
    found_ = {};
  }

  void read_mesh() {
    std::optional<Repetition> first;
    offer_lattices(*matrix_, input_.point_dimension, [&](const LatticeFrame& frame) {
      std::optional<PlacedPoints> placed = place_points(frame, matrix_->points);
      if (!placed) return false;
      std::tie(frame_, crystal_, matrix_->placement) =
          std::tuple(frame, placed->crystal, std::move(placed->placement));
      found_ = repetition(unit_box);
      if (!first) first = Repetition{found_.verdict, {}, {}, 0, 0, found_.odd_row};
      return found_.verdict == Repetition::Verdict::repeats;
    });
    matrix_->lattice = frame_.vectors;
    if (found_.verdict == Repetition::Verdict::repeats) return;
    if (first && first->verdict == Repetition::Verdict::too_small) fail("{}", too_small_message);
    fail(
        "{}. So the mesh is unstructured, stretched or too small to show a whole cell, or the coefficients "
        "vary. If it is a grid that is numbered row by row, give --shape in place of --points, for an "
        "estimate",
        first ? fmt::format("its rows do not repeat: row {} differs from those of other cells",
                            first->odd_row + 1)
              : "no shift of the points keeps its rows");
  }

  void take_interpolation() {
    matrix_->transfers = AssembledMatrix::Transfers::own;
    frame_.dimension = crystal_.dimension;
    if (input_.coarse_points.empty())
      input_.coarse_points = column_places(*matrix_, found_, *input_.interpolation);
    if (period_ == unit_box)
      align_with_coarse_points(matrix_->placement, frame_, *input_.interpolation, input_.coarse_points);
    coarse_ = at_place("--interpolation", [&] {
      return repeating_interpolation({matrix_->placement, frame_, crystal_, found_}, *input_.interpolation,
                                     input_.coarse_points);
    });
    crystal_.is_element = !crystal_.is_collocated() || !coarse_->crystal.is_collocated() ||
                          coarse_->crystal.size() != crystal_.size();
    coarse_->crystal.is_element = crystal_.is_element;
  }

  /// A staggered grid has a pressure in the centre, and one velocity on the face across each axis.
  bool is_staggered(const SystemStencil& op) const {
    const int dimension = crystal_.dimension;
    for (int k = 0; k < crystal_.size(); ++k) {
      const CellPosition& position = crystal_.unknowns[k].position;
      const auto halves = std::count(position.begin(), position.end(), Rational(1, 2));
      const bool is_pressure = op.at({}, k, k).at({}).is_zero();
      if (halves != dimension - (is_pressure ? 0 : 1) ||
          halves + std::count(position.begin(), position.end(), Rational()) != 3)
        return false;
    }
    return crystal_.size() == dimension + 1 && op.at({}, dimension, dimension).at({}).is_zero();
  }

  void take_geometry() {
    const SystemStencil op = exact_operator(found_, crystal_, unit_box, 0);
    const Basis& v = frame_.vectors;
    const auto is_right = [&](int i, int j) {
      return std::pow(dot(v[i], v[j]), 2) < 1e-6 * dot(v[i], v[i]) * dot(v[j], v[j]);
    };
    const bool is_orthogonal = is_right(0, 1) && is_right(0, 2) && is_right(1, 2);
    if (!(crystal_.is_collocated() || is_staggered(op)) || (!is_orthogonal && crystal_.dimension == 3)) {
      matrix_->transfers = AssembledMatrix::Transfers::missing;
      crystal_.is_element = true;
    } else if (!is_orthogonal && crystal_.is_collocated() &&
               (coarse_ = triangle_interpolation(op, crystal_))) {
      matrix_->transfers = AssembledMatrix::Transfers::triangles;
    }
  }

  Discretization discretization() {
    const bool is_complex = matrix_->entries.is_complex();
    SystemStencil op =
        matrix_->variation ? matrix_->variation->typical : exact_operator(found_, crystal_, period_, 0);
    const int digits =
        matrix_->variation ? matrix_->variation->printed_digits : digits_of_rounded_sums(found_, op);
    if (is_complex) op = real_form(op, exact_operator(found_, crystal_, period_, 1));
    Discretization result{crystal_, constant_operator(op), false, false};
    result.matrix = matrix_;
    if (digits != 0)
      result.notes.push_back(
          fmt::format("the inner rows sum to zero within the {} digits that they are printed to, and the "
                      "analysis takes them to do so exactly",
                      digits));
    if (coarse_)
      result.coarse_grids = [grid = *coarse_](const std::vector<int>&, const Offset&) {
        return std::vector{grid};
      };
    if (is_complex) make_complex(result);
    return result;
  }

  MatrixInput& input_;
  std::shared_ptr<AssembledMatrix> matrix_;
  LatticeFrame frame_;
  Crystal crystal_;
  Offset period_ = unit_box;
  Repetition found_;
  std::optional<CoarseGrid> coarse_;
};

}  // namespace

Discretization matrix_operator(MatrixInput input) { return MatrixReading(input).run(); }

}  // namespace lfa::detail
