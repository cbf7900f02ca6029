#include "optimize/design/stencil_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "lfa/core/parallel.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/numerics/minimizer.hpp"

namespace lfa::detail {
namespace {

/// The error operators of the pre- and post-sweeps, with the design variables left open.
std::pair<Operator, Operator> open_smoothing(const StencilFamily& family, const Rational& scale,
                                             const Operator& a) {
  const Operator unit = identity(a.input());
  const int count = static_cast<int>(family.basis.size());
  std::vector<Operator> terms;
  terms.reserve(count);
  for (const SystemStencil& stencil : family.basis)
    terms.push_back(stencil_operator(scaled(-scale, stencil), a.input()) * a);
  std::vector<Operator> errors(family.stencil_count(), unit);
  for (int i = 0; i < family.stencil_count() * count; ++i)
    errors[i / count] = errors[i / count] + parameter_times(i, terms[i % count]);
  std::array<std::optional<Operator>, 2> products;
  for (int sweep = 0; sweep < static_cast<int>(family.stencil_of_sweep.size()); ++sweep) {
    std::optional<Operator>& product = products[sweep < family.pre ? 0 : 1];
    const Operator& error = errors[family.stencil_of_sweep[sweep]];
    product = product ? error * *product : error;
  }
  return {products[0].value_or(unit), products[1].value_or(unit)};
}

}  // namespace

int StencilFamily::stencil_count() const {
  return 1 + *std::max_element(stencil_of_sweep.begin(), stencil_of_sweep.end());
}

std::vector<SystemStencil> StencilFamily::stencils(const Coefficients& x) const {
  std::vector<SystemStencil> sweeps;
  for (const int stencil : stencil_of_sweep) {
    SystemStencil total = scaled(0, basis[0]);
    for (std::size_t j = 0; j < basis.size(); ++j)
      total = sum(total, scaled(Rational::from_double(x[stencil * basis.size() + j]), basis[j]));
    sweeps.push_back(total);
  }
  return sweeps;
}

Hierarchy with_stencils(Hierarchy hierarchy, const std::vector<SystemStencil>& sweeps, int pre) {
  const Rational finest = hierarchy.levels[0].stencil_scale;
  for (Level& level : hierarchy.levels) {
    level.pre.clear();
    level.post.clear();
    for (int i = 0; i < static_cast<int>(sweeps.size()); ++i)
      (i < pre ? level.pre : level.post)
          .push_back({stencil_stage(scaled(level.stencil_scale / finest, sweeps[i]))});
  }
  return hierarchy;
}

StencilSearch::StencilSearch(std::vector<Hierarchy> cases, StencilFamily family, Objective objective,
                             double tolerance)
    : cases_(std::move(cases)), family_(std::move(family)), objective_(objective), tolerance_(tolerance) {
  if (objective != Objective::cycle) exponent_ = 1.0 / static_cast<double>(family_.stencil_of_sweep.size());
  for (Hierarchy& hierarchy : cases_) {
    hierarchy =
        with_stencils(hierarchy, std::vector(family_.stencil_of_sweep.size(), family_.basis[0]), family_.pre);
    const Level& fine = hierarchy.levels[0];
    const Smoothing smoothing = [&](const Level& level, const Operator& a) {
      return open_smoothing(family_, level.stencil_scale / fine.stencil_scale, a);
    };
    const auto [pre, post] = smoothing(fine, stencil_operator(fine.op, fine.grid()));
    const Operator error = objective == Objective::cycle ? cycle_error(hierarchy, smoothing) : post * pre;
    plans_.emplace_back(error, error.node().period);
  }
}

Landscape StencilSearch::landscape(std::size_t hierarchy, const Coefficients& x) const {
  const Hierarchy filled = with_stencils(cases_[hierarchy], family_.stencils(x), family_.pre);
  const Level& fine = filled.levels[0];
  if (objective_ == Objective::cycle) return cycle_landscape(filled);
  if (fine.op.is_scalar()) return smoothing_landscape(fine);
  const auto height = [this, hierarchy, x](const Frequency& theta) {
    thread_local SymbolPlan::Workspace work;
    const Matrix* symbol = plans_[hierarchy].evaluate(theta, work, x);
    if (symbol == nullptr) return std::nan("");
    return std::pow(objective_ == Objective::smoothing ? largest_eigenvalue_modulus(*symbol)
                                                       : largest_singular_value(*symbol),
                    exponent_);
  };
  Landscape result =
      scalar_high_landscape(height, fine.op.dimension(), fine.coarsening, family_.symmetries, 2);
  result.resolution = {2 * result.resolution.spacing, 0, 40, 1e-7};
  return result;
}

double StencilSearch::supremum(const Coefficients& x, Samples& samples, double floor) const {
  std::vector<std::vector<Peak>> found;
  double worst = 0;
  for (std::size_t i = 0; i < cases_.size(); ++i)
    worst = std::max(worst, found.emplace_back(peaks(landscape(i, x), 0)).front().value);
  for (std::size_t i = 0; i < cases_.size(); ++i)
    for (std::size_t n = 0; n < std::min<std::size_t>(found[i].size(), 8 + x.size()); ++n) {
      Frequency theta = found[i][n].theta;
      // The general path needs a little more distance from θ = 0 than the fast one.
      const double distance = std::hypot(theta[0], theta[1], theta[2]);
      for (double& angle : theta) angle *= std::max(1.0, 2e-4 / distance);
      const auto same = [&](const Sample& s) {
        return s.hierarchy == i && std::hypot(s.theta[0] - theta[0], s.theta[1] - theta[1],
                                              s.theta[2] - theta[2]) < 1e-4 * std::min(1.0, distance);
      };
      if (found[i][n].value >= floor * worst && std::none_of(samples.begin(), samples.end(), same))
        samples.push_back({i, theta});
    }
  return worst;
}

double StencilSearch::descend(Coefficients& x, const Samples& samples,
                              const std::vector<Coefficients>& directions) const {
  // Two values at each frequency, since the largest positive and negative eigenvalues both become active.
  const int fields = cases_[0].levels[0].op.rows();
  const std::size_t branches = objective_ == Objective::cycle ? 2 : std::min(fields, 3);
  std::vector<SymbolPlan::Workspace> work(samples.size());
  std::vector<char> regular(samples.size());
  for (std::size_t i = 0; i < samples.size(); ++i)
    regular[i] = plans_[samples[i].hierarchy].evaluate(samples[i].theta, work[i], x) != nullptr ? 1 : 0;

  const auto position = [&](std::span<const double> y) {
    Coefficients at = x;
    for (std::size_t k = 0; k < y.size(); ++k) {
      if (directions.empty()) at[k] += y[k];
      for (std::size_t j = 0; !directions.empty() && j < at.size(); ++j) at[j] += y[k] * directions[k][j];
    }
    return at;
  };
  const VectorFunction evaluate = [&](std::span<const double> y, std::span<double> values,
                                      std::span<double> gradients) {
    const Coefficients at = position(y);
    std::fill(gradients.begin(), gradients.end(), 0.0);
    parallel_for(samples.size(), [&](std::size_t i) {
      const SymbolPlan& plan = plans_[samples[i].hierarchy];
      const Matrix* symbol = regular[i] != 0 ? plan.update(work[i], at) : nullptr;
      std::fill_n(&values[i * branches], branches, 0.0);
      if (symbol == nullptr) return;
      std::size_t row = i * branches;
      Coefficients gradient(at.size());
      for (const Sensitivity& branch :
           (objective_ == Objective::smoothing_norm ? leading_singular_values : leading_eigenvalues)(
               *symbol, static_cast<int>(branches))) {
        values[row] = branch.value;
        if (!gradients.empty()) plan.gradient(work[i], branch, at, gradient);
        for (std::size_t k = 0; !gradients.empty() && k < y.size(); ++k)
          gradients[row * y.size() + k] =
              directions.empty()
                  ? gradient[k]
                  : std::inner_product(gradient.begin(), gradient.end(), directions[k].begin(), 0.0);
        ++row;
      }
    });
  };
  Coefficients y(directions.empty() ? x.size() : directions.size());
  const double value = minimize_largest(evaluate, branches * samples.size(), y, Coefficients(y.size(), -4),
                                        Coefficients(y.size(), 4), 40 + 5 * static_cast<int>(y.size()));
  x = position(y);
  return std::pow(value, exponent_);
}

StencilSearch::Samples StencilSearch::coarse_samples(const Coefficients& x) const {
  Samples samples;
  for (std::size_t i = 0; i < cases_.size(); ++i) {
    const Landscape shape = landscape(i, x);
    // Refine until there are several frequencies for each variable.
    std::vector<Frequency> nodes;
    const std::size_t wanted = (12 + 3 * x.size()) / std::min<std::size_t>(cases_.size(), 3);
    for (int parts = 2; nodes.size() < wanted && parts < 1000; ++parts)
      nodes = PeakSearch(shape.regions, {shape.regions[0].high[0] / parts}).nodes();
    for (const Frequency& theta : nodes) {
      if (theta == Frequency{}) continue;
      samples.push_back({i, theta});
    }
  }
  supremum(x, samples, 0.3);
  return samples;
}

double StencilSearch::exchange(Coefficients& x, Samples samples) const {
  double best = supremum(x, samples);
  for (int round = 0, idle = 0; round < 30 && idle < 4; ++round) {
    Coefficients trial = x;
    const double on_samples = descend(trial, samples);
    const double value = supremum(trial, samples, 0.95);
    idle = value < best * (1 - tolerance_) ? 0 : idle + 1;
    if (value < best) std::tie(best, x) = std::pair(value, trial);
    if (best <= on_samples * (1 + tolerance_)) break;
  }
  return best;
}

Coefficients StencilSearch::best_from(std::vector<Coefficients> starts, std::vector<Coefficients> rivals,
                                      const std::vector<Coefficients>& rays) const {
  const Samples samples = coarse_samples(starts[0]);
  // Of the rays, only the one that does best on the samples can be worth following.
  std::vector<std::pair<double, Coefficients>> multiples(rays.size());
  parallel_for(rays.size(), [&](std::size_t i) {
    multiples[i].first = descend(multiples[i].second = rays[i], samples, {rays[i]});
  });
  if (!rays.empty()) rivals.push_back(std::ranges::min(multiples).second);
  starts.insert(starts.end(), rivals.begin(), rivals.end());
  std::vector<std::pair<double, Coefficients>> ends(starts.size());
  parallel_for(starts.size(), [&](std::size_t i) {
    ends[i].second = starts[i];
    ends[i].first = descend(ends[i].second, samples);
  });
  std::vector<double> rival_bounds;
  for (const auto& end : std::span(ends).last(rivals.size())) rival_bounds.push_back(end.first);
  // The value on the samples bounds what an end point can become, so few need the full treatment.
  std::stable_sort(ends.begin(), ends.end());
  Samples unused;
  std::pair<double, Coefficients> best{supremum(starts[0], unused), starts[0]};
  double last = 0;
  int followed = 0;
  for (auto& [bound, x] : ends) {
    if (bound * (1 + tolerance_) >= best.first || followed == 3) break;
    if (bound <= last * (1 + 1e-4)) continue;  // the same minimum again
    last = bound;
    ++followed;
    if (const double value = exchange(x, samples); value < best.first) best = {value, x};
  }
  for (std::size_t i = 0; i < rivals.size(); ++i)
    if (rival_bounds[i] < best.first && supremum(rivals[i], unused) < best.first)
      best.first = exchange(best.second = rivals[i], samples);
  return best.second;
}

}  // namespace lfa::detail
