#include "mg/sparse/formulas.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/model/operator_node.hpp"
#include "mg/grid/arrays.hpp"
#include "mg/sparse/assembly.hpp"
#include "mg/sparse/corrections.hpp"

namespace lfa::detail {
namespace {

using NodeKind = OperatorNode::Kind;

/// The map x → D x + C z, where z solves E z = B x. Sums, products and inverses of such maps are such maps
/// again, so an inverse inside an inverse stays sparse.
struct Realisation {
  Sparse d, c, e, b;
};

Sparse blocks_of(const Sparse& a, const Sparse& b, const Sparse& c, const Sparse& d) {
  std::vector<MatrixEntry> entries;
  const int rows = static_cast<int>(a.rows());
  const int columns = static_cast<int>(a.cols());
  int block = 0;
  for (const Sparse* part : {&a, &b, &c, &d}) {
    for (const MatrixEntry& entry : entries_of(*part))
      entries.push_back({entry.row + block / 2 * rows, entry.column + block % 2 * columns, entry.value});
    ++block;
  }
  return sparse_matrix(rows + static_cast<int>(d.rows()), columns + static_cast<int>(d.cols()), entries);
}

Sparse beside(const Sparse& a, const Sparse& b) { return blocks_of(a, b, {}, {0, b.cols()}); }
Sparse above(const Sparse& a, const Sparse& b) { return blocks_of(a, {}, b, {b.rows(), 0}); }

/// A formula's value on some input: how to apply it, and how to put it under an inverse.
struct Mapping {
  Numbering output;
  std::function<Dense(const Dense&)> apply;
  std::function<Realisation()> realise;
};

/// The same, but cheap to copy. A parent holds each operand twice, which would double the size with each
/// level.
Mapping held_once(Mapping mapping) {
  const auto shared = std::make_shared<const Mapping>(std::move(mapping));
  return {shared->output, [shared](const Dense& x) { return shared->apply(x); },
          [shared] { return shared->realise(); }};
}

Mapping matrix_mapping(const Sparse& matrix, const Numbering& output) {
  const auto shared = std::make_shared<const Sparse>(matrix);
  return {output,
          [shared](const Dense& x) {
            Dense y(shared->rows());
            multiply(*shared, x.data(), y.data());
            return y;
          },
          [shared] {
            return Realisation{*shared, {shared->rows(), 0}, {}, {0, shared->cols()}};
          }};
}

Mapping sum_mapping(const Mapping& f, const Mapping& g) {
  if (f.output.size() != g.output.size())
    fail("the smoother's formula adds fields that lie at different positions");
  return {f.output, [=](const Dense& x) -> Dense { return f.apply(x) + g.apply(x); },
          [=] {
            const Realisation p = f.realise();
            const Realisation q = g.realise();
            return Realisation{p.d + q.d, beside(p.c, q.c), blocks_of(p.e, {}, {}, q.e), above(p.b, q.b)};
          }};
}

/// f after g.
Mapping product_mapping(const Mapping& f, const Mapping& g) {
  return {f.output, [=](const Dense& x) { return f.apply(g.apply(x)); },
          [=] {
            const Realisation p = f.realise();
            const Realisation q = g.realise();
            return Realisation{product_of(p.d, q.d), beside(p.c, product_of(p.d, q.c)),
                               blocks_of(p.e, -product_of(p.b, q.c), {}, q.e),
                               above(product_of(p.b, q.d), q.b)};
          }};
}

/// Forward or backward substitution, if the matrix is a triangle with no zero on its diagonal.
Correction substitution(const Sparse& matrix) {
  std::array<bool, 2> has{};
  for (const MatrixEntry& entry : entries_of(matrix))
    if (entry.row != entry.column && entry.value != 0) has[entry.column > entry.row ? 1 : 0] = true;
  if ((has[0] && has[1]) || (matrix.diagonal().array() == 0).any()) return {};
  return [=](double* values) {
    Eigen::Map<Dense> x(values, matrix.rows());
    if (has[1]) return matrix.triangularView<Eigen::Upper>().solveInPlace(x);
    matrix.triangularView<Eigen::Lower>().solveInPlace(x);
  };
}

/// The fields in an order in which each uses only those before it, as far as there is one; then the rest as
/// one.
std::vector<std::vector<int>> field_groups(const Sparse& matrix, const Numbering& numbering) {
  const int count = numbering.field_count();
  std::vector<std::vector<bool>> uses(count, std::vector<bool>(count));
  for (const MatrixEntry& entry : entries_of(matrix))
    if (entry.value != 0) uses[numbering.place(entry.row).first][numbering.place(entry.column).first] = true;
  std::vector<int> rest(count);
  std::iota(rest.begin(), rest.end(), 0);
  std::vector<std::vector<int>> groups;
  while (!rest.empty()) {
    const auto alone = std::find_if(rest.begin(), rest.end(), [&](int field) {
      return std::none_of(rest.begin(), rest.end(),
                          [&](int other) { return other != field && uses[field][other]; });
    });
    groups.push_back(alone == rest.end() ? rest : std::vector{*alone});
    std::erase_if(
        rest, [&](int field) { return std::count(groups.back().begin(), groups.back().end(), field) > 0; });
  }
  return groups;
}

/// Symmetric Gauss-Seidel down to rounding, if that takes few sweeps. It does for the matrix of a sequential
/// smoother on a periodic grid, which is a triangle but for its seams.
Correction settling(const Sparse& matrix) {
  constexpr int most_sweeps = 60;
  constexpr double settled = 4e-15;  // the last change, as a share of the largest value
  const Dense diagonal = matrix.diagonal();
  if ((diagonal.array() == 0).any()) return {};
  const auto settle = [matrix = std::make_shared<const Sparse>(matrix), diagonal](double* x, int sweeps) {
    const Dense b = Eigen::Map<Dense>(x, diagonal.size());
    std::fill_n(x, b.size(), 0.0);
    for (int sweep = 0; sweep < 2 * sweeps; ++sweep) {
      double change = 0;
      double largest = 0;
      for (Eigen::Index step = 0; step < b.size(); ++step) {
        const Eigen::Index row = sweep % 2 == 0 ? step : b.size() - 1 - step;
        double rest = b[row];
        for (Sparse::InnerIterator entry(*matrix, row); entry; ++entry)
          rest -= entry.value() * x[entry.col()];
        x[row] += rest /= diagonal[row];
        change = std::max(change, std::abs(rest));
        largest = std::max(largest, std::abs(x[row]));
      }
      if (change <= settled * largest) return std::isfinite(largest);
    }
    return false;
  };
  Dense probe(diagonal.size());
  fill_random(bare_shape(1, {static_cast<int>(probe.size()), 0, 0}), 1, probe.data());
  if (!settle(probe.data(), most_sweeps)) return {};
  return [settle](double* x) { settle(x, 2 * most_sweeps); };
}

Correction factorised(const Sparse& matrix, const Numbering& numbering) {
  if (Correction triangle = substitution(matrix)) return triangle;
  const Shape& shape = numbering.field(0);
  if (Correction iteration = fits_direct_solver(shape) ? Correction() : settling(matrix)) return iteration;
  if (shape.unknowns() * numbering.field_count() > (shape.dimension == 3 ? 2e4 : 3e5) && shape.dimension > 1)
    fail(
        "the smoother's formula inverts a matrix of {} rows, which is too large to factorise; use a smaller "
        "--n",
        numbering.size());
  return direct_correction(entries_of(matrix), numbering, null_fields(matrix, numbering),
                           "an inverse in the smoother's formula");
}

/// Block substitution over the fields, so that a distributive Gauss-Seidel sweep needs no factorisation.
Correction solver_by_fields(const Sparse& matrix, const Numbering& numbering) {
  struct Part {
    Sparse pick, rows;
    Correction solve;
  };
  std::vector<Part> parts;
  for (const std::vector<int>& group : field_groups(matrix, numbering)) {
    std::vector<MatrixEntry> ones;
    std::vector<Shape> shapes;
    for (const int field : group) {
      shapes.push_back(numbering.field(field));
      for (int i = numbering.start(field); i < numbering.start(field + 1); ++i)
        ones.push_back({static_cast<int>(ones.size()), i, 1});
    }
    const Sparse pick = sparse_matrix(static_cast<int>(ones.size()), numbering.size(), ones);
    const Sparse rows = product_of(pick, matrix);
    parts.push_back({pick, rows, factorised(product_of(rows, pick.transpose()), Numbering(shapes))});
  }
  return [parts = std::make_shared<const std::vector<Part>>(std::move(parts)),
          size = numbering.size()](double* values) {
    Eigen::Map<Dense> b(values, size);
    Dense x = Dense::Zero(size);
    for (const Part& part : *parts) {
      Dense local = part.pick * b - part.rows * x;
      part.solve(local.data());
      x += part.pick.transpose() * local;
    }
    b = x;
  };
}

Mapping inverse_mapping(const Mapping& f, const Numbering& input) {
  if (f.output.size() != input.size())
    fail("the smoother's formula inverts a map between fields at different positions");
  const auto whole = [f] {
    const Realisation p = f.realise();
    return blocks_of(p.d, p.c, p.b, -p.e);
  };
  const int size = input.size();
  // It is factorised only if it is applied, and not just put under another inverse.
  const auto solver = std::make_shared<std::pair<Correction, int>>();
  const auto apply = [=](const Dense& x) -> Dense {
    if (!solver->first) {
      const Sparse matrix = whole();
      std::vector<Shape> shapes = input.fields();
      if (matrix.rows() > size)
        shapes.push_back(bare_shape(1, {static_cast<int>(matrix.rows()) - size, 0, 0}));
      *solver = {solver_by_fields(matrix, Numbering(shapes)), matrix.rows()};
    }
    Dense padded = Dense::Zero(solver->second);
    padded.head(size) = x;
    solver->first(padded.data());
    return padded.head(size);
  };
  return {input, apply, [=] {
            const Sparse e = whole();
            const Sparse c = beside(diagonal_matrix(Dense::Ones(size)), {size, e.cols() - size});
            return Realisation{{size, size}, c, e, c.transpose()};
          }};
}

class Evaluator {
 public:
  Evaluator(const Level& level, const Numbering& numbering) : level_(level), numbering_(numbering) {}

  Mapping operator()(const OperatorNode& node, const Numbering& input, bool adjoint) const {
    const auto operand = [&](int i, const Numbering& on) {
      return held_once((*this)(node.operands[i].node(), on, adjoint));
    };
    switch (node.kind) {
      case NodeKind::stencil:
        return of_stencil(adjoint ? transposed(*node.stencil) : *node.stencil,
                          adjoint ? node.input : node.output, input);
      case NodeKind::injection:
        return of_injection(node, input, adjoint);
      case NodeKind::sum:
        return sum_mapping(operand(0, input), operand(1, input));
      case NodeKind::product: {
        const Mapping first = operand(adjoint ? 0 : 1, input);
        return product_mapping(operand(adjoint ? 1 : 0, first.output), first);
      }
      case NodeKind::inverse:
        return inverse_mapping(operand(0, input), input);
      case NodeKind::adjoint:
        return (*this)(node.operands[0].node(), input, !adjoint);
      default:
        return product_mapping(
            operand(0, input),
            matrix_mapping(diagonal_matrix(Dense::Constant(input.size(), node.factor.to_double())), input));
    }
  }

 private:
  Numbering own_on(const Grid& grid) const {
    return numbering_.coarsened(divide(grid.spacing, level_.crystal.spacing));
  }

  /// A field that is not the level's own lies where the first field does that it is made of.
  Mapping of_stencil(const SystemStencil& stencil, const Grid& grid, const Numbering& input) const {
    std::vector<Shape> shapes(stencil.rows(), input.field(0));
    for (int row = 0; row < stencil.rows(); ++row)
      for (int column = stencil.columns(); column-- > 0;)
        if (!stencil.at({}, row, column).entries().empty()) shapes[row] = input.field(column);
    const Numbering output = grid.fields == level_.crystal.names() ? own_on(grid) : Numbering(shapes);
    return matrix_mapping(assembled(stencil_rule(stencil, input.fields()), output, input), output);
  }

  Mapping of_injection(const OperatorNode& node, const Numbering& input, bool adjoint) const {
    const Offset step = divide(node.output.spacing, node.input.spacing);
    const Numbering own = own_on(node.input);
    if (index_in(streamed(step, node.input.dimension), own.field(0).intervals) != 0)
      fail("the smoother works on every {} points, which does not divide this grid",
           sizes_text(step, node.input.dimension));
    const Numbering output = !adjoint ? input.coarsened(step)
                             : node.input.fields == level_.crystal.names()
                                 ? own
                                 : Numbering(std::vector(input.field_count(), own.field(0)));
    const SystemStencil unit =
        SystemStencil::repeated(Stencil::identity(node.input.dimension), input.field_count());
    return matrix_mapping(
        assembled(stencil_rule(unit, input.fields(), adjoint ? unit_box : step, adjoint ? step : unit_box),
                  output, input),
        output);
  }

  const Level& level_;
  const Numbering& numbering_;
};

/// An operator as unit · I + factor · A.
struct Split {
  Rational unit;
  Operator factor;
};

std::optional<Split> split_off(const Operator& formula, const SystemStencil& op) {
  const OperatorNode& node = formula.node();
  const Operator unit = identity(node.output);
  if (node.kind == NodeKind::stencil && node.input == node.output && node.stencil->rows() == op.rows()) {
    if (const auto factor = ratio(*node.stencil, op)) return Split{0, scaled(*factor, unit)};
    if (const auto factor = ratio(*node.stencil, *unit.node().stencil))
      return Split{*factor, scaled(0, unit)};
  }
  if (node.kind != NodeKind::sum && node.kind != NodeKind::product && node.kind != NodeKind::scaled)
    return std::nullopt;
  const std::optional<Split> right = split_off(node.operands.back(), op);
  if (!right) return std::nullopt;
  if (node.kind == NodeKind::scaled)
    return Split{node.factor * right->unit, scaled(node.factor, right->factor)};
  if (node.kind == NodeKind::product && right->unit.is_zero())
    return Split{0, node.operands[0] * right->factor};
  const std::optional<Split> left = split_off(node.operands[0], op);
  if (!left) return std::nullopt;
  if (node.kind == NodeKind::sum) return Split{left->unit + right->unit, left->factor + right->factor};
  return Split{left->unit * right->unit,
               scaled(right->unit, left->factor) + node.operands[0] * right->factor};
}

}  // namespace

Correction formula_correction(const Operator& formula, double weight, const Level& level,
                              const Numbering& numbering) {
  constexpr int most_terms = 2000;
  int terms = 0;
  const std::function<void(const Operator&)> count = [&](const Operator& part) {
    if (++terms > most_terms)
      fail("the smoother's formula has more than {} terms when written out, which is too long to run",
           most_terms);
    for (const Operator& operand : part.node().operands) count(operand);
  };
  count(formula);
  const Dense factors = weight * shares_of(numbering).cwiseInverse();
  return [apply = Evaluator(level, numbering)(formula.node(), numbering, false).apply, factors](double* r) {
    Eigen::Map<Dense> values(r, factors.size());
    values = apply(values.cwiseProduct(factors));
  };
}

Operator correction_in(const Operator& error, const Level& level) {
  const std::optional<Split> split = split_off(error, level.op);
  if (split && split->unit == 1) return scaled(-1, split->factor);
  return (identity(level.grid()) - error) * inverse(stencil_operator(level.op, level.grid()));
}

}  // namespace lfa::detail
