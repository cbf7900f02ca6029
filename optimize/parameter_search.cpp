#include "optimize/parameter_search.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "lfa/core/error.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/fourier/valley_floor.hpp"
#include "lfa/numerics/minimizer.hpp"
#include "optimize/numerics/random.hpp"

namespace lfa::detail {
namespace {

using Trial = std::vector<double>;
constexpr double hopeless = 1e6;

class Search {
 public:
  Search(const LandscapeAt& landscape, Trial start, const Trial& low, const Trial& high,
         const Sampling& sampling, int starts)
      : landscape_(landscape),
        low_(low),
        high_(high),
        sampling_(sampling),
        starts_(starts),
        best_(std::move(start)) {
    if (sampling.samples != 0) {
      frequencies_.push_back(highest(landscape(best_), sampling).theta);
      accept(best_);
      return;
    }
    const Landscape shape = landscape(best_);
    // Heights that come from a Krylov method have fewer digits, and cost more.
    if (shape.resolution.tolerance >= search::action_tolerance) tolerance_ = 1e-6;
    if (shape.resolution.tolerance >= search::large_action_tolerance && best_.size() == 1) {
      start_on_pool(shape);
      return;
    }
    for (int parts = 1; std::ssize(frequencies_) < std::max(12, 2 * starts) && parts < 100; ++parts)
      frequencies_ = PeakSearch(shape.regions, {shape.regions[0].high[0] / parts}).nodes();
    std::erase(frequencies_, Frequency{});
    accept(best_);
  }

  Trial run() {
    Trial x = scan();
    double reach = 1;  // how far the next round looks, as a share of the first round's
    for (int round = 0, idle = 0; round < 20 && idle < 3; ++round) {
      const Trial from = x;
      const double bound = x.size() == 1 ? golden_section(x[0], reach) : descend(x);
      const double before = value_;
      accept(x);
      if (value_ <= bound + std::max(tolerance_, x.size() == 1 ? 0 : 1e-7)) break;
      idle = value_ < before || sampling_.samples != 0 ? 0 : idle + 1;
      if (sampling_.samples != 0 && value_ >= before) x = best_;
      reach = std::clamp(200 * std::abs(x[0] - from[0]) / (high_[0] - low_[0]), round == 0 ? 1.0 : 1e-3, 1.0);
    }
    return best_;
  }

 private:
  /// Where a supremum takes seconds, the nodes of its scan and the limits at θ = 0 stand in for it.
  void start_on_pool(const Landscape& shape) {
    tolerance_ = 1e-5;
    pool_ = nodes_and_rays(shape, distance_from_origin(shape.base.high) / shape.resolution.spacing,
                           {search::rough_origin});
    accept(best_);
  }

  std::vector<Peak> highest_in_pool(const Landscape& landscape) const {
    std::vector<Peak> found(pool_.size());
    parallel_for(found.size(), [&](std::size_t i) {
      found[i] = {std::fmax(landscape.height(pool_[i]), 0), pool_[i]};
    });
    sort_by_height(found);
    found.resize(2);
    return found;
  }

  /// Parameters for which the method cannot be built are simply bad.
  Trial heights(std::span<const double> x) const {
    Trial values(frequencies_.size(), hopeless);
    try {
      const Landscape here = landscape_({x.begin(), x.end()});
      parallel_for(values.size(), [&](std::size_t i) {
        values[i] = std::fmin(
            std::fmax((sampling_.samples == 0 ? here.height : here.base_height)(frequencies_[i]), 0),
            hopeless);
      });
    } catch (const InputError&) {
      return values;
    }
    return values;
  }

  double on_frequencies(std::span<const double> x) const {
    const Trial values = heights(x);
    const double largest = *std::max_element(values.begin(), values.end());
    return largest > 0 ? largest : hopeless;  // singular everywhere
  }

  void accept(const Trial& x) {
    if (!frequencies_.empty() && on_frequencies(x) >= hopeless) return;
    const Landscape here = landscape_(x);
    const std::vector<Peak> found = sampling_.samples != 0 ? std::vector{highest(here, sampling_)}
                                    : pool_.empty()        ? peaks(here, 0)
                                                           : highest_in_pool(here);
    for (std::size_t i = 0; i < std::min<std::size_t>(found.size(), 8); ++i)
      frequencies_.push_back(found[i].theta);
    if (found[0].value < value_) std::tie(value_, best_) = std::pair(found[0].value, x);
  }

  /// The best of the given start and of seeded points. With several starts, the best few descend first.
  Trial scan() const {
    Random random(7);
    std::vector<std::pair<double, Trial>> points{{on_frequencies(best_), best_}};
    const int count = best_.size() == 1 ? (pool_.empty() ? 20 : 10) : 25 * static_cast<int>(best_.size());
    for (int i = 1; i < count; ++i) {
      Trial x = low_;
      for (std::size_t k = 0; k < x.size(); ++k)
        x[k] += (high_[k] - low_[k]) * (x.size() == 1 ? 1.0 * i / count : random.uniform(0, 1));
      points.emplace_back(on_frequencies(x), x);
    }
    if (starts_ > 1) {
      std::sort(points.begin() + 1, points.end());
      points.resize(std::min<std::size_t>(points.size(), starts_));
      for (auto& [value, x] : points) value = descend_by_gradients(x, 20 + 10 * static_cast<int>(x.size()));
    }
    return std::ranges::min(points).second;
  }

  /// A minimum in one variable is usually a kink, where only bracketing is reliable.
  double golden_section(double& x, double reach) const {
    const double width = high_[0] - low_[0];
    const double share = (3 - std::sqrt(5.0)) / 2;
    double a = std::max(low_[0], x - reach * width / 10);
    double b = std::min(high_[0], x + reach * width / 10);
    double value = on_frequencies({&x, 1});
    while (b - a > tolerance_ * width) {
      const double trial = b - x > x - a ? x + share * (b - x) : x - share * (x - a);
      const double there = on_frequencies({&trial, 1});
      if (there < value) {
        (trial > x ? a : b) = x;
        std::tie(x, value) = std::pair(trial, there);
      } else {
        (trial > x ? b : a) = trial;
      }
    }
    return value;
  }

  double descend_by_gradients(Trial& x, int steps) const {
    const VectorFunction differences = [&](std::span<const double> at, std::span<double> values,
                                           std::span<double> gradients) {
      const Trial here = heights(at);
      std::copy(here.begin(), here.end(), values.begin());
      for (std::size_t k = 0; !gradients.empty() && k < at.size(); ++k) {
        Trial beside(at.begin(), at.end());
        const double step = (at[k] > (low_[k] + high_[k]) / 2 ? -1e-6 : 1e-6) * (high_[k] - low_[k]);
        beside[k] += step;
        const Trial there = heights(beside);
        for (std::size_t i = 0; i < here.size(); ++i)
          gradients[i * at.size() + k] = (there[i] - here[i]) / step;
      }
    };
    return minimize_largest(differences, frequencies_.size(), x, low_, high_, steps);
  }

  double descend(Trial& x) const {
    descend_by_gradients(x, 30);
    // Two eigenvalues of one frequency can cross at the optimum, which stops a gradient method early.
    return minimize_by_simplex([&](std::span<const double> at) { return on_frequencies(at); }, x, low_, high_,
                               50 * static_cast<int>(x.size()));
  }

  const LandscapeAt& landscape_;
  const Trial& low_;
  const Trial& high_;
  Sampling sampling_;
  int starts_;
  Trial best_;
  double value_ = HUGE_VAL;
  double tolerance_ = 1e-10;
  std::vector<Frequency> frequencies_;
  std::vector<Frequency> pool_;
};

}  // namespace

Trial best_parameters(const LandscapeAt& landscape, Trial start, const Trial& low, const Trial& high,
                      const Sampling& sampling, int starts) {
  return Search(landscape, std::move(start), low, high, sampling, starts).run();
}

}  // namespace lfa::detail
