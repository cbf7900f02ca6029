#include "optimize/proof/exact_method.hpp"

#include <algorithm>
#include <map>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"

namespace lfa::detail {
namespace {

Rational simplest_weight(double weight) {
  constexpr double rounding = 1e-12;  // of a weight that was computed
  return simplest_near(Rational::from_double(weight), Rational::from_double(rounding * std::abs(weight)));
}

bool is_covered_stencil(const SystemStencil& stencil) {
  return std::ranges::max(stencil.period()) <= 2 &&
         std::max(stencil.rows(), stencil.columns()) <= limits::fields &&
         std::ranges::max(radius(stencil)) <= limits::stencil_radius;
}

class NodeWriter {
 public:
  NodeWriter(const Level& level, double omega) : level_(level), omega_(omega) {
    method.dimension = level.op.dimension();
    method.coarsening = level.coarsening;
    method.omega = simplest_weight(omega_);
    method.op = stencil(level.op);
    unit_ = stencil(SystemStencil::repeated(Stencil::identity(method.dimension), level.op.rows()));
  }

  int stencil(const SystemStencil& own) {
    if (!is_covered_stencil(own))
      fail("proofs take periods of at most 2, and at most {} unknowns in a cell", limits::fields);
    return add({Kind::stencil, {}, own});
  }

  /// Π (I - C A) over its stages.
  int sweep(const Sweep& stages) {
    std::optional<int> total;
    for (const Stage& stage : stages) {
      const int error = add({Kind::sum, {unit_, scaled(-1, weighted(stage, correction(stage)))}});
      total = total ? add({Kind::product, {error, *total}}) : error;
    }
    return *total;
  }

  ExactMethod method;

 private:
  using Kind = ExactMethod::Node::Kind;

  int add(const ExactMethod::Node& node) {
    const auto same = std::ranges::find_if(method.nodes, [&](const ExactMethod::Node& other) {
      return other.kind == node.kind && other.operands == node.operands && other.factor == node.factor &&
             other.stencil == node.stencil;
    });
    const auto number = static_cast<int>(same - method.nodes.begin());
    if (same == method.nodes.end()) method.nodes.push_back(node);
    return number;
  }

  int scaled(const Rational& factor, int node) {
    return factor == 1 ? node : add({Kind::scaled, {node}, {}, factor});
  }
  int weighted(const Stage& stage, int node) {
    return add({Kind::omega, {scaled(simplest_weight(stage.weight / omega_), node)}});
  }

  /// C A, without the stage's weight where that is a factor of it.
  int correction(const Stage& stage) {
    if (const auto* own = stage.as<FormulaStage>())
      return add({Kind::sum, {unit_, scaled(-1, formula(*own->error))}});
    std::vector<Factor> factors = correction_factors({stage.form}, level_.op);
    if (factors.empty()) fail("proofs take no sequence of overlapping patches");
    int total = method.op;
    for (const Factor& factor : factors) {
      int step = stencil(factor.stencil);
      if (&factor == factors.data() && stage.order() != Visit::simultaneous) {
        // A sequence inverts D + ω L.
        const SystemStencil diagonal = correction_factors({stage.form, 0}, level_.op)[0].stencil;
        step = add(
            {Kind::sum,
             {stencil(diagonal), weighted(stage, add({Kind::sum, {step, scaled(-1, stencil(diagonal))}}))}});
      }
      total = add({Kind::product, {factor.inverted ? add({Kind::inverse, {step}}) : step, total}});
    }
    return total;
  }

  int formula(const Operator& root) {
    using Given = OperatorNode::Kind;
    std::map<const OperatorNode*, int> numbers;
    for (const OperatorNode* node : nodes_in_order(root.node())) {
      std::vector<int> operands;
      for (const Operator& operand : node->operands) operands.push_back(numbers.at(&operand.node()));
      if (node->input.spacing != unit_box || node->output.spacing != unit_box ||
          node->kind == Given::parameter || node->kind == Given::injection)
        fail("proofs take formulas on the finest grid only");
      int& own = numbers[node];
      if (node->kind == Given::stencil) own = stencil(*node->stencil);
      if (node->kind == Given::adjoint)
        own = stencil(transposed(explicit_stencil(node->operands[0], "the proof of a transpose")));
      if (node->kind == Given::scaled) own = scaled(node->factor, operands[0]);
      if (node->kind == Given::inverse) own = add({Kind::inverse, operands});
      if (node->kind == Given::sum || node->kind == Given::product)
        own = add({node->kind == Given::sum ? Kind::sum : Kind::product, operands});
    }
    return numbers.at(&root.node());
  }

  const Level& level_;
  double omega_;
  int unit_ = 0;
};

}  // namespace

ExactMethod exact_method(const Hierarchy& hierarchy, double omega) {
  const Level& fine = hierarchy.levels[0];
  if (std::ranges::max(fine.coarsening) != 2)
    fail("proofs of a cycle take coarsening by 2, on some axes or on all");
  if (omega == 0) fail("at ω = 0 the smoother does nothing");
  NodeWriter writer(fine, omega);
  ExactMethod& method = writer.method;
  for (const Sweep& sweep : fine.pre) method.pre.push_back(writer.sweep(sweep));
  for (const Sweep& sweep : fine.post) method.post.push_back(writer.sweep(sweep));
  const SystemStencil& coarse = hierarchy.levels[1].op;
  SystemStencil stretched(coarse.dimension(), coarse.rows(), coarse.columns());
  for (const auto& place : stretched.places())
    for (const auto& [offset, value] : coarse.at(place).entries())
      stretched.at(place).add(times(offset, fine.coarsening), value);
  if (!fine.outer && coarse.period() == unit_box && is_covered_stencil(stretched) &&
      is_covered_stencil(fine.interpolation) && is_covered_stencil(fine.restriction))
    method.coarse = {writer.stencil(scaled(simplest_weight(fine.correction_weight), fine.interpolation)),
                     writer.stencil(fine.restriction), writer.stencil(stretched)};
  return method;
}

}  // namespace lfa::detail
