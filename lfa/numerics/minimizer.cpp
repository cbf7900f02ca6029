#include "lfa/numerics/minimizer.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

/// Holds an optimiser, and carries exceptions around NLopt's C frames.
template <class Callback>
struct Run {
  std::unique_ptr<nlopt_opt_s, void (*)(nlopt_opt)> optimizer;
  Callback callback;
  std::exception_ptr failure;

  Run(nlopt_algorithm algorithm, const std::vector<double>& low, const std::vector<double>& high,
      int most_evaluations, Callback f)
      : optimizer(nlopt_create(algorithm, low.size()), nlopt_destroy), callback(std::move(f)) {
    nlopt_set_lower_bounds(optimizer.get(), low.data());
    nlopt_set_upper_bounds(optimizer.get(), high.data());
    nlopt_set_maxeval(optimizer.get(), most_evaluations);
  }

  template <class... Args>
  static void call(void* data, Args... args) {
    Run& run = *static_cast<Run*>(data);
    try {
      run.callback(args...);
    } catch (...) {
      run.failure = std::current_exception();
      nlopt_force_stop(run.optimizer.get());
    }
  }

  void optimize(std::vector<double>& x) {
    double value = 0;
    nlopt_optimize(optimizer.get(), x.data(), &value);
    if (failure) std::rethrow_exception(failure);
  }
};

void minimize_directly(nlopt_algorithm algorithm, const std::function<double(std::span<const double>)>& f,
                       std::vector<double>& x, const std::vector<double>& low,
                       const std::vector<double>& high, const std::vector<double>& steps, double tolerance,
                       int most_evaluations) {
  Run run(algorithm, low, high, most_evaluations,
          [&](std::span<const double> at, double* value) { *value = f(at); });
  using ThisRun = decltype(run);
  const auto objective = [](unsigned n, const double* at, double*, void* data) {
    double value = 0;
    ThisRun::call(data, std::span(at, n), &value);
    return value;
  };
  nlopt_set_min_objective(run.optimizer.get(), objective, &run);
  nlopt_set_initial_step(run.optimizer.get(), steps.data());
  nlopt_set_xtol_abs1(run.optimizer.get(), tolerance);
  run.optimize(x);
}

}  // namespace

void minimize_in_box(const std::function<double(std::span<const double>)>& f, std::vector<double>& x,
                     const std::vector<double>& low, const std::vector<double>& high, double step,
                     double tolerance, int most_evaluations) {
  // BOBYQA refuses a first step of more than half the box.
  for (std::size_t i = 0; i < x.size(); ++i) step = std::min(step, 0.499 * (high[i] - low[i]));
  minimize_directly(NLOPT_LN_BOBYQA, f, x, low, high, std::vector(x.size(), step),
                    std::min(tolerance, step / 10), most_evaluations);
}

double minimize_by_simplex(const std::function<double(std::span<const double>)>& f, std::vector<double>& x,
                           const std::vector<double>& low, const std::vector<double>& high,
                           int most_evaluations) {
  std::vector<double> steps(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) steps[i] = (high[i] - low[i]) / 50;
  minimize_directly(NLOPT_LN_NELDERMEAD, f, x, low, high, steps, 1e-9, most_evaluations);
  return f(x);
}

double minimize_largest(const VectorFunction& f, std::size_t count, std::vector<double>& x,
                        std::vector<double> low, std::vector<double> high, int most_evaluations) {
  const std::size_t n = x.size();
  std::vector<double> values(count);
  std::vector<double> gradients(count * n);
  f(x, values, {});
  double least = *std::max_element(values.begin(), values.end());
  std::vector<double> point = x;
  point.push_back(least);
  low.push_back(0);
  high.push_back(HUGE_VAL);

  Run run(NLOPT_LD_SLSQP, low, high, most_evaluations,
          [&](const double* at, double* excess, double* jacobian) {
            poll_interrupt();
            f({at, n}, values, jacobian != nullptr ? std::span(gradients) : std::span<double>());
            if (const double largest = *std::max_element(values.begin(), values.end()); largest < least) {
              least = largest;
              x.assign(at, at + n);
            }
            for (std::size_t i = 0; i < count; ++i) {
              excess[i] = values[i] - at[n];
              if (jacobian == nullptr) continue;
              std::copy_n(&gradients[i * n], n, jacobian + i * (n + 1));
              jacobian[i * (n + 1) + n] = -1;
            }
          });
  using ThisRun = decltype(run);
  const auto height = [](unsigned size, const double* at, double* gradient, void*) {
    if (gradient != nullptr) {
      std::fill_n(gradient, size, 0.0);
      gradient[size - 1] = 1;
    }
    return at[size - 1];
  };
  const auto constraints = [](unsigned, double* excess, unsigned, const double* at, double* jacobian,
                              void* data) { ThisRun::call(data, at, excess, jacobian); };
  nlopt_set_min_objective(run.optimizer.get(), height, nullptr);
  nlopt_add_inequality_mconstraint(run.optimizer.get(), count, constraints, &run,
                                   std::vector(count, 1e-9).data());
  nlopt_set_ftol_rel(run.optimizer.get(), 1e-9);
  nlopt_set_xtol_abs1(run.optimizer.get(), 1e-10);
  run.optimize(point);
  return least;
}

}  // namespace lfa::detail
