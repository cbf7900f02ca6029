#include "tasks/explore.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <span>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/input/read_smoother.hpp"
#include "mg/iteration.hpp"
#include "optimize/cycle_design.hpp"
#include "tasks/asked_problem.hpp"
#include "tasks/candidates.hpp"
#include "tasks/solver/automatic.hpp"
#include "tasks/solver/solver_setup.hpp"
#include "tasks/timing.hpp"
#include "tasks/trials.hpp"

namespace lfa::detail {
namespace {

using Search = Candidate::Search;

/// Ratios to the least work. Within the first, a candidate is analysed at depth. Within the second, better
/// weights or another cycle are sought for it.
constexpr double contention = 1.2;
constexpr double worth_tuning = 1.8;

/// No cycle is credited with more than this many digits; below it, deeper grids and rounding decide.
constexpr double least_factor = 1e-3;

/// True if no coarse-grid correction overshoots, so that a symmetric cycle has no negative eigenvalue.
bool never_overshoots(const Hierarchy& hierarchy) {
  for (std::size_t i = 0; i + 1 < hierarchy.levels.size(); ++i) {
    const Level& level = hierarchy.levels[i];
    const SystemStencil& coarse = hierarchy.levels[i + 1].op;
    const SystemStencil galerkin =
        product(level.restriction, product(level.op, level.interpolation), level.coarsening);
    if (coarse == galerkin) continue;
    if (!coarse.is_scalar() || !galerkin.is_scalar() ||
        real_range(1 / coarse.scalar().at({}) * (coarse.scalar() - galerkin.scalar()), {}).low < -1e-12)
      return false;
  }
  return true;
}

/// The supremum for a sequence of large patches takes minutes.
Search closest_search(const Candidate& candidate) {
  const Stage stage = all_sweeps(candidate.hierarchy.levels[0])[0][0];
  const auto* patches = stage.as<PatchStage>();
  return patches != nullptr && patches->order != Visit::simultaneous && patches->members.size() > 9
             ? Search::samples
             : Search::supremum;
}

void mark_pareto_front(std::vector<Candidate>& list) {
  for (Candidate& own : list)
    own.pareto = std::none_of(list.begin(), list.end(), [&](const Candidate& other) {
      return other.cost <= own.cost && other.factor <= own.factor + 1e-9 &&
             (other.cost < own.cost || other.factor < own.factor - 1e-9);
    });
}

/// With the method's numbers of sweeps, each like the first.
Hierarchy with_sweeps_of(const Problem& method, Hierarchy hierarchy) {
  for (Level& level : std::span(hierarchy.levels).first(hierarchy.levels.size() - 1)) {
    const Sweep sweep = all_sweeps(level)[0];
    level.pre.assign(method.pre, sweep);
    level.post.assign(method.post, sweep);
  }
  return hierarchy;
}

/// Branch and bound: a factor on a few frequencies bounds the work from below, and only the candidates that
/// could still win are analysed further.
class Explorer {
 public:
  /// A candidate is judged by the worst of `places`, if there are any.
  Explorer(const ExploreRequest& request, ExploreResult& result, std::vector<FrozenPlace> places)
      : request_(request),
        places_(std::move(places)),
        problem_(request.problem),
        result_(result),
        list_(result.candidates),
        effort_(effort_for(problem_)),
        is_scalar_(finest_operator(problem_).is_scalar() && !problem_.crystal().is_element),
        first_grids_(problem_.coarse_grids.empty() ? 2 : problem_.levels) {}

  void run() {
    try_families();
    if (is_scalar_ && places_.empty()) {
      add(tuned_variants());
      add(designed_variants());
    }
    add(outer_variants());
    refine(true);
  }

 private:
  using Job = std::function<std::vector<Candidate>()>;

  void rank() {
    std::erase_if(list_, [](const Candidate& candidate) { return !(candidate.factor < 1 - 1e-6); });
    std::stable_sort(list_.begin(), list_.end(), [](const Candidate& a, const Candidate& b) {
      return a.work_per_digit < b.work_per_digit;
    });
    mark_pareto_front(list_);
  }

  double least_work() const { return list_.empty() ? HUGE_VAL : list_[0].work_per_digit; }

  int depth_for(const Problem& method) const {
    const bool ends = !places_.empty() || (!method.coarse_grids.empty() && !method.coarse_grids[0].element);
    return ends ? first_grids_
                : std::max(first_grids_,
                           grids_within(method, is_scalar_ ? (method.dimension() < 3 ? 7 : 4) : 3, 81));
  }

  Candidate assessed(Candidate candidate, Search search) const {
    const auto radius_of = [&](const Hierarchy& hierarchy) {
      Landscape landscape = cycle_landscape(hierarchy);
      if (search == Search::scan) landscape.denominators = nullptr;
      return search == Search::samples ? sampled_bound(landscape) : highest(landscape, {}).value;
    };
    double radius = places_.empty() ? radius_of(candidate.hierarchy) : 0;
    for (const FrozenPlace& place : places_)
      if (radius < 1)
        radius = std::max(radius, radius_of(frozen_at(place, candidate.method, {candidate.hierarchy})));
    candidate.search = search;
    candidate.factor = radius;
    if (candidate.krylov != Krylov::none && radius < 1) {
      const double root = std::sqrt((never_overshoots(candidate.hierarchy) ? 1 : 1 + radius) / (1 - radius));
      candidate.factor = (root - 1) / (root + 1);
    }
    candidate.cost = cycle_cost(candidate.hierarchy, request_.costs, candidate.krylov);
    candidate.work_per_digit = candidate.cost / -std::log10(std::max(candidate.factor, least_factor));
    return candidate;
  }

  Candidate sampled(const Problem& method, int grids, Krylov krylov = Krylov::none) const {
    return assessed({method, tune(method, grids, false).hierarchy, krylov}, Search::samples);
  }

  /// Returns the least work of each job. A method that cannot be built for this operator is no candidate.
  std::vector<double> add(const std::vector<Job>& jobs) {
    std::vector<std::vector<Candidate>> found(jobs.size());
    parallel_for(jobs.size(), [&](std::size_t i) {
      try {
        found[i] = jobs[i]();
      } catch (const InputError&) {
        found[i].clear();
      }
    });
    std::vector<double> least(jobs.size(), HUGE_VAL);
    for (std::size_t i = 0; i < jobs.size(); ++i) {
      result_.tried += std::max(1, static_cast<int>(found[i].size()));
      for (Candidate& candidate : found[i]) {
        if (candidate.factor < 1) least[i] = std::min(least[i], candidate.work_per_digit);
        list_.push_back(std::move(candidate));
      }
    }
    rank();
    request_.progress(fmt::format("{} candidates", result_.tried));
    return least;
  }

  std::vector<Candidate> family_members(const Family& family) const {
    Problem method = with_smoother(problem_, family.smoother);
    method.coarsening = family.coarsening;
    std::vector<std::pair<int, int>> counts{{1, 1}, {1, 0}, {2, 1}, {2, 2}};
    if (!is_scalar_ || family.coarsening[0] > 2) counts = {{1, 1}, {2, 2}};
    std::erase_if(counts, [&](const auto& count) { return count.first + count.second > family.most_sweeps; });
    if (problem_.stated.sweeps) counts = {{problem_.pre, problem_.post}};
    std::tie(method.pre, method.post) = counts[0];
    // A saddle point needs damping, also in a sequence.
    if (has_pressure(finest_operator(method)) && contains(family.smoother, "multiplicative"))
      method = with_listed_weights(method, {{0.7}});
    // The command lists an ω that was searched for, so the search may be rough.
    if (problem_.crystal().is_element) method.sampling = {problem_.dimension() == 3 ? 4 : 12, 0.5};
    TunedMethod tuned = tune(method, first_grids_, false);
    method.sampling = {};
    if (tuned.rule == Weight::Rule::cycle) {
      method = with_listed_weights(method, {{tuned.omega}});
      tuned = tune(method, first_grids_, false);
    }
    std::vector<Candidate> members;
    for (const auto& count : counts) {
      std::tie(method.pre, method.post) = count;
      members.push_back(assessed({method, with_sweeps_of(method, tuned.hierarchy)}, Search::samples));
    }
    return members;
  }

  /// In small batches, so that later families can be judged by the earlier, whatever the number of threads.
  /// If designs are rationed, they go to the families whose forerunners did best.
  void try_families() {
    const std::vector<Family> families = families_for(problem_);
    std::vector<std::optional<double>> least(families.size());
    int designs = effort_.designs;
    const bool rations = designs < std::ssize(families);
    for (bool first = true; std::count(least.begin(), least.end(), std::nullopt) > 0; first = false) {
      std::vector<std::size_t> batch;
      std::vector<std::size_t> rationed;
      for (std::size_t i = 0; i < families.size() && batch.size() < (first ? 4 : 12); ++i) {
        const Family& family = families[i];
        if (least[i] || (family.after && !least[*family.after])) continue;
        if (family.after && (*least[*family.after] > family.hopeless * least_work() ||
                             (family.needs_design && designs <= 0))) {
          least[i] = HUGE_VAL;
          ++result_.pruned;
        } else {
          (rations && family.needs_design ? rationed : batch).push_back(i);
        }
      }
      if (batch.empty()) {
        std::ranges::stable_sort(rationed, {}, [&](std::size_t i) {
          const Family& before = families[*families[i].after];
          return *least[*families[i].after] *
                 (before.needs_design ? 2 : 1);  // a design about halves Jacobi's work
        });
        batch.assign(rationed.begin(), rationed.begin() + std::min<long>({2, designs, std::ssize(rationed)}));
        designs -= static_cast<int>(batch.size());
      }
      std::vector<Job> jobs;
      for (const std::size_t i : batch) jobs.emplace_back([&, i] { return family_members(families[i]); });
      const std::vector<double> found = add(jobs);
      for (std::size_t k = 0; k < batch.size(); ++k) least[batch[k]] = found[k];
      if (first) refine(false);
    }
    refine(false);
  }

  Candidate at_depth(const Candidate& candidate, int grids) {
    const Problem& method = candidate.method;
    const std::vector<Sweep> sweeps = all_sweeps(candidate.hierarchy.levels[0]);
    if (!method.labels.omega.empty() || method.post_smoother || method.cycle != Cycle::v ||
        std::ranges::count(sweeps, sweeps[0]) != std::ssize(sweeps))
      return sampled(method, grids, candidate.krylov);
    std::unique_lock lock(deep_guard_);
    Tuned& tuned = deep_[{method.labels.smoother, method.coarsening}];
    lock.unlock();
    lock = std::unique_lock(tuned.guard);
    if (tuned.hierarchy.levels.empty()) tuned.hierarchy = tune(method, grids, false).hierarchy;
    lock.unlock();
    return assessed({method, with_sweeps_of(method, tuned.hierarchy), candidate.krylov}, Search::samples);
  }

  Candidate next_step(const Candidate& candidate) {
    try {
      const int grids = depth_for(candidate.method);
      return candidate.levels() < grids
                 ? at_depth(candidate, grids)
                 : assessed(candidate, candidate.search == Search::samples ? Search::scan : Search::supremum);
    } catch (const InputError&) {
      return {.factor = 1};
    }
  }

  /// Until the leader is sampled at depth. At the `last` its rivals are too, and it has its supremum.
  void refine(bool last) {
    while (!list_.empty()) {
      std::vector<Candidate*> due;
      for (Candidate& c : list_)
        if (due.size() < 4 && c.work_per_digit <= (last ? contention : 1) * least_work() &&
            c.levels() < depth_for(c.method))
          due.push_back(&c);
      if (due.empty() && last && effort_.reaches_supremum && list_[0].search < closest_search(list_[0]))
        due.push_back(list_.data());
      if (due.empty()) return;
      request_.progress("a closer look at " + due[0]->method.labels.smoother);
      std::vector<Candidate> closer(due.size());
      parallel_for(due.size(), [&](std::size_t i) { closer[i] = next_step(*due[i]); });
      for (std::size_t i = 0; i < due.size(); ++i) *due[i] = std::move(closer[i]);
      rank();
    }
  }

  /// The best few candidates within `ratio` of the least work that pass a test.
  std::vector<Problem> leaders(std::size_t count, double ratio,
                               const std::function<bool(const Candidate&)>& test) const {
    std::vector<Problem> methods;
    for (const Candidate& candidate : list_)
      if (methods.size() < count && candidate.work_per_digit <= ratio * least_work() && test(candidate))
        methods.push_back(candidate.method);
    return methods;
  }

  static bool has_colours(const Candidate& candidate) {
    return all_sweeps(candidate.hierarchy.levels[0])[0][0].colour().checkerboard &&
           candidate.method.labels.omega.empty();
  }

  /// Weights at depth: one ω, or one for each colour of each sweep.
  Job weight_search(const Problem& method, double start, bool for_each_stage) const {
    return [=, this] {
      const int grids = depth_for(method);
      const Problem plain = with_smoother(method, method.labels.smoother);
      const auto stages =
          best_cycle_weights(plain, grids, start, {{for_each_stage, for_each_stage}, true, true}).stages;
      const Candidate found = sampled(
          with_listed_weights(plain, for_each_stage ? stages : DesignedWeights::Stages{{stages[0][0]}}),
          grids);
      // This quick search can end above the weights that it started from, which are listed already.
      return found.factor < sampled(method, grids).factor ? std::vector{found} : std::vector<Candidate>{};
    };
  }

  std::vector<Job> tuned_variants() const {
    std::vector<Job> jobs;
    for (const Problem& method : leaders(3, worth_tuning, has_colours))
      jobs.push_back(weight_search(method, 1.1, false));
    return jobs;
  }

  std::vector<Job> designed_variants() {
    refine(false);
    std::vector<Job> jobs;
    const auto is_tuned = [](const Candidate& c) {
      return !c.method.labels.omega.empty() && c.method.pre + c.method.post <= 6;
    };
    for (const Problem& method : leaders(2, worth_tuning, is_tuned))
      jobs.push_back(weight_search(method, method.omega.value(method.variables).to_double(), true));
    const auto is_small_stencil = [](const Candidate& c) {
      return c.method.labels.smoother.starts_with("optimal") && c.method.pre == 1 && c.method.post == 1 &&
             c.hierarchy.levels[0].pre[0][0].as<StencilStage>()->inverse.scalar().entries().size() <= 9;
    };
    for (const Problem& method :
         leaders(effort_.designs_cycles ? 2 : 0, contention * contention, is_small_stencil))
      jobs.emplace_back([this, method] {
        return std::vector{
            sampled(with_smoother(method, method.labels.smoother + ",objective=two-grid,sweeps=distinct"),
                    first_grids_)};
      });
    return jobs;
  }

  /// W- and F-cycles, and CG around a symmetric cycle.
  std::vector<Job> outer_variants() {
    refine(false);
    std::vector<Job> jobs;
    const auto has_depth = [&](const Candidate& c) { return depth_for(c.method) > 2; };
    for (const Problem& method : leaders(problem_.stated.cycle ? 0 : 2, worth_tuning, has_depth))
      jobs.emplace_back([this, method] {
        // Each grid is tuned with the next alone, so the kind of cycle changes no weight.
        Candidate other{method, tune(method, depth_for(method), false).hierarchy};
        std::vector<Candidate> cycles;
        for (const Cycle cycle : {Cycle::f, Cycle::w}) {
          other.method.cycle = other.hierarchy.cycle = cycle;
          cycles.push_back(assessed(other, Search::samples));
        }
        return cycles;
      });
    const Shape shape(problem_.dimension(), streamed(result_.intervals, problem_.dimension()), false);
    const auto is_red_black = [](const Problem& method) {
      return method.labels.smoother == "red-black" && method.labels.omega.empty();
    };
    const auto can_be_symmetric = [&](const Candidate& c) {
      const SystemStencil& op = c.hierarchy.levels[0].op;
      return !has_pressure(op) &&
             (is_red_black(c.method) ? c.method.pre == c.method.post && op == transposed(op)
                                     : !asymmetry(c.hierarchy, shape));
    };
    for (Problem method : leaders(3, HUGE_VAL, can_be_symmetric)) {
      if (is_red_black(method))
        method.post_smoother = read_smoother("smoother", method.labels.post_smoother = "black-red",
                                             method.crystal(), method.reading_notes);
      jobs.emplace_back([this, method, shape] {
        const Candidate candidate = sampled(method, first_grids_, Krylov::conjugate_gradients);
        return asymmetry(candidate.hierarchy, shape) ? std::vector<Candidate>{} : std::vector{candidate};
      });
    }
    return jobs;
  }

  const ExploreRequest& request_;
  std::vector<FrozenPlace> places_;
  const Problem& problem_;
  ExploreResult& result_;
  std::vector<Candidate>& list_;
  Effort effort_;
  bool is_scalar_;
  int first_grids_;
  /// The members of a family share their hierarchy at depth.
  struct Tuned {
    std::mutex guard;
    Hierarchy hierarchy;
  };
  std::map<std::pair<std::string, Offset>, Tuned> deep_;
  std::mutex deep_guard_;
};

}  // namespace

std::optional<int> Candidate::steps() const {
  if (!measured_factor) return std::nullopt;
  return static_cast<int>(std::ceil(10 / -std::log10(std::max(*measured_factor, 1e-10))));
}

ExploreResult explore_methods(const ExploreRequest& request) {
  ExploreRequest options = request;
  if (!options.progress) options.progress = [](const std::string&) {};
  if (request.problem.lacks_transfers()) fail("{}", missing_transfers_text());
  if (!request.problem.ranges.empty())
    fail("explore takes one value for {}, not a range", request.problem.ranges.begin()->first);
  ExploreResult result{.costs = request.costs};
  const std::vector<FrozenPlace> places = set_problem(result, request);
  options.problem = result.problem;
  result.notes = notes_on(result.problem);
  Explorer explorer(options, result, places);
  try {
    explorer.run();
    try_leaders(result, options);
    mark_pareto_front(result.candidates);
    if (options.measure) time_contenders(result, options);
  } catch (const Interrupted&) {
    result.interrupted = true;
    result.notes.push_back(
        fmt::format("interrupted after {} candidates; this is what is known so far", result.tried));
  }
  return result;
}

}  // namespace lfa::detail
