#include "optimize/tuning.hpp"

#include <cmath>
#include <numeric>
#include <tuple>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/smoothers/relaxation.hpp"
#include "optimize/convex/convex.hpp"
#include "optimize/design/designed_smoothers.hpp"
#include "optimize/parameter_search.hpp"

namespace lfa::detail {
namespace {

using Weighting = Weight::Rule;

/// The pre- and the post-smoother of one level, without ω.
using Sweeps = std::array<std::vector<Sweep>, 2>;
using Weights = std::array<double, 2>;

double best_stencil_weight(const Stencil& smoother, const Level& level) {
  const Stencil product = smoother * level.op.scalar();
  if (!is_symmetric(product))
    return solve_convex(weight_problem(level.op.scalar(), smoother, level.coarsening)).coefficients[0];
  const auto [low, high] = real_range(product, level.coarsening);
  const double size = std::max(-low, high);
  // If M A changes sign, every ω but 0 amplifies something. Damp the larger side, so that this shows.
  if (low < -1e-13 * size && high > 1e-13 * size) return 1 / (high > -low ? high : low);
  return size == 0 ? 1 : 2 / (low + high);
}

/// The interval around a minimum `at` on which a smoothing factor below 1 stays level; a point if there is
/// none.
Interval level_range(const std::function<double(double)>& factor, double at, const Interval& limits) {
  const double least = factor(at);
  const auto is_level = [&](double omega) { return factor(omega) <= least * (1 + 1e-9); };
  const auto end_towards = [&](double outer) {
    double inner = at + 2e-3 * (outer - at);
    if (!(least < 1 - 1e-9) || !is_level(inner)) return at;
    for (int step = 0; step < 24; ++step) {
      const double middle = (inner + outer) / 2;
      (is_level(middle) ? inner : outer) = middle;
    }
    return inner;
  };
  return {end_towards(limits.low), end_towards(limits.high)};
}

class Tuner {
 public:
  Tuner(const Problem& problem, int levels)
      : problem_(problem), counts_{problem.pre, problem.post}, designer_(problem, result_.hierarchy) {
    result_.hierarchy = build_levels(problem, levels);
    smoothers_[0] = problem.smoother.value_or(smoother_of(Relaxation{}));
    smoothers_[1] = problem.post_smoother.value_or(smoothers_[0]);
    shared_ = !problem.post_smoother;
    if (smoothers_[0].sweep_counts && !problem.stated.sweeps)
      counts_ = {smoothers_[0].sweep_counts->first, smoothers_[0].sweep_counts->second};
    for (int side = 0; side < 2; ++side)
      weighting_[side] = problem.omega.rule != Weighting::usual
                             ? problem.omega.rule
                             : (smoothers_[side].unit_weight ? Weighting::given : Weighting::smoothing);
    for (Weighting& weighting : weighting_) {
      if (weighting != Weighting::smoothing || has_smoothing_factor(problem)) continue;
      if (problem.omega.rule == Weighting::smoothing)
        fail("this method has no smoothing factor for --omega opt to minimise; use opt-two-grid");
      weighting = Weighting::cycle;
    }
    result_.rule = weighting_[0];
    if (problem.omega.rule == Weighting::given) given_ = problem.omega.value(problem.variables).to_double();
  }

  TunedMethod run(bool as_a_whole) {
    std::vector<Level>& levels = result_.hierarchy.levels;
    std::vector<Sweeps> sweeps;
    std::vector<Weights> weights;
    const auto scales = [&](std::size_t i) {
      return i > 0 && levels[i].op.rows() == levels[i - 1].op.rows() &&
             ratio(levels[i].op, levels[i - 1].op).has_value();
    };
    for (std::size_t i = 0; i + 1 < levels.size(); ++i) {
      Sweeps& here = sweeps.emplace_back();
      const bool is_new = take_smoother_of(i);
      const BuiltSmoother built = smoothers_[0].build({levels[i], problem_.variables, &designer_, i});
      if (i == 0) result_.interval = built.interval;
      here[0] = built.sweeps;
      levels[i].correction_weight = built.correction_weight;
      here[1] =
          shared_ ? here[0] : smoothers_[1].build({levels[i], problem_.variables, &designer_, i}).sweeps;
      weights.push_back(scales(i) && !is_new ? Weights(weights.back()) : own_weights(i, here));
      is_tuned_.push_back(weighting_[0] == Weighting::cycle);
    }

    double factor = 1;
    for (std::size_t i = 0; i + 1 < levels.size(); ++i) {
      if (!is_tuned_[i])
        factor = 1;
      else if (i == 0 || !is_tuned_[i - 1] || (!as_a_whole && !scales(i)))
        factor = best_common_factor(
            i,
            as_a_whole ? std::max<std::size_t>(i + 2, tuned_grids(problem_, static_cast<int>(levels.size())))
                       : i + 2,
            sweeps, weights);
      fill(levels[i], sweeps[i], {factor * weights[i][0], factor * weights[i][1]});
      if (i == 0)
        std::tie(result_.omega, result_.post_omega) =
            std::pair(factor * weights[0][0], factor * weights[0][1]);
    }
    if (sweeps[0][0].size() == 1 && levels[0].op.is_scalar())
      result_.stencil = as_stencil(sweeps[0][0][0], levels[0].op);
    return std::move(result_);
  }

 private:
  /// True if this level has a smoother of its own, which then holds from here on.
  bool take_smoother_of(std::size_t level) {
    const auto own = problem_.coarse_smoothers.find(static_cast<int>(level));
    if (own == problem_.coarse_smoothers.end()) return false;
    const auto& [smoother, omega] = own->second;
    smoothers_.fill(smoother);
    shared_ = true;
    const bool is_given =
        omega.rule == Weighting::given || (omega.rule == Weighting::usual && smoother.unit_weight);
    weighting_.fill(is_given ? Weighting::given : Weighting::cycle);
    given_ = omega.rule == Weighting::given ? omega.value(problem_.variables).to_double() : 1;
    return true;
  }

  /// Without a smoothing factor, the search starts from about 1/ρ(M A), or for a sequence from 1.
  static double stable_weight(const Level& level, const Sweep& sweep) {
    if (sweep.size() > 1 || sweep[0].order() != Visit::simultaneous) return 1;
    const Operator a = stencil_operator(level.op, level.grid());
    const Landscape landscape =
        iteration_landscape(identity(level.grid()) - sweeps_error({sweep}, level.op, a), level);
    const Offset& period = landscape.period;
    const double radius =
        highest(landscape, {4 * std::lcm(period[0], std::lcm(period[1], period[2])), 0.5}).value;
    if (!(radius > 0)) fail("the smoother is zero");
    return 1.1 / radius;
  }

  void fill(Level& level, const Sweeps& sweeps, const Weights& weights) const {
    const std::size_t total = counts_[0] + counts_[1];
    if (shared_ && total % sweeps[0].size() != 0)
      fail("the design has {} distinct sweeps, but --pre and --post add up to {}", sweeps[0].size(), total);
    level.pre.clear();
    level.post.clear();
    for (std::size_t i = 0; i < total; ++i) {
      const int side = static_cast<int>(i) < counts_[0] ? 0 : 1;
      (side == 0 ? level.pre : level.post)
          .push_back(weighted(sweeps[side][i % sweeps[side].size()], weights[side]));
    }
  }

  double best_weight(std::size_t index, const std::vector<Sweep>& sweeps) {
    if (!has_smoothing_factor(problem_)) return stable_weight(result_.hierarchy.levels[index], sweeps[0]);
    Level level = result_.hierarchy.levels[index];
    if (sweeps.size() == 1 && level.op.is_scalar())
      if (const std::optional<Stencil> stencil = as_stencil(sweeps[0], level.op))
        return best_stencil_weight(*stencil, level);
    result_.omega_is_global = false;
    double largest = 2;
    if (sweeps[0].size() == 1 && sweeps[0][0].as<StencilStage>() != nullptr) {
      // Its scale is arbitrary.
      const Operator a = stencil_operator(level.op, level.grid());
      largest /=
          highest(high_frequency_landscape(identity(level.grid()) - sweeps_error({sweeps[0]}, level.op, a),
                                           level.coarsening),
                  {})
              .value;
      if (!std::isfinite(largest)) fail("the smoother is zero");
    }
    const LandscapeAt landscape = [&](const std::vector<double>& omega) {
      fill(level, {sweeps, sweeps}, {omega[0], omega[0]});
      return smoothing_landscape(level);
    };
    const double best = best_parameters(landscape, {largest / 2}, {0}, {largest})[0];
    const auto [low, high] =
        level_range([&](double omega) { return highest(landscape({omega}), {}).value; }, best, {0, largest});
    if (low == high) return best;
    // A polynomial's inner extrema do not move with ω, so many weights may smooth alike.
    Hierarchy two{{level, result_.hierarchy.levels[index + 1]}};
    const LandscapeAt cycle = [&](const std::vector<double>& omega) {
      fill(two.levels[0], {sweeps, sweeps}, {omega[0], omega[0]});
      return cycle_landscape(two);
    };
    return best_parameters(cycle, {best}, {low}, {high})[0];
  }

  Weights own_weights(std::size_t level, const Sweeps& sweeps) {
    Weights weights{given_, given_};
    for (int side = 0; side < 2; ++side)
      if (weighting_[side] != Weighting::given)
        weights[side] = side == 1 && shared_ ? weights[0] : best_weight(level, sweeps[side]);
    return weights;
  }

  /// What the best smoothing weights of levels [first, end) are multiplied by for the least cycle factor.
  double best_common_factor(std::size_t first, std::size_t end, const std::vector<Sweeps>& sweeps,
                            const std::vector<Weights>& weights) {
    result_.omega_is_global = false;
    const auto levels = result_.hierarchy.levels.begin();
    Hierarchy part{{levels + static_cast<long>(first), levels + static_cast<long>(end)}, problem_.cycle};
    for (std::size_t i = first; i + 1 < end; ++i) fill(part.levels[i - first], sweeps[i], weights[i]);
    const auto at =
        weighted_cycle_landscapes(part, {is_tuned_.begin() + static_cast<long>(first), is_tuned_.end()});
    const LandscapeAt landscape = [&](const std::vector<double>& factor) { return at(factor[0]); };
    return best_parameters(landscape, {1}, {0}, {2}, problem_.sampling)[0];
  }

  const Problem& problem_;
  std::array<int, 2> counts_;
  std::array<Smoother, 2> smoothers_;
  bool shared_ = true;
  std::vector<bool> is_tuned_;  // for each level: its ω minimises the cycle's factor
  std::array<Weighting, 2> weighting_{};
  double given_ = 1;
  TunedMethod result_;
  LevelDesigner designer_;
};

}  // namespace

TunedMethod tune(const Problem& problem, int levels, bool as_a_whole) {
  return Tuner(problem, levels).run(as_a_whole);
}

TunedMethod tune_with_last_sweeps(const Problem& problem, int levels, bool as_a_whole) {
  if (problem.coarsest_sweeps == 0) return tune(problem, levels, as_a_whole);
  TunedMethod method = tune(problem, levels + 1, false);
  method.hierarchy.levels.pop_back();
  Level& last = method.hierarchy.levels.back();
  std::tie(last.pre, last.post) = repeated_sweeps(last.pre, last.post, problem.coarsest_sweeps);
  return method;
}

Problem with_tuned_parameters(Problem problem, bool whole_cycle) {
  if (problem.ranges.empty()) return problem;
  std::vector<double> start, low, high;
  for (const auto& [name, range] : problem.ranges) {
    if (operator_depends_on(problem, name))
      fail(
          "{0} is a parameter of the operator, and only `design` takes a range for it; give one value, or "
          "tabulate with `analyze --sweep {0}=LOW..HIGH`",
          name);
    start.push_back(problem.variables[name].to_double());
    low.push_back(range.low.to_double());
    high.push_back(range.high.to_double());
  }
  const auto set = [&](const std::vector<double>& values) {
    auto value = values.begin();
    for (const auto& range : problem.ranges) problem.variables[range.first] = Rational::from_double(*value++);
  };
  const LandscapeAt landscape = [&](const std::vector<double>& values) {
    set(values);
    const Hierarchy hierarchy =
        tune(problem, whole_cycle ? tuned_grids(problem, problem.levels) : 2).hierarchy;
    if (!whole_cycle && !has_smoothing_factor(problem))
      fail("this method has no smoothing factor; use --objective two-grid");
    return whole_cycle ? cycle_landscape(hierarchy) : smoothing_landscape(hierarchy.levels[0]);
  };
  // One parameter is scanned finely. Each further one brings more local minima.
  set(best_parameters(landscape, start, low, high, problem.sampling, 3 * static_cast<int>(start.size()) - 2));
  return problem;
}

Problem with_moved_parameter(Problem problem, const std::string& parameter) {
  const Range& range = problem.ranges.at(parameter);
  problem.variables[parameter] = range.low + (range.high - range.low) * Rational(10, 37);
  return problem;
}

bool operator_depends_on(const Problem& problem, const std::string& parameter) {
  return solved_operator(with_moved_parameter(problem, parameter)) != solved_operator(problem);
}

int grids_within(const Problem& problem, int levels, double most_rows) {
  Offset spacing = unit_box;
  for (int count = 1; count < levels; ++count) {
    spacing = times(spacing, coarsening_at(problem, count - 1));
    if (!cell_fits(problem.crystal(), spacing, most_rows)) return count;
  }
  return levels;
}

int tuned_grids(const Problem& problem, int levels) {
  return std::max(
      2, grids_within(problem, levels,
                      problem.crystal().is_element ? limits::applied_symbol_rows : limits::symbol_rows));
}

int deepest_analysis(const Problem& problem, int levels) {
  const double block = 1.0 * problem.crystal().size() * volume(coarsening_at(problem, 0));
  if (block > limits::symbol_rows)
    return grids_within(problem, levels, problem.crystal().is_element ? limits::applied_symbol_rows : 0);
  return grids_within(problem, levels, std::min<double>(limits::tree_rows, limits::tree_entries / block));
}

void require_symbol_fits(const Problem& problem) {
  if (const int most = deepest_analysis(problem, problem.levels); most < problem.levels)
    fail("{} grids with coarsening {} and {} field(s) need too large a symbol; the limit is {} grid(s)",
         problem.levels, sizes_text(problem.coarsening, problem.dimension()), problem.crystal().size(), most);
}

}  // namespace lfa::detail
