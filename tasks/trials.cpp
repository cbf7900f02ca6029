#include "tasks/trials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/error.hpp"
#include "mg/grid/arrays.hpp"
#include "tasks/asked_problem.hpp"
#include "tasks/candidates.hpp"
#include "tasks/measured_factor.hpp"
#include "tasks/solver/grid_choice.hpp"

namespace lfa::detail {
namespace {

constexpr int most_trial_steps = 200;

/// From zero, with a random right-hand side of one sign, which excites the smooth errors as users' data does.
/// The last steps may stall at the rounding errors, so the rate is that of the steps before.
std::optional<double> trial_rate(SolverSetup& setup) {
  const Buffer f(setup.size());
  const Buffer u(setup.size());
  for (std::size_t i = 0; i < setup.discrete.fields.size(); ++i)
    fill_random(setup.discrete.fields[i], i, f.data() + i * setup.discrete.fields[0].size());
  const Convergence run = setup.solve(f.data(), u.data());
  if (!run.converged) return std::nullopt;
  const std::vector<double>& norms = run.residuals;
  std::size_t steps = run.iterations;
  while (run.reached_rounding_errors && steps > 1 && norms[steps - 1] < 10 * norms.back()) --steps;
  return steps == 0 ? 0 : std::pow(norms[steps] / norms[0], 1.0 / static_cast<double>(steps));
}

bool is_of_family(const Candidate& a, const Candidate& b) {
  return a.method.labels.smoother == b.method.labels.smoother && a.method.coarsening == b.method.coarsening;
}

class Trials {
 public:
  /// With `shrinks`, a large box gives way to a smaller one.
  Trials(const ExploreResult& result, const ExploreRequest& request, bool shrinks)
      : result_(result),
        request_(request),
        shrinks_(shrinks),
        is_described_(result.problem.coefficient.empty() && result.problem.variation() == nullptr),
        waiting_(result.candidates) {}

  void run() {
    const std::optional<Candidate> leader = waiting_.empty() ? std::nullopt : std::optional(waiting_[0]);
    run_leaders();
    const bool leader_holds = leader && !tried_.empty() && !disappoints(tried_[0]) &&
                              tried_[0].work_per_digit < 1.5 * leader->work_per_digit;
    if (!leader_holds && leader) run_on_black_box_grids(*leader);
    constexpr double brisk_rate = 0.3;
    if (!leader_holds || !is_described_ || tried_[0].measured_factor > brisk_rate) run_automatic();
    if (!tried_.empty() && tried_[0].measured_factor > brisk_rate) run_in_krylov_method(tried_[0]);
  }

  /// True if the winner does about as well on the box itself.
  bool confirm() {
    constexpr double largest_box = 2e7;  // unknowns
    if (tried_.empty() || !has_shrunk_) return true;
    const Offset& n = result_.intervals;
    if (1.0 * n[0] * std::max(n[1], 1) * std::max(n[2], 1) * result_.problem.crystal().size() > largest_box) {
      notes_.emplace_back("the leaders were run on a smaller box with the same local numbers");
      return true;
    }
    shrinks_ = false;
    const std::optional<Candidate> full = measured(tried_[0]);
    if (!full || *full->steps() > 1.25 * *tried_[0].steps() + 1) return false;
    tried_[0] = *full;
    return true;
  }

  void hand_over(ExploreResult& result) {
    std::ranges::copy(notes_, std::back_inserter(result.notes));
    if (tried_.empty()) {
      result.notes.emplace_back(
          "none of the leading methods converges on this problem, and nor does --smoother auto");
      waiting_.clear();
    }
    result.candidates = tried_;
    std::ranges::copy(waiting_, std::back_inserter(result.candidates));
  }

 private:
  static bool disappoints(const Candidate& c) { return !keeps_promise(*c.measured_factor, c.factor); }
  double least_work() const { return tried_.empty() ? HUGE_VAL : tried_[0].work_per_digit; }

  /// A method that could not be the cheapest is stopped.
  SolverRequest trial_request(const Candidate& candidate, double most_steps = most_trial_steps) {
    SolverRequest request = solver_request_for(result_, candidate);
    if (const auto smaller = shrinks_ ? on_smaller_box(request) : std::nullopt)
      std::tie(request, has_shrunk_) = std::pair(*smaller, true);
    request.options.remove_mean = true;
    const double affordable =
        candidate.method.automatic_smoother ? HUGE_VAL : 20 * least_work() / candidate.cost + 5;
    request.options.max_iterations =
        static_cast<int>(std::min({affordable, most_steps, 1.0 * most_trial_steps}));
    return request;
  }

  /// A small box is often quicker than its analysis, which then still gives the work.
  void set_rate(Candidate& candidate, double rate) const {
    candidate.measured_factor = rate;
    const bool counts_analysis = is_described_ && candidate.factor < 1 && candidate.krylov != Krylov::gmres &&
                                 !candidate.method.stated.levels;
    candidate.work_per_digit =
        candidate.cost / -std::log10(std::max({rate, counts_analysis ? candidate.factor : 0, 1e-3}));
  }

  std::optional<Candidate> measured(Candidate candidate, double most_steps = most_trial_steps) {
    request_.progress("running " + candidate.method.labels.smoother);
    try {
      SolverSetup setup = set_up_solver(trial_request(candidate, most_steps), 2);
      const std::optional<double> rate = trial_rate(setup);
      if (!rate) return std::nullopt;
      set_rate(candidate, *rate);
      return candidate;
    } catch (const InputError& error) {
      const std::string note =
          fmt::format("{} cannot run on this problem: {}", candidate.method.labels.smoother, error.what());
      if (std::ranges::count(notes_, note) == 0) notes_.push_back(note);
      return std::nullopt;
    }
  }

  void keep(const std::optional<Candidate>& candidate) {
    if (!candidate) return;
    tried_.insert(std::ranges::upper_bound(tried_, candidate->work_per_digit, {}, &Candidate::work_per_digit),
                  *candidate);
  }

  /// For as long as one may still win. If one disappoints, so would the others of its family, which go.
  void run_leaders() {
    constexpr int most_leaders = 8;
    for (int count = 0;
         count < most_leaders && !waiting_.empty() && waiting_[0].work_per_digit < least_work(); ++count) {
      const Candidate leader = waiting_[0];
      waiting_.erase(waiting_.begin());
      const std::optional<Candidate> run =
          measured(leader, 4 * std::log(1e-10) / std::log(std::max(leader.factor, 0.1)));
      if (!run || run->work_per_digit > 1.5 * leader.work_per_digit)
        std::erase_if(waiting_, [&](const Candidate& other) { return is_of_family(other, leader); });
      keep(run);
    }
  }

  /// Galerkin grids hold where rediscretised ones lose their stability.
  void run_on_black_box_grids(Candidate candidate) {
    const Problem& method = candidate.method;
    const SystemStencil op = finest_operator(method);
    if (!is_described_ || method.matrix() != nullptr || method.stated.transfers || method.galerkin == false ||
        !op.is_scalar() || method.crystal().is_element || largest_radius(op.scalar()) > 1 ||
        std::ranges::max(method.coarsening) > 2)
      return;
    // One semi-coarsening on all grids ends with the weak axis as the strong one.
    if (method.coarsening != on_axes(method.dimension(), 2, 1) && !method.stated.coarsening) {
      candidate.method.automatic_coarsening = true;
      candidate.method.coarsening = on_axes(method.dimension(), 2, 1);
    } else {
      candidate.method = with_operator_dependent_transfers(method);
    }
    keep(measured(candidate));
  }

  void run_in_krylov_method(Candidate candidate) {
    if (candidate.krylov != Krylov::none || candidate.method.automatic_smoother) return;
    candidate.krylov = Krylov::gmres;
    candidate.cost = cycle_cost(candidate.hierarchy, request_.costs, candidate.krylov);
    keep(measured(candidate));
  }

  /// If `auto` had to move on, the method that it ended with is run by itself too.
  void run_automatic() {
    Candidate own{with_automatic_smoother(result_.asked.problem)};
    own.method.h = result_.problem.h;
    request_.progress("running auto");
    try {
      SolverSetup setup = set_up_solver(trial_request(own), 2);
      const std::optional<double> rate = trial_rate(setup);
      if (!rate) return;
      const Plan& plan = setup.plan;
      own.hierarchy = plan.method.hierarchy;
      own.hierarchy.levels.resize(2);
      const bool has_large_patches = result_.problem.dimension() == 3 &&
                                     all_sweeps(own.hierarchy.levels[0])[0][0].as<PatchStage>() != nullptr;
      own.factor = has_large_patches ? 0 : sampled_bound(cycle_landscape(own.hierarchy));
      own.cost = cycle_cost(own.hierarchy, request_.costs, plan.krylov);
      Candidate stated = own;
      stated.method = setup.as_stated().problem;
      stated.method.h = own.method.h;
      stated.krylov = plan.krylov;
      // Only `auto` gets aggregated grids.
      const bool is_own = plan.grids[1].kind == CoarseKind::aggregated;
      if (plan.attempt > 0 && !is_own) keep(measured(stated));
      std::tie(own.method.pre, own.method.post) = std::pair(plan.problem.pre, plan.problem.post);
      own.krylov = plan.attempt == 0 ? plan.krylov : Krylov::none;
      set_rate(plan.attempt > 0 || is_own ? own : stated, *rate);
      keep(plan.attempt > 0 || is_own ? own : stated);
    } catch (const InputError& error) {
      notes_.push_back(fmt::format("auto cannot run on this problem: {}", error.what()));
    }
  }

  const ExploreResult& result_;
  const ExploreRequest& request_;
  bool shrinks_;
  bool has_shrunk_ = false;
  bool is_described_;  // by the analysis, but for its walls
  std::vector<Candidate> waiting_;
  std::vector<Candidate> tried_;  // least work first
  std::vector<std::string> notes_;
};

}  // namespace

void try_leaders(ExploreResult& result, const ExploreRequest& request) {
  for (const bool shrinks : {true, false}) {
    Trials trials(result, request, shrinks);
    trials.run();
    if (trials.confirm()) return trials.hand_over(result);
  }
}

}  // namespace lfa::detail
