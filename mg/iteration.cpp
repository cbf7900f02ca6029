#include "mg/iteration.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lfa/support/fail.hpp"
#include "lfa/support/parallel.hpp"

namespace lfa::detail {
namespace {

/// Sums term(i) over an array in blocks of a fixed size, so that the result is the same on any number of
/// threads.
template <class Term>
double ordered_sum(std::size_t size, const Term& term) {
  constexpr std::size_t block = 32768;
  std::vector<double> sums((size + block - 1) / block);
  parallel_for(sums.size(), [&](std::size_t part) {
    const std::size_t end = std::min(size, (part + 1) * block);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (std::size_t i = part * block; i < end; ++i) sum += term(i);
    sums[part] = sum;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Keeps the history, and decides when to stop.
class Monitor {
 public:
  explicit Monitor(const SolverOptions& options) : options_(options) {}

  /// Returns true while another iteration is due.
  bool record(double norm) {
    std::vector<double>& history = result_.residuals;
    if (!std::isfinite(norm)) return stop("it diverges: the residual overflows");
    history.push_back(norm);
    const int k = result_.iterations = static_cast<int>(history.size()) - 1;
    if (k > 0) result_.rate = std::pow(norm / history[0], 1.0 / k);
    if (k > 0 && options_.progress) options_.progress(k, norm / history[0]);
    result_.converged = norm <= options_.tolerance * history[0];
    if (result_.converged) return false;
    const auto least = std::min_element(history.begin(), history.end());
    const auto since_least = history.end() - least - 1;
    // The residual of conjugate gradients need not fall at every step.
    const bool stuck = since_least >= (options_.conjugate_gradients ? 40 : 8);
    if (norm > 1e6 * *least || (stuck && norm > 2 * *least && norm > history[k - 1]))
      return stop(fmt::format("it diverges: the last iteration multiplied the residual by {:.3g}",
                              norm / history[k - 1]));
    if (stuck && (*least < 1e-6 * history[0] || since_least >= 50))
      return stop(fmt::format(
          "the residual stalls at {:.1e} of the first{}", *least / history[0],
          *least < 1e-6 * history[0] ? ", where rounding errors set in; use a larger --tol" : ""));
    return k < options_.max_iterations || stop(fmt::format("the limit of {} iteration(s) is reached", k));
  }

  /// True unless the next iteration could well be the last. `bold` is for grids on which a pass is so dear
  /// that it pays to risk one cycle too many.
  bool far_from_the_end(bool bold) const {
    const std::vector<double>& history = result_.residuals;
    const int k = result_.iterations;
    if (k + 1 >= options_.max_iterations) return false;
    if (k == 0) return bold && options_.tolerance <= 1e-8;
    const double last = history[k] / history[k - 1];
    // Rates mostly get worse, as the rough part of the error dies out.
    const bool steady = bold && k > 1 && last > 0.95 * history[k - 1] / history[k - 2];
    const double best_case = steady ? last / 1.2 : std::min(result_.rate, last) / 5;
    return last < 1 && history[k] * best_case > options_.tolerance * history[0];
  }

  bool stop(std::string obstacle) {
    result_.obstacle = std::move(obstacle);
    return false;
  }
  const Convergence& result() const { return result_; }

 private:
  const SolverOptions& options_;
  Convergence result_;
};

void conjugate_gradients(Multigrid& multigrid, Monitor& monitor, const double* f, double* u) {
  const std::size_t size = multigrid.shape().size();
  const std::array<Buffer, 3> arrays{Buffer(size), Buffer(size), Buffer(size)};
  double* const r = arrays[0].data();
  double* const z = arrays[1].data();
  double* const p = arrays[2].data();
  multigrid.residual(f, u, r);
  double before = 0;
  do {
    multigrid.precondition(r, z);
    const double product = ordered_sum(size, [&](std::size_t i) { return r[i] * z[i]; });
    const double beta = before == 0 ? 0 : product / before;
    ordered_sum(size, [&](std::size_t i) { return p[i] = z[i] + beta * p[i]; });
    multigrid.residual(nullptr, p, z);
    const double alpha = -product / ordered_sum(size, [&](std::size_t i) { return p[i] * z[i]; });
    if (!(alpha > 0) || !std::isfinite(alpha)) {
      monitor.stop("conjugate gradients break down: the operator or the cycle is not definite");
      return;
    }
    ordered_sum(size, [&](std::size_t i) { return u[i] += alpha * p[i]; });
    before = product;
    // The true residual costs as much as the recursion, and does not drift from it.
  } while (monitor.record(multigrid.residual(f, u, r)));
}

void remove_repeating_part(const Shape& shape, const Offset& period, double* u) {
  std::vector<double> sums(volume(period));
  const double share = volume(period) / shape.unknowns();
  for (const bool subtract : {false, true})
    for (std::size_t row = 0; row < shape.size(); row += shape.points(0))
      for (int phase = 0; phase < period[0]; ++phase) {
        double& sum = sums[index_in(period, shape.point(row + phase))];
        for (std::size_t i = row + phase; i < row + shape.points(0); i += period[0]) {
          if (subtract)
            u[i] -= share * sum;
          else
            sum += u[i];
        }
      }
}

Stage adjoint_stage(Stage stage) {
  stage.approximate_inverse = transposed(stage.approximate_inverse);
  if (stage.order != Stage::Order::simultaneous)
    stage.order = stage.order == Stage::Order::forward ? Stage::Order::backward : Stage::Order::forward;
  return stage;
}

std::vector<Stage> stages_of(const std::vector<Sweep>& sweeps) {
  std::vector<Stage> stages;
  for (const Sweep& sweep : sweeps) stages.insert(stages.end(), sweep.begin(), sweep.end());
  return stages;
}

bool post_mirrors_pre(const Level& level) {
  std::vector<Stage> mirrored = stages_of(level.pre);
  std::reverse(mirrored.begin(), mirrored.end());
  std::transform(mirrored.begin(), mirrored.end(), mirrored.begin(), adjoint_stage);
  const std::vector<Stage> post = stages_of(level.post);
  // Stages that differ only in their weights commute, as those of a Chebyshev polynomial do.
  const bool commute = std::all_of(post.begin(), post.end(), [&](Stage stage) {
    stage.weight = post[0].weight;
    return stage == post[0] && stage.order == Stage::Order::simultaneous;
  });
  return commute ? std::is_permutation(post.begin(), post.end(), mirrored.begin(), mirrored.end())
                 : post == mirrored;
}

}  // namespace

Convergence iterate(Multigrid& multigrid, const SolverOptions& options, const double* f, double* u) {
  const Shape& shape = multigrid.shape();
  Monitor monitor(options);
  const auto record_first = [&](double norm) {
    if (std::isfinite(norm)) return monitor.record(norm);
    require_finite(shape, f, "the right-hand side", false);
    require_finite(shape, u, "the initial guess or boundary value", true);
    fail("the data is too large: the norm of the first residual overflows");
  };
  bool more = false;
  if (options.full_multigrid) {
    const auto [first, second] = multigrid.full_cycle(f, u);
    more = record_first(first) && monitor.record(second);
  } else {
    more = record_first(multigrid.residual_norm(f, u));
  }
  if (more && options.conjugate_gradients) conjugate_gradients(multigrid, monitor, f, u);
  while (more && !options.conjugate_gradients) {
    const bool ahead = monitor.far_from_the_end(multigrid.is_fused() && shape.size() > 1000000);
    more = monitor.record(multigrid.cycle(f, u, ahead));
    // Convergence came as a surprise, with the next cycle begun. Finish it, so that u is the iterate
    // reported.
    if (!more && ahead && monitor.result().converged) more = monitor.record(multigrid.cycle(f, u));
  }
  return monitor.result();
}

std::optional<std::string> asymmetry(const Hierarchy& hierarchy, bool periodic) {
  if (hierarchy.cycle == Cycle::f) return "an F-cycle is not symmetric; use V or W";
  for (const Level& level : hierarchy.levels) {
    const Stencil& op = level.op.scalar();
    if (!is_symmetric(op)) return "the operator is not symmetric";
    if (!periodic && largest_radius(op) > 1 && !(is_even(op, 0) && is_even(op, 1) && is_even(op, 2)))
      return "the boundary closure of a wide stencil with mixed derivatives is not symmetric";
    if (&level == &hierarchy.levels.back()) break;
    if (level.pre.size() != level.post.size())
      return fmt::format("it has {} pre- and {} post-sweeps", level.pre.size(), level.post.size());
    if (!ratio(level.restriction, transposed(level.interpolation)))
      return "the restriction is no multiple of the interpolation's transpose";
    if (!post_mirrors_pre(level))
      return "the post-smoothing is not the pre-smoothing in reverse; pair red-black with --post-smoother "
             "black-red, or gs with "
             "backward-gs, or design with --symmetric-cycle";
  }
  return std::nullopt;
}

MeasuredRate asymptotic_rate(Multigrid& multigrid, const std::optional<Offset>& period, std::uint64_t seed,
                             double settled, const SolverOptions& options) {
  const Shape& shape = multigrid.shape();
  const Buffer error(shape.size());
  const Buffer zero(shape.size());
  double* const u = error.data();
  fill_random(shape, seed, u);
  MeasuredRate measured;
  double norm = multigrid.residual_norm(zero.data(), u);
  double logarithms = 0;
  for (int k = 1, window_end = 16, window = 16; k <= options.max_iterations; ++k) {
    if (period) remove_repeating_part(shape, streamed(*period, shape.dimension), u);
    ordered_sum(shape.size(), [&](std::size_t i) { return u[i] /= norm; });
    multigrid.residual_norm(zero.data(), u);
    norm = multigrid.cycle(zero.data(), u);
    if (!std::isfinite(norm)) throw NoSolution("the iterate overflows within one cycle");
    measured.history.push_back(norm);
    if (norm < 1e-13) return {norm, measured.history};  // a direct solver
    if (options.progress) options.progress(k, norm);
    logarithms += std::log(norm);
    if (k < window_end && k < options.max_iterations) continue;
    const double before = std::exchange(measured.rate, std::exp(logarithms / (k - (window_end - window))));
    if (k >= 64 && std::abs(measured.rate - before) < settled * std::max(1.0, before)) break;
    logarithms = 0;
    window = std::exchange(window_end, 2 * window_end);
  }
  return measured;
}

void fill_random(const Shape& shape, std::uint64_t seed, double* u) {
  const auto mix = [](std::uint64_t z) {  // the output function of SplitMix64
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31);
  };
  const std::uint64_t stream = mix(seed + 1);
  parallel_for(shape.end(2) - shape.first(2), [&](std::size_t plane) {
    for (int y = shape.first(1); y < shape.end(1); ++y) {
      const std::size_t row = shape.index({0, y, shape.first(2) + static_cast<int>(plane)});
      for (std::size_t i = row + shape.first(0); i < row + shape.end(0); ++i)
        u[i] = (static_cast<double>(mix(stream + i * 0x9E3779B97F4A7C15U) >> 12) + 0.5) * 0x1p-52;
    }
  });
}

double mean_value(const Shape& shape, const double* values) {
  return ordered_sum(shape.size(), [&](std::size_t i) { return values[i]; }) /
         static_cast<double>(shape.size());
}

void require_finite(const Shape& shape, const double* values, const std::string& what, bool with_boundary) {
  for (std::size_t i = 0; i < shape.size(); ++i)
    if (!std::isfinite(values[i]) && (with_boundary || shape.is_unknown(shape.point(i))))
      fail("{} is {} at grid point {}", what, std::isnan(values[i]) ? "NaN" : "infinite",
           point_text(shape, shape.point(i)));
}

}  // namespace lfa::detail
