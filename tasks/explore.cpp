#include "tasks/explore.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/input/read_smoother.hpp"
#include "tasks/cost_model.hpp"
#include "tasks/solve.hpp"

namespace lfa::detail {
namespace {

/// Candidates within this ratio of the least work get a third grid, and are the ones measured.
constexpr double contention = 1.35;
/// No cycle is credited with more than this many digits; below it, deeper grids and rounding decide.
constexpr double least_factor = 1e-3;

struct SmootherChoice {
  std::string name;
  Weight::Rule omega = Weight::Rule::usual;
  int most_sweeps = 4;
  bool any_coarsening = true;
};

/// By their names, which the recommended command needs too.
std::vector<SmootherChoice> smoother_choices(int dimension) {
  std::vector<SmootherChoice> choices{{"jacobi"}};
  std::vector<std::string> patterns = std::array<std::vector<std::string>, 3>{
      {{"3", "5"}, {"5", "9", "13", "21", "25"}, {"7", "15", "19", "27"}}}[dimension - 1];
  for (const std::string& pattern : patterns) choices.push_back({"optimal:pattern=" + pattern});
  choices.insert(choices.end(), {{"red-black"},
                                 {"red-black", Weight::Rule::cycle, 4, false},
                                 {"multicolor", {}, 2, false},
                                 {"gs", {}, 2, false},
                                 {"symmetric-gs", {}, 2, false},
                                 {"ilu0", {}, 2, false}});
  for (const int degree : {2, 3}) choices.push_back({fmt::format("chebyshev:degree={}", degree), {}, 2});
  for (int axis = 0; axis < dimension && dimension > 1; ++axis)
    choices.push_back({fmt::format("zebra:axis={}", "xyz"[axis]), {}, 2, false});
  if (dimension > 1) choices.push_back({"alternating-zebra", {}, 2, false});
  for (std::size_t i = 0; i < (dimension == 2 ? 2 : 1); ++i)
    choices.push_back(
        {fmt::format("optimal:pattern={},objective=two-grid,sweeps=distinct", patterns[i]), {}, 2, false});
  return choices;
}

std::vector<Offset> coarsening_choices(const Problem& problem) {
  if (problem.stated.coarsening) return {problem.coarsening};
  const int dimension = problem.dimension();
  std::vector<Offset> choices{on_axes(dimension, 2, 1), on_axes(dimension, 3, 1), on_axes(dimension, 4, 1)};
  const Stencil op = finest_operator(problem).scalar();
  // Coarsening some axes only can pay where the axes differ.
  if (stabilizer(cube_group(dimension), op).size() == cube_group(dimension).size()) return choices;
  for (const Offset& which : points_of(on_axes(dimension, 2, 1)))
    if (which != Offset{} && which != on_axes(dimension, 1, 0)) choices.push_back(plus(which, unit_box));
  return choices;
}

std::vector<Problem> candidate_methods(const Problem& problem) {
  std::vector<Problem> methods;
  std::vector<std::pair<int, int>> sweeps{{1, 1}, {1, 0}, {2, 1}, {2, 2}};
  if (problem.stated.sweeps) sweeps = {{problem.pre, problem.post}};
  const std::vector<Offset> coarsenings = coarsening_choices(problem);
  for (const Offset& coarsening : coarsenings)
    for (const auto& [pre, post] : sweeps)
      for (const SmootherChoice& choice : smoother_choices(problem.dimension())) {
        const bool aggressive = coarsenings.size() > 1 && coarsening[0] > 2;
        if ((sweeps.size() > 1 && pre + post > choice.most_sweeps) ||
            (coarsening != coarsenings[0] && !choice.any_coarsening))
          continue;
        if (sweeps.size() > 1 &&
            ((aggressive && pre != post) || (choice.name.ends_with("distinct") && pre + post == 1)))
          continue;
        Problem& method = methods.emplace_back(problem);
        method.smoother = read_smoother("smoother", choice.name, problem.crystal(), method.reading_notes);
        method.omega = {choice.omega};
        method.labels.smoother = choice.name;
        method.labels.omega = choice.omega == Weight::Rule::cycle ? "opt-two-grid" : "";
        method.coarsening = coarsening;
        method.pre = pre;
        method.post = post;
      }
  return methods;
}

/// Empty if the method cannot be built for this operator, or does not converge.
std::optional<Candidate> assess(const Problem& method, int levels) {
  try {
    const Hierarchy hierarchy = tune(method, levels, false).hierarchy;
    Candidate candidate{method, highest(cycle_landscape(hierarchy), {}).value, levels, cycle_cost(hierarchy)};
    candidate.work_per_digit = candidate.cost / -std::log10(std::max(candidate.factor, least_factor));
    return candidate.factor < 1 - 1e-6 ? std::optional(candidate) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

void rank(std::vector<Candidate>& candidates) {
  std::stable_sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
    return a.work_per_digit < b.work_per_digit;
  });
  for (Candidate& own : candidates)
    own.pareto = std::none_of(candidates.begin(), candidates.end(), [&](const Candidate& other) {
      return other.cost <= own.cost && other.factor <= own.factor + 1e-9 &&
             (other.cost < own.cost || other.factor < own.factor - 1e-9);
    });
}

/// Two grids flatter a V-cycle, so the contenders are analysed again with three, until none is left.
void add_third_grid(std::vector<Candidate>& candidates, const ExploreRequest& options) {
  while (true) {
    rank(candidates);
    std::vector<Candidate*> due;
    for (Candidate& candidate : candidates)
      if (candidate.levels == 2 && candidate.work_per_digit <= contention * candidates[0].work_per_digit &&
          due.size() < 4 && volume(candidate.method.coarsening) <= 9)
        due.push_back(&candidate);
    if (due.empty()) return;
    options.progress("three grids: " + due[0]->method.labels.smoother);
    parallel_for(due.size(), [&](std::size_t i) {
      *due[i] = assess(due[i]->method, 3).value_or(Candidate{{}, 1, 3, 0, HUGE_VAL});
    });
    std::erase_if(candidates, [](const Candidate& candidate) { return candidate.factor == 1; });
  }
}

/// The better of two solves from a rough start to 1e-10, without the set-up.
std::optional<double> seconds_per_digit(Problem method, const Offset& asked) {
  method.stated.h = false;
  const SolverSetup setup =
      set_up_solver(dirichlet_request(method, intervals_for(method, asked), {.max_iterations = 100}), 2);
  const Shape& shape = setup.fields[0];
  const Buffer f(setup.size());
  const Buffer u(setup.size());
  std::fill_n(f.data(), f.size(), 0.0);  // untouched pages would all be the same one, and stay in the cache
  double best = HUGE_VAL;
  for (int repeat = 0; repeat < 2; ++repeat) {
    fill_random(shape, 1, u.data());
    const auto start = std::chrono::steady_clock::now();
    const Convergence run = setup.solve(f.data(), u.data());
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (!(run.rate < 1)) return std::nullopt;
    best = std::min(best, seconds / (-run.iterations * std::log10(std::max(run.rate, 1e-16))));
  }
  // Another coarsening runs on a nearby size.
  return best * asked[0] * std::max(asked[1], 1) * std::max(asked[2], 1) /
         (1.0 * shape.end(0) * shape.end(1) * shape.end(2));
}

void time_contenders(ExploreResult& result, const ExploreRequest& options, bool again) {
  for (Candidate& candidate : result.candidates) {
    // The paper's own smoothers are timed in any case, as the mark to beat.
    const Problem& method = candidate.method;
    const std::string& name = method.labels.smoother;
    const bool published = name == (method.dimension() == 3 ? "optimal:pattern=7" : "optimal:pattern=9") &&
                           method.coarsening == on_axes(method.dimension(), 2, 1) && method.pre == 1 &&
                           method.post == 1;
    if (candidate.work_per_digit > 1.5 * result.candidates[0].work_per_digit && !published) continue;
    if (again && !candidate.seconds_per_digit) continue;
    options.progress("timing " + name);
    try {
      const std::optional<double> seconds = seconds_per_digit(method, result.intervals);
      candidate.seconds_per_digit = again ? std::min(seconds, candidate.seconds_per_digit) : seconds;
    } catch (const InputError& error) {
      if (&candidate == result.candidates.data()) throw;
      result.notes.push_back(fmt::format("{} was not timed: {}", name, error.what()));
    }
  }
}

}  // namespace

ExploreResult explore_methods(const ExploreRequest& request) {
  ExploreRequest options = request;
  if (!options.progress) options.progress = [](const std::string&) {};
  ExploreResult result{request.problem};
  const Problem& problem = result.problem;
  scalar_operator(problem, "explore");
  if (!problem.ranges.empty())
    fail("explore takes one value for {}, not a range", problem.ranges.begin()->first);
  result.notes = notes_on(problem);
  result.intervals = request.intervals.value_or(default_size(problem, {1 << 20, 2048, 192}));

  const std::vector<Problem> methods = candidate_methods(problem);
  std::vector<std::optional<Candidate>> assessed(methods.size());
  std::atomic<int> done = 0;
  const auto collect = [&] {
    for (std::optional<Candidate>& candidate : assessed)
      if (candidate) result.candidates.push_back(*std::exchange(candidate, std::nullopt));
  };
  try {
    parallel_for(methods.size(), [&](std::size_t i) {
      assessed[i] = assess(methods[i], 2);
      options.progress(fmt::format("candidate {} of {}", ++done, methods.size()));
    });
    collect();
    add_third_grid(result.candidates, options);
    // In rounds, so that a slow spell of the machine does not fall on all the runs of one candidate.
    for (int round = 0; options.measure && round < 3; ++round) time_contenders(result, options, round > 0);
  } catch (const Interrupted&) {
    collect();
    std::erase_if(result.candidates, [](const Candidate& candidate) { return candidate.factor == 1; });
    result.interrupted = true;
    result.notes.push_back(fmt::format("interrupted after {} of {} candidates; this is what is known so far",
                                       done.load(), methods.size()));
  }
  result.tried = done;
  rank(result.candidates);
  return result;
}

Offset intervals_for(const Problem& method, const Offset& asked) {
  const int dimension = method.dimension();
  const bool stays =
      method.coarsening == on_axes(dimension, 2, 1) || asked != on_axes(dimension, asked[0], 0);
  return stays ? asked : default_size(method, on_axes(3, asked[0], 0));
}

}  // namespace lfa::detail
