#pragma once

#include "mg/options.hpp"

namespace lfa::detail {

/// Keeps the history of an iteration, and decides when to stop.
class Monitor {
 public:
  /// `rounding` gives ε (‖A‖ ‖u‖ + ‖f‖) for the current u: the residual that rounding alone can leave.
  Monitor(const SolverOptions& options, std::function<double()> rounding)
      : options_(options), rounding_(std::move(rounding)) {}

  /// Returns true while another iteration is due.
  bool record(double norm);
  /// Ends an iteration that cannot go on, which is no failure if rounding is the cause.
  void break_down(std::string obstacle);

  /// True unless the next iteration could well be the last. `bold` is for grids on which a pass is so dear
  /// that it pays to risk one cycle too many.
  bool far_from_the_end(bool bold) const;

  const Convergence& result() const { return result_; }

 private:
  bool stop(std::string obstacle);
  bool is_at_the_floor();
  bool stop_at_the_floor();
  bool is_strict() const {
    return options_.strict_tolerance || options_.tolerance != SolverOptions().tolerance;
  }

  const SolverOptions& options_;
  std::function<double()> rounding_;
  double floor_ = 0;
  int floor_taken_at_ = 0;
  bool reached_floor_ = false;
  Convergence result_;
};

}  // namespace lfa::detail
