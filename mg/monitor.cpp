#include "mg/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace lfa::detail {

namespace {

/// The first steps of a Krylov method say little, so a rate is taken over a window that comes after them.
constexpr int first_steps = 3;
constexpr int window = 4;

}  // namespace

/// Row-wise norms take a pass, so they are not taken while the plain norm shows that the end is far.
double Monitor::judged(double norm) {
  if (!uneven_rows_ || norm == 0) return norm;
  if (result_.residuals.empty()) {
    balance_ = norm / row_wise_().balanced;
    return norm;
  }
  if (!is_balancing_ && norm > goal()) return norm;
  if (!std::exchange(is_balancing_, true)) history_.clear();
  return std::max(norm, balance_ * row_wise_().balanced);
}

bool Monitor::record(double norm) {
  result_.obstacle.clear();
  result_.converged = false;
  if (!std::isfinite(norm)) return stop("it diverges: the residual overflows");
  const double judged_norm = judged(norm);
  history_.push_back(judged_norm);
  result_.residuals.push_back(norm);
  const double first = result_.residuals[0];
  const int k = result_.iterations = static_cast<int>(result_.residuals.size()) - 1;
  if (k > 0) result_.rate = std::pow(norm / first, 1.0 / k);
  if (k > 0 && options_.progress) options_.progress(k, norm / first);
  result_.converged = history_.back() <= goal();
  if (result_.converged) return false;
  if (k > 0 && norm < 1e-140) return stop("the residual is about to underflow; use a larger --tol");
  return (history_.size() == 1 || judge()) &&
         (k < options_.max_iterations || stop(fmt::format("the limit of {} iteration(s) is reached", k)));
}

bool Monitor::judge() {
  const int k = static_cast<int>(history_.size()) - 1;
  const double first = result_.residuals[0];
  const double norm = history_[k];
  const double before = history_[k - 1];
  const auto least = std::min_element(history_.begin(), history_.end());
  const auto since_least = history_.end() - least - 1;
  const double rate = std::pow(norm / history_[0], 1.0 / k);
  // A stated tolerance may still be met by chance, so it gets a few more iterations.
  const bool slowed = is_strict() ? since_least >= 4 : norm > (1 + std::min(rate, 0.98)) / 2 * before;
  const bool is_too_slow = k >= first_steps + window && recent_rate() > slowest_rate_;
  if ((slowed || result_.reached_rounding_errors || is_too_slow) && is_at_the_floor())
    return stop_at_the_floor();
  if (history_.size() == 1) return true;  // the balanced norms have just begun
  if (is_too_slow) return stop("it is slow");
  // The residual of conjugate gradients need not fall at every step.
  const bool stuck = since_least >= (options_.conjugate_gradients ? 40 : 8);
  const bool grows = norm > 1e6 * *least || (stuck && norm > 2 * *least && norm > before);
  if (grows && *least > floor_)
    return stop(
        fmt::format("it diverges: the last iteration multiplied the residual by {:.3g}", norm / before));
  if (grows || (stuck && (*least < 1e-6 * first || since_least >= 50)))
    return stop(fmt::format("the residual stalls at {:.1e} of the first{}", *least / first,
                            *least <= 100 * floor_ ? ", where rounding errors set in" : ""));
  return true;
}

void Monitor::watch(double slowest_rate, double norm) {
  slowest_rate_ = slowest_rate;
  if (norm != result_.residuals.back()) history_.push_back(judged(norm));
  history_ = {history_.back()};
}

double Monitor::recent_rate() const {
  const int k = static_cast<int>(history_.size()) - 1;
  return k < window ? HUGE_VAL : std::pow(history_[k] / history_[k - window], 1.0 / window);
}

void Monitor::break_down(std::string obstacle) {
  if (is_at_the_floor())
    stop_at_the_floor();
  else
    stop(std::move(obstacle));
}

double Monitor::expected_norm() const {
  constexpr double usual_rate = 0.1;
  const std::vector<double>& norms = result_.residuals;
  const int k = result_.iterations;
  return norms[k] * (k < 2 ? usual_rate : std::min(norms[k] / norms[k - 1], 1.0));
}

bool Monitor::expects_more() const {
  return result_.iterations + 1 < options_.max_iterations && expected_norm() > std::max(goal(), floor_);
}

double Monitor::negligible_error() const {
  constexpr double fastest_rate = 0.003;  // of a cycle with a few sweeps
  constexpr double slowest_rate = 0.3;    // beyond it, the next norm may not be routine
  constexpr double hidden_share = 0.3;    // white noise of this size adds 4% to a norm
  const std::vector<double>& norms = result_.residuals;
  const int k = result_.iterations;
  const double rate = k < 1 ? fastest_rate : std::max(norms[k] / norms[k - 1], fastest_rate);
  return uneven_rows_ || rate > slowest_rate ? 0
                                             : hidden_share * std::max(rate * rate * norms[k], goal() / 2);
}

bool Monitor::is_routine(double norm) const {
  constexpr double clear_gain = 0.9;  // more than the rounding of a kept correction can feign
  return norm > goal() && norm < clear_gain * result_.residuals.back();
}

bool Monitor::has_stalled() const {
  return !result_.converged && !result_.reached_rounding_errors &&
         result_.iterations < options_.max_iterations;
}

bool Monitor::stop(std::string obstacle) {
  result_.obstacle = std::move(obstacle);
  return false;
}

bool Monitor::is_at_the_floor() {
  // An iterate that has blown up has a high floor too, as has the solution of a nearly singular problem. A
  // residual above this share of the data is no convergence, whatever its cause.
  constexpr double highest_floor = 1e-3;
  const double norm = history_.back();
  // The floor takes a pass over u, and moves little while the residual is far above it.
  if (floor_taken_at_ == 0 || norm < 100 * floor_ || result_.iterations >= 2 * floor_taken_at_) {
    const RowWiseNorms norms = row_wise_();
    floor_ = std::min(std::max(norms.rounding, balance_ * norms.balanced_rounding),
                      highest_floor * std::max(result_.residuals[0], norms.data));
    floor_taken_at_ = std::max(result_.iterations, 1);
  }
  if (norm > floor_ || !uneven_rows_ || std::exchange(is_balancing_, true)) return norm <= floor_;
  history_ = {judged(norm)};
  return history_[0] <= floor_;
}

bool Monitor::stop_at_the_floor() {
  result_.reached_rounding_errors = true;
  result_.converged = !is_strict();
  return stop(
      fmt::format("the residual has reached its rounding errors, at {:.1e} of the first; {}",
                  result_.residuals.back() / result_.residuals[0],
                  is_strict() ? "use a larger --tol, or none" : "double precision holds no better solution"));
}

}  // namespace lfa::detail
