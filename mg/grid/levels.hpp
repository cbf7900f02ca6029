#pragma once

#include "mg/grid/shape.hpp"

namespace lfa::detail {

/// A right-hand side and an iterate on one level. A null f stands for zero.
struct Arrays {
  const double* f = nullptr;
  double* u = nullptr;
};

/// What follows the way up from a coarse-grid correction, in the same pass if the levels can fuse it.
struct Afterwards {
  bool measure = false;
  bool descend = false;
};

/// The operations that a cycle is made of, on all levels of one kind. `caller` is set on the level where a
/// cycle starts; every level below it works on arrays of its own.
class Levels {
 public:
  virtual ~Levels() = default;

  /// ‖f - A u‖₂. It comes before the first cycle on any data.
  virtual double residual_norm(std::size_t level, const Arrays& caller) = 0;
  /// Pre-smoothing, and f_coarse = R (f - A u).
  virtual void descend(std::size_t level, const Arrays* caller, bool from_zero) = 0;
  /// u += P u_coarse, and post-smoothing. Returns ‖f - A u‖₂ at that point, if it is measured.
  virtual double ascend(std::size_t level, const Arrays* caller, Afterwards afterwards) = 0;
  /// u = A⁻¹ f on the last level.
  virtual void solve_coarsest() = 0;
  /// u *= factor on a level below the one where the cycle starts.
  virtual void scale(std::size_t level, double factor) = 0;
};

/// Levels that hold whole arrays in the caller's layout, as Krylov methods and full multigrid need.
class WholeLevels : public Levels {
 public:
  void scale(std::size_t level, double factor) final {
    double* const u = arrays(level).u;
    for (std::size_t i = 0, size = shape(level).size(); i < size; ++i) u[i] *= factor;
  }

  virtual std::size_t count() const = 0;
  virtual const Shape& shape(std::size_t level) const = 0;
  /// The level's own, below the finest.
  virtual Arrays arrays(std::size_t level) const = 0;
  /// The largest Σ_j |a_ij| of the finest operator.
  virtual double operator_size() const = 0;

  /// Stores f - A u of the finest level, and returns its norm.
  virtual double residual(const Arrays& caller, double* result) = 0;
  /// u = 0 on the unknowns.
  virtual void clear(std::size_t level, double* u) = 0;
  /// For full multigrid: gives the next level its problem, and later takes its solution as u.
  virtual void restrict_problem(std::size_t level, const Arrays& fine) = 0;
  virtual void interpolate_solution(std::size_t level, const Arrays& fine) = 0;
};

}  // namespace lfa::detail
