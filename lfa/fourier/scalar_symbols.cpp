#include "lfa/fourier/scalar_symbols.hpp"

#include <algorithm>

#include "lfa/fourier/secular.hpp"
#include "lfa/model/error_operator.hpp"

namespace lfa::detail {

std::optional<ScalarSmoothing> ScalarSmoothing::of(const Level& level) {
  if (!level.op.is_scalar()) return std::nullopt;
  ScalarSmoothing result(level.op.scalar());
  result.reach_ = result.op_.reach();
  result.symmetries_ = stabilizer(cube_group(level.op.dimension(), level.coarsening), level.op.scalar());
  std::vector<Stage> seen;
  for (const Sweep& sweep : all_sweeps(level))
    for (const Stage& stage : sweep) {
      if (const auto twin = std::find(seen.begin(), seen.end(), stage); twin != seen.end()) {
        ++result.steps_[twin - seen.begin()].repeats;
        continue;
      }
      const std::vector<Factor> factors = correction_factors(stage, level.op);
      if (factors.empty()) return std::nullopt;
      seen.push_back(stage);
      Step& step = result.steps_.emplace_back(Step{stage.weight, {}});
      result.degree_ += result.op_.reach();
      for (const Factor& factor : factors) {
        if (!factor.stencil.is_scalar()) return std::nullopt;
        const int reach =
            step.factors.emplace_back(Symbol(factor.stencil.scalar()), factor.inverted).first.reach();
        result.reach_ = std::max(result.reach_, reach);
        result.degree_ += reach;
        result.symmetries_ = stabilizer(result.symmetries_, factor.stencil.scalar());
      }
    }
  return result;
}

void ScalarSmoothing::evaluate(const Harmonics& harmonics, std::vector<Complex>& op,
                               std::vector<Complex>& values) const {
  thread_local std::vector<Complex> correction_store;
  thread_local std::vector<Complex> factor_store;
  std::vector<Complex>& correction = correction_store;
  std::vector<Complex>& factor = factor_store;
  op_.evaluate(harmonics, op);
  values.assign(op.size(), 1.0);
  for (const Step& step : steps_) {
    correction = op;
    for (const auto& [symbol, inverted] : step.factors) {
      symbol.evaluate(harmonics, factor);
      for (std::size_t i = 0; i < op.size(); ++i)
        correction[i] = multiply(correction[i], inverted ? reciprocal(factor[i]) : factor[i]);
    }
    for (int repeat = 0; repeat < step.repeats; ++repeat)
      for (std::size_t i = 0; i < op.size(); ++i)
        values[i] = multiply(values[i], 1.0 - step.weight * correction[i]);
  }
}

Complex ScalarSmoothing::operator()(const Frequency& theta) const {
  thread_local Harmonics harmonics;
  thread_local std::vector<Complex> op;
  thread_local std::vector<Complex> values;
  harmonics.set(theta, unit_box, reach_);
  evaluate(harmonics, op, values);
  return values[0];
}

ScalarTwoGrid::ScalarTwoGrid(ScalarSmoothing smoothing, const Level& fine, const Stencil& coarse)
    : smoothing_(std::move(smoothing)),
      interpolation_(fine.interpolation.scalar()),
      coarse_(coarse),
      coarsening_(fine.coarsening) {
  const std::optional<Rational> multiple =
      ratio(fine.restriction.scalar(), transposed(fine.interpolation.scalar()));
  if (!multiple) restriction_.emplace(fine.restriction.scalar());
  transfer_scale_ = fine.correction_weight * multiple.value_or(1).to_double() / volume(coarsening_);
  symmetries_ = smoothing_.symmetries();
  for (const Stencil* stencil : {&fine.interpolation.scalar(), &fine.restriction.scalar(), &coarse})
    symmetries_ = stabilizer(symmetries_, *stencil);
}

std::optional<ScalarTwoGrid> ScalarTwoGrid::of(const Hierarchy& hierarchy) {
  const Level& fine = hierarchy.levels.front();
  const SystemStencil& coarse = hierarchy.levels.back().op;
  if (hierarchy.levels.size() != 2 || fine.outer || !coarse.is_scalar() || !fine.interpolation.is_scalar() ||
      !fine.restriction.is_scalar())
    return std::nullopt;
  auto smoothing = ScalarSmoothing::of(fine);
  if (!smoothing) return std::nullopt;
  return ScalarTwoGrid(std::move(*smoothing), fine, coarse.scalar());
}

double ScalarTwoGrid::operator()(const Frequency& theta) const {
  thread_local struct {
    Harmonics harmonics;
    std::vector<Complex> weights, poles, interpolation, restriction;
  } store;
  auto& [harmonics, weights, poles, interpolation, restriction] = store;
  const Complex coarse =
      coarse_({coarsening_[0] * theta[0], coarsening_[1] * theta[1], coarsening_[2] * theta[2]});
  if (coarse == 0.0) return NAN;
  harmonics.set(
      theta, coarsening_,
      std::max({smoothing_.reach(), interpolation_.reach(), restriction_ ? restriction_->reach() : 0}));
  smoothing_.evaluate(harmonics, weights, poles);
  interpolation_.evaluate(harmonics, interpolation);
  if (restriction_) restriction_->evaluate(harmonics, restriction);
  const Complex scale = transfer_scale_ * reciprocal(coarse);
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Complex transfers =
        restriction_ ? multiply(interpolation[i], restriction[i]) : squared(interpolation[i]);
    weights[i] = multiply(multiply(weights[i], scale), transfers);
  }
  poles.emplace_back();
  weights.emplace_back();
  return secular_radius(poles, weights);
}

std::vector<Denominator> ScalarSmoothing::denominators() const {
  std::vector<Denominator> found;
  for (const Step& step : steps_)
    for (const auto& [symbol, inverted] : step.factors)
      if (inverted && symbol.reach() > 0) found.push_back(scalar_denominator(symbol, unit_box));
  return found;
}

std::vector<Denominator> ScalarTwoGrid::denominators() const {
  std::vector<Denominator> found = smoothing_.denominators();
  found.push_back(scalar_denominator(coarse_, coarsening_));
  return found;
}

}  // namespace lfa::detail
