#include "mg/sparse/sparse_levels.hpp"

#include <algorithm>

#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/model/patches.hpp"
#include "mg/sparse/assembly.hpp"
#include "mg/sparse/corrections.hpp"
#include "mg/sparse/formulas.hpp"
#include "mg/walls/varying_stencil.hpp"
#include "mg/walls/vector_levels.hpp"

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

struct SparseLevel {
  Sparse op, interpolation, restriction;
  std::vector<Correction> pre, post;
  Dense residual;
  Dense is_present;  // of a given matrix: 1 for its unknowns, and 0 for those that fill the box
};

class SparseLevels : public VectorLevels {
 public:
  SparseLevels(const SparseRequest& request, NullFields& null) : levels_(request.grids.size()) {
    std::shared_ptr<const Diffusion> diffusion = request.diffusion;
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      const Numbering& grid = request.grids[i];
      SparseLevel& own = levels_[i];
      add_level(bare_shape(1, {grid.size(), 0, 0}));
      own.residual.resize(grid.size());
      if (request.matrix != nullptr) {
        set_given_operator(*request.matrix, i);
      } else if (i > 0 && request.galerkin && !request.hierarchy.levels[i].element) {
        own.op = product_of(levels_[i - 1].restriction,
                            product_of(levels_[i - 1].op, levels_[i - 1].interpolation));
      } else {
        if (i > 0 && diffusion)
          diffusion = std::make_shared<const Diffusion>(averaged(*diffusion, grid.field(0)));
        const RowRule rule = diffusion ? diffusion_rule(diffusion, grid.field(0))
                                       : stencil_rule(request.hierarchy.levels[i].op, grid.fields());
        own.op = product_of(diagonal_matrix(shares_of(grid)), assembled(rule, grid, grid));
      }
      if (i + 1 == levels_.size()) break;
      add_transfers(request, i);
      add_smoothers(request, i, diffusion);
    }
    const Sparse& finest = levels_[0].op;
    operator_size_ = (finest.cwiseAbs() * Dense::Ones(finest.cols())).maxCoeff();
    if (request.matrix != nullptr) {
      // The kernel of the caller's matrix is unknown, so its coarsest form is shifted just clear of rounding.
      const Sparse regular = levels_.back().op + diagonal_matrix(1e-11 * levels_.back().op.diagonal());
      coarsest_ = direct_correction(entries_of(regular), request.grids.back(), {}, "the coarsest grid");
      return;
    }
    null = null_fields(finest, request.grids[0]);
    const Numbering& last = request.grids.back();
    const NullFields coarse_null =
        request.hierarchy.levels[0].crystal.is_element ? null_fields(levels_.back().op, last) : null;
    coarsest_ = direct_correction(entries_of(levels_.back().op), last, coarse_null, "the coarsest grid");
  }

  double residual_norm(std::size_t level, const Arrays& caller) override {
    return residual_of(level, caller).norm();
  }

  double residual(const Arrays& caller, double* result) override {
    const Dense& r = residual_of(0, caller);
    std::copy_n(r.data(), r.size(), result);
    return r.norm();
  }

  void descend(std::size_t level, const Arrays* caller, bool from_zero) override {
    const Arrays own = arrays_of(level, caller);
    if (from_zero) clear(level, own.u);
    smooth(level, levels_[level].pre, own);
    multiply(levels_[level].restriction, residual_of(level, own).data(), right_side(level + 1));
  }

  double ascend(std::size_t level, const Arrays* caller, Afterwards afterwards) override {
    const Arrays own = arrays_of(level, caller);
    interpolate_solution(level, own);
    smooth(level, levels_[level].post, own);
    const double norm = afterwards.measure ? residual_norm(level, own) : 0;
    if (afterwards.descend) descend(level, caller, false);
    return norm;
  }

  void restrict_problem(std::size_t level, const Arrays& fine) override {
    multiply(levels_[level].restriction, fine.f, right_side(level + 1));
  }

  void interpolate_solution(std::size_t level, const Arrays& fine) override {
    Dense& change = levels_[level].residual;
    multiply(levels_[level].interpolation, arrays(level + 1).u, change.data());
    Eigen::Map<Dense>(fine.u, change.size()) += change;
  }

 private:
  /// A coarse unknown is there if the fine one that it gives most to is.
  void set_given_operator(const SparseMatrix& matrix, std::size_t i) {
    SparseLevel& own = levels_[i];
    own.is_present = Dense::Zero(own.residual.size());
    if (i == 0) {
      std::vector<MatrixEntry> entries;
      for (int row = 0; row < matrix.rows; ++row)
        for (std::size_t k = matrix.starts[row]; k < matrix.starts[row + 1]; ++k) {
          entries.push_back({row, matrix.indices[k], matrix.values[k]});
          if (matrix.indices[k] != row) own.is_present[row] = 1;
        }
      own.op = sparse_matrix(matrix.rows, matrix.rows, entries);
      return;
    }
    SparseLevel& fine = levels_[i - 1];
    Dense largest = own.is_present;
    for (const MatrixEntry& entry : entries_of(fine.interpolation))
      if (std::abs(entry.value) > largest[entry.column])
        std::tie(largest[entry.column], own.is_present[entry.column]) =
            std::pair(std::abs(entry.value), fine.is_present[entry.row]);
    const Sparse above = diagonal_matrix(fine.is_present);
    const Sparse below = diagonal_matrix(own.is_present);
    fine.interpolation = product_of(above, product_of(fine.interpolation, below)).pruned();
    fine.restriction = product_of(below, product_of(fine.restriction, above)).pruned();
    own.op = product_of(fine.restriction, product_of(fine.op, fine.interpolation)) +
             diagonal_matrix(1 - own.is_present.array());
  }

  /// S M S, where S² is the diagonal that M was made for over that of the given matrix.
  Correction rescaled_stencil(const Stage& stage, const Level& level, const Numbering& grid,
                              const SparseLevel& own) const {
    const Dense diagonal = own.op.diagonal();
    Dense scale = own.is_present;
    for (int row = 0; row < grid.size(); ++row) {
      const auto [field, point] = grid.place(row);
      const double ratio =
          level.op.at(streamed(point, level.op.dimension()), field, field).at({}).to_double() / diagonal[row];
      if (ratio > 0 && std::isfinite(ratio)) scale[row] *= std::sqrt(ratio);
    }
    const Sparse plain =
        assembled(smoother_rule(stage.as<StencilStage>()->inverse, grid.fields()), grid, grid);
    const Sparse matrix =
        stage.weight * product_of(diagonal_matrix(scale), product_of(plain, diagonal_matrix(scale))) +
        diagonal_matrix((own.is_present.array() == 0).select(diagonal.cwiseInverse(), 0));
    return [matrix](double* r) { multiply(matrix, Dense(Eigen::Map<Dense>(r, matrix.rows())).data(), r); };
  }

  void add_transfers(const SparseRequest& request, std::size_t i) {
    const Level& level = request.hierarchy.levels[i];
    const Numbering& fine = request.grids[i];
    const Numbering& coarse = request.grids[i + 1];
    SparseLevel& own = levels_[i];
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

  void add_smoothers(const SparseRequest& request, std::size_t i,
                     const std::shared_ptr<const Diffusion>& diffusion) {
    const Level& level = request.hierarchy.levels[i];
    const Numbering& grid = request.grids[i];
    const auto correction_of = [&](const Stage& stage) -> Correction {
      if (const auto* stencil = stage.as<StencilStage>()) {
        if (request.matrix != nullptr) return rescaled_stencil(stage, level, grid, levels_[i]);
        if (!diffusion)
          return rule_correction(smoother_rule(stencil->inverse, grid.fields()), stage.weight, grid);
        const VaryingStencil carried =
            carried_smoother(Rational::from_double(stage.weight) * stencil->inverse.scalar(),
                             level.op.scalar(), varying_operator(diffusion, grid.field(0)));
        return [matrix = sparse_matrix(grid.size(), grid.size(), carried.entries())](double* r) {
          multiply(matrix, Dense(Eigen::Map<Dense>(r, matrix.rows())).data(), r);
        };
      }
      if (const auto* formula = stage.as<FormulaStage>())
        return formula_correction(correction_in(*formula->error, level), stage.weight, level, grid);
      if (request.seamless && (stage.order() != Visit::simultaneous || stage.as<TriangleStage>() != nullptr))
        return formula_correction(seamless_correction(stage, level), stage.weight, level, grid);
      return matrix_correction(stage, entries_of(levels_[i].op), grid);
    };
    const bool unforeseen = diffusion && request.galerkin && i > 0;
    std::vector<std::pair<Stage, Correction>> made;
    for (const bool post : {false, true}) {
      const std::vector<Sweep>& own = post ? level.post : level.pre;
      for (const Sweep& sweep :
           unforeseen ? coarse_sweeps(own, level.op.dimension(), post && request.symmetric) : own)
        for (const Stage& stage : sweep) {
          auto found =
              std::find_if(made.begin(), made.end(), [&](const auto& entry) { return entry.first == stage; });
          if (found == made.end()) found = made.emplace(made.end(), stage, correction_of(stage));
          (post ? levels_[i].post : levels_[i].pre).push_back(found->second);
        }
    }
  }

  Dense& residual_of(std::size_t level, const Arrays& own) {
    Dense& r = levels_[level].residual;
    multiply(levels_[level].op, own.u, r.data());
    for (Eigen::Index i = 0; i < r.size(); ++i) r[i] = (own.f != nullptr ? own.f[i] : 0) - r[i];
    return r;
  }

  void smooth(std::size_t level, const std::vector<Correction>& stages, const Arrays& own) {
    for (const Correction& correct : stages) {
      Dense& r = residual_of(level, own);
      correct(r.data());
      Eigen::Map<Dense>(own.u, r.size()) += r;
    }
  }

  std::vector<SparseLevel> levels_;
};

}  // namespace

std::unique_ptr<WholeLevels> sparse_levels(const SparseRequest& request, NullFields& null) {
  return std::make_unique<SparseLevels>(request, null);
}

}  // namespace lfa::detail
