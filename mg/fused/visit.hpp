#pragma once

#include <cmath>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "mg/fused/pass.hpp"

/// Turns the steps of a cycle on one grid into the operations of passes.
namespace lfa::detail {

template <class Real>
struct FusedStage {
  FusedStencil<Real> inverse;  // C
  int reach = 0;
  std::array<Halves, 2> halves;
  double weight = 1;
  std::optional<FusedStencil<Real>> in_place;  // I - C A, where the colour allows it
};

/// True if two point relaxations in turn take every point once, and change it by enough to tell its residual.
template <class Real>
bool changes_give_residual(const FusedStage<Real>& first, const FusedStage<Real>& second) {
  for (int i = 0; i < 4; ++i)
    if ((first.halves[i / 2][i % 2] ^ second.halves[i / 2][i % 2]) != 3) return false;
  const auto fits = [](const FusedStage<Real>& stage) {
    return stage.in_place && stage.in_place->form == Form::cross && stage.weight >= 0.25;
  };
  return fits(first) && fits(second);
}

/// The operators are divided by a common unit, which keeps single precision in range.
template <class Real>
struct FusedLevel : FusedGrid<Real> {
  CallerStencil caller_op;
  FusedStencil<Real> negative_op;
  std::optional<FusedStencil<Real>> restriction;  // unless it is full weighting
  std::vector<FusedStage<Real>> pre;
  std::vector<FusedStage<Real>> post;
};

/// Collects the operations of one visit, and runs them in as few passes as fit the cache. On the caller's
/// grid a pass loads the residual as its right side, starts a correction from zero, and commits it at the
/// end.
template <class Real>
class GridVisit {
  using Kind = OperationKind;

 public:
  GridVisit(FusedLevel<Real>& level, const FusedLevel<Real>& coarse, const CallerData& caller, bool from_zero)
      : level_(level), coarse_(coarse), caller_(caller), zero_(from_zero || on_top()) {}

  void interpolate() {
    operations_.push_back({{Kind::interpolate, on_top() ? caller_u : correction}});
    residual_ = no_field;
  }

  void smooth(std::span<const FusedStage<Real>> stages) {
    for (const FusedStage<Real>& stage : stages) {
      if (!operations_.empty() && lags_of({operations_.begin(), operations_.end()}).back() + 1 + stage.reach >
                                      longest_lag(level_.shape))
        finish();
      if (zero_ || !stage.in_place || residual_ != no_field) {
        const int source = residual();
        operations_.push_back(
            {{Kind::stencil, correction, source, stage.reach, zero_ ? no_field : correction},
             &stage.inverse,
             1,
             stage.halves,
             zero_});
      } else {
        operations_.push_back({{Kind::stencil, correction, correction, 1, right_side},
                               &*stage.in_place,
                               stage.inverse.weights[0],
                               stage.halves});
      }
      zero_ = false;
      last_stage_ = &stage;
      residual_ = no_field;
    }
  }

  /// Measures the residual of u itself, not that of the correction.
  void measure_exactly() {
    commit();
    operations_.push_back({{Kind::load, no_field, caller_u, 1}});
    operations_.back().measure = 1;
  }

  /// Measures the residual as it is before the stages.
  void measure_and_smooth(std::span<const FusedStage<Real>> stages) {
    if (last_stage_ == nullptr || stages.empty() || !changes_give_residual(*last_stage_, stages[0])) {
      residual();
      operations_.back().measure = 1;
      return smooth(stages);
    }
    // One colour has just been relaxed and the other is next, which saves a stencil.
    measure_last_stage(1 - last_stage_->weight);
    smooth(stages.first(1));
    measure_last_stage(1);
    smooth(stages.subspan(1));
  }

  void restrict() {
    commit();
    // The way up adds to the correction, so a coarse grid needs one even without pre-smoothing.
    if (zero_ && !on_top()) operations_.push_back({{Kind::stencil, correction, right_side}, &nothing_});
    const int source = residual();
    operations_.push_back(
        {{Kind::restrict, no_field, source, 1}, level_.restriction ? &*level_.restriction : nullptr});
  }

  /// Returns the norm, if one was measured.
  double finish() {
    commit();
    squares_ += run_pass<Real>(std::exchange(operations_, {}), level_, coarse_, caller_);
    zero_ = zero_ || on_top();
    loaded_ = committed_ = false;
    residual_ = no_field;
    next_field_ = first_residual;
    return std::sqrt(squares_) / caller_.load_scale;
  }

 private:
  bool on_top() const { return caller_.u != nullptr; }

  /// Counts `share` times the residual that a point relaxation met at its points.
  void measure_last_stage(double share) {
    Operation<Real>& last = operations_.back();
    last.measure = std::pow(share / last_stage_->inverse.weights[0], 2);
    last.measures_change = !last.clears_the_rest;
  }

  int residual() {
    if (on_top() && !std::exchange(loaded_, true))
      operations_.push_back({{Kind::load, right_side, caller_u, 1}});
    if (zero_) return right_side;
    if (residual_ == no_field)
      operations_.push_back(
          {{Kind::stencil, residual_ = next_field_++, correction, 1, right_side}, &level_.negative_op});
    return residual_;
  }

  void commit() {
    if (on_top() && !zero_ && !std::exchange(committed_, true))
      operations_.push_back({{Kind::commit, caller_u, correction}});
  }

  FusedLevel<Real>& level_;
  const FusedLevel<Real>& coarse_;
  CallerData caller_;
  std::vector<Operation<Real>> operations_;
  const FusedStencil<Real> nothing_;
  const FusedStage<Real>* last_stage_ = nullptr;
  bool zero_;  // the correction has not been written yet
  bool loaded_ = false;
  bool committed_ = false;
  int residual_ = no_field;  // the field that holds the residual of the correction as it is now
  int next_field_ = first_residual;
  double squares_ = 0;
};

}  // namespace lfa::detail
