#pragma once

#include <cmath>
#include "mg/options.hpp"
#include "mg/walls/levels.hpp"

namespace lfa::detail {

/// Keeps the history of an iteration, and decides when to stop.
class Monitor {
 public:
  /// `row_wise` measures the current u. With `uneven_rows`, a few rows could fill the residual's norm by
  /// themselves, so the rows divided by their sizes must meet the tolerance too.
  Monitor(const SolverOptions& options, std::function<RowWiseNorms()> row_wise, bool uneven_rows)
      : options_(options), row_wise_(std::move(row_wise)), uneven_rows_(uneven_rows) {}

  /// Returns true while another iteration is due.
  bool record(double norm);
  /// Ends an iteration that cannot go on, which is no failure if rounding is the cause.
  void break_down(std::string obstacle);
  /// From here on, the iteration is judged as a new one from this norm, towards the same goal. It is stopped
  /// as soon as its rate is clearly above `slowest_rate`.
  void watch(double slowest_rate, double norm);
  /// The mean reduction by the last few steps since then; infinite after a breakdown or an overflow.
  double recent_rate() const;

  /// The norm that meets the tolerance, and the one that the next iteration will probably leave.
  double goal() const { return options_.tolerance * result_.residuals[0]; }
  double expected_norm() const;
  /// False if the next iteration will probably be the last.
  bool expects_more() const;
  /// An error that will not show in the norm that the iteration after the next leaves, or not beside the
  /// goal.
  double negligible_error() const;
  /// True for a next norm that is a gain and not yet the goal, so that no decision rests on it.
  bool is_routine(double norm) const;
  /// True if it stopped short for a reason that another method may not have.
  bool has_stalled() const;

  const Convergence& result() const { return result_; }

 private:
  double judged(double norm);
  bool judge();
  bool stop(std::string obstacle);
  bool is_at_the_floor();
  bool stop_at_the_floor();
  bool is_strict() const {
    return options_.strict_tolerance || options_.tolerance != SolverOptions().tolerance;
  }

  const SolverOptions& options_;
  std::function<RowWiseNorms()> row_wise_;
  bool uneven_rows_;
  /// Since the last `watch`: the norms, or the balanced ones times `balance_` where those are larger.
  std::vector<double> history_;
  double balance_ = 0;
  bool is_balancing_ = false;
  double slowest_rate_ = HUGE_VAL;
  double floor_ = 0;
  int floor_taken_at_ = 0;
  Convergence result_;
};

}  // namespace lfa::detail
