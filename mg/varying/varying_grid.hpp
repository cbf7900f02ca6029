#pragma once

#include <deque>

#include "mg/grid/levels.hpp"
#include "mg/varying/halving.hpp"
#include "mg/varying/lines.hpp"
#include "mg/varying/pipeline.hpp"

namespace lfa::detail {

/// One level of a varying stencil. A visit collects steps, and runs as many as it can in one pass.
class VaryingGrid {
 public:
  /// `shape` gives colours and blocks their place.
  VaryingGrid(VaryingStencil op, const Shape& shape);
  VaryingGrid(const VaryingGrid&) = delete;
  VaryingGrid& operator=(const VaryingGrid&) = delete;

  const VaryingStencil& op() const { return op_; }
  const Shape& shape() const { return shape_; }
  /// `reference` is the constant operator that stencil stages were made for.
  void set_smoothers(const std::vector<Sweep>& pre, const std::vector<Sweep>& post, const Stencil& reference);

  void begin(const Arrays& arrays, bool from_zero);
  void smooth(bool post);
  /// Into `result`, or else into the level's own array.
  void take_residual(bool measure, double* result = nullptr);
  void restrict_residual(const Halving& halving, double factor, double* coarse_f);
  void interpolate(const Halving& halving, const double* coarse_u);
  /// Returns the norm of the residual that was measured.
  double finish();

 private:
  using Action = std::function<void()>;

  Action action_of(const Stage& stage, const Stencil& reference);
  Action point_action(const Stage& stage);
  Action line_action(const Stage& stage, int axis);
  Action stencil_action(const Stage& stage, const Stencil& reference);
  Action assembled_action(Correction correct);
  /// The residual on the rows of a colour.
  void add_residual(const RowColours& colours, double* result, bool measure);
  /// Calls work(j, k) on the rows of a colour.
  template <class Work>
  void add_step(const RowColours& colours, const Work& work);
  RowColours all_rows() const { return {{}, {}, shape_.dimension}; }
  void flush();

  VaryingStencil op_;
  Shape shape_;
  Buffer residual_;
  std::vector<double> squares_;  // of each row
  std::array<std::vector<Action>, 2> smoothers_;
  std::array<std::unique_ptr<LineSolver>, 3> lines_;

  Arrays arrays_;
  std::vector<RowsStep> steps_;
  bool is_zero_ = false;  // u is, after the steps so far
  bool residual_is_current_ = false;
  bool whole_planes_ = false;  // a step needs them
  int open_rows_ = -1;         // if the last step relaxes half the points of one class of rows: that class
};

}  // namespace lfa::detail
