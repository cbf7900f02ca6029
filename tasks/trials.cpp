#include "tasks/trials.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "mg/grid/arrays.hpp"
#include "tasks/solver/coefficient.hpp"

namespace lfa::detail {
namespace {

SolverRequest trial_request(const SolverRequest& box, const Problem& method, bool in_cg) {
  constexpr double tolerance = 1e-8;
  constexpr int most_steps = 100;
  SolverRequest request = box;
  request.problem = method;
  for (const auto field : {&Problem::solid, &Problem::fixed, &Problem::sigma})
    request.problem.*field = box.problem.*field;
  request.problem.coefficient = box.problem.coefficient;
  request.problem.variables = box.problem.variables;
  request.options.tolerance = tolerance;
  request.options.max_iterations = most_steps;
  request.options.conjugate_gradients = in_cg;
  request.options.remove_mean = true;
  return request;
}

/// From zero, with a random right-hand side, which excites the smooth errors as users' data does.
std::optional<double> measured_factor(SolverSetup& setup) {
  const Buffer f(setup.size());
  const Buffer u(setup.size());
  for (std::size_t i = 0; i < setup.discrete.fields.size(); ++i)
    fill_random(setup.discrete.fields[i], i, f.data() + i * setup.discrete.grid().size());
  const Convergence run = setup.solve(f.data(), u.data());
  return run.converged ? std::optional(run.rate) : std::nullopt;
}

void set_measured(Candidate& candidate, double factor) {
  candidate.measured_factor = factor;
  candidate.work_per_digit = candidate.cost / -std::log10(std::max(factor, 1e-16));
}

}  // namespace

SolverSetup automatic_setup(const ExploreRequest& request) {
  SolverRequest box = *request.box;
  if (box.problem.matrix() != nullptr)
    fail("a matrix has its own grid and boundary; drop --bc, --grid and --size");
  if (box.box.intervals == Offset{})
    box.box.intervals =
        coefficient_intervals(box.problem, box.box)
            .value_or(default_size(box.problem, box.problem.crystal().size() > 1 ? Offset{1024, 64, 16}
                                                                                 : Offset{1024, 256, 64}));
  Problem method = box.problem;
  method.automatic_smoother = true;
  return set_up_solver(trial_request(box, method, false), 2);
}

Problem analysed_problem(const ExploreRequest& request, const SolverSetup& setup) {
  Problem problem = request.problem;
  problem.h = setup.request.problem.h;
  if (!setup.discrete.diffusion) return problem;
  problem = typical_problem(problem, *setup.discrete.diffusion);
  problem.stated.coarsening = true;  // the grids for a coefficient halve
  return problem;
}

void try_leaders(ExploreResult& result, const ExploreRequest& request, SolverSetup automatic) {
  constexpr std::size_t leaders = 4;
  std::vector<Candidate>& list = result.candidates;
  std::vector<Candidate> tried;
  request.progress("running auto");
  if (const std::optional<double> factor = measured_factor(automatic)) {
    const Plan& plan = automatic.plan;
    Candidate own{result.problem, plan.method.hierarchy, plan.krylov == Krylov::conjugate_gradients};
    own.hierarchy.levels.resize(2);
    std::tie(own.method.pre, own.method.post) = std::pair(plan.problem.pre, plan.problem.post);
    own.method.automatic_smoother = true;
    own.method.labels.set_smoother("auto");
    own.factor = automatic.two_grid_factor();
    own.cost = cycle_cost(own.hierarchy, request.costs, plan.krylov != Krylov::none);
    set_measured(tried.emplace_back(own), *factor);
  }
  const SolverRequest box = automatic.request;
  automatic = {};
  for (std::size_t i = 0; i < leaders && !list.empty(); ++i) {
    Candidate candidate = list.front();
    list.erase(list.begin());
    request.progress("running " + candidate.method.labels.smoother);
    try {
      SolverSetup setup = set_up_solver(trial_request(box, candidate.method, candidate.in_cg), 2);
      if (const std::optional<double> factor = measured_factor(setup))
        set_measured(tried.emplace_back(candidate), *factor);
    } catch (const InputError& error) {
      result.notes.push_back(
          fmt::format("{} cannot run on this box: {}", candidate.method.labels.smoother, error.what()));
    }
  }
  std::stable_sort(tried.begin(), tried.end(), [](const Candidate& a, const Candidate& b) {
    return a.work_per_digit < b.work_per_digit;
  });
  if (tried.empty()) {
    result.notes.emplace_back("none of the leading methods converges on this box");
    list.clear();
  }
  list.insert(list.begin(), tried.begin(), tried.end());
}

}  // namespace lfa::detail
