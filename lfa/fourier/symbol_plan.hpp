#pragma once

#include <span>
#include <vector>

#include "lfa/fourier/symbol.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/numerics/matrix.hpp"

namespace lfa::detail {

/// The general path: an operator's formula, compiled to steps on matrices in the basis of harmonics.
/// In that basis a constant stencil is diagonal, and a periodic one couples the harmonics of its period.
class SymbolPlan {
 public:
  /// `period` is a multiple of the operator's own.
  SymbolPlan(const Operator& op, const Offset& period);

  /// The value of every step at one frequency.
  struct Workspace {
    std::vector<Matrix> values;
    std::vector<Harmonics> harmonics;  // one for each grid
    Vector symbol;
  };

  /// Null where an inverse does not exist. `parameters` are the design variables, if the formula has any.
  const Matrix* evaluate(const Frequency& theta, Workspace& work,
                         std::span<const double> parameters = {}) const;
  /// After evaluate: the same frequency with other parameters, redoing only the steps that depend on them.
  const Matrix* update(Workspace& work, std::span<const double> parameters) const;
  /// After either: the derivatives of an eigenvalue or singular value with respect to the parameters, by one
  /// pass of its two vectors back through the formula.
  void gradient(const Workspace& work, const Sensitivity& of, std::span<const double> parameters,
                std::span<double> result) const;

  /// Where a workspace holds the value of a part of the formula.
  int step_of(const Operator& part) const { return positions_.at(&part.node()); }

 private:
  /// Adds weight · symbol(harmonic `from`) at (row, column).
  struct Coupling {
    int row;
    int column;
    int from;
    Complex weight;
  };
  struct Part {
    Symbol symbol;
    std::vector<Coupling> couplings;
  };
  struct Step {
    OperatorNode::Kind kind;
    int rows = 0;
    int columns = 0;
    std::array<int, 2> operands{};
    int grid = 0;
    double factor = 0;
    int parameter = 0;
    bool varies = false;
    std::vector<Part> parts;
    /// Which entries can be non-zero; empty for a large matrix.
    std::vector<char> pattern;
    /// Of a product of sparse matrices: the places in the result and in the two operands, for each term.
    std::optional<std::vector<std::array<int, 3>>> terms;
  };

  static std::vector<Part> stencil_parts(const SystemStencil& stencil, const Offset& counts);
  void find_pattern(Step& step) const;
  bool run(std::size_t index, Workspace& work, std::span<const double> parameters) const;
  void backward(int index, const Workspace& work, const Vector& left, const Vector& right, double factor,
                std::span<const double> parameters, std::span<double> result) const;

  Offset period_;
  int reach_;
  std::vector<Offset> spacings_;
  std::vector<Step> steps_;
  std::map<const OperatorNode*, int> positions_;
};

}  // namespace lfa::detail
