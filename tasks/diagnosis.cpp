#include "tasks/diagnosis.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/input/read_problem.hpp"
#include "tasks/candidates.hpp"
#include "tasks/cost_model.hpp"
#include "tasks/solver/automatic.hpp"
#include "tasks/solver/coefficient.hpp"

namespace lfa::detail {
namespace {

constexpr double poor_factor = 0.5;

/// The least order to which a transfer's symbol vanishes at the harmonics of θ = 0.
int transfer_order(const Stencil& transfer, const Offset& coarsening) {
  const Symbol symbol(transfer);
  double order = 8;
  for (int k = 1; k < volume(coarsening); ++k) {
    const auto size_at = [&](double distance) {
      Frequency theta{0.84 * distance, 0.31 * distance, 0.57 * distance};
      for (int axis = 0; axis < 3; ++axis)
        theta[axis] += 2 * pi * point_in(coarsening, k)[axis] / coarsening[axis];
      return std::abs(symbol(theta));
    };
    order = std::fmin(order, std::log2(size_at(0.02) / size_at(0.01)));
  }
  return static_cast<int>(std::lround(order));
}

Problem with_named_transfers(Problem problem, const std::string& interpolation) {
  problem.interpolation = read_transfer(TransferRole::interpolation, interpolation, problem.dimension());
  problem.restriction = read_transfer(TransferRole::restriction, "transpose", problem.dimension());
  problem.labels.interpolation = interpolation;
  problem.labels.restriction = "transpose";
  problem.stated.transfers = true;
  return problem;
}

Problem with_coarse_operator(Problem problem, bool galerkin) {
  problem.coarse_operator.reset();
  problem.galerkin = galerkin;
  return problem;
}

class Doctor {
 public:
  Doctor(const Problem& problem, const TunedMethod& method, const Peak& smoothing, const Peak& convergence)
      : problem_(problem),
        method_(method),
        fine_(method.hierarchy.levels[0]),
        smoothing_(smoothing),
        factor_(convergence.value),
        is_scalar_(fine_.op.is_scalar() && !fine_.crystal.is_element) {}

  Diagnosis run(bool seeks_remedy) {
    const double smoothed = std::pow(smoothing_.value, static_cast<double>(all_sweeps(fine_).size()));
    if (!is_indefinite()) {
      if (smoothed >= 0.6 * factor_)
        blame_smoother();
      else if (!has_low_orders())
        blame_coarse_grids(smoothed);
    }
    if (seeks_remedy) choose_remedy();
    return result_;
  }

 private:
  using Cause = Diagnosis::Cause;

  void offer(const std::string& change, const std::function<Problem()>& make) {
    trials_.emplace_back(change, make);
  }
  void offer_smoother(const std::string& change, const std::string& name) {
    offer(change, [this, name] { return with_smoother(problem_, name); });
  }
  void offer_lines(const Offset& strong) {
    offer_smoother("lines along the strong axis",
                   fmt::format("zebra:axis={}", "xyz"[std::ranges::find(strong, 2) - strong.begin()]));
  }

  void offer_w_cycle() {
    if (problem_.levels == 2 || problem_.cycle != Cycle::v) return;
    offer("a W-cycle", [this] {
      Problem other = problem_;
      other.cycle = Cycle::w;
      return other;
    });
  }
  /// What the solver would pick for a system or for elements.
  void offer_usual_choice() {
    if (fine_.crystal.is_element && has_pressure(fine_.op)) return;  // it would take a minute to analyse
    if (const Offset strong = strong_axes(fine_.op); volume(strong) == 2 && problem_.dimension() > 1)
      offer_lines(strong);
    offer("a stronger smoother", [this] {
      // A sequence of large patches takes long to analyse.
      if (fine_.op.rows() * volume(fine_.coarsening) > 16 && !has_pressure(fine_.op))
        return with_listed_weights(with_smoother(problem_, "chebyshev:degree=4,ratio=10"), {{1}});
      Problem other = with_smoother(problem_, "jacobi");
      other.stated.sweeps = other.stated.coarsening = true;
      return chosen_method(other, fine_.op, {}).problem;
    });
  }

  bool is_indefinite() {
    // Of a complex operator, this is the real part.
    const Stencil& op = fine_.op.at({}, 0, 0);
    const bool is_complex_scalar = fine_.crystal.is_complex && fine_.op.blocks().size() == 4;
    if (!(is_scalar_ || is_complex_scalar) || !is_symmetric(op)) return false;
    const auto [low, high] = real_range(op, {});
    if (!(low < -1e-12 * high && high > -1e-12 * low)) return false;
    result_ = {
        Cause::indefinite,
        fmt::format(
            "The operator is indefinite: its symbol runs from {:.4g} to {:.4g}. The coarse grid has its "
            "zeros at other frequencies, so it amplifies the waves near them, and no smoother reaches those.",
            low, high)};
    const Stencil definite = op - 2 * row_sum(op) * Stencil::identity(op.dimension());
    if (row_sum(op).sign() != op.at({}).sign())
      offer("the operator with the sign of its zero-order term reversed, as a preconditioner for GMRES",
            [definite] {
              return read_problem({.op = to_string(definite), .smoother = "gs", .as_given = true});
            });
    return true;
  }

  void blame_smoother() {
    const int dimension = problem_.dimension();
    const Offset strong = is_scalar_ ? strong_axes(fine_.op) : on_axes(dimension, 2, 1);
    std::vector<std::string> missed;
    for (int axis = 0; axis < dimension; ++axis)
      if (strong[axis] == 1 && fine_.coarsening[axis] > 1) missed.emplace_back(1, "xyz"[axis]);
    const std::string share = fmt::format("{:.3g}", smoothing_.value);
    result_.reason = smoothing_.value > 1.001
                         ? fmt::format("The smoother amplifies some high frequency, by {} a sweep.", share)
                     : !missed.empty()
                         ? fmt::format(
                               "The smoother misses a direction. The coupling along {0} is weak, so a sweep "
                               "leaves {1} of an error that is smooth along the other axes and oscillates "
                               "along {0}, and the coarse grid cannot hold that error.",
                               join(missed, " and "), share)
                         : fmt::format(
                               "The smoother is the limit: a sweep leaves {} of some high frequency, which "
                               "the coarse grid cannot hold.",
                               share);
    if (problem_.omega.rule == Weight::Rule::given && !is_weight_list(problem_.labels.omega))
      offer("the usual ω", [this] {
        Problem other = problem_;
        other.omega = {};
        // A method file's own ω must be overridden by name.
        const char* usual = other.smoother && other.smoother->unit_weight
                                ? "1"
                                : (has_smoothing_factor(other) ? "opt" : "opt-two-grid");
        other.labels.omega = other.labels.smoother_is_in_file ? usual : "";
        return other;
      });
    if (!is_scalar_) return offer_usual_choice();
    if (missed.empty()) {
      offer_smoother("red–black relaxation", "red-black");
      offer_smoother("symmetric Gauss–Seidel", "symmetric-gs");
      if (!is_symmetric(fine_.op.scalar()))
        offer_smoother("Gauss–Seidel along the flow", "gs:order=" + downstream_order(fine_.op.scalar()));
      return offer_smoother("a Chebyshev polynomial", "chebyshev:degree=4");
    }
    if (volume(strong) == 2) offer_lines(strong);
    if (problem_.variation() != nullptr) offer_smoother("lines along each axis in turn", "alternating-zebra");
    if (volume(strong) > 2 || problem_.levels == 2)
      offer("coarsening the strong axes only", [this, strong] {
        Problem other = with_smoother(problem_, "red-black");
        other.coarsening = strong;
        return other;
      });
  }

  /// Two grids need m_P + m_R ≥ the operator's order, and a V-cycle needs more (Brandt 1977, Hemker 1990).
  bool has_low_orders() {
    if (!is_scalar_ || !fine_.interpolation.is_scalar() || !fine_.restriction.is_scalar()) return false;
    const int order = differential_order(fine_.op.scalar()).value.value_or(2);
    const int of_p = transfer_order(fine_.interpolation.scalar(), fine_.coarsening);
    const int of_r = transfer_order(fine_.restriction.scalar(), fine_.coarsening);
    if (of_p + of_r > order) return false;
    result_ = {Cause::transfers, fmt::format("The transfers' orders are too low. Interpolation has order {} "
                                             "and restriction {}, and for an operator of order {} "
                                             "their sum should exceed that.",
                                             of_p, of_r, order)};
    const bool on_cells = problem_.interpolation.cell_centred || problem_.restriction.cell_centred;
    offer("transfers of higher order", [=, this] {
      return with_named_transfers(problem_, order > 2 ? "cubic" : (on_cells ? "cell-linear" : "linear"));
    });
    return true;
  }

  void blame_coarse_grids(double smoothed) {
    Hierarchy two = method_.hierarchy;
    two.levels.resize(2);
    const double on_two =
        problem_.levels == 2 ? factor_ : highest(cycle_landscape(two), problem_.sampling).value;
    result_.cause = Cause::coarse_correction;
    if (on_two < 0.7 * factor_) {
      result_.reason = fmt::format(
          "The coarse correction is the limit: two grids give {:.3g}, and the cycle loses the rest on the "
          "further ones.",
          on_two);
      offer_w_cycle();
    } else if (std::isnan(smoothed)) {
      result_ = {Cause::smoother, "The smoother leaves errors that the coarse grid cannot hold."};
    } else {
      result_.reason = fmt::format(
          "The coarse correction is the limit: the sweeps alone would give {:.3g}, but the coarse grid is a "
          "poor stand-in for the fine one on some smooth errors.",
          smoothed);
    }
    if (!is_scalar_) return offer_usual_choice();
    const bool galerkin = is_galerkin(problem_);
    offer(galerkin ? "a rediscretised coarse operator" : "the Galerkin coarse operator",
          [=, this] { return with_coarse_operator(problem_, !galerkin); });
    offer("incomplete LU and the Galerkin operator",
          [this] { return with_coarse_operator(with_smoother(problem_, "ilu0"), true); });
    offer_smoother("symmetric Gauss–Seidel", "symmetric-gs");
  }

  /// Of those that gain enough, the one with the least work for each digit.
  void choose_remedy() {
    std::vector<std::pair<double, Diagnosis::Remedy>> found(trials_.size(), {HUGE_VAL, {}});
    parallel_for(trials_.size(), [&](std::size_t i) {
      try {
        if (problem_.smoother && problem_.smoother->transfers) return;  // no command could repeat them
        Problem other = trials_[i].second();
        other.sampling = problem_.sampling;
        // The remedy is to come at once, so a large symbol is cut down to fewer grids.
        other.levels = std::max(2, grids_within(other, other.levels, search::surveyed_rows));
        if (!is_scalar_ && grids_within(other, other.levels, 128) < other.levels) return;
        require_consistent(other);
        const TunedMethod tuned = tune(other, other.levels);
        const Hierarchy& hierarchy = tuned.hierarchy;
        const Peak peak = other.variation() != nullptr ? worst_frozen_row(other, tuned).convergence
                                                       : highest(cycle_landscape(hierarchy), other.sampling);
        if (peak.value < 0.8 * std::min(factor_, 1.2))
          found[i] = {cycle_cost(hierarchy, {.general = 1}) / -std::log(std::max(peak.value, 0.02)),
                      {trials_[i].first, other, peak}};
      } catch (const InputError&) {  // this one does not apply to the method
        return;
      }
    });
    const auto best = std::ranges::min_element(found, {}, [](const auto& one) { return one.first; });
    if (best != found.end() && std::isfinite(best->first)) result_.remedy = best->second;
  }

  const Problem& problem_;
  const TunedMethod& method_;
  const Level& fine_;
  const Peak& smoothing_;
  double factor_;
  bool is_scalar_;
  std::vector<std::pair<std::string, std::function<Problem()>>> trials_;
  Diagnosis result_;
};

}  // namespace

const char* Diagnosis::cause_name() const {
  return std::array{"smoother", "coarse correction", "transfers",
                    "indefinite"}[static_cast<std::size_t>(cause)];
}

std::optional<Diagnosis> diagnose(const Problem& problem, const TunedMethod& method, const Peak& smoothing,
                                  const Peak& convergence, bool seeks_remedy) {
  if (!(convergence.value >= poor_factor)) return std::nullopt;
  // A design may have brought its own sweep counts, which a remedy's command must state.
  Problem counted = problem;
  counted.pre = static_cast<int>(method.hierarchy.levels[0].pre.size());
  counted.post = static_cast<int>(method.hierarchy.levels[0].post.size());
  return Doctor(counted, method, smoothing, convergence).run(seeks_remedy);
}

}  // namespace lfa::detail
