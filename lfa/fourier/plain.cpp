#include "lfa/fourier/plain.hpp"

#include <algorithm>
#include <map>

#include "lfa/fourier/landscape.hpp"
#include "lfa/model/operator_node.hpp"

namespace lfa::detail {
namespace {

using Kind = OperatorNode::Kind;

/// Adds value · exp(i θ·distance) at (row, column).
struct Entry {
  int row;
  int column;
  double value;
  Offset distance;
};

std::vector<Entry> entries_of(const OperatorNode& node, const Offset& period) {
  std::vector<Entry> entries;
  const Offset from = divide(period, node.input.spacing);
  const Offset to = divide(period, node.output.spacing);
  const int rows = static_cast<int>(node.output.fields.size());
  const int columns = static_cast<int>(node.input.fields.size());
  for (int row = 0; row < volume(to) * rows; ++row) {
    const Offset point = point_in(to, row / rows);
    if (node.kind == Kind::injection)
      entries.push_back({row, index_in(from, times(point, divide(from, to))) * rows + row % rows, 1, {}});
    for (int field = 0; node.stencil && field < columns; ++field)
      for (const auto& [offset, value] : node.stencil->at(point, row % rows, field).entries())
        entries.push_back({row, index_in(from, plus(point, offset)) * columns + field, value.to_double(),
                           times(offset, node.input.spacing)});
  }
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Entry& a, const Entry& b) { return a.distance < b.distance; });
  return entries;
}

struct Step {
  const OperatorNode* node;
  std::vector<Entry> entries;
  std::array<const Matrix*, 2> operands{};
  double factor = 0;
  Matrix value;
};

bool run(Step& step, const Frequency& theta) {
  const auto [a, b] = step.operands;
  Matrix& value = step.value;
  if (a == nullptr) {
    value.set_zero(value.rows, value.columns);
    Complex phase;
    for (std::size_t i = 0; i < step.entries.size(); ++i) {
      const Offset& d = step.entries[i].distance;
      if (i == 0 || d != step.entries[i - 1].distance)
        phase = std::polar(1.0, d[0] * theta[0] + d[1] * theta[1] + d[2] * theta[2]);
      value(step.entries[i].row, step.entries[i].column) += step.entries[i].value * phase;
    }
  } else if (step.node->kind == Kind::product) {
    dense_product(*a, *b, value);
  } else if (step.node->kind == Kind::adjoint) {
    set_adjoint(*a, value);
  } else if (step.node->kind == Kind::inverse) {
    const auto size = [](const Matrix& m) {
      return squared(*std::max_element(m.entries.begin(), m.entries.end(),
                                       [](Complex x, Complex y) { return squared(x) < squared(y); }));
    };
    return invert(*a, value) && size(value) < 1e24;
  } else {
    value = *a;
    for (std::size_t i = 0; i < value.entries.size(); ++i)
      value.entries[i] = b != nullptr ? a->entries[i] + b->entries[i] : step.factor * a->entries[i];
  }
  return true;
}

void for_each_spectrum(const Operator& op, const Sampling& sampling,
                       const std::function<void(const Vector&)>& use) {
  const Offset& period = op.node().period;
  const std::vector<const OperatorNode*> nodes = nodes_in_order(op.node());
  std::vector<Step> steps(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    steps[i] = {nodes[i],
                entries_of(*nodes[i], period),
                {},
                nodes[i]->factor.to_double(),
                {symbol_size(nodes[i]->output, period), symbol_size(nodes[i]->input, period), {}}};
    for (std::size_t k = 0; k < nodes[i]->operands.size(); ++k)
      steps[i].operands[k] =
          &steps[std::find(nodes.begin(), nodes.end(), &nodes[i]->operands[k].node()) - nodes.begin()].value;
  }
  const auto samples = sample_nodes({}, period, op.input().dimension, sampling);
  for (const double z : samples[2])
    for (const double y : samples[1])
      for (const double x : samples[0])
        if (std::all_of(steps.begin(), steps.end(), [&](Step& step) { return run(step, {x, y, z}); }))
          use(eigenvalues(steps.back().value));
}

}  // namespace

Vector plain_spectrum(const Operator& op, const Sampling& sampling) {
  Vector all;
  for_each_spectrum(op, sampling,
                    [&](const Vector& values) { all.insert(all.end(), values.begin(), values.end()); });
  return all;
}

double plain_spectral_radius(const Operator& op, const Sampling& sampling) {
  double largest = 0;
  for_each_spectrum(op, sampling, [&](const Vector& values) {
    for (const Complex& value : values) largest = std::max(largest, std::abs(value));
  });
  return largest;
}

}  // namespace lfa::detail
