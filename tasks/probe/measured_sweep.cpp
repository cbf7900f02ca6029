#include "tasks/probe/measured_sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "lfa/core/error.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/fourier/symbol_plan.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/smoothers/published.hpp"

namespace lfa::detail {
namespace {

constexpr int longest_period = 4;
constexpr int most_repeats = 4;

/// What a sweep leaves of impulses near the middle of the box.
class ImpulseResponses {
 public:
  explicit ImpulseResponses(Subject& subject)
      : subject_(subject), origin_(minus(subject.centre(), on_axes(subject.dimension(), 1, 0))) {}

  /// 0 if there is none.
  int period_along(int axis) {
    constexpr double tolerated = 1e-4;  // the walls cut the tail of a sequence, and reflect that of a line
    for (int period = 1; period <= longest_period && origin_[axis] + period + 1 < subject_.size()[axis];
         ++period) {
      Offset shift{};
      shift[axis] = period;
      const auto is_same = [&](const Offset& o) { return std::abs(at({}, o) - at(shift, o)) <= tolerated; };
      if (std::ranges::all_of(offsets_within(on_axes(subject_.dimension(), 2, 0)), is_same)) return period;
    }
    return 0;
  }

  std::vector<Stencil> stencils(const Offset& period) {
    const int dimension = subject_.dimension();
    const double negligible = std::max(dimension == 3 ? 1e-7 : 1e-10, subject_.precision());
    std::vector stencils(volume(period), Stencil(dimension));
    for (const Offset& shift : points_of(period))
      for (const Offset& o : offsets_within(on_axes(dimension, limits::stencil_radius, 0)))
        if (const double value = at(shift, o); std::abs(value) > negligible)
          stencils[index_in(period, plus(plus(origin_, shift), o))].add(minus({}, o),
                                                                        Rational::from_double(value));
    return stencils;
  }

 private:
  /// At the offset o from the impulse; zero beyond the box.
  double at(const Offset& shift, const Offset& o) {
    const Offset source = plus(origin_, shift);
    if (!left_.contains(shift)) left_[shift] = subject_.error_left(subject_.impulse(source));
    return divide(plus(source, o), subject_.size()) == Offset{}
               ? left_[shift][index_in(subject_.size(), plus(source, o))]
               : 0;
  }

  Subject& subject_;
  Offset origin_;
  std::map<Offset, Values> left_;
};

/// tr S^k over the harmonics of a few generic frequencies, for k from 1. They do not depend on where the
/// first colour lies. Empty at a pole.
std::vector<Vector> power_traces(const Operator& error, int powers) {
  const int dimension = error.input().dimension;
  const SymbolPlan plan(error, on_axes(dimension, 2, 1));
  SymbolPlan::Workspace work;
  std::vector<Vector> traces(powers);
  for (const Frequency& theta : {Frequency{0.41, 1.13, -0.77}, {1.29, -0.53, 0.23}}) {
    const Matrix* symbol = plan.evaluate(theta, work);
    if (symbol == nullptr) return {};
    Matrix power = *symbol;
    for (Vector& own : traces) {
      Complex& trace = own.emplace_back();
      for (int i = 0; i < power.rows; ++i) trace += power(i, i) / static_cast<double>(power.rows);
      dense_product(Matrix(power), *symbol, power);
    }
  }
  return traces;
}

std::vector<std::string> names_to_try(int dimension, const Offset& period) {
  std::vector<std::string> names;
  const bool has_colours = period != unit_box;
  if (has_colours)
    names = {"red-black", "multicolor", "alternating-zebra"};
  else
    names = {"jacobi", "gs", "backward-gs", "symmetric-gs"};
  for (int axis = 0; axis < dimension && dimension > 1; ++axis)
    for (const char* form :
         has_colours ? std::vector{"zebra:axis={}"}
                     : std::vector{"line-jacobi:axis={}", "line-gs:axis={}", "line-gs:axis={},reverse=true"})
      names.push_back(fmt::format(fmt::runtime(form), "xyz"[axis]));
  if (has_colours) return names;
  for (int signs = 1; signs + 1 < 1 << dimension; ++signs) {
    std::string& name = names.emplace_back("gs:order=");
    for (int axis = 0; axis < dimension; ++axis) name += {(signs >> axis & 1) != 0 ? '-' : '+', "xyz"[axis]};
  }
  if (dimension > 1) names.emplace_back(dimension == 2 ? "gs:order=+y+x" : "gs:order=+z+y+x");
  for (const PublishedStencil& entry : published_stencils())
    if (entry.dimension == dimension) names.push_back(entry.name);
  return names;
}

/// One of our smoothers on the user's operator.
class NamedSweep {
 public:
  NamedSweep(const std::string& name, const Stencil& op) : level_{{op.dimension()}, {1, 1, 1}, op} {
    std::vector<std::string> notes;
    level_.coarsening = on_axes(op.dimension(), 2, 1);
    sweep_ = read_smoother("smoother", name, level_.crystal, notes).build({level_}).sweeps[0];
  }

  double smoothing_factor(double omega) const {
    Level level = level_;
    level.pre = {weighted(sweep_, omega)};
    return smoothing_peak(level, {}).value;
  }

  /// The ω with which so many sweeps come nearest to the measured ones, and how near.
  std::pair<double, double> best_weight(int sweeps, const std::vector<Vector>& measured) const {
    constexpr int scanned = 24;
    constexpr double largest = 2.4;
    std::pair<double, double> best{HUGE_VAL, 0};
    for (int i = 1; i <= scanned; ++i) {
      const double omega = largest * std::pow(1.0 * i / scanned, 2);
      best = std::min(best, {distance(omega, sweeps, measured), omega});
    }
    constexpr double hopeless = 0.3;
    for (double step = 0.1; step > 1e-11 && best.first < std::max(hopeless * step / 0.1, 0.01); step /= 2)
      for (const double omega : {best.second - step, best.second + step})
        best = std::min(best, {distance(omega, sweeps, measured), omega});
    return {best.second, best.first};
  }

 private:
  double distance(double omega, int sweeps, const std::vector<Vector>& measured) const {
    const Operator error =
        sweeps_error({weighted(sweep_, omega)}, level_.op, stencil_operator(level_.op, level_.grid()));
    const std::vector<Vector> own = power_traces(error, sweeps * static_cast<int>(measured.size()));
    if (own.empty()) return HUGE_VAL;
    double squares = 0;
    for (std::size_t k = 0; k < measured.size(); ++k)
      for (std::size_t i = 0; i < measured[k].size(); ++i)
        squares += std::norm(own[(k + 1) * sweeps - 1][i] - measured[k][i]) /
                   std::max(1.0, std::norm(measured[k][i]));
    return std::sqrt(squares);
  }

  Level level_;
  Sweep sweep_;
};

/// The first name that fits, with the fewest sweeps.
void identify(MeasuredSweep& sweep, const Stencil& op) {
  constexpr double tolerated = 1e-3;
  const std::vector<Vector> measured = power_traces(sweep.error(), 2);
  const std::vector<std::string> names = names_to_try(op.dimension(), sweep.period);
  for (int sweeps = 1; sweeps <= most_repeats; ++sweeps) {
    std::vector<std::pair<double, double>> fits(names.size(), {0, HUGE_VAL});
    parallel_for(names.size(), [&](std::size_t i) {
      try {
        fits[i] = NamedSweep(names[i], op).best_weight(sweeps, measured);
      } catch (const InputError&) {  // it does not apply to this operator
        return;
      }
    });
    const double least = std::ranges::min(fits, {}, &std::pair<double, double>::second).second;
    if (least > tolerated) continue;
    const auto first =
        std::ranges::find_if(fits, [&](const auto& fit) { return fit.second <= 2 * least + 1e-9; });
    const std::string& name = names[first - fits.begin()];
    const double omega =
        simplest_near(Rational::from_double(first->first), Rational::from_double(5 * least + 1e-9))
            .to_double();
    sweep.known = {name, omega, sweeps};
    sweep.smoothing_factor = NamedSweep(name, op).smoothing_factor(omega);
    return;
  }
}

}  // namespace

MeasuredSweep measured_sweep(Subject& subject, const std::optional<Stencil>& op) {
  const int dimension = subject.dimension();
  ImpulseResponses responses(subject);
  MeasuredSweep sweep;
  for (int axis = 0; axis < dimension; ++axis) sweep.period[axis] = responses.period_along(axis);
  sweep.repeats = volume(sweep.period) > 0;
  std::ranges::replace(sweep.period, 0, 2);
  sweep.stencils = responses.stencils(sweep.period);
  if (op && sweep.repeats && std::ranges::max(sweep.period) <= 2) identify(sweep, *op);
  if (!sweep.known)
    sweep.smoothing_factor =
        highest(high_frequency_landscape(sweep.error(), on_axes(dimension, 2, 1)), {}).value;
  return sweep;
}

}  // namespace lfa::detail
