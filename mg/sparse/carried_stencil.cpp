#include "mg/sparse/carried_stencil.hpp"

#include <algorithm>

#include "lfa/core/memory.hpp"
#include "lfa/core/overloaded.hpp"
#include "lfa/model/carried.hpp"
#include "mg/grid/arrays.hpp"
#include "mg/sparse/assembly.hpp"
#include "mg/sparse/corrections.hpp"
#include "mg/sparse/own_rows.hpp"

namespace lfa::detail {

struct AssembledStencil {
  Sparse matrix;
};

namespace {

VaryingStencil constant_rows(const Stencil& stencil, const VaryingStencil& op) {
  VaryingStencil result{op.wraps};
  std::vector<double> values;
  for (const auto& [offset, value] : stencil.entries()) {
    result.offsets.push_back(streamed(offset, stencil.dimension()));
    values.push_back(value.to_double());
  }
  result.rows = SharedRows(op.size(), values);
  return result;
}

VaryingStencil along_paths(const Stencil& smoother, const Stencil& reference, const VaryingStencil& op) {
  const int dimension = smoother.dimension();
  const int n = op.size()[0];
  VaryingStencil result{op.wraps};
  std::vector<std::vector<CarriedTerm>> paths;
  for (const auto& [offset, value] : smoother.entries()) {
    result.offsets.push_back(streamed(offset, dimension));
    paths.push_back(paths_to(offset, value, reference));
  }
  const auto multiply = [&](std::vector<double>& product, const double* factor, int shift) {
    const int from = shift < 0 ? 1 : 0;
    const int to = shift > 0 ? n - 1 : n;
    double* const out = product.data();
#pragma omp simd
    for (int x = from; x < to; ++x) out[x] *= factor[x + shift];
    if (shift != 0) out[shift < 0 ? 0 : n - 1] *= factor[shift < 0 ? n - 1 : 0];
  };
  const auto key = [&](int j, int k, std::vector<int>& parts) {
    op.rows.append_ids(j, k, 1, op.wraps, parts);
  };
  result.rows = SharedRows(op.size(), static_cast<int>(paths.size()), key, [&](int j, int k, double* row) {
    std::vector<double> product;
    for (std::size_t t = 0; t < paths.size(); ++t)
      for (const CarriedTerm& path : paths[t]) {
        if (op.neighbour(1, j + result.offsets[t][1]) < 0 || op.neighbour(2, k + result.offsets[t][2]) < 0)
          break;
        product.assign(op.inverse_diagonal(j, k), op.inverse_diagonal(j, k) + n);
        Offset at{0, j, k};
        for (const Offset& own : path.steps) {
          const Offset step = streamed(own, dimension);
          multiply(product, op.weights(op.tap(step), at[1], at[2]), at[0]);
          at = {at[0] + step[0], op.neighbour(1, at[1] + step[1]), op.neighbour(2, at[2] + step[2])};
          multiply(product, op.inverse_diagonal(at[1], at[2]), at[0]);
        }
        double* const out = row + t * op.rows.stride();
#pragma omp simd
        for (int x = 0; x < n; ++x) out[x] += path.factor * product[x];
      }
  });
  return result;
}

Sparse cut_off(const SystemStencil& stencil, const Numbering& numbering) {
  std::vector<Shape> fields = numbering.fields();
  for (Shape& shape : fields) shape.outside = Closure::zero;
  return assembled(stencil_rule(stencil, fields), numbering, numbering);
}

/// S M S, with rows of its own where A has them.
Sparse rescaled_stencil(const SystemStencil& stencil, const SmoothedRows& rows) {
  const Numbering& numbering = rows.numbering;
  const Sparse a = sparse_matrix(numbering.size(), numbering.size(),
                                 rows.table != nullptr ? rows.table->entries() : rows.entries());
  const Dense diagonal = a.diagonal();
  Dense scales = coupled_rows(a);
  const Dense alone = (scales.array() == 0 && diagonal.array() != 0).select(diagonal.cwiseInverse(), 0);
  const Dense made_for = cut_off(rows.reference, numbering).diagonal();
  for (int row = 0; row < numbering.size(); ++row)
    if (const double ratio = made_for[row] / diagonal[row]; ratio > 0 && std::isfinite(ratio))
      scales[row] *= std::sqrt(ratio);
  const Sparse scaling = diagonal_matrix(scales);
  const Sparse m = with_own_rows(product_of(scaling, product_of(cut_off(stencil, numbering), scaling)), a,
                                 stencil, rows.reference, numbering);
  return Sparse(m + diagonal_matrix(alone)).pruned(0.0, 0.0);
}

CarriedStencil as_assembled(Sparse matrix) {
  auto stencil = std::make_shared<AssembledStencil>();
  stencil->matrix.swap(matrix);
  return stencil;
}

}  // namespace

CarriedStencil carried_stencil(const SystemStencil& stencil, const SmoothedRows& rows) {
  const Shape& shape = rows.numbering.field(0);
  const bool is_compact = rows.table != nullptr && largest_radius(stencil.scalar()) <= 1;
  if (is_compact && is_cross(rows.reference.scalar()) && rows.table->has_cross(shape.dimension))
    return along_paths(stencil.scalar(), rows.reference.scalar(), *rows.table);
  if (!rows.has_known_walls) return as_assembled(rescaled_stencil(stencil, rows));
  if (is_compact) return varying_smoother(stencil.scalar(), shape);
  if (rows.numbering.field_count() > 1 || !has_dirichlet_vertices(shape))
    return as_assembled(
        assembled(smoother_rule(stencil, rows.numbering.fields()), rows.numbering, rows.numbering));
  if (rows.table != nullptr) return constant_rows(stencil.scalar(), *rows.table);
  return as_assembled(cut_off(stencil, rows.numbering));
}

std::vector<MatrixEntry> entries_of(const CarriedStencil& carried) {
  return std::visit(
      Overloaded{[](const VaryingStencil& table) { return table.entries(); },
                 [](const std::shared_ptr<const AssembledStencil>& own) { return entries_of(own->matrix); }},
      carried);
}

std::vector<MatrixEntry> sweep_entries(const Sweep& sweep, const SmoothedRows& rows) {
  const int size = rows.numbering.size();
  const std::vector<MatrixEntry> entries = with_filled_rows(size, rows.entries());
  const Sparse a = sparse_matrix(size, size, entries);
  Sparse m(size, size);
  const std::function<Sparse(const Stage&)> correction = [&](const Stage& stage) -> Sparse {
    if (const auto* stencil = stage.as<StencilStage>())
      return stage.weight * sparse_matrix(size, size, entries_of(carried_stencil(stencil->inverse, rows)));
    const auto* pair = stage.as<PairStage>();
    if (pair == nullptr) return sparse_matrix(size, size, correction_entries(stage, entries, rows.numbering));
    const Sparse b = correction(*pair->base);
    return stage.weight * (pair->sum * b - pair->product * product_of(b, product_of(a, b)));
  };
  for (const Stage& stage : sweep) {
    const Sparse c = correction(stage);
    const double growth = static_cast<double>(c.nonZeros()) / size * static_cast<double>(a.nonZeros()) / size;
    require_memory(12 * std::min(growth * static_cast<double>(m.nonZeros()), 1.0 * size * size),
                   "the smoother's matrix");
    // I - M A = Π (I - C A) over the stages.
    m = Sparse(m + c - product_of(c, product_of(a, m))).pruned(0.0, 0.0);
  }
  return entries_of(m);
}

Correction stencil_correction(const CarriedStencil& carried, double weight) {
  if (const auto* table = std::get_if<VaryingStencil>(&carried))
    return stencil_correction(
        as_assembled(sparse_matrix(volume(table->size()), volume(table->size()), table->entries())), weight);
  const auto& own = std::get<std::shared_ptr<const AssembledStencil>>(carried);
  return [own, weight, scaled = Buffer(own->matrix.rows())](double* r) {
    ordered_sum(scaled.size(),
                [=, values = scaled.data()](std::size_t i) { return values[i] = weight * r[i]; });
    multiply(own->matrix, scaled.data(), r);
  };
}

}  // namespace lfa::detail
