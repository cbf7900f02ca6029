#pragma once

#include <memory>

#include "lfa/model/hierarchy.hpp"
#include "mg/walls/levels.hpp"

namespace lfa::detail {

/// The cycle driver: V-, W- and F-cycles and full multigrid, on levels of any kind.
class Multigrid {
 public:
  /// Level `exact_level` is solved exactly: directly if it is the last, else by cycles on the rest. `method`
  /// gives the cycle, and the weights of the corrections; the last of those holds for all further levels.
  /// `nested` holds the equations of the first levels, as far as they can take their Dirichlet values from
  /// the finest.
  Multigrid(std::unique_ptr<Levels> levels, const Hierarchy& method, std::size_t exact_level,
            std::vector<Equations> nested = {});

  /// Makes a V-cycle visit this level twice for each visit of the one above.
  void visit_twice(std::size_t level) { is_visited_twice_[level] = true; }

  Levels& levels() const { return *levels_; }
  const Equations& equations() const { return levels_->equations(); }

  /// Takes a problem, and returns the norm of its residual. `more_follow` here and below says that a cycle
  /// will surely follow, whose way down can then share this pass over the grid.
  double start(const double* f, double* u, bool more_follow = false);
  /// The norm of the residual again, after a change to u. `copy` gets the residual, unless it is null.
  double measure(bool more_follow = false, double* copy = nullptr);
  /// One cycle on u; returns the norm of the residual after it. If an error of `negligible` in the next norm
  /// allows it, the correction stays in the levels until then, or until `commit`.
  double cycle(bool more_follow = false, double negligible = 0);
  bool keeps_correction() const { return keeps_correction_; }
  /// Adds the correction to u, and measures.
  double commit(bool more_follow = false);
  /// The same for full multigrid, from a u that is zero on the unknowns.
  double full_cycle();

  /// One cycle from zero on the residual, whose result stays in the levels.
  void find_correction();
  /// For a caller that has had the levels load a residual.
  ResidualNorm measure_loaded(bool more_follow);
  /// z += B r, for one cycle B and a z that is zero.
  void precondition(const double* r, double* z);

 private:
  void cycle_on(std::size_t level, bool from_zero, Cycle below);
  void solve_coarse(std::size_t level, Cycle cycle);
  void solve_by_cycles(std::size_t level);
  void restrict_problems();

  std::unique_ptr<Levels> levels_;
  Cycle cycle_;
  std::vector<double> correction_weights_;
  std::vector<bool> is_visited_twice_;
  std::size_t exact_level_;
  std::vector<Equations> nested_;
  double* iterate_ = nullptr;
  bool has_descended_ = false;  // from the finest level
  bool keeps_correction_ = false;
};

}  // namespace lfa::detail
