#include "tasks/explore.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cmath>
#include <utility>

#include "lfa/fourier/factors.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/parallel.hpp"
#include "lfa/support/text.hpp"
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
  std::string omega;
  int most_sweeps = 4;
  bool any_coarsening = true;
};

std::vector<SmootherChoice> smoother_choices(int dimension) {
  std::vector<SmootherChoice> choices{{"jacobi"}};
  std::vector<std::string> patterns = std::array<std::vector<std::string>, 3>{
      {{"3", "5"}, {"5", "9", "13", "21", "25"}, {"7", "15", "19", "27"}}}[dimension - 1];
  for (const std::string& pattern : patterns) choices.push_back({"optimal:pattern=" + pattern});
  choices.insert(choices.end(), {{"red-black"},
                                 {"red-black", "opt-two-grid", 4, false},
                                 {"multicolor", "", 2, false},
                                 {"gs", "", 2, false},
                                 {"symmetric-gs", "", 2, false},
                                 {"ilu0", "", 2, false}});
  for (const int degree : {2, 3}) choices.push_back({fmt::format("chebyshev:degree={}", degree), "", 2});
  for (int axis = 0; axis < dimension && dimension > 1; ++axis)
    choices.push_back({fmt::format("zebra:axis={}", "xyz"[axis]), "", 2, false});
  if (dimension > 1) choices.push_back({"alternating-zebra", "", 2, false});
  for (std::size_t i = 0; i < (dimension == 2 ? 2 : 1); ++i)
    choices.push_back(
        {fmt::format("optimal:pattern={},objective=two-grid,sweeps=distinct", patterns[i]), "", 2, false});
  return choices;
}

std::vector<std::string> coarsening_choices(const Problem& problem) {
  std::vector<std::string> choices{"2", "3", "4"};
  const int dimension = problem.grid.dimension;
  const Stencil op = finest_operator(problem).scalar();
  // Coarsening some axes only can pay where the axes differ.
  if (stabilizer(cube_group(dimension), op).size() == cube_group(dimension).size()) return choices;
  for (const Offset& which : points_of(on_axes(dimension, 2, 1)))
    if (which != Offset{} && which != on_axes(dimension, 1, 0))
      choices.push_back(sizes_text(plus(which, unit_box), dimension));
  return choices;
}

std::vector<Method> candidate_methods(const Method& base, const Problem& problem) {
  std::vector<Method> methods;
  std::vector<std::pair<int, int>> sweeps{{1, 1}, {1, 0}, {2, 1}, {2, 2}};
  if (base.pre || base.post) sweeps = {{problem.pre, problem.post}};
  const std::vector<std::string> coarsenings =
      base.coarsening.empty() ? coarsening_choices(problem) : std::vector{base.coarsening};
  for (const std::string& coarsening : coarsenings)
    for (const auto& [pre, post] : sweeps)
      for (const SmootherChoice& choice : smoother_choices(problem.grid.dimension)) {
        const bool aggressive = coarsenings.size() > 1 && (coarsening == "3" || coarsening == "4");
        if ((sweeps.size() > 1 && pre + post > choice.most_sweeps) ||
            (coarsening != coarsenings[0] && !choice.any_coarsening))
          continue;
        if (sweeps.size() > 1 &&
            ((aggressive && pre != post) || (choice.name.ends_with("distinct") && pre + post == 1)))
          continue;
        Method& method = methods.emplace_back(base);
        method.smoother = choice.name;
        method.omega = choice.omega;
        method.coarsening = coarsening;
        method.pre = pre;
        method.post = post;
      }
  return methods;
}

/// Empty if the method cannot be built for this operator, or does not converge.
std::optional<Candidate> assess(const Method& method, int levels) {
  try {
    const Hierarchy hierarchy = tune(read_problem(method), levels, false).hierarchy;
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
void add_third_grid(std::vector<Candidate>& candidates, const Problem& problem,
                    const ExploreOptions& options) {
  while (true) {
    rank(candidates);
    std::vector<Candidate*> due;
    for (Candidate& candidate : candidates)
      if (candidate.levels == 2 && candidate.work_per_digit <= contention * candidates[0].work_per_digit &&
          due.size() < 4 && volume(read_coarsening(candidate.method.coarsening, problem.grid.dimension)) <= 9)
        due.push_back(&candidate);
    if (due.empty()) return;
    options.progress("three grids: " + due[0]->method.smoother);
    parallel_for(due.size(), [&](std::size_t i) {
      *due[i] = assess(due[i]->method, 3).value_or(Candidate{{}, 1, 3, 0, HUGE_VAL});
    });
    std::erase_if(candidates, [](const Candidate& candidate) { return candidate.factor == 1; });
  }
}

/// The better of two solves from a rough start to 1e-10, without the set-up.
std::optional<double> seconds_per_digit(const Method& method, const std::string& n) {
  SolverOptions options{default_size(read_problem(method), on_axes(3, std::stoi(n), 0))};
  if (method.coarsening == "2" || contains(n, "x")) options.n = n;
  options.max_iterations = 100;
  const SolverSetup setup = set_up_solver(method, options, 2);
  const Shape& shape = setup.grids[0];
  const Buffer f(shape.size());
  const Buffer u(shape.size());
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
  const Offset asked = read_sizes("--n", n, shape.dimension, 2, 1 << 28);
  return best * asked[0] * asked[1] * asked[2] / (1.0 * shape.end(0) * shape.end(1) * shape.end(2));
}

void time_contenders(ExploreResult& result, const ExploreOptions& options, bool again) {
  for (Candidate& candidate : result.candidates) {
    // The paper's own smoothers are timed in any case, as the mark to beat.
    const Method& method = candidate.method;
    const bool published =
        method.smoother == (result.problem.grid.dimension == 3 ? "optimal:pattern=7" : "optimal:pattern=9") &&
        method.coarsening == "2" && method.pre == 1 && method.post == 1;
    if (candidate.work_per_digit > 1.5 * result.candidates[0].work_per_digit && !published) continue;
    if (again && !candidate.seconds_per_digit) continue;
    options.progress("timing " + method.smoother);
    try {
      const std::optional<double> seconds = seconds_per_digit(method, result.n);
      candidate.seconds_per_digit = again ? std::min(seconds, candidate.seconds_per_digit) : seconds;
    } catch (const InputError& error) {
      if (&candidate == result.candidates.data()) throw;
      result.notes.push_back(fmt::format("{} was not timed: {}", method.smoother, error.what()));
    }
  }
}

std::string shell_word(const std::string& text) {
  const auto plain = [](char c) { return is_letter(c) || is_digit(c) || contains("-+=:,./", {&c, 1}); };
  return std::all_of(text.begin(), text.end(), plain) ? text : "'" + replace_all(text, "'", "'\\''") + "'";
}

}  // namespace

ExploreResult explore_methods(const Method& method, const ExploreOptions& given) {
  ExploreOptions options = given;
  if (!options.progress) options.progress = [](const std::string&) {};
  ExploreResult result{read_problem(method)};
  const Problem& problem = result.problem;
  scalar_operator(problem, "explore");
  require_known_parameters(problem, {});
  if (!problem.ranges.empty())
    fail("explore takes one value for {}, not a range", problem.ranges.begin()->first);
  result.notes = problem.notes;
  result.n = options.n.empty() ? default_size(problem, {1 << 20, 2048, 192}) : options.n;
  read_intervals("--n", result.n, problem.grid.dimension);
  const std::vector<Method> methods = candidate_methods(method, problem);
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
    add_third_grid(result.candidates, problem, options);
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

std::string solve_command(const Method& method, const std::string& n) {
  std::string command = "lfa-design solve";
  const auto add = [&](const char* option, const std::string& value) {
    if (!value.empty()) command += fmt::format(" --{} {}", option, shell_word(value));
  };
  add("operator",
      method.op == "-"
          ? to_string(
                read_problem(method).discretization.at({1, 1, 1}, read_problem(method).variables).scalar())
          : method.op);
  add("method", method.file);
  for (const auto& [name, value] : method.parameters) add("set", fmt::format("{}={}", name, value));
  add("smoother", method.smoother);
  add("omega", method.omega);
  add("pre", std::to_string(method.pre.value_or(1)));
  add("post", std::to_string(method.post.value_or(1)));
  add("coarsening", method.coarsening == "2" ? "" : method.coarsening);
  add("coarse-operator", method.coarse_operator);
  add("interpolation", method.interpolation);
  add("restriction", method.restriction);
  add("n", method.coarsening == "2" || contains(n, "x")
               ? n
               : default_size(read_problem(method), on_axes(3, std::stoi(n), 0)));
  return command + (method.snap ? " --snap" : "") + (method.as_given ? " --as-given" : "");
}

}  // namespace lfa::detail
