#include "lfa/model/operator_node.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"

namespace lfa {
namespace detail {
namespace {

using Kind = OperatorNode::Kind;
constexpr int deepest_formula = 5000;

std::string describe(const Grid& grid) {
  return fmt::format("the {}D grid of spacing {} with field{} {}", grid.dimension,
                     sizes_text(grid.spacing, grid.dimension), grid.fields.size() == 1 ? "" : "s",
                     join(grid.fields, ", "));
}

std::string describe(const Operator& a) {
  if (a.input() == a.output()) return "acts on " + describe(a.input());
  return fmt::format("maps {} to {}", describe(a.input()), describe(a.output()));
}

void require_valid(const Grid& grid) {
  require_range("the dimension of a grid", grid.dimension, 1, 3);
  require_range("the number of fields", static_cast<long>(grid.fields.size()), 1, limits::symbol_rows);
  for (int axis = 0; axis < 3; ++axis)
    require_range("the spacing of a grid", grid.spacing[axis], 1,
                  axis < grid.dimension ? limits::grid_spacing : 1);
}

OperatorNode make_node(Kind kind, const Grid& input, const Grid& output, std::vector<Operator> operands) {
  OperatorNode node{kind, input, output, std::move(operands), {}, {}};
  node.period = common_period(input.spacing, output.spacing);
  for (const Operator& operand : node.operands) {
    node.period = common_period(node.period, operand.node().period);
    node.reach = std::max(node.reach, operand.node().reach);
    node.depth = std::max(node.depth, operand.node().depth + 1);
  }
  if (node.depth > deepest_formula)
    fail("an operator is nested deeper than the limit of {}", deepest_formula);
  symbol_size(input, node.period, limits::stacked_rows);
  return node;
}

Operator finish(OperatorNode node) { return Operator(std::make_shared<const OperatorNode>(std::move(node))); }

std::optional<SystemStencil> pointwise_inverse(SystemStencil a) {
  for (const auto& place : a.places()) {
    Stencil& entry = a.at(place);
    if (support(entry) != std::vector<Offset>(place.row == place.column ? 1 : 0)) return std::nullopt;
    if (place.row == place.column) entry = single_entry(a.dimension(), {}, 1 / entry.at({}));
  }
  return a;
}

}  // namespace

int symbol_size(const Grid& grid, const Offset& period, int limit) {
  const Offset harmonics = divide(period, grid.spacing);
  const double size =
      1.0 * harmonics[0] * harmonics[1] * harmonics[2] * static_cast<double>(grid.fields.size());
  if (size > limit)
    fail("the symbol would have {} rows ({} harmonics, {} field(s)); the limit is {}",
         static_cast<long>(size), sizes_text(harmonics, grid.dimension), grid.fields.size(), limit);
  return static_cast<int>(size);
}

Operator stencil_operator(const SystemStencil& stencil, const Grid& input, const Grid& output) {
  require_valid(input);
  require_valid(output);
  if (stencil.dimension() != input.dimension)
    fail("a {}D stencil cannot act on {}", stencil.dimension(), describe(input));
  OperatorNode node = make_node(Kind::stencil, input, output, {});
  node.stencil = stencil;
  node.period = times(input.spacing, stencil.period());
  const Offset reach = radius(stencil);
  node.reach = std::max({1, reach[0], reach[1], reach[2]});
  require_range("the radius of a stencil", node.reach, 0, 2L * limits::stencil_radius);
  return finish(std::move(node));
}

Operator injection(const Grid& fine, const Grid& coarse) {
  require_valid(fine);
  require_valid(coarse);
  if (fine.dimension != coarse.dimension || fine.fields != coarse.fields ||
      index_in(fine.spacing, coarse.spacing) != 0)
    fail("{} is not a coarsening of {}", describe(coarse), describe(fine));
  return finish(make_node(Kind::injection, fine, coarse, {}));
}

Operator scaled(const Rational& factor, const Operator& a) {
  OperatorNode node = make_node(Kind::scaled, a.input(), a.output(), {a});
  node.factor = factor;
  return finish(std::move(node));
}

Operator parameter_times(int parameter, const Operator& a) {
  OperatorNode node = make_node(Kind::parameter, a.input(), a.output(), {a});
  node.parameter = parameter;
  return finish(std::move(node));
}

std::vector<const OperatorNode*> nodes_in_order(const OperatorNode& root) {
  std::vector<const OperatorNode*> order;
  std::set<const OperatorNode*> seen;
  const std::function<void(const OperatorNode&)> visit = [&](const OperatorNode& node) {
    if (!seen.insert(&node).second) return;
    for (const Operator& operand : node.operands) visit(operand.node());
    order.push_back(&node);
  };
  visit(root);
  return order;
}

SystemStencil explicit_stencil(const Operator& a, const std::string& purpose) {
  std::map<const OperatorNode*, SystemStencil> known;
  for (const OperatorNode* node : nodes_in_order(a.node())) {
    const auto operand = [&](int i) -> const SystemStencil& { return known.at(&node->operands[i].node()); };
    std::optional<SystemStencil> value = node->stencil;
    if (node->kind == Kind::sum) value = sum(operand(0), operand(1));
    if (node->kind == Kind::product) value = product(operand(0), operand(1));
    if (node->kind == Kind::scaled) value = scaled(node->factor, operand(0));
    if (node->kind == Kind::adjoint) value = transposed(operand(0));
    if (node->kind == Kind::inverse) value = pointwise_inverse(operand(0));
    if (!value) fail("{} needs a stencil, but this operator holds an inverse or a grid transfer", purpose);
    known.emplace(node, *value);
  }
  return known.at(&a.node());
}

}  // namespace detail

using detail::describe, detail::fail, detail::finish, detail::Kind, detail::make_node;

const Grid& Operator::input() const { return node_->input; }
const Grid& Operator::output() const { return node_->output; }

Operator operator+(const Operator& a, const Operator& b) {
  if (a.input() != b.input() || a.output() != b.output())
    fail("cannot add these operators: the left one {}, but the right one {}", describe(a), describe(b));
  return finish(make_node(Kind::sum, a.input(), a.output(), {a, b}));
}

Operator operator-(const Operator& a, const Operator& b) { return a + detail::scaled(-1, b); }

Operator operator*(const Operator& a, const Operator& b) {
  if (a.input() != b.output())
    fail("cannot multiply these operators: the left one takes {}, but the right one gives {}",
         describe(a.input()), describe(b.output()));
  return finish(make_node(Kind::product, b.input(), a.output(), {a, b}));
}

Operator operator*(double factor, const Operator& a) {
  return detail::scaled(detail::intended_value(factor), a);
}

Operator inverse(const Operator& a) {
  if (a.input() != a.output()) fail("cannot invert an operator that {}", describe(a));
  return finish(make_node(Kind::inverse, a.output(), a.input(), {a}));
}

Operator adjoint(const Operator& a) { return finish(make_node(Kind::adjoint, a.output(), a.input(), {a})); }

}  // namespace lfa
