#include "mg/sparse/own_rows.hpp"
#include "mg/sparse/carried_stencil.hpp"

#include <cmath>
#include <vector>

namespace lfa::detail {
namespace {

/// 1 for each coupled row that is no multiple of the reference's row. A scalar row may lack some neighbours,
/// as it does beside Dirichlet values, if the rest of it is exact.
Dense irregular_rows(const Sparse& a, const Dense& coupled, const SystemStencil& reference,
                     const Numbering& numbering) {
  constexpr double tolerated = 0.2;  // of the diagonal; scaling carries a stencil over a smooth coefficient
  const RowRule model = stencil_rule(reference, std::vector(reference.rows(), bare_shape(3, unit_box)));
  std::vector<Term> terms;
  const Dense sizes = a.cwiseAbs() * Dense::Ones(a.rows());
  Dense irregular = Dense::Zero(a.rows());
  for (int row = 0; row < a.rows(); ++row) {
    if (coupled[row] == 0) continue;
    const auto [field, point] = numbering.place(row);
    const Offset cell = streamed(point, reference.dimension());
    const double diagonal = a.coeff(row, row);
    const double scale = diagonal / reference.at(cell, field, field).at({}).to_double();
    double difference = sizes[row];
    bool is_cut_off = false;
    terms.clear();
    model(field, point, terms);
    for (const Term& term : terms) {
      const int column = numbering.index(term.field, term.point);
      if (column < 0 || coupled[column] == 0)
        is_cut_off = true;
      else
        difference += std::abs(a.coeff(row, column) - scale * term.value) - std::abs(a.coeff(row, column));
    }
    const double limit = !is_cut_off ? tolerated : (reference.is_scalar() ? exact_row_share : -1);
    irregular[row] = difference <= limit * std::abs(diagonal) ? 0 : 1;
  }
  return irregular;
}

/// The c of the least tr (I - c T)², or in the plain norm of the least tr (I - c T)(I - c T)ᵀ, for T = M A.
double best_scale(const SystemStencil& stencil, const SystemStencil& reference, bool in_energy) {
  const SystemStencil t = product(stencil, reference);
  double trace = 0;
  double squares = 0;
  for (const auto& place : t.places())
    for (const auto& [offset, value] : t.at(place).entries()) {
      if (offset == Offset{} && place.row == place.column) trace += value.to_double();
      const Rational mirrored =
          t.at(plus(place.point, offset), place.column, place.row).at(minus({}, offset));
      squares += value.to_double() * (in_energy ? mirrored : value).to_double();
    }
  return trace / squares;
}

Sparse ones_on(Sparse pattern) {
  pattern.prune(0.0, 0.0);
  pattern.coeffs().setOnes();
  return pattern;
}

/// Solves L X R = B on the entries of `free` by conjugate gradients, and returns the change to X. `right`
/// lists the factors of R.
Sparse fitted_change(const Sparse& left, const Sparse& x, const std::vector<Sparse>& right, const Sparse& b,
                     const Sparse& free) {
  constexpr int steps = 16;  // the rate of a cycle has settled by then
  const Sparse near =
      product_of(diagonal_matrix((free * Dense::Ones(free.cols())).cwiseSign()), left).pruned(0.0, 0.0);
  const auto image = [&](const Sparse& of) {
    Sparse result = product_of(near, of);
    for (const Sparse& factor : right) result = product_of(result, factor);
    return Sparse(result.cwiseProduct(free));
  };
  Sparse change(x.rows(), x.cols());
  Sparse residual = b.cwiseProduct(free) - image(x);
  Sparse direction = residual;
  const double first = residual.squaredNorm();
  double squares = first;
  for (int step = 0; step < steps && squares > 1e-20 * first; ++step) {
    const Sparse moved = image(direction);
    const double curvature = moved.cwiseProduct(direction).sum();
    if (!(curvature > 0)) break;
    change += squares / curvature * direction;
    residual -= squares / curvature * moved;
    const double before = std::exchange(squares, residual.squaredNorm());
    direction = residual + squares / before * direction;
  }
  return change;
}

}  // namespace

Sparse with_own_rows(const Sparse& m, const Sparse& a, const SystemStencil& stencil,
                     const SystemStencil& reference, const Numbering& numbering) {
  constexpr double longest_rows = 150;  // the work for a row grows with the cube of its length
  constexpr double short_rows = 30;
  const Dense coupled = coupled_rows(a);
  const Dense diagonal = a.diagonal();
  const double length = static_cast<double>(a.nonZeros() - a.rows()) / coupled.sum();
  if (!(length <= longest_rows) || (coupled.array() > diagonal.cwiseSign().cwiseAbs().array()).any())
    return m;
  const Sparse irregular = diagonal_matrix(irregular_rows(a, coupled, reference, numbering)).pruned();
  if (irregular.nonZeros() == 0) return m;

  // With a unit diagonal, no row outweighs the others.
  const Dense roots = diagonal.cwiseAbs().cwiseSqrt().cwiseProduct(coupled);
  const Sparse up = diagonal_matrix(roots);
  const Sparse down = diagonal_matrix((roots.array() > 0).select(roots.cwiseInverse(), 0));
  const Sparse unit = product_of(down, product_of(a, down)).pruned(0.0, 0.0);
  const Sparse mirrored = unit.transpose();
  const bool symmetric = Sparse(unit - mirrored).norm() <= 1e-6 * unit.norm();
  const double scale = best_scale(stencil, reference, symmetric);
  if (!std::isfinite(1 / scale) || !std::isfinite(scale)) return m;
  const Sparse x = scale * product_of(up, product_of(m, up));

  const Sparse couplings = product_of(irregular, ones_on(unit));
  Sparse free = couplings + product_of(irregular, ones_on(x));
  // The nodes of an element differ in their reach, and those of the least need a second coupling.
  if (numbering.field_count() > 1 && length <= short_rows) free += product_of(couplings, ones_on(unit));
  free = ones_on(symmetric ? Sparse(free + Sparse(free.transpose())) : free);
  Sparse change = symmetric ? fitted_change(unit, x, {unit}, unit, free)
                            : fitted_change(diagonal_matrix(coupled), x, {unit, mirrored}, mirrored, free);
  if (symmetric && stencil == transposed(stencil)) change = 0.5 * (change + Sparse(change.transpose()));
  return m + product_of(down, product_of(change, down)) / scale;
}

}  // namespace lfa::detail
