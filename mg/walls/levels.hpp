#pragma once

#include "mg/walls/equations.hpp"

namespace lfa::detail {

struct ResidualNorm {
  double value = 0;
  double drift = 0;  // its estimated error; 0 if it is that of f - A u in double precision
};

/// Euclidean norms over the equations, where s_i = Σ_j |a_ij|.
struct RowWiseNorms {
  double data = 0;               // of the residual of zero
  double rounding = 0;           // of ε (|A| |u| + |f|): the residual that rounding alone can leave
  double balanced = 0;           // of r_i / s_i
  double balanced_rounding = 0;  // of the rounding over s_i
};

/// Inner products of the residual r, the correction z and the last direction p.
struct SearchProducts {
  double rz = 0;
  double rp = 0;
  double zAz = 0;
  double zAp = 0;
};

/// The operations that a solver is made of, on all levels of one kind. Each level has an equation A e = r for
/// a correction; on the finest, r is the residual of the caller's problem. Levels may put off an operation,
/// so as to run it in one pass with those that follow.
class Levels {
 public:
  virtual ~Levels() = default;

  virtual std::size_t count() const = 0;
  /// They give the layout of the caller's arrays.
  virtual const Equations& equations() const = 0;
  /// The largest Σ_j |a_ij| of the finest operator.
  virtual double operator_size() const = 0;

  /// The arrays of all further calls. u holds the Dirichlet values.
  virtual void take_problem(const double* f, double* u) = 0;
  /// r = f - A u on the finest level, and in `copy` unless that is null.
  virtual void load_residual(double* copy) = 0;
  /// array += e, from the finest level.
  virtual void add_correction(double* array) = 0;
  /// True if the next cycle may go on with the same r and e, since the rounding of e changes the residual by
  /// less than `negligible`. That saves a pass over the caller's arrays. The next norm is then that of r - A
  /// e.
  virtual bool keep_correction(double /*negligible*/) { return false; }
  /// Runs all that was put off.
  virtual void finish() = 0;
  /// Does that too, and returns ‖r‖ on the finest level.
  virtual ResidualNorm residual_norm() = 0;
  virtual RowWiseNorms row_wise_norms() = 0;
  /// result = -A v, for an array with zero boundary values.
  virtual void negative_image(const double* v, double* result) = 0;

  /// For conjugate gradients, with z = e.
  virtual SearchProducts search_products() = 0;
  /// p = z + β p, u += α p, and r anew: by a recursion only while its error stays below `negligible`.
  virtual void advance(double alpha, double beta, double negligible) = 0;

  /// Pre-smoothing, and r_coarse = R (r - A e).
  virtual void descend(std::size_t level, bool from_zero) = 0;
  /// e += weight P e_coarse, and post-smoothing.
  virtual void ascend(std::size_t level, double weight) = 0;
  /// e = A⁻¹ r on the last level; or if it has sweeps, those. Returns false for them.
  virtual bool solve_coarsest(bool from_zero) = 0;
  /// ‖r - A e‖ / ‖r‖.
  virtual double reduction(std::size_t level) = 0;
  /// r += factor · terms, on a level that is analysed.
  virtual void add_wall_terms(std::size_t level, const WallTerms& terms, double factor) = 0;
  /// For full multigrid: r_coarse = R r, and later e from e_coarse, to a higher order where that helps.
  virtual void restrict_problem(std::size_t level) = 0;
  virtual void interpolate_solution(std::size_t level) = 0;
  /// True if that leaves errors of first order in the corners, which take a second cycle.
  virtual bool has_rough_start() const = 0;
};

}  // namespace lfa::detail
