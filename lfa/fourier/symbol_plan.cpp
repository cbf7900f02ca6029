#include "lfa/fourier/symbol_plan.hpp"

#include <algorithm>
#include <cmath>
#include <map>

namespace lfa::detail {
namespace {

using Kind = OperatorNode::Kind;

/// Coefficient q of the discrete Fourier series of the indicator of `points`.
Complex fourier_coefficient(const std::vector<Offset>& points, const Offset& period, const Offset& q) {
  Complex sum;
  for (const Offset& x : points) {
    double turns = 0;
    for (int axis = 0; axis < 3; ++axis)
      turns += static_cast<double>(q[axis] * x[axis] % period[axis]) / period[axis];
    sum += std::polar(1.0, -2 * pi * turns);
  }
  const auto clean = [](double part) { return std::abs(part) < 1e-11 ? 0 : part; };
  return Complex(clean(sum.real()), clean(sum.imag())) / static_cast<double>(volume(period));
}

const Matrix* if_finite(const Matrix& result) {
  double size = 0;
  for (const Complex& entry : result.entries) size += squared(entry);
  return std::isfinite(size) ? &result : nullptr;
}

}  // namespace

/// A periodic stencil is a sum of constant ones, each times the indicator of the points where it holds.
std::vector<SymbolPlan::Part> SymbolPlan::stencil_parts(const SystemStencil& stencil, const Offset& counts) {
  std::vector<const Stencil*> distinct;
  std::map<Offset, std::vector<Offset>> holds;  // by (stencil, row, column)
  for (const auto& place : stencil.places()) {
    const Stencil& here = stencil.at(place);
    if (here.entries().empty()) continue;
    const auto index =
        std::find_if(distinct.begin(), distinct.end(), [&](const Stencil* s) { return *s == here; }) -
        distinct.begin();
    if (index == static_cast<long>(distinct.size())) distinct.push_back(&here);
    holds[{static_cast<int>(index), place.row, place.column}].push_back(place.point);
  }
  std::vector<Part> parts;
  parts.reserve(distinct.size());
  for (const Stencil* one : distinct) parts.push_back({Symbol(*one), {}});
  const Offset& period = stencil.period();
  for (const auto& [key, points] : holds)
    for (const Offset& q : points_of(period)) {
      const Complex weight = fourier_coefficient(points, period, q);
      if (weight == 0.0) continue;
      for (int from = 0; from < volume(counts); ++from) {
        const int to = index_in(counts, plus(point_in(counts, from), times(q, divide(counts, period))));
        parts[key[0]].couplings.push_back(
            {to * stencil.rows() + key[1], from * stencil.columns() + key[2], from, weight});
      }
    }
  return parts;
}

/// Small symbols are mostly zeros, and looking for those at each frequency would take most of the time.
void SymbolPlan::find_pattern(Step& step) const {
  constexpr int largest = 32;
  const bool is_leaf = step.kind == Kind::stencil || step.kind == Kind::injection;
  if (std::max(step.rows, step.columns) > largest ||
      (!is_leaf &&
       (steps_[step.operands[0]].pattern.empty() || ((step.kind == Kind::sum || step.kind == Kind::product) &&
                                                     steps_[step.operands[1]].pattern.empty()))))
    return;
  step.pattern.resize(1UL * step.rows * step.columns);
  for (const Part& part : step.parts)
    for (const Coupling& c : part.couplings) step.pattern[c.column * step.rows + c.row] = 1;
  if (is_leaf) return;
  const Step& first = steps_[step.operands[0]];
  const Step& second = steps_[step.operands[1]];
  std::vector<std::array<int, 3>> terms;
  bool is_diagonal = true;
  for (int j = 0; j < step.columns; ++j)
    for (int i = 0; i < step.rows; ++i) {
      const int place = j * step.rows + i;
      bool filled = step.kind != Kind::product &&
                    first.pattern[step.kind == Kind::adjoint ? i * step.columns + j : place] != 0;
      filled = filled || (step.kind == Kind::sum && second.pattern[place] != 0);
      for (int k = 0; step.kind == Kind::product && k < second.rows; ++k) {
        if (first.pattern[k * step.rows + i] == 0 || second.pattern[j * second.rows + k] == 0) continue;
        terms.push_back({place, k * step.rows + i, j * second.rows + k});
        filled = true;
      }
      step.pattern[place] = filled ? 1 : 0;
      is_diagonal = is_diagonal && (!filled || i == j);
    }
  if (step.kind == Kind::inverse && !is_diagonal) std::fill(step.pattern.begin(), step.pattern.end(), 1);
  if (step.kind == Kind::product && terms.size() <= 4 * step.pattern.size()) step.terms = std::move(terms);
}

SymbolPlan::SymbolPlan(const Operator& op, const Offset& period) : period_(period), reach_(op.node().reach) {
  for (const OperatorNode* node : nodes_in_order(op.node())) {
    Step step;
    step.kind = node->kind;
    step.rows = symbol_size(node->output, period);
    step.columns = symbol_size(node->input, period);
    step.factor = node->factor.to_double();
    step.parameter = node->parameter;
    step.varies = node->kind == Kind::parameter;
    for (std::size_t i = 0; i < node->operands.size(); ++i) {
      step.operands[i] = positions_.at(&node->operands[i].node());
      step.varies = step.varies || steps_[step.operands[i]].varies;
    }
    const Offset& spacing = node->input.spacing;
    const Offset counts = divide(period, spacing);
    step.grid = static_cast<int>(std::find(spacings_.begin(), spacings_.end(), spacing) - spacings_.begin());
    if (step.grid == static_cast<int>(spacings_.size())) spacings_.push_back(spacing);
    if (node->stencil) step.parts = stencil_parts(*node->stencil, counts);
    if (node->kind == Kind::injection) {
      // Aliasing, scaled so that the bases of both grids are orthonormal.
      const Offset coarse = divide(period, node->output.spacing);
      const int fields = step.rows / volume(coarse);
      const double weight = std::sqrt(static_cast<double>(step.rows) / step.columns);
      Part& part = step.parts.emplace_back(Part{Symbol(Stencil::identity(1)), {}});
      for (int column = 0; column < step.columns; ++column)
        part.couplings.push_back(
            {index_in(coarse, point_in(counts, column / fields)) * fields + column % fields, column, 0,
             weight});
    }
    find_pattern(step);
    positions_[node] = static_cast<int>(steps_.size());
    steps_.push_back(std::move(step));
  }
}

bool SymbolPlan::run(std::size_t index, Workspace& work, std::span<const double> parameters) const {
  const Step& step = steps_[index];
  Matrix& result = work.values[index];
  const Matrix& first = work.values[step.operands[0]];
  const Matrix& second = work.values[step.operands[1]];
  switch (step.kind) {
    case Kind::stencil:
    case Kind::injection:
      result.set_zero(step.rows, step.columns);
      for (const Part& part : step.parts) {
        part.symbol.evaluate(work.harmonics[step.grid], work.symbol);
        for (const Coupling& c : part.couplings)
          result(c.row, c.column) += multiply(c.weight, work.symbol[c.from]);
      }
      break;
    case Kind::sum:
      result = first;
      for (std::size_t i = 0; i < result.entries.size(); ++i) result.entries[i] += second.entries[i];
      break;
    case Kind::scaled:
    case Kind::parameter: {
      const double factor = step.kind == Kind::scaled ? step.factor : parameters[step.parameter];
      result = first;
      for (Complex& entry : result.entries) entry *= factor;
      break;
    }
    case Kind::product:
      if (!step.terms) {
        sparse_product(first, second, result);
        break;
      }
      result.set_zero(step.rows, step.columns);
      for (const auto& [to, a, b] : *step.terms)
        result.entries[to] += multiply(first.entries[a], second.entries[b]);
      break;
    case Kind::adjoint:
      set_adjoint(first, result);
      break;
    case Kind::inverse:
      return invert(first, result);
  }
  return true;
}

const Matrix* SymbolPlan::evaluate(const Frequency& theta, Workspace& work,
                                   std::span<const double> parameters) const {
  work.values.resize(std::max(work.values.size(), steps_.size()));
  work.harmonics.resize(std::max(work.harmonics.size(), spacings_.size()));
  for (std::size_t i = 0; i < spacings_.size(); ++i) {
    const Offset& s = spacings_[i];
    work.harmonics[i].set({s[0] * theta[0], s[1] * theta[1], s[2] * theta[2]}, divide(period_, s), reach_);
  }
  for (std::size_t i = 0; i < steps_.size(); ++i)
    if (!run(i, work, parameters)) return nullptr;
  return if_finite(work.values[steps_.size() - 1]);
}

const Matrix* SymbolPlan::update(Workspace& work, std::span<const double> parameters) const {
  for (std::size_t i = 0; i < steps_.size(); ++i)
    if (steps_[i].varies && !run(i, work, parameters)) return nullptr;
  return if_finite(work.values[steps_.size() - 1]);
}

void SymbolPlan::gradient(const Workspace& work, const Sensitivity& of, std::span<const double> parameters,
                          std::span<double> result) const {
  std::fill(result.begin(), result.end(), 0.0);
  backward(static_cast<int>(steps_.size()) - 1, work, of.left, of.right, 1, parameters, result);
}

void SymbolPlan::backward(int index, const Workspace& work, const Vector& left, const Vector& right,
                          double factor, std::span<const double> parameters, std::span<double> result) const {
  const Step& step = steps_[index];
  if (!step.varies) return;
  const auto [first, second] = step.operands;
  const auto pass = [&](int to, const Vector& l, const Vector& r, double f) {
    backward(to, work, l, r, f, parameters, result);
  };
  if (step.kind == Kind::sum) {
    pass(first, left, right, factor);
    pass(second, left, right, factor);
  } else if (step.kind == Kind::product) {
    if (steps_[first].varies) pass(first, left, image_of(work.values[second], right), factor);
    if (steps_[second].varies) pass(second, adjoint_image_of(work.values[first], left), right, factor);
  } else if (step.kind == Kind::inverse) {
    pass(first, adjoint_image_of(work.values[index], left), image_of(work.values[index], right), -factor);
  } else if (step.kind == Kind::adjoint) {
    pass(first, right, left, factor);
  } else if (step.kind == Kind::scaled) {
    pass(first, left, right, factor * step.factor);
  } else {
    const Vector image = image_of(work.values[first], right);
    for (std::size_t i = 0; i < image.size(); ++i)
      result[step.parameter] += factor * multiply(std::conj(left[i]), image[i]).real();
    pass(first, left, right, factor * parameters[step.parameter]);
  }
}

}  // namespace lfa::detail
