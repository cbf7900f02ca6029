#include "lfa/fourier/symbol_action.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/numerics/arnoldi.hpp"
#include "lfa/numerics/kernels.hpp"

namespace lfa::detail {

SymbolAction::SymbolAction(const Operator& op, const Offset& period) {
  using Kind = OperatorNode::Kind;
  symbol_size(op.input(), period, limits::applied_symbol_rows);

  std::vector<double> lengths;  // of each step's formula, written out
  for (const OperatorNode* node : nodes_in_order(op.node())) {
    Step step{node->kind,
              symbol_size(node->output, period, limits::stacked_rows),
              symbol_size(node->input, period, limits::stacked_rows),
              {},
              node->factor.to_double()};
    double length = 1;
    for (std::size_t i = 0; i < node->operands.size(); ++i)
      length += lengths[step.operands[i] = positions_.at(&node->operands[i].node())];
    if (length > 1e5)
      fail("this method has more than 100000 steps when it is written out; use fewer grids or sweeps");
    if (node->kind == Kind::stencil) lay_out_stencil(step, *node, period);
    if (node->kind == Kind::inverse) lay_out_inverse(step);
    if (node->kind == Kind::injection) {
      const int fields = static_cast<int>(node->input.fields.size());
      step.offsets = {{}};
      for (int row = 0; row < step.rows; ++row) {
        const Offset point = times(point_in(divide(period, node->output.spacing), row / fields),
                                   divide(node->output.spacing, node->input.spacing));
        step.column_of.push_back(index_in(divide(period, node->input.spacing), point) * fields +
                                 row % fields);
        step.addends.push_back({row, 0, 1});
        step.starts.push_back(row + 1);
      }
    }
    positions_[node] = steps_.size();
    lengths.push_back(length);
    steps_.push_back(std::move(step));
  }
}

void SymbolAction::lay_out_stencil(Step& step, const OperatorNode& node, const Offset& period) {
  const SystemStencil& stencil = *node.stencil;
  const Offset counts = divide(period, node.input.spacing);
  std::map<Offset, int> numbers;
  std::vector<Addend> row_addends;  // with their columns in `entry`
  for (const Offset& point : points_of(counts))
    for (int row = 0; row < stencil.rows(); ++row) {
      row_addends.clear();
      for (int column = 0; column < stencil.columns(); ++column)
        for (const auto& [offset, value] : stencil.at(point, row, column).entries()) {
          const auto [number, is_new] = numbers.try_emplace(offset, step.offsets.size());
          if (is_new) step.offsets.push_back(times(offset, node.input.spacing));
          row_addends.push_back({index_in(counts, plus(point, offset)) * stencil.columns() + column,
                                 number->second, value.to_double()});
        }
      std::stable_sort(row_addends.begin(), row_addends.end(),
                       [](const Addend& a, const Addend& b) { return a.entry < b.entry; });
      for (const Addend& addend : row_addends) {
        if (static_cast<int>(step.column_of.size()) == step.starts.back() ||
            step.column_of.back() != addend.entry)
          step.column_of.push_back(addend.entry);
        step.addends.push_back({static_cast<int>(step.column_of.size()) - 1, addend.offset, addend.value});
      }
      step.starts.push_back(static_cast<int>(step.column_of.size()));
    }
  // A vector loop over all entries is about three times as fast for each as one that looks their columns up.
  if (step.columns >= 8 && 3 * step.column_of.size() >= 1UL * step.rows * step.columns &&
      stencil.columns() > 1)
    make_dense(step);
}

void SymbolAction::make_dense(Step& step) {
  int row = 0;
  for (Addend& addend : step.addends) {
    while (addend.entry >= step.starts[row + 1]) ++row;
    addend.entry = row * step.columns + step.column_of[addend.entry];
  }
  step.column_of.resize(1UL * step.rows * step.columns);
  for (std::size_t k = 0; k < step.column_of.size(); ++k)
    step.column_of[k] = static_cast<int>(k % step.columns);
  for (row = 0; row <= step.rows; ++row) step.starts[row] = row * step.columns;
}

void SymbolAction::lay_out_inverse(Step& step) const {
  const Step& inverted = steps_[step.operands[0]];
  // Union-find over the rows; a formula counts as one block.
  std::vector<int> leader(step.rows);
  const auto find = [&](int row) {
    while (leader[row] != row) row = leader[row] = leader[leader[row]];
    return row;
  };
  if (inverted.kind == OperatorNode::Kind::stencil) {
    std::iota(leader.begin(), leader.end(), 0);
    for (int row = 0; row < step.rows; ++row)
      for (int k = inverted.starts[row]; k < inverted.starts[row + 1]; ++k)
        leader[find(inverted.column_of[k])] = find(row);
  }
  std::map<int, std::vector<int>> blocks;
  for (int row = 0; row < step.rows; ++row) blocks[find(row)].push_back(row);
  for (int row = 0; row < step.rows; ++row) {
    const std::vector<int>& block = blocks[find(row)];
    if (block.size() > limits::symbol_rows)
      fail("this method inverts a symbol of {} rows; the limit is {}", block.size(), limits::symbol_rows);
    step.column_of.insert(step.column_of.end(), block.begin(), block.end());
    step.starts.push_back(static_cast<int>(step.column_of.size()));
  }
  for (auto& entry : blocks) step.blocks.push_back(std::move(entry.second));
}

Matrix SymbolAction::matrix(std::size_t index, const Values& values) const {
  const Step& step = steps_[index];
  if (step.kind != OperatorNode::Kind::stencil)
    return matrix_of([&](const Vector& x) { return apply(index, values, x, false); }, step.columns);
  Matrix result;
  result.set_zero(step.rows, step.columns);
  for (int row = 0; row < step.rows; ++row)
    for (int k = step.starts[row]; k < step.starts[row + 1]; ++k)
      result(row, step.column_of[k]) = values[index][k];
  return result;
}

bool SymbolAction::invert_blocks(std::size_t index, Values& values) const {
  const Step& step = steps_[index];
  const Step& inverted = steps_[step.operands[0]];
  Matrix matrix;
  Matrix inverse;
  for (const std::vector<int>& block : step.blocks) {
    const int size = static_cast<int>(block.size());
    if (inverted.kind == OperatorNode::Kind::stencil) {
      matrix.set_zero(size, size);
      for (int i = 0; i < size; ++i)
        for (int k = inverted.starts[block[i]], j = 0; k < inverted.starts[block[i] + 1]; ++k) {
          while (block[j] != inverted.column_of[k]) ++j;
          matrix(i, j) = values[step.operands[0]][k];
        }
    } else {
      matrix = this->matrix(step.operands[0], values);
    }
    if (!invert(matrix, inverse)) return false;
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j) values[index][step.starts[block[i]] + j] = inverse(i, j);
  }
  return true;
}

bool SymbolAction::prepare(const Frequency& theta, Values& values, double weight) const {
  values.resize(steps_.size());
  Vector phases;
  for (std::size_t index = 0; index < steps_.size(); ++index) {
    const Step& step = steps_[index];
    values[index].assign(step.column_of.size(), 0.0);
    if (step.kind == OperatorNode::Kind::parameter) values[index] = {weight};
    phases.clear();
    for (const Offset& o : step.offsets)
      phases.push_back(std::polar(1.0, theta[0] * o[0] + theta[1] * o[1] + theta[2] * o[2]));
    for (const Addend& addend : step.addends)
      values[index][addend.entry] += addend.value * phases[addend.offset];
    if (step.kind == OperatorNode::Kind::inverse && !invert_blocks(index, values)) return false;
  }
  return true;
}

Vector SymbolAction::apply(std::size_t index, const Values& values, const Vector& x, bool adjoint) const {
  using Kind = OperatorNode::Kind;
  const Step& step = steps_[index];
  const auto [first, second] = step.operands;
  if (step.kind == Kind::adjoint) return apply(first, values, x, !adjoint);
  if (step.kind == Kind::product)
    return apply(adjoint ? second : first, values, apply(adjoint ? first : second, values, x, adjoint),
                 adjoint);
  if (step.kind == Kind::sum || step.kind == Kind::scaled || step.kind == Kind::parameter) {
    const double factor = step.kind == Kind::parameter ? values[index][0].real() : step.factor;
    Vector y = apply(first, values, x, adjoint);
    const Vector other = step.kind == Kind::sum ? apply(second, values, x, adjoint) : Vector();
    for (std::size_t i = 0; i < y.size(); ++i) y[i] = other.empty() ? factor * y[i] : y[i] + other[i];
    return y;
  }
  Vector y(adjoint ? step.columns : step.rows);
  const Complex* entries = values[index].data();
  if (!adjoint && step.columns >= 8 && values[index].size() == x.size() * y.size()) {
    multiply_rows(entries, x, false, y);
    return y;
  }
  for (int row = 0; row < step.rows; ++row) {
    const int end = step.starts[row + 1];
    for (int k = step.starts[row]; adjoint && k < end; ++k)
      y[step.column_of[k]] += multiply(std::conj(entries[k]), x[row]);
    if (adjoint) continue;
    // Two sums of real multiples, which map to vector registers without shuffles.
    Complex by_real;
    Complex by_imaginary;
    for (int k = step.starts[row]; k < end; ++k) {
      by_real += entries[k].real() * x[step.column_of[k]];
      by_imaginary += entries[k].imag() * x[step.column_of[k]];
    }
    y[row] = {by_real.real() - by_imaginary.imag(), by_real.imag() + by_imaginary.real()};
  }
  return y;
}

}  // namespace lfa::detail
