#include "mg/monitor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace lfa::detail {

bool Monitor::record(double norm) {
  std::vector<double>& history = result_.residuals;
  result_.obstacle.clear();
  result_.converged = false;
  if (!std::isfinite(norm)) return stop("it diverges: the residual overflows");
  history.push_back(norm);
  const int k = result_.iterations = static_cast<int>(history.size()) - 1;
  if (k > 0) result_.rate = std::pow(norm / history[0], 1.0 / k);
  if (k > 0 && options_.progress) options_.progress(k, norm / history[0]);
  result_.converged = norm <= options_.tolerance * history[0];
  if (result_.converged) return false;
  if (k > 0 && norm < 1e-140) return stop("the residual is about to underflow; use a larger --tol");

  const auto least = std::min_element(history.begin(), history.end());
  const auto since_least = history.end() - least - 1;
  // A stated tolerance may still be met by chance, so it gets a few more iterations.
  const bool slowed = k > 0 && (is_strict() ? since_least >= 4
                                            : norm > (1 + std::min(result_.rate, 0.98)) / 2 * history[k - 1]);
  if ((slowed || reached_floor_) && is_at_the_floor()) return stop_at_the_floor();
  // The residual of conjugate gradients need not fall at every step.
  const bool stuck = since_least >= (options_.conjugate_gradients ? 40 : 8);
  const bool grows = norm > 1e6 * *least || (stuck && norm > 2 * *least && norm > history[k - 1]);
  if (grows && *least > floor_)
    return stop(fmt::format("it diverges: the last iteration multiplied the residual by {:.3g}",
                            norm / history[k - 1]));
  if (grows || (stuck && (*least < 1e-6 * history[0] || since_least >= 50)))
    return stop(fmt::format("the residual stalls at {:.1e} of the first{}", *least / history[0],
                            *least <= 100 * floor_ ? ", where rounding errors set in" : ""));
  return k < options_.max_iterations || stop(fmt::format("the limit of {} iteration(s) is reached", k));
}

void Monitor::break_down(std::string obstacle) {
  if (is_at_the_floor())
    stop_at_the_floor();
  else
    stop(std::move(obstacle));
}

bool Monitor::far_from_the_end(bool bold) const {
  const std::vector<double>& history = result_.residuals;
  const int k = result_.iterations;
  if (k + 1 >= options_.max_iterations || history[k] <= floor_) return false;
  if (k == 0) return bold && options_.tolerance <= 1e-8;
  const double last = history[k] / history[k - 1];
  // Rates mostly get worse, as the rough part of the error dies out.
  const bool steady = bold && k > 1 && last > 0.95 * history[k - 1] / history[k - 2];
  const double best_case = steady ? last / 1.2 : std::min(result_.rate, last) / 5;
  return last < 1 && history[k] * best_case > options_.tolerance * history[0];
}

bool Monitor::stop(std::string obstacle) {
  result_.obstacle = std::move(obstacle);
  return false;
}

bool Monitor::is_at_the_floor() {
  const double norm = result_.residuals.back();
  const double first = result_.residuals[0];
  // The floor takes a pass over u, and moves little while the residual is far above it.
  if (floor_taken_at_ == 0 || norm < 100 * floor_ || result_.iterations >= 2 * floor_taken_at_) {
    floor_ = rounding_();
    floor_taken_at_ = std::max(result_.iterations, 1);
  }
  // An iterate that has blown up has a high floor too. Only a start that was a solution already excuses that.
  if (norm > 1e-3 * first && (first > floor_ || norm > 10 * first)) floor_ = std::min(floor_, 1e-3 * first);
  return norm <= floor_;
}

bool Monitor::stop_at_the_floor() {
  reached_floor_ = true;
  result_.converged = !is_strict();
  return stop(
      fmt::format("the residual has reached its rounding errors, at {:.1e} of the first; {}",
                  result_.residuals.back() / result_.residuals[0],
                  is_strict() ? "use a larger --tol, or none" : "double precision holds no better solution"));
}

}  // namespace lfa::detail
