#include "mg/sparse/level_matrices.hpp"

#include <algorithm>

#include "lfa/core/overloaded.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/model/patches.hpp"
#include "mg/coarsening/coarse_sweeps.hpp"
#include "mg/sparse/carried_stencil.hpp"
#include "mg/sparse/corrections.hpp"
#include "mg/sparse/formulas.hpp"

namespace lfa::detail {
namespace {

/// The C of a sequential stage on the infinite lattice, without its weight.
Operator seamless_correction(const Stage& stage, const Level& level) {
  if (const auto* patches = stage.as<PatchStage>())
    return multiplicative_inverse(*patches, stage.weight, level.op, level.grid());
  Operator correction = identity(level.grid());
  for (const Factor& factor : correction_factors(stage, level.op)) {
    const Operator step = stencil_operator(factor.stencil, level.grid());
    correction = (factor.inverted ? inverse(step) : step) * correction;
  }
  return correction;
}

Sparse operator_matrix(const RowRule& rule, const Numbering& grid) {
  Sparse matrix = assembled(rule, grid, grid);
  const Dense shares = shares_of(grid);
  for (int row = 0; row < grid.size(); ++row)
    if (shares[row] != 1) matrix.row(row) *= shares[row];
  return matrix;
}

class LevelAssembler {
 public:
  explicit LevelAssembler(const SparseRequest& request)
      : request_(request), levels_(request.grids.size()), diffusion_(request.diffusion) {}

  std::vector<LevelMatrices> run() {
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      set_operator(i);
      if (request_.hierarchy.levels[i].outer)
        levels_[i].outer = operator_matrix(request_.equations.rule, request_.grids[i]);
      if (i + 1 == levels_.size()) break;
      add_transfers(i);
      add_smoothers(i);
    }
    if (!request_.hierarchy.levels.back().pre.empty())
      add_smoothers(levels_.size() - 1);
    else
      levels_.back().solve = request_.coarsest ? request_.coarsest : direct_solve();
    return std::move(levels_);
  }

 private:
  bool is_given() const { return request_.matrix != nullptr; }

  void set_operator(std::size_t i) {
    const Numbering& grid = request_.grids[i];
    Sparse& op = levels_[i].op;
    if (i > 0 && request_.galerkin && (is_given() || !request_.hierarchy.levels[i].element)) {
      LevelMatrices& fine = levels_[i - 1];
      if (is_given()) drop_absent_unknowns(i - 1);
      if (is_given() && i == 1 && !request_.matrix->off_lattice().empty()) reach_rows_off_lattice(fine);
      op = product_of(fine.restriction, product_of(fine.op, fine.interpolation));
      if (is_given())
        op = sparse_matrix(grid.size(), grid.size(), with_filled_rows(grid.size(), entries_of(op)));
    } else if (is_given()) {
      const std::vector<MatrixEntry> entries = with_filled_rows(grid.size(), request_.matrix->entries());
      op = sparse_matrix(grid.size(), grid.size(), entries);
      is_present_ = Dense::Zero(grid.size());
      for (const MatrixEntry& entry : entries)
        if (entry.row != entry.column) is_present_[entry.row] = 1;
      for (const int slot : slots_off_lattice()) is_present_[slot] = 0;
    } else {
      if (i > 0 && diffusion_)
        diffusion_ = std::make_shared<const Diffusion>(averaged(*diffusion_, grid.field(0)));
      op = operator_matrix(diffusion_ ? diffusion_rule(diffusion_, grid.field(0))
                                      : stencil_rule(request_.hierarchy.levels[i].op, grid.fields()),
                           grid);
    }
  }

  /// True for a row that only lacks some couplings, as beside an eliminated Dirichlet value.
  bool has_inner_diagonal(std::size_t i, int row) const {
    if (request_.matrix->matrix().variation) return false;
    const SystemStencil& op = request_.hierarchy.levels[i].op;
    const auto [field, point] = request_.grids[i].place(row);
    const double inner = op.at(streamed(point, op.dimension()), field, field).at({}).to_double();
    return std::abs(levels_[i].op.coeff(row, row) - inner) <= 1e-3 * std::abs(inner);
  }

  /// A coarse unknown is there if the fine one that it gives most to is. So is one beyond a free end, which
  /// keeps P exact up to that.
  void drop_absent_unknowns(std::size_t i) {
    LevelMatrices& fine = levels_[i];
    Dense largest = Dense::Zero(fine.interpolation.cols());
    Dense is_present = largest;
    const std::vector<MatrixEntry> entries = entries_of(fine.interpolation);
    for (const MatrixEntry& entry : entries)
      if (std::abs(entry.value) > largest[entry.column])
        std::tie(largest[entry.column], is_present[entry.column]) =
            std::pair(std::abs(entry.value), is_present_[entry.row]);
    for (const MatrixEntry& entry : entries)
      if (is_present[entry.column] == 0 && is_present_[entry.row] != 0 && entry.value != 0 &&
          !has_inner_diagonal(i, entry.row))
        is_present[entry.column] = 1;
    const Sparse above = diagonal_matrix(is_present_);
    const Sparse below = diagonal_matrix(is_present);
    fine.interpolation = product_of(above, product_of(fine.interpolation, below)).pruned();
    fine.restriction = product_of(below, product_of(fine.restriction, above)).pruned();
    is_present_ = is_present;
  }

  std::vector<int> slots_off_lattice() const {
    std::vector<int> slots;
    for (const auto& [slot, row] : request_.matrix->off_lattice()) {
      slots.push_back(slot);
      if (request_.matrix->matrix().entries.is_complex()) slots.push_back(slot + request_.grids[0].start(1));
    }
    return slots;
  }

  /// Such a row interpolates by its own equation, in a few Jacobi steps.
  void reach_rows_off_lattice(LevelMatrices& fine) const {
    constexpr int steps = 4;  // they lie in thin layers
    const Dense diagonal = fine.op.diagonal();
    Dense inverses = Dense::Zero(diagonal.size());
    for (const int slot : slots_off_lattice()) inverses[slot] = diagonal[slot] == 0 ? 0 : 1 / diagonal[slot];
    const Sparse change = product_of(diagonal_matrix(inverses), fine.op).pruned(0.0, 0.0);
    for (int step = 0; step < steps; ++step) {
      fine.interpolation -= product_of(change, fine.interpolation);
      fine.restriction -= product_of(fine.restriction, change.transpose());
    }
  }

  void add_transfers(std::size_t i) {
    const Level& level = request_.hierarchy.levels[i];
    const Numbering& fine = request_.grids[i];
    const Numbering& coarse = request_.grids[i + 1];
    LevelMatrices& own = levels_[i];
    const Offset& intervals = fine.field(0).intervals;
    const Offset& fewer = coarse.field(0).intervals;
    if (times(fewer, streamed(level.coarsening, level.op.dimension())) != intervals) {
      double share = 1;
      for (int axis = 0; axis < 3; ++axis)
        share *= intervals[axis] == 0 ? 1 : 1.0 * fewer[axis] / intervals[axis];
      own.interpolation = interpolation_between(fine, coarse);
      own.restriction = share * own.interpolation.transpose();
      return;
    }
    own.interpolation = assembled(
        stencil_rule(level.interpolation, for_corrections(coarse.fields()), unit_box, level.coarsening), fine,
        coarse);
    const Sparse plain = assembled(
        stencil_rule(level.restriction, for_corrections(fine.fields()), level.coarsening), coarse, fine);
    own.restriction = product_of(diagonal_matrix(shares_of(coarse)),
                                 product_of(plain, diagonal_matrix(shares_of(fine).cwiseInverse())));
  }

  /// The rows of level i as a table, where its smoother's stencils follow them.
  std::shared_ptr<const VaryingStencil> table(std::size_t i) const {
    if (diffusion_) return diffusion_rows(diffusion_, request_.grids[i].field(0)).tabulated();
    const bool is_compact = is_given() && i == 0 && !request_.matrix->facts().offsets.empty() &&
                            request_.hierarchy.levels[0].op.is_scalar();
    return is_compact ? request_.matrix->rows().tabulated() : nullptr;
  }

  Correction correction_of(const Stage& stage, std::size_t i) const {
    const Level& level = request_.hierarchy.levels[i];
    const Numbering& grid = request_.grids[i];
    // Exported sweeps keep their constant weights beside a Dirichlet wall, so their blocks see no mirror
    // image.
    const bool is_cut_off = stage.as<KaczmarzStage>() == nullptr && level.op.is_scalar() && !diffusion_ &&
                            !is_given() && has_dirichlet_vertices(grid.field(0));
    const auto entries = [&] {
      return is_cut_off ? stencil_matrix(level.op.scalar(), grid.field(0)) : entries_of(levels_[i].op);
    };
    const auto from_matrix = [&](bool is_sequential) {
      return request_.seamless && is_sequential
                 ? formula_correction(seamless_correction(stage, level), stage.weight, level, grid)
                 : matrix_correction(stage, entries(), grid);
    };
    const bool wraps = grid.field(0).periodic;
    return std::visit(
        Overloaded{
            [&](const StencilStage& stencil) {
              return stencil_correction(
                  carried_stencil(stencil.inverse, {level.op, grid, table(i).get(), entries, !is_given()}),
                  stage.weight);
            },
            [&](const FormulaStage& formula) {
              return formula_correction(correction_in(*formula.error, level), stage.weight, level, grid);
            },
            [&](const PairStage& pair) {
              return pair_correction(pair, stage.weight, correction_of(*pair.base, i),
                                     entries_of(levels_[i].op), grid.size());
            },
            [&](const TriangleStage&) { return from_matrix(true); },
            [&](const auto& relaxation) {
              return from_matrix(wraps && relaxation.order != Visit::simultaneous);
            }},
        stage.form);
  }

  void add_smoothers(std::size_t i) {
    const Level& level = request_.hierarchy.levels[i];
    const bool unforeseen = diffusion_ && request_.galerkin && i > 0;
    std::vector<std::pair<Stage, Correction>> made;
    for (const bool post : {false, true}) {
      const std::vector<Sweep>& own = post ? level.post : level.pre;
      for (const Sweep& sweep :
           unforeseen ? coarse_sweeps(own, level.op.dimension(), post && request_.symmetric) : own)
        for (const Stage& stage : sweep) {
          auto found = std::ranges::find(made, stage, &std::pair<Stage, Correction>::first);
          if (found == made.end()) found = made.emplace(made.end(), stage, correction_of(stage, i));
          (post ? levels_[i].post : levels_[i].pre).push_back(found->second);
        }
    }
  }

  Correction direct_solve() const {
    const Sparse& op = levels_.back().op;
    const Numbering& last = request_.grids.back();
    if (is_given()) {
      // The kernel of the caller's matrix is unknown, so its coarsest form is shifted just clear of rounding.
      constexpr double shift = 1e-11;
      return direct_correction(entries_of(Sparse(op + diagonal_matrix(shift * op.diagonal()))), last, {},
                               "the coarsest grid");
    }
    const NullFields null =
        request_.has_own_kernels ? null_fields(op, last) : null_fields(levels_[0].op, request_.grids[0]);
    return direct_correction(entries_of(op), last, null, "the coarsest grid");
  }

  const SparseRequest& request_;
  std::vector<LevelMatrices> levels_;
  /// Both belong to the level at hand.
  std::shared_ptr<const Diffusion> diffusion_;
  Dense is_present_;  // of a given matrix: 1 for its unknowns, and 0 for those that fill the box
};

}  // namespace

std::vector<LevelMatrices> level_matrices(const SparseRequest& request) {
  return LevelAssembler(request).run();
}

NullFields null_fields(const Equations& equations) {
  return null_fields(operator_matrix(equations.rule, equations.numbering), equations.numbering);
}

}  // namespace lfa::detail
