#include "tests/support/real_space.hpp"

#include <stdexcept>

#include "lfa/model/operator_node.hpp"

namespace lfa::detail {
namespace {

Matrix operator*(const Matrix& a, const Matrix& b) {
  Matrix result;
  dense_product(a, b, result);
  return result;
}

Matrix operator*(double factor, Matrix a) {
  for (Complex& entry : a.entries) entry *= factor;
  return a;
}

Matrix operator-(Matrix a, const Matrix& b) {
  for (std::size_t i = 0; i < a.entries.size(); ++i) a.entries[i] -= b.entries[i];
  return a;
}

Matrix inverse_of(const Matrix& a) {
  Matrix result;
  if (!invert(a, result)) throw std::runtime_error("singular matrix");
  return result;
}

Matrix transpose_of(const Matrix& a) {
  Matrix result;
  set_adjoint(a, result);
  return result;
}

class RealGrid {
 public:
  RealGrid(const Grid& grid, int n, Boundary boundary)
      : dimension_(grid.dimension),
        dirichlet_(boundary == Boundary::dirichlet),
        intervals_(divide(on_axes(dimension_, n, 1), grid.spacing)),
        first_(on_axes(dimension_, dirichlet_ ? 1 : 0, 0)),
        box_(minus(intervals_, first_)) {}

  using Weight = std::function<double(const Offset& from, int row, const Offset& to, int column)>;

  /// With `reflect`, a Dirichlet grid is continued oddly; without it, by zeros.
  Matrix matrix(const SystemStencil& stencil, bool reflect, const Weight& weight = {}) const {
    Matrix result;
    result.set_zero(volume(box_) * stencil.rows(), volume(box_) * stencil.columns());
    for (int row = 0; row < result.rows; ++row) {
      const Offset from = plus(point_in(box_, row / stencil.rows()), first_);
      for (int column = 0; column < stencil.columns(); ++column)
        for (const auto& [offset, value] : stencil.at(from, row % stencil.rows(), column).entries()) {
          Offset to = plus(from, offset);
          const double factor = weight ? weight(from, row % stencil.rows(), to, column) : 1;
          const int sign = fold(to, reflect);
          result(row, index_in(box_, minus(to, first_)) * stencil.columns() + column) +=
              sign * factor * value.to_double();
        }
    }
    return result;
  }

  bool has_walls() const { return dirichlet_; }

  Matrix unit(int fields, const Weight& weight = {}) const {
    return matrix(SystemStencil::repeated(Stencil::identity(dimension_), fields), false, weight);
  }

  Matrix injection(const RealGrid& coarse, int fields) const {
    Matrix result;
    result.set_zero(volume(coarse.box_) * fields, volume(box_) * fields);
    for (int row = 0; row < result.rows; ++row) {
      const Offset point =
          times(plus(point_in(coarse.box_, row / fields), first_), divide(intervals_, coarse.intervals_));
      result(row, index_in(box_, minus(point, first_)) * fields + row % fields) = 1;
    }
    return result;
  }

 private:
  /// Moves a point into the grid, and returns the factor that its value takes.
  int fold(Offset& point, bool reflect) const {
    int sign = 1;
    for (int axis = 0; axis < dimension_; ++axis) {
      const int n = intervals_[axis];
      const int turns = floor_divide(point[axis], n);
      point[axis] = modulo(dirichlet_ && turns % 2 != 0 ? -point[axis] : point[axis], n);
      if (dirichlet_ && (point[axis] == 0 || (turns != 0 && !reflect))) sign = 0;
      if (turns % 2 != 0) sign = -sign;
    }
    return sign;
  }

  int dimension_;
  bool dirichlet_;
  Offset intervals_, first_, box_;
};

Matrix formula_matrix(const OperatorNode& node, const RealGrid& grid) {
  using Kind = OperatorNode::Kind;
  const auto operand = [&](int i) { return formula_matrix(node.operands[i].node(), grid); };
  if (node.kind == Kind::stencil) return grid.matrix(*node.stencil, true);
  if (node.kind == Kind::sum) return operand(0) - -1 * operand(1);
  if (node.kind == Kind::product) return operand(0) * operand(1);
  if (node.kind == Kind::scaled) return node.factor.to_double() * operand(0);
  return node.kind == Kind::inverse ? inverse_of(operand(0)) : transpose_of(operand(0));
}

/// The share of an entry in D/ω + L, for a forward sweep on points.
double forward_share(const Offset& from, int row, const Offset& to, int column, double omega) {
  if (to == from && row == column) return 1 / omega;
  return (to == from ? column < row : precedes(to, from)) ? 1 : 0;
}

Matrix kaczmarz_matrix(double omega, const SystemStencil& op, const RealGrid& grid) {
  const Matrix a = grid.matrix(op, true);
  Matrix lower = a * transpose_of(a);
  for (int i = 0; i < lower.rows; ++i)
    for (int j = i; j < lower.rows; ++j) lower(i, j) *= i == j ? 1 / omega : 0;
  if (!grid.has_walls())  // the sweep has no first point
    lower = grid.matrix(product(op, transposed(op)), false,
                        [&](const Offset& from, int row, const Offset& to, int column) {
                          return forward_share(from, row, to, column, omega);
                        });
  return transpose_of(a) * inverse_of(lower);
}

Matrix hybrid_matrix(const Offset& block, double omega, const SystemStencil& op, const RealGrid& grid) {
  return inverse_of(grid.matrix(op, false, [&](const Offset& from, int row, const Offset& to, int column) {
    for (int axis = 0; axis < 3; ++axis)
      if (floor_divide(from[axis], block[axis]) != floor_divide(to[axis], block[axis])) return 0.0;
    return forward_share(from, row, to, column, omega);
  }));
}

/// The C of u += C (f - A u).
Matrix correction_matrix(const Stage& stage, const Level& level, const RealGrid& grid) {
  if (stage.as<KaczmarzStage>() != nullptr) return kaczmarz_matrix(stage.weight, level.op, grid);
  if (const auto* form = stage.as<HybridStage>())
    return hybrid_matrix(form->block, stage.weight, level.op, grid);
  if (const auto* form = stage.as<PairStage>()) {
    const Matrix b = correction_matrix(*form->base, level, grid);
    return stage.weight * (form->sum * b - form->product * (b * grid.matrix(level.op, true) * b));
  }
  if (const auto* form = stage.as<StencilStage>()) return stage.weight * grid.matrix(form->inverse, false);
  if (const auto* form = stage.as<TriangleStage>())
    return stage.weight * inverse_of(grid.matrix(form->lower, false) * grid.matrix(form->upper, false));
  const BlockStage& blocks = std::get<BlockStage>(stage.form);
  // Blocks are sorted by z, y, x, and then by the field unless they hold all fields.
  const auto key = [&](const Offset& point, int field) {
    std::array<int, 4> result{0, 0, 0, blocks.collective ? 0 : field};
    for (int axis = 0; axis < 3; ++axis)
      result[2 - axis] = blocks.block[axis] == 0 ? 0 : floor_divide(point[axis], blocks.block[axis]);
    return result;
  };
  const auto turn = [&](const Offset& point, int field) {
    std::array<int, 4> result = key(point, field);
    for (int place = 0; place < 3; ++place) {
      const int axis = blocks.along.axes[place];
      result[2 - place] = blocks.along.signs[axis] * key(point, field)[2 - axis];
    }
    return result;
  };
  const Matrix splitting =
      grid.matrix(level.op, false, [&](const Offset& from, int row, const Offset& to, int column) {
        if (key(to, column) == key(from, row)) return 1 / stage.weight;
        const bool updated = (turn(to, column) < turn(from, row)) == (blocks.order == Visit::forward);
        return blocks.order != Visit::simultaneous && updated ? 1.0 : 0.0;
      });
  const Matrix mask = grid.unit(level.op.rows(), [&](const Offset& from, int, const Offset&, int) {
    const auto block = key(from, 0);
    return blocks.colour.contains({block[2], block[1], block[0]}) ? 1.0 : 0.0;
  });
  return mask * inverse_of(splitting);
}

Matrix cycle_matrix(const Hierarchy& hierarchy, std::size_t depth, Cycle cycle, int n, Boundary boundary) {
  const Level& level = hierarchy.levels[depth];
  const Level& next = hierarchy.levels[depth + 1];
  const RealGrid grid(level.grid(), n, boundary);
  const RealGrid coarse(next.grid(), n, boundary);
  const int fields = level.op.rows();
  const Matrix unit = grid.unit(fields);
  const Matrix a = grid.matrix(level.op, true);
  const auto smooth = [&](const std::vector<Sweep>& sweeps, Matrix error) {
    for (const Sweep& sweep : sweeps)
      for (const Stage& stage : sweep)
        error = (stage.as<FormulaStage>() ? formula_matrix(stage.as<FormulaStage>()->error->node(), grid)
                                          : unit - correction_matrix(stage, level, grid) * a) *
                error;
    return error;
  };
  Matrix solve = inverse_of(coarse.matrix(next.op, true));
  if (depth + 2 < hierarchy.levels.size()) {
    Matrix left_over = cycle_matrix(hierarchy, depth + 1, cycle, n, boundary);
    if (cycle != Cycle::v)
      left_over = cycle_matrix(hierarchy, depth + 1, cycle == Cycle::w ? Cycle::w : Cycle::v, n, boundary) *
                  left_over;
    solve = solve - left_over * solve;
  }
  for (Complex& entry : solve.entries) entry *= level.correction_weight;
  const Matrix injection = grid.injection(coarse, fields);
  const Matrix correction = grid.matrix(level.interpolation, true) * transpose_of(injection) * solve *
                            injection * grid.matrix(level.restriction, true);
  return smooth(level.post, (unit - correction * a) * smooth(level.pre, unit));
}

}  // namespace

Matrix iteration_matrix(const Hierarchy& hierarchy, int n, Boundary boundary) {
  return cycle_matrix(hierarchy, 0, hierarchy.cycle, n, boundary);
}

}  // namespace lfa::detail
