#include "mg/general/steps.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace lfa::detail {
namespace {

using Kind = Step::Kind;

bool reads_u(const Step& step) { return step.kind == Kind::residual || step.kind == Kind::relax; }

/// Runs steps on rows. Each thread has its own.
class Worker {
 public:
  void run(const Step& step, const StepData& data, const ArrayField& residual, double* row_squares, int k,
           int begin, int end) {
    const Shape& shape = data.shape;
    const ArrayField u{data.u, shape};
    const ArrayField f{data.f, shape, true};
    if (step.kind == Kind::interpolate)
      return transfers_.interpolate_rows(*step.transfer, data.coarse_u, data.coarse_shape, data.u, shape, k,
                                         begin, end);
    if (step.transfer != nullptr)
      return transfers_.restrict_rows(*step.transfer, step.kind == Kind::restrict_residual ? residual : f,
                                      data.coarse_f, data.coarse_shape, k, begin, end);
    if (step.kind != Kind::clear)
      stencils_.set_plane(*step.stencil, reads_u(step) ? u : (step.kind == Kind::update ? residual : f),
                          reads_u(step) ? shape.outside : Closure::zero, k);
    const ArrayField& target = step.kind == Kind::residual ? residual : u;
    const int modulus = step.colour.modulus[0];
    const bool coloured = step.colour.modulus != unit_box;
    for (int j = begin; j < end; ++j) {
      RowSum sum{
          .out = target.row(j, k), .base_weight = step.weight, .begin = shape.first(0), .end = shape.end(0)};
      if (step.kind == Kind::clear) {
        std::fill(sum.out + sum.begin, sum.out + sum.end, 0.0);
        continue;
      }
      if (coloured) {
        int x = 0;
        while (x < modulus && !step.colour.contains({x, j, k})) ++x;
        if (x == modulus) continue;
        if (modulus > 1) sum.parity = x;
      }
      if (step.kind == Kind::update) sum.base = sum.out;
      if (reads_u(step) && data.f != nullptr) sum.base = data.f + shape.index({0, j, k});
      const double squares = stencils_.apply(j, sum, step.measure, modulus);
      if (step.measure) row_squares[static_cast<std::size_t>(k) * shape.points(1) + j] = squares;
    }
  }

 private:
  StencilWorker stencils_;
  TransferWorker transfers_;
};

}  // namespace

double* StepRunner::whole_grid(const Shape& shape) {
  if (whole_.size() == 0) whole_ = Buffer(shape.size());
  return whole_.data();
}

double StepRunner::run(const Step& step, const StepData& data, double* residual) {
  const Shape& shape = data.shape;
  row_squares_.resize(shape.rows());
  const ArrayField field{residual, shape, true};
  share_rows(shape, shape.first(2), shape.end(2), [&](int k, int begin, int end) {
    thread_local Worker worker;
    worker.run(step, data, field, row_squares_.data(), k, begin, end);
  });
  return step.measure ? std::accumulate(row_squares_.begin(), row_squares_.end(), 0.0) : 0;
}

}  // namespace lfa::detail
