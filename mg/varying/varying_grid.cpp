#include "mg/varying/varying_grid.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lfa/model/carried.hpp"
#include "mg/grid/arrays.hpp"
#include "mg/grid/point_stages.hpp"
#include "mg/sparse/corrections.hpp"

namespace lfa::detail {

VaryingGrid::VaryingGrid(VaryingStencil op, const Shape& shape)
    : op_(std::move(op)),
      shape_(shape),
      residual_(volume(op_.size())),
      squares_(static_cast<std::size_t>(op_.size()[1]) * op_.size()[2]) {}

template <class Work>
void VaryingGrid::add_step(const RowColours& colours, const Work& work) {
  open_rows_ = -1;
  steps_.push_back([=](int k, int begin, int end) {
    for (int j = begin; j < end; ++j)
      if (colours.parity(j, k) != RowColours::none) work(j, k);
  });
}

void VaryingGrid::set_smoothers(const std::vector<Sweep>& pre, const std::vector<Sweep>& post,
                                const Stencil& reference) {
  std::vector<std::pair<Stage, Action>> made;
  for (const int side : {0, 1})
    for (const Sweep& sweep : side == 0 ? pre : post)
      for (const Stage& stage : sweep) {
        auto found =
            std::find_if(made.begin(), made.end(), [&](const auto& entry) { return entry.first == stage; });
        if (found == made.end()) found = made.emplace(made.end(), stage, action_of(stage, reference));
        smoothers_[side].push_back(found->second);
      }
}

VaryingGrid::Action VaryingGrid::action_of(const Stage& stage, const Stencil& reference) {
  if (stage.as<StencilStage>() != nullptr) return stencil_action(stage, reference);
  const Offset modulus = stage.colour().modulus;
  if (const auto* blocks = stage.as<BlockStage>(); blocks != nullptr &&
                                                   blocks->order == Visit::simultaneous &&
                                                   std::max({modulus[0], modulus[1], modulus[2]}) <= 2) {
    const Offset block = streamed(blocks->block, shape_.dimension);
    if (block == unit_box) return point_action(stage);
    for (int axis = 0; axis < 3; ++axis)
      if (block[axis] == 0 && block[(axis + 1) % 3] == 1 && block[(axis + 2) % 3] == 1 &&
          op_.wraps[axis] == 0)
        return line_action(stage, axis);
  }
  return assembled_action(matrix_correction(stage, op_.entries(), Numbering({shape_})));
}

VaryingGrid::Action VaryingGrid::point_action(const Stage& stage) {
  const Colouring colour = stage.colour();
  const RowColours colours(colour, shape_.first(), shape_.dimension);
  const Offset modulus = streamed(colour.modulus, shape_.dimension);
  bool in_place = modulus != unit_box;
  for (const Offset& o : op_.offsets)
    in_place = in_place && (o == Offset{} || !Colouring{modulus, {}, colour.checkerboard}.contains(o));
  for (int axis = 0; axis < 3; ++axis)
    in_place =
        in_place && (op_.wraps[axis] == 0 || op_.size()[axis] % modulus[axis] == 0 || op_.size()[axis] == 1);
  // Two colours that share their rows and nothing else meet only within a row, so they make one step.
  const bool splits_rows = in_place && !colour.checkerboard && modulus[0] == 2;
  const int rows =
      splits_rows ? index_in({1, modulus[1], modulus[2]}, streamed(colour.residue, shape_.dimension)) : -1;
  return [this, colours, in_place, rows, omega = stage.weight] {
    const bool joins = rows >= 0 && rows == open_rows_;
    if (!in_place) add_residual(colours, residual_.data(), false);
    const double* const base = in_place ? arrays_.f : residual_.data();
    const double* const values = in_place && !is_zero_ ? arrays_.u : nullptr;
    add_step(colours, [=, this, u = arrays_.u](int j, int k) {
      const std::size_t at = op_.row_start(j, k);
      op_.run({.out = u + at,
               .adds = true,
               .factor = omega,
               .scale = op_.inverse_diagonal(j, k),
               .base = base != nullptr ? base + at : nullptr,
               .parity = colours.parity(j, k)},
              values, j, k);
    });
    open_rows_ = rows;
    if (!joins) return;
    const RowsStep second = steps_.back();
    steps_.pop_back();
    steps_.back() = [first = steps_.back(), second](int k, int begin, int end) {
      for (int j = begin; j < end; ++j) {
        first(k, j, j + 1);
        second(k, j, j + 1);
      }
    };
  };
}

VaryingGrid::Action VaryingGrid::line_action(const Stage& stage, int axis) {
  if (!lines_[axis]) lines_[axis] = std::make_unique<LineSolver>(op_, axis);
  return [this, axis, colours = RowColours(stage.colour(), shape_.first(), shape_.dimension),
          omega = stage.weight] {
    add_residual(colours, residual_.data(), false);
    whole_planes_ = whole_planes_ || axis == 1;
    open_rows_ = -1;
    if (axis < 2)
      return steps_.push_back([=, this, u = arrays_.u](int k, int begin, int end) {
        lines_[axis]->correct_rows(k, begin, end, colours, omega, residual_.data(), u);
      });
    flush();
    lines_[axis]->correct_across(colours, omega, residual_.data(), arrays_.u);
  };
}

VaryingGrid::Action VaryingGrid::stencil_action(const Stage& stage, const Stencil& reference) {
  const Stencil& stencil = stage.as<StencilStage>()->inverse.scalar();
  if (largest_radius(stencil) > 1)
    return assembled_action(
        rule_correction(smoother_rule(stencil, {shape_}), stage.weight, Numbering({shape_})));
  const auto smoother = std::make_shared<const VaryingStencil>(
      is_cross(reference) ? carried_smoother(stencil, reference, op_) : varying_smoother(stencil, shape_));
  return [this, smoother, omega = stage.weight] {
    const double* const r = is_zero_ ? arrays_.f : residual_.data();
    if (!is_zero_) take_residual(false);
    add_step(all_rows(), [=, this, u = arrays_.u](int j, int k) {
      smoother->run({.out = u + op_.row_start(j, k), .adds = true, .factor = -omega}, r, j, k);
    });
  };
}

VaryingGrid::Action VaryingGrid::assembled_action(Correction correct) {
  return [this, correct = std::move(correct)] {
    take_residual(false);
    flush();
    correct(residual_.data());
    ordered_sum(residual_.size(),
                [u = arrays_.u, e = residual_.data()](std::size_t i) { return u[i] += e[i]; });
  };
}

void VaryingGrid::begin(const Arrays& arrays, bool from_zero) {
  arrays_ = arrays;
  is_zero_ = from_zero;
  residual_is_current_ = false;
  if (from_zero)
    add_step(all_rows(), [this, u = arrays.u](int j, int k) {
      std::fill_n(u + op_.row_start(j, k), op_.size()[0], 0.0);
    });
}

void VaryingGrid::smooth(bool post) {
  for (const Action& action : smoothers_[post ? 1 : 0]) {
    action();
    is_zero_ = residual_is_current_ = false;
  }
}

void VaryingGrid::add_residual(const RowColours& colours, double* result, bool measure) {
  if (residual_is_current_) return;
  add_step(colours, [=, this, f = arrays_.f, u = is_zero_ ? nullptr : arrays_.u](int j, int k) {
    const std::size_t at = op_.row_start(j, k);
    const double squares = op_.run({.out = result + at, .base = f != nullptr ? f + at : nullptr}, u, j, k);
    if (measure) squares_[j + static_cast<std::size_t>(op_.size()[1]) * k] = squares;
  });
}

void VaryingGrid::take_residual(bool measure, double* result) {
  add_residual(all_rows(), result != nullptr ? result : residual_.data(), measure);
  residual_is_current_ = result == nullptr;
}

void VaryingGrid::restrict_residual(const Halving& halving, double factor, double* coarse_f) {
  take_residual(false);
  add_step(all_rows(), [=, &halving, r = residual_.data()](int j, int k) {
    halving.restrict_row(j, k, r, factor, coarse_f);
  });
}

void VaryingGrid::interpolate(const Halving& halving, const double* coarse_u) {
  add_step(all_rows(),
           [=, &halving, u = arrays_.u](int j, int k) { halving.interpolate_row(j, k, coarse_u, u); });
}

void VaryingGrid::flush() {
  run_pipelined(op_.size(), op_.wraps, std::exchange(whole_planes_, false), std::exchange(steps_, {}));
  open_rows_ = -1;
}

double VaryingGrid::finish() {
  flush();
  return std::sqrt(std::accumulate(squares_.begin(), squares_.end(), 0.0));
}

}  // namespace lfa::detail
