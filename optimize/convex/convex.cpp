#include "optimize/convex/convex.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lfa/core/parallel.hpp"
#include "lfa/fourier/factors.hpp"
#include "optimize/numerics/complex_minimax.hpp"
#include "optimize/numerics/linear_program.hpp"

namespace lfa::detail {
namespace {

using Trial = std::vector<double>;

constexpr double closed_gap = 1e-12;

double dot(const Trial& a, const Trial& b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

/// The constraint Re(conj(phase) · error(θ)) ≤ μ, as offset - row·y ≤ μ.
struct Cut {
  Frequency theta;
  double offset;
  Trial row;
  double weight = 0;
};

/// Works in variables y for which the products φ_j A are orthonormal on the search grid. That keeps the
/// linear programs well scaled for any pattern, and bounds y.
class Exchange {
 public:
  Exchange(const ConvexProblem& problem, bool is_round)
      : problem_(problem), is_round_(is_round), search_(search_for(problem)) {
    for (const Stencil& op : problem.operators) operators_.emplace_back(op);
    for (const Stencil& stencil : problem.basis) basis_.emplace_back(stencil);
    const std::vector<Frequency> nodes = search_.nodes();
    orthonormalise(nodes, std::max<std::size_t>(1, nodes.size() / (60 * basis_.size() + 500)) | 1U);
    const std::size_t stride = std::max<std::size_t>(1, nodes.size() / (6 * basis_.size() + 10)) | 1U;
    for (std::size_t i = 0; i < nodes.size(); i += stride)
      add_cut(nodes[i], i % operators_.size(), coefficients(best_));
  }

  /// Where the errors are complex, each frequency is a round constraint, which cuts would close in on slowly.
  ConvexSolution run_on_frequencies() {
    constexpr double closed_round_gap = 1e-10;
    Trial y = best_;
    try_point(y);
    for (int round = 0, stalled = 0; round < 200 && stalled < 6 && upper_ - lower_ > closed_round_gap;
         ++round) {
      const double gap = upper_ - lower_;
      y = best_;
      // Following the known peaks is much cheaper than a search for all.
      double seen = gap;
      for (int step = 0; step < 8 && seen > std::max(gap / 200, closed_round_gap / 2); ++step) {
        lower_ = std::max(lower_, complex_minimax(products_, y, seen, seen / 20));
        seen = follow_peaks(y) - lower_;
      }
      try_point(y);
      stalled = upper_ - lower_ < 0.97 * gap || gap > 1e-8 ? 0 : stalled + 1;
    }
    return {coefficients(best_), std::min(lower_, upper_), upper_, {}};
  }

  ConvexSolution run() {
    try_point(best_);
    for (int round = 0, stalled = 0; round < 400 && stalled < 15 && !closed(); ++round) {
      const double gap = upper_ - lower_;
      const double before = lower_;
      const std::optional<Trial> vertex = lowest_point();
      if (!vertex) break;
      // Where the optimum is not unique the lower bound stands still while the vertex wanders.
      const std::optional<Trial> centre = lower_ - before < 1e-3 * gap ? central_point() : std::nullopt;
      try_point(*vertex);
      if (centre && !closed()) try_point(*centre);
      stalled = upper_ - lower_ < 0.99 * gap ? 0 : stalled + (gap < 1e-9 ? 3 : (round > 100 ? 1 : 0));
    }
    // Prefer the middle of a face of optima to its edge: no frequency is then active by accident.
    for (int round = 0; round < 6 && basis_.size() > 1; ++round) {
      const std::optional<Trial> centre = central_point();
      if (!centre || try_point(*centre, std::max(upper_, lower_ + closed_gap))) break;
    }
    ConvexSolution solution{coefficients(best_), std::min(lower_, upper_), upper_, {}};
    for (const Cut& cut : cuts_)
      if (cut.weight > 0) solution.active.push_back({cut.theta, cut.offset < 0 ? -1.0 : 1.0, cut.weight});
    return solution;
  }

 private:
  static PeakSearch search_for(const ConvexProblem& problem) {
    const auto widest = [](const std::vector<Stencil>& stencils) {
      int reach = 0;
      for (const Stencil& stencil : stencils) reach = std::max(reach, largest_radius(stencil));
      return reach;
    };
    const Landscape shape =
        scalar_high_landscape({}, problem.basis[0].dimension(), problem.coarsening, problem.symmetries,
                              widest(problem.operators) + widest(problem.basis));
    return {shape.regions, shape.resolution};
  }

  bool closed() const { return upper_ - lower_ <= closed_gap; }

  /// Gram-Schmidt, which also gives the least-squares stencil to start from.
  void orthonormalise(const std::vector<Frequency>& nodes, std::size_t stride) {
    const std::size_t n = basis_.size();
    std::vector<Trial> columns(n);
    Trial ones;
    for (const Symbol& op : operators_)
      for (std::size_t i = 0; i < nodes.size(); i += stride) {
        ones.insert(ones.end(), {1, 0});
        for (std::size_t j = 0; j < n; ++j) {
          const Complex value = basis_[j](nodes[i]) * op(nodes[i]);
          columns[j].insert(columns[j].end(), {value.real(), value.imag()});
        }
      }
    const double count = dot(ones, ones);
    directions_.assign(n, Trial(n));
    for (std::size_t j = 0; j < n; ++j) {
      directions_[j][j] = 1;
      const auto subtract = [&](std::size_t k, double factor) {
        for (auto* vectors : {&columns, &directions_})
          for (std::size_t i = 0; i < (*vectors)[j].size(); ++i)
            (*vectors)[j][i] -= factor * (*vectors)[k][i];
      };
      for (std::size_t k = 0; k < j; ++k) subtract(k, dot(columns[j], columns[k]) / count);
      const double length = std::sqrt(dot(columns[j], columns[j]) / count);
      for (auto* vectors : {&columns, &directions_})
        for (double& entry : (*vectors)[j]) entry = length > 0 ? entry / length : 0;
      best_.push_back(dot(columns[j], ones) / count);
    }
  }

  Trial coefficients(const Trial& y) const {
    Trial m(y.size());
    for (std::size_t j = 0; j < y.size(); ++j)
      for (std::size_t i = 0; i < y.size(); ++i) m[i] += y[j] * directions_[j][i];
    return m;
  }

  void add_cut(const Frequency& theta, std::size_t op, const Trial& m) {
    Vector products;
    Complex error = 1;
    for (std::size_t j = 0; j < m.size(); ++j)
      error -= m[j] * products.emplace_back(basis_[j](theta) * operators_[op](theta));
    if (is_round_) {
      Vector& row = products_.emplace_back();
      for (const Trial& direction : directions_)
        row.push_back(std::inner_product(direction.begin(), direction.end(), products.begin(), Complex()));
      return;
    }
    const Complex phase = error == 0.0 ? 1.0 : std::conj(error) / std::abs(error);
    Trial row(m.size());
    std::transform(products.begin(), products.end(), row.begin(),
                   [&](Complex g) { return (phase * g).real(); });
    Cut cut{theta, phase.real(), {}};
    for (const Trial& direction : directions_) cut.row.push_back(dot(direction, row));
    const auto same = [&](const Cut& other) { return distance(cut, other) < 1e-20; };
    if (std::none_of(cuts_.begin(), cuts_.end(), same)) cuts_.push_back(std::move(cut));
  }

  /// Squared, between constraints, so that mirror images are at distance zero.
  static double distance(const Cut& a, const Cut& b) {
    double sum = (a.offset - b.offset) * (a.offset - b.offset);
    for (std::size_t j = 0; j < a.row.size(); ++j) sum += (a.row[j] - b.row[j]) * (a.row[j] - b.row[j]);
    return sum;
  }

  FrequencyFunction error_size(const Symbol& smoother, std::size_t op) const {
    return [&, op](const Frequency& theta) {
      thread_local Harmonics at;
      thread_local Vector a;
      thread_local Vector b;
      at.set(theta, unit_box, std::max(smoother.reach(), operators_[op].reach()));
      smoother.evaluate(at, a);
      operators_[op].evaluate(at, b);
      return std::sqrt(squared(1.0 - multiply(a[0], b[0])));
    };
  }

  /// Climbs from the last peaks, and cuts where they are now. Returns the highest.
  double follow_peaks(const Trial& y) {
    const Trial m = coefficients(y);
    const Symbol smoother(combination(problem_.basis, m));
    parallel_for(peaks_.size(), [&](std::size_t i) {
      auto& [op, peak] = peaks_[i];
      const FrequencyFunction size = error_size(smoother, op);
      peak = search_.polished(size, peak.theta);
    });
    double worst = 0;
    for (const auto& [op, peak] : peaks_) {
      worst = std::max(worst, peak.value);
      if (peak.value > lower_) add_cut(peak.theta, op, m);
    }
    return worst;
  }

  /// Finds the true maximum at y and cuts at its peaks. Keeps y if that is at most `good_enough`.
  bool try_point(const Trial& y, double good_enough = 0) {
    const Trial m = coefficients(y);
    const Symbol smoother(combination(problem_.basis, m));
    double worst = 0;
    peaks_.clear();
    for (std::size_t op = 0; op < operators_.size(); ++op) {
      for (const Peak& peak : search_.peaks(error_size(smoother, op), is_round_ ? 0.97 * lower_ : lower_)) {
        peaks_.emplace_back(op, peak);
        worst = std::max(worst, peak.value);
        if (peak.value > lower_ + closed_gap / 10) add_cut(peak.theta, op, m);
      }
    }
    if (worst > std::max(upper_, good_enough)) return false;
    upper_ = worst;
    best_ = y;
    return true;
  }

  /// The cuts around the best point, magnified so that the solver's tolerances stay below the gap.
  /// The last variable is left to the caller.
  LinearProgram magnified(double level, double& scale) const {
    scale = std::clamp(std::sqrt(std::max(upper_ - lower_, 0.0) * upper_), 1e-6, 1.0);
    const std::size_t n = best_.size();
    LinearProgram program{Trial(n + 1), Trial(n + 1, -4 / scale), Trial(n + 1, 4 / scale), {}, {}};
    for (const Cut& cut : cuts_) {
      program.rows.emplace_back(cut.row).push_back(1);
      program.at_least.push_back((cut.offset - dot(cut.row, best_) - level) / scale);
    }
    return program;
  }

  Trial moved_by(const Trial& step, double scale) const {
    Trial y = best_;
    for (std::size_t j = 0; j < y.size(); ++j) y[j] += scale * step[j];
    return y;
  }

  /// The optimum on the cuts. Its multipliers raise the lower bound.
  std::optional<Trial> lowest_point() {
    double scale = 0;
    LinearProgram program = magnified(upper_, scale);
    program.objective.back() = 1;
    program.low.back() = -upper_ / scale;
    const std::optional<LinearSolution> solution = solve(program, lowest_basis_);
    if (!solution) return std::nullopt;
    const Trial y = moved_by(solution->x, scale);
    double bound = 0;
    Trial residual(y.size());
    for (std::size_t i = 0; i < cuts_.size(); ++i) {
      bound += solution->multipliers[i] * (cuts_[i].offset - dot(cuts_[i].row, y));
      for (std::size_t j = 0; j < y.size(); ++j) residual[j] += solution->multipliers[i] * cuts_[i].row[j];
    }
    if (bound > lower_ && dot(residual, residual) < 1e-20) {
      lower_ = bound;
      for (std::size_t i = 0; i < cuts_.size(); ++i) cuts_[i].weight = solution->multipliers[i];
    }
    return y;
  }

  /// Among the points that are nearly optimal on the cuts, the one with most room at the cuts that are far
  /// from those that carry the lower bound.
  std::optional<Trial> central_point() {
    double scale = 0;
    LinearProgram program = magnified(lower_ + std::max(0.02 * (upper_ - lower_), closed_gap / 4), scale);
    program.objective.back() = -1;
    program.low.back() = 0;
    program.high.back() = 0.05 * lower_ / scale;
    for (std::size_t i = 0; i < cuts_.size(); ++i) {
      double nearest = 1;
      for (const Cut& active : cuts_)
        if (active.weight > 1e-9) nearest = std::min(nearest, distance(cuts_[i], active));
      program.rows[i].back() = nearest < 1e-8 ? 0 : -nearest;
    }
    const std::optional<LinearSolution> solution = solve(program, central_basis_);
    if (!solution) return std::nullopt;
    return moved_by(solution->x, scale);
  }

  const ConvexProblem& problem_;
  bool is_round_;
  PeakSearch search_;
  std::vector<Symbol> operators_;
  std::vector<Symbol> basis_;
  std::vector<Trial> directions_;  // the coefficients m of each y_j
  std::vector<Cut> cuts_;
  std::vector<std::pair<std::size_t, Peak>> peaks_;  // of the last search, each with its operator
  std::vector<Vector> products_;  // in place of the cuts: φ_j A for each y_j, at each frequency
  std::vector<unsigned char> lowest_basis_;
  std::vector<unsigned char> central_basis_;
  Trial best_;
  double lower_ = 0;
  double upper_ = HUGE_VAL;
};

}  // namespace

ConvexProblem pattern_problem(std::vector<Stencil> operators, const Stencil& pattern,
                              const Offset& coarsening) {
  Group group = stabilizer(cube_group(pattern.dimension(), coarsening), pattern);
  for (const Stencil& op : operators) group = stabilizer(group, op);
  return {std::move(operators), orbit_basis(pattern.dimension(), support(pattern), group), coarsening, group};
}

ConvexProblem weight_problem(const Stencil& op, const Stencil& smoother, const Offset& coarsening) {
  return {{op},
          {smoother},
          coarsening,
          stabilizer(stabilizer(cube_group(op.dimension(), coarsening), op), smoother)};
}

ConvexSolution solve_convex(const ConvexProblem& problem) {  // A few variables need few cuts.
  if (problem.basis.size() <= 9 || std::ranges::all_of(problem.operators, is_symmetric))
    return Exchange(problem, false).run();
  return Exchange(problem, true).run_on_frequencies();
}

Stencil combination(const std::vector<Stencil>& basis, const std::vector<double>& coefficients) {
  Stencil result(basis.front().dimension());
  for (std::size_t j = 0; j < basis.size(); ++j)
    result = std::move(result) + Rational::from_double(coefficients[j]) * basis[j];
  return result;
}

Landscape error_landscape(const Stencil& op, const Stencil& smoother, const Offset& coarsening,
                          const Group& symmetries) {
  const auto size = [a = Symbol(op), m = Symbol(smoother)](const Frequency& theta) {
    return std::sqrt(squared(1.0 - multiply(m(theta), a(theta))));
  };
  return scalar_high_landscape(size, op.dimension(), coarsening, symmetries,
                               largest_radius(op) + largest_radius(smoother));
}

}  // namespace lfa::detail
