#include "optimize/cycle_design.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/fourier/tree_landscape.hpp"
#include "lfa/fourier/valley_floor.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/numerics/minimizer.hpp"
#include "optimize/numerics/random.hpp"
#include "optimize/parameter_search.hpp"

namespace lfa::detail {
namespace {

using Choices = std::vector<double>;

constexpr double least_variable = 0.25;
constexpr double largest_variable = 2;

/// Changes of a stencil that keep its symmetry, and its sum over each class of offsets modulo `modulus`.
std::vector<Stencil> free_directions(const Stencil& stencil, const Offset& modulus, const Group& group) {
  std::map<std::set<int>, Stencil> nearest;  // by the classes that an orbit meets
  std::vector<Stencil> directions;
  for (const Stencil& orbit : orbit_basis(stencil.dimension(), support(stencil), group)) {
    std::set<int> classes;
    for (const Offset& offset : support(orbit)) classes.insert(index_in(modulus, offset));
    const Stencil mean = 1 / row_sum(orbit) * orbit;
    if (const auto [first, is_new] = nearest.emplace(classes, mean); !is_new)
      directions.push_back(mean - first->second);
  }
  return directions;
}

/// The methods that a design chooses from. Every variable is 1 for the plain method.
class CycleFamily {
 public:
  CycleFamily(const Problem& problem, int grids, double omega, const Freedom& free)
      : problem_(problem), plain_(tune(with_weights(problem, {}), grids).hierarchy), omega_(omega) {
    const Level& fine = plain_.levels[0];
    stages_ = all_sweeps(fine)[0].size();
    tied_ = !free.stages;
    sweeps_ = free.sweeps ? all_sweeps(fine).size() : 1;
    // The last weights hold for all further grids, so they must not be fitted to the exact solve alone.
    levels_ = free.levels ? std::max(grids - 2, std::min(grids - 1, 2)) : 1;
    corrections_ = free.correction ? levels_ : 0;
    if (!free.transfers) return;
    if (!fine.interpolation.is_scalar() || !fine.restriction.is_scalar() ||
        problem.interpolation.follows_operator || problem.interpolation.is_formula ||
        problem.restriction.is_formula || !problem.coarse_grids.empty())
      fail("--free transfers needs a scalar operator, with one constant stencil for each transfer");
    Group group = cube_group(problem.dimension(), fine.coarsening);
    for (const SystemStencil* one : {&fine.op, &fine.interpolation, &fine.restriction})
      for (const Stencil& block : one->blocks()) group = stabilizer(group, block);
    directions_ = {free_directions(transposed(fine.interpolation.scalar()), fine.coarsening, group),
                   free_directions(fine.restriction.scalar(), unit_box, group)};
    if (size() == weight_count() + corrections_)
      fail(
          "these transfers have no entry to choose; start from wider ones, such as --restriction "
          "full-weighting");
  }

  std::size_t weight_count() const { return (tied_ ? 1 : stages_) * sweeps_ * levels_; }
  std::size_t size() const {
    return weight_count() + corrections_ + directions_[0].size() + directions_[1].size();
  }

  DesignedWeights weights(std::span<const double> x) const {
    DesignedWeights result;
    auto next = x.begin();
    for (std::size_t level = 0; level < levels_; ++level) {
      DesignedWeights::Stages& own = level == 0 ? result.stages : result.coarse_stages.emplace_back();
      own.assign(sweeps_, std::vector<double>(stages_));
      for (std::vector<double>& sweep : own)
        for (double& weight : sweep) weight = tied_ && &weight != sweep.data() ? sweep[0] : omega_ * *next++;
    }
    while (result.corrections.size() < corrections_) result.corrections.push_back(*next++);
    if (next == x.end()) return result;
    std::array transfers{transposed(plain_.levels[0].interpolation.scalar()),
                         plain_.levels[0].restriction.scalar()};
    for (int which = 0; which < 2; ++which)
      for (const Stencil& direction : directions_[which])
        transfers[which] =
            transfers[which] + Rational(std::lround((*next++ - 1) * 5e8), 1000000000) * direction;
    result.transfers = {transfers[0], transfers[1]};
    return result;
  }

  /// The inverse of `weights`, for those of a family that this one contains and whose transfers are not free.
  Choices choices(const DesignedWeights& given) const {
    Choices x;
    for (std::size_t level = 0; level < levels_; ++level)
      for (std::size_t sweep = 0; sweep < sweeps_; ++sweep)
        for (std::size_t stage = 0; stage < (tied_ ? 1 : stages_); ++stage)
          x.push_back(given.stages_on(level)[sweep % given.stages.size()][stage] / omega_);
    for (std::size_t level = 0; level < corrections_; ++level) x.push_back(given.correction_on(level));
    x.resize(size(), 1);
    for (double& variable : x) variable = std::clamp(variable, least_variable, largest_variable);
    return x;
  }

  Hierarchy hierarchy(std::span<const double> x) const {
    const DesignedWeights chosen = weights(x);
    if (chosen.transfers && is_galerkin(problem_))
      return tune(with_weights(problem_, chosen), static_cast<int>(plain_.levels.size())).hierarchy;
    Hierarchy trial = plain_;
    for (std::size_t depth = 0; depth + 1 < trial.levels.size(); ++depth) {
      Level& level = trial.levels[depth];
      const std::vector<Sweep> sweeps = with_weights(all_sweeps(level)[0], chosen, depth);
      std::size_t number = 0;
      for (std::vector<Sweep>* side : {&level.pre, &level.post})
        for (Sweep& sweep : *side) sweep = sweeps[number++ % sweeps.size()];
      level.correction_weight = chosen.correction_on(depth);
      if (!chosen.transfers) continue;
      level.interpolation = transposed(chosen.transfers->first);
      level.restriction = chosen.transfers->second;
    }
    return trial;
  }

 private:
  const Problem& problem_;
  Hierarchy plain_;
  double omega_;
  bool tied_ = false;
  std::size_t stages_ = 1;
  std::size_t sweeps_ = 1;
  std::size_t levels_ = 1;
  std::size_t corrections_ = 0;
  std::array<std::vector<Stencil>, 2> directions_;  // of the interpolation and of the restriction
};

/// The spectral radius has a kink wherever two eigenvalues meet at the top, and an optimum has many. So SLSQP
/// runs on the softened radius at a few frequencies, with a power that grows.
class SoftenedSearch {
 public:
  SoftenedSearch(const CycleFamily& family, const Landscape& shape) : family_(family) {
    // A longer period has more harmonics in each base frequency.
    const int intervals =
        (volume(shape.period) <= 9 ? std::array{6, 4, 3} : std::array{3, 2, 1})[shape.dimension - 1];
    frequencies_ =
        nodes_and_rays(shape, intervals, intervals == 1 ? std::vector{0.02, 0.5} : std::vector{0.02});
  }

  double descend(Choices& x, int power, int steps) const {
    const VectorFunction differences = [&](std::span<const double> at, std::span<double> values,
                                           std::span<double> gradients) {
      constexpr double step = 1e-5;
      std::vector<Choices> heights(gradients.empty() ? 1 : at.size() + 1);
      parallel_for(heights.size(), [&](std::size_t k) {
        Choices beside(at.begin(), at.end());
        if (k > 0) beside[k - 1] += step;
        heights[k] = softened(beside, power);
      });
      std::copy(heights[0].begin(), heights[0].end(), values.begin());
      for (std::size_t k = 1; k < heights.size(); ++k)
        for (std::size_t i = 0; i < values.size(); ++i)
          gradients[i * at.size() + k - 1] = (heights[k][i] - values[i]) / step;
    };
    return minimize_largest(differences, frequencies_.size(), x, Choices(x.size(), least_variable),
                            Choices(x.size(), largest_variable), steps);
  }

  /// The true factor. Its worst frequencies join the set.
  double accept(const Landscape& landscape) {
    const std::vector<Peak> found = peaks(landscape);
    for (std::size_t i = 0; i < std::min<std::size_t>(found.size(), 2) && std::isfinite(found[i].value); ++i)
      frequencies_.push_back(moved(
          {}, found[i].theta, std::max(1.0, search::matrix_origin / distance_from_origin(found[i].theta))));
    return found[0].value;
  }

 private:
  /// 4 + log(radius)/8 at each frequency: positive, and flat enough for SLSQP, whose first step is as long as
  /// the gradient.
  Choices softened(const Choices& x, int power) const {
    const CycleTree tree(family_.hierarchy(x));
    Choices values;
    for (const Frequency& theta : frequencies_)
      values.push_back(4 +
                       std::log(std::fmin(std::fmax(softened_radius(tree, theta, power), 1e-12), 1e12)) / 8);
    return values;
  }

  const CycleFamily& family_;
  std::vector<Frequency> frequencies_;
};

/// Equal weights are often a saddle, so the starts lie beside them.
Choices perturbed_start(const CycleFamily& family, int number) {
  Random random(number + 1);
  Choices x(family.size(), 1);
  for (std::size_t i = 0; i < family.weight_count(); ++i)
    x[i] += (number == 0 ? 0.03 : 0.15 + 0.15 * (number % 2)) * random.uniform(-1, 1);
  return x;
}

Choices softened_optimum(const CycleFamily& family, const LandscapeAt& landscape, bool quick,
                         const std::vector<Choices>& hints) {
  std::pair<double, Choices> best{HUGE_VAL, Choices(family.size(), 1)};
  const Landscape plain = landscape(best.second);
  SoftenedSearch search(family, plain);
  const int steps = 25 + static_cast<int>(family.size());
  if (!quick) best.first = search.accept(plain);
  // As many starts as take about ten seconds.
  const double effort = volume(plain.period) * std::pow(family.size(), 2);
  std::vector<std::pair<double, Choices>> ends(
      quick ? 1 : static_cast<std::size_t>(std::clamp(2e4 / effort, 4.0, 16.0)));
  parallel_for(ends.size(), [&](std::size_t i) {
    ends[i].second = perturbed_start(family, static_cast<int>(i));
    ends[i].first =
        search.descend(ends[i].second, quick ? 48 : 24, quick ? (family.size() == 1 ? 10 : 24) : steps);
  });
  if (quick) return ends[0].second;
  // A low power favours other minima than the radius does, so the better half go on.
  std::sort(ends.begin(), ends.end());
  ends.resize(ends.size() / 2);
  parallel_for(ends.size(),
               [&](std::size_t i) { ends[i].first = search.descend(ends[i].second, 192, steps); });
  const auto finish = [&](Choices x) {
    best = std::min(best, {search.accept(landscape(x)), x});
    for (const int power : {384, 768}) {
      search.descend(x, power, steps);
      best = std::min(best, {search.accept(landscape(x)), x});
    }
  };
  finish(std::min_element(ends.begin(), ends.end())->second);
  // A hint that beats all of that lies in a basin which the starts missed.
  for (const Choices& hint : hints)
    if (highest(landscape(hint), {}).value < best.first) finish(hint);
  return best.second;
}

/// Starts that random ones miss, since optima lie in narrow basins: the design with one freedom less, and for
/// a deep cycle with few freedoms the best weights for two grids, on every level.
std::vector<Choices> hints_for(const Problem& problem, int grids, double omega, const CycleGoal& goal,
                               const CycleFamily& family) {
  std::vector<Choices> hints;
  if (goal.quick) return hints;
  CycleGoal lesser = goal;
  Freedom& free = lesser.free;
  const bool frees_cycle = free.transfers || free.correction || free.levels;
  if (std::exchange(free.transfers, false) || std::exchange(free.correction, false) ||
      std::exchange(free.levels, false) || std::exchange(free.sweeps, false))
    hints.push_back(family.choices(best_cycle_weights(problem, grids, omega, lesser)));
  if (grids > 2 && goal.whole_cycle && !frees_cycle)
    hints.push_back(family.choices(best_cycle_weights(problem, 2, omega, goal)));
  return hints;
}

}  // namespace

DesignedWeights best_cycle_weights(const Problem& problem, int grids, double omega, const CycleGoal& goal) {
  const CycleFamily family(problem, grids, omega, goal.free);
  const Choices beside = perturbed_start(family, 0);
  // One weight is found sooner by bracketing.
  const bool softens =
      goal.whole_cycle && (family.size() > 1 || goal.quick) && has_small_pieces(family.hierarchy(beside));
  if (const std::size_t most = softens ? 48 : 16; family.size() > most)
    fail("this design has {} free weights; the limit is {}", family.size(), most);
  Group symmetries;
  const LandscapeAt landscape = [&](const Choices& x) {
    const Hierarchy trial = family.hierarchy(x);
    return goal.whole_cycle ? cycle_landscape(trial, Measure::radius, symmetries)
                            : smoothing_landscape(trial.levels[0]);
  };
  symmetries = landscape(beside).base.symmetries;
  const auto polished = [&](const Choices& start) {
    return best_parameters(landscape, start, Choices(start.size(), least_variable),
                           Choices(start.size(), largest_variable));
  };
  std::vector<Choices> starts = hints_for(problem, grids, omega, goal, family);
  if (softens) {
    const Choices x = softened_optimum(family, landscape, goal.quick, starts);
    const bool is_cheap = grids == 2 ? x.size() <= 16 : x.size() <= 6 && volume(landscape(x).period) <= 16;
    return family.weights(is_cheap && !goal.quick ? polished(x) : x);
  }
  std::pair<double, Choices> best{HUGE_VAL, Choices(family.size(), 1)};
  starts.insert(starts.end(), {best.second, beside});
  for (const Choices& start : starts) {
    const Choices x = polished(start);
    best = std::min(best, {highest(landscape(x), {}).value, x});
  }
  return family.weights(best.second);
}

Problem with_weights(Problem problem, const DesignedWeights& weights) {
  problem.smoother = with_weights(*problem.smoother, weights);
  problem.omega = {};
  if (weights.transfers) use_transfers(problem, *weights.transfers);
  return problem;
}

}  // namespace lfa::detail
