#include "lfa/fourier/applied_landscape.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/parallel.hpp"
#include "lfa/fourier/generated_group.hpp"
#include "lfa/fourier/symbol_action.hpp"
#include "lfa/fourier/valley_floor.hpp"
#include "lfa/numerics/arnoldi.hpp"
#include "lfa/numerics/kernels.hpp"

namespace lfa::detail {
namespace {

/// The symbol of E. If it is self-adjoint in the inner product of an A, the action is that of A E, which
/// holds both.
class AppliedSymbol {
 public:
  AppliedSymbol(const Operator& e, const std::optional<Operator>& a, Measure measure)
      : e_(e), a_(a), action_(a ? *a * e : e, e.node().period), measure_(measure) {
    SymbolAction::Values values;
    const auto hermitian = [&](const auto& map) {
      return is_hermitian([&](const Vector& x) { return map(x, false); },
                          [&](const Vector& x) { return map(x, true); }, size());
    };
    self_adjoint_ =
        a && action_.prepare({0.2371, 0.1119, 0.1743}, values, search::generic_weight) &&
        hermitian([&](const Vector& x, bool adjoint) {
          return action_.apply_part(a->node(), values, x, adjoint);
        }) &&
        hermitian([&](const Vector& x, bool adjoint) { return action_.apply(values, x, adjoint); });
  }

  int size() const { return action_.size(); }
  bool is_self_adjoint() const { return self_adjoint_; }
  /// The height, and for a symbol that is small enough to store, Σ |λ|² of its whole spectrum.
  std::pair<double, double> at(const Frequency& theta, double weight = search::generic_weight) const;

 private:
  Operator e_;
  std::optional<Operator> a_;
  SymbolAction action_;
  Measure measure_;
  bool self_adjoint_ = false;
};

std::pair<double, double> AppliedSymbol::at(const Frequency& theta, double weight) const {
  thread_local SymbolAction::Values own;
  if (!action_.prepare(theta, own, weight)) return {NAN, NAN};
  const LinearMap map = [&](const Vector& x) {
    const Vector image = action_.apply_part(e_.node(), own, x);
    return measure_ == Measure::norm ? action_.apply_part(e_.node(), own, image, true) : image;
  };
  if (self_adjoint_ && measure_ == Measure::radius && size() > search::largest_stored_action) {
    const LinearMap energy = [&](const Vector& x) { return action_.apply_part(a_->node(), own, x); };
    if (const double radius = self_adjoint_radius(map, energy, size(), search::arnoldi_tolerance);
        !std::isnan(radius))
      return {radius, 0};
  }
  double (*const score)(Complex) = measure_ == Measure::real_part ? +[](Complex x) { return x.real(); }
                                                                  : +[](Complex x) { return std::abs(x); };
  double top = -HUGE_VAL;
  double squares = 0;
  if (size() > search::largest_stored_action) {
    top = outermost_eigenvalue(map, generic_vector(size()), score, search::arnoldi_tolerance);
  } else {
    const Matrix symbol = matrix_of(map, size());
    if (!std::all_of(symbol.entries.begin(), symbol.entries.end(),
                     [](Complex x) { return std::isfinite(squared(x)); }))
      return {NAN, NAN};
    for (const Complex& value : eigenvalues(balanced(symbol))) {
      top = std::max(top, score(value));
      squares += squared(value);
    }
  }
  return {measure_ == Measure::norm ? std::sqrt(top) : top, squares};
}

/// The group of the reflections and swaps of axes that keep the spectrum at three generic frequencies. A
/// height that is the same at all three tells nothing by itself.
Group applied_symmetries(const std::function<std::pair<double, double>(const Frequency&)>& spectrum,
                         int dimension, const Offset& period) {
  const Group all = cube_group(dimension, period);
  const Group generators = generators_in(all);
  const std::array<Frequency, 3> probes{
      {{0.8371, 0.3119, 0.5743}, {0.1733, -0.6907, 0.4211}, {-0.4519, 0.9203, -0.2287}}};
  std::vector<std::pair<double, double>> values(3 * generators.size());
  parallel_for(values.size(), [&](std::size_t i) {
    Frequency theta{};
    for (int axis = 0; axis < dimension; ++axis) theta[axis] = probes[i % 3][axis] * pi / period[axis];
    values[i] = spectrum(generators[i / 3](theta));
  });
  const auto agree = [&](std::size_t i, std::size_t j) {
    return std::abs(values[i].first - values[j].first) <=
               10 * search::arnoldi_tolerance * std::abs(values[i].first) &&
           std::abs(values[i].second - values[j].second) <= 1e-9 * values[i].second;
  };

  Group kept;
  for (std::size_t g = 1; g < generators.size() && !(agree(0, 1) && agree(0, 2)); ++g)
    if (agree(0, 3 * g) && agree(1, 3 * g + 1) && agree(2, 3 * g + 2)) kept.push_back(generators[g]);
  return generated_by(kept, all);
}

/// Where rounding spoils the heights at the origin's radius, those near it come from a parabola along the
/// ray.
FrequencyFunction with_steady_limits(const FrequencyFunction& height, int dimension, double unit) {
  const auto on_ray = [height](const Frequency& theta, double distance) {
    const double factor = distance / distance_from_origin(theta);
    return height({factor * theta[0], factor * theta[1], factor * theta[2]});
  };
  const Frequency generic{0.8371, dimension > 1 ? 0.3119 : 0, dimension > 2 ? 0.5743 : 0};
  const double here = on_ray(generic, search::matrix_origin);
  double noise = 0;
  for (const double nudge : {1 + 1e-6, 1 - 1e-6})
    noise = std::max(noise, std::abs(on_ray(generic, nudge * search::matrix_origin) - here));
  if (!(noise > search::tolerated_noise * std::abs(here)) || noise > 1e-3 * std::abs(here)) return height;
  const double step = search::extrapolated_within * unit;
  // A height that is not yet level out there has a pole or a feature of its own, which must stay visible.
  const double outer = 2 * on_ray(generic, step) - on_ray(generic, 2 * step);
  if (!(std::abs(outer - here) <= 1e-3 * std::abs(here))) return height;
  return [=](const Frequency& theta) {
    const double t = distance_from_origin(theta) / step;
    if (t >= 1 || t == 0) return height(theta);
    return (t - 2) * (t - 3) / 2 * on_ray(theta, step) - (t - 1) * (t - 3) * on_ray(theta, 2 * step) +
           (t - 1) * (t - 2) / 2 * on_ray(theta, 3 * step);
  };
}

Resolution applied_resolution(int rows, int dimension, const Offset& period) {
  const bool is_large = rows > search::large_action;
  return {pi / std::ranges::max(period) /
              (is_large ? search::large_action_nodes : search::action_nodes)[dimension - 1],
          search::graded_large_nodes[dimension - 1],
          is_large ? search::polished_large_action_peaks : search::polished_large_peaks,
          is_large ? search::large_action_tolerance : search::action_tolerance,
          is_large ? search::large_action_tolerance : search::direction_tolerance};
}

/// These harmonics of each field as Bloch waves of length 1, one after the other.
Vector harmonic_waves(const Grid& grid, const Offset& period, const std::vector<int>& harmonics) {
  const Offset counts = divide(period, grid.spacing);
  const std::size_t fields = grid.fields.size();
  Vector waves;
  for (const int harmonic : harmonics)
    for (std::size_t field = 0; field < fields; ++field)
      for (const Offset& x : points_of(counts)) {
        const Offset k = point_in(counts, harmonic);
        const double turns =
            1.0 * k[0] * x[0] / counts[0] + 1.0 * k[1] * x[1] / counts[1] + 1.0 * k[2] * x[2] / counts[2];
        waves.resize(waves.size() + fields);
        waves[waves.size() - fields + field] = std::polar(1 / std::sqrt(volume(counts)), 2 * pi * turns);
      }
  return waves;
}

}  // namespace

Landscape applied_high_landscape(const Operator& e, const Offset& period, const Region& box,
                                 const std::vector<int>& low_harmonics, double exponent) {
  const auto action = std::make_shared<const SymbolAction>(e, period);
  Landscape landscape{.dimension = e.input().dimension, .period = period, .base = box};
  landscape.base_height =
      landscape.height = [action, exponent, low = harmonic_waves(e.input(), period, low_harmonics)](
                             const Frequency& theta) -> double {
    thread_local SymbolAction::Values values;
    if (!action->prepare(theta, values)) return NAN;
    Vector parts(low.size() / action->size());
    const LinearMap map = [&](const Vector& x) {
      Vector y = action->apply(values, x);
      multiply_rows(low.data(), y, true, parts);
      subtract_rows(low.data(), parts, y);
      return y;
    };
    return std::pow(
        outermost_eigenvalue(map, generic_vector(action->size()), nullptr, search::arnoldi_tolerance),
        exponent);
  };
  const auto from_centre = [&](const Frequency& theta) {
    return std::pair(landscape.height(moved(box.centre(), theta, 1)), 0.0);
  };
  landscape.base.symmetries = applied_symmetries(from_centre, landscape.dimension, period);
  landscape.regions = {landscape.base};
  landscape.resolution = applied_resolution(action->size(), landscape.dimension, period);
  landscape.denominators = [e] { return denominators_of(e); };
  return landscape;
}

bool is_better_applied(const Operator& op) {
  const std::vector<const OperatorNode*> nodes = nodes_in_order(op.node());
  return std::any_of(nodes.begin(), nodes.end(), [&](const OperatorNode* node) {
    const std::size_t fields = node->output.fields.size();
    const std::size_t rows = fields * volume(divide(op.node().period, node->output.spacing));
    return rows > limits::symbol_rows || (fields >= 4 && rows >= 16) || (fields > 1 && rows > 48);
  });
}

bool is_self_adjoint(const Operator& e, const Operator& a) {
  return AppliedSymbol(e, a, Measure::radius).is_self_adjoint();
}

Landscape applied_landscape(const Operator& op, Measure measure, const Group& known,
                            const std::optional<Operator>& energy) {
  Landscape landscape = applied_landscapes(op, measure, known, energy)(1);
  if (known.empty())
    landscape.height =
        with_steady_limits(landscape.height, landscape.dimension, 1.0 / std::ranges::max(landscape.period));
  return landscape;
}

std::function<Landscape(double)> applied_landscapes(const Operator& op, Measure measure, const Group& known,
                                                    const std::optional<Operator>& energy) {
  if (op.input() != op.output()) inverse(op);  // fails, naming both grids
  const int dimension = op.input().dimension;
  const Offset period = op.node().period;
  const auto symbol = std::make_shared<const AppliedSymbol>(op, energy, measure);
  const auto spectrum = [&](const Frequency& theta) { return symbol->at(theta); };
  Landscape shape{.dimension = dimension,
                  .resolution = applied_resolution(symbol->size(), dimension, period),
                  .period = period};
  shape.base =
      base_box(dimension, period, known.empty() ? applied_symmetries(spectrum, dimension, period) : known);
  shape.regions = {shape.base};
  shape.origin_radius = search::matrix_origin;
  shape.denominators = [op] { return denominators_of(op); };
  return [shape, symbol](double weight) {
    Landscape landscape = shape;
    landscape.base_height =
        landscape.height = [=](const Frequency& theta) { return symbol->at(theta, weight).first; };
    return landscape;
  };
}

}  // namespace lfa::detail
