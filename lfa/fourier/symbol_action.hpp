#pragma once

#include <map>
#include <vector>

#include "lfa/model/operator_node.hpp"
#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {

/// The path for many unknowns: an operator's formula, applied to one Bloch wave u(x + period) =
/// exp(iθ·period) u(x) at a time. Its values on one period are the vector. Stencils are sparse there, and no
/// product is ever formed.
class SymbolAction {
 public:
  /// `period` is a multiple of the operator's own.
  SymbolAction(const Operator& op, const Offset& period);

  int size() const { return steps_.back().columns; }

  /// The entries of each stencil and inverse at one frequency.
  using Values = std::vector<Vector>;
  /// False where an inverse does not exist. `weight` is the value of the design variable, if there is one.
  bool prepare(const Frequency& theta, Values& values, double weight = 1) const;
  Vector apply(const Values& values, const Vector& x, bool adjoint = false) const {
    return apply(steps_.size() - 1, values, x, adjoint);
  }

  /// The same for a part of the formula.
  Vector apply_part(const OperatorNode& part, const Values& values, const Vector& x,
                    bool adjoint = false) const {
    return apply(positions_.at(&part), values, x, adjoint);
  }
  Matrix matrix(const Values& values) const { return matrix(steps_.size() - 1, values); }

 private:
  Matrix matrix(std::size_t index, const Values& values) const;
  /// Adds value · exp(iθ·offset) to an entry.
  struct Addend {
    int entry;
    int offset;
    double value;
  };
  struct Step {
    OperatorNode::Kind kind;
    int rows = 0;
    int columns = 0;
    std::array<std::size_t, 2> operands{};
    double factor = 0;
    /// Where the entries of a stencil, an injection or an inverse lie, row by row.
    std::vector<int> starts{0};
    std::vector<int> column_of;
    std::vector<Offset> offsets;  // in units of the finest mesh
    std::vector<Addend> addends;
    std::vector<std::vector<int>> blocks;  // of an inverse: the sets of rows that are coupled
  };

  static void lay_out_stencil(Step& step, const OperatorNode& node, const Offset& period);
  static void make_dense(Step& step);
  void lay_out_inverse(Step& step) const;
  bool invert_blocks(std::size_t index, Values& values) const;
  Vector apply(std::size_t index, const Values& values, const Vector& x, bool adjoint) const;

  std::vector<Step> steps_;
  std::map<const OperatorNode*, std::size_t> positions_;
};

}  // namespace lfa::detail
