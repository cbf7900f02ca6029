#include "lfa/gallery/elements.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/numerics/lagrange_basis.hpp"

namespace lfa::detail {
namespace {

/// A scalar function of an element space. Degree 0 along an axis is constant on each cell; others are
/// continuous.
struct SpaceComponent {
  std::string name;
  Offset degrees;
  int direction = -1;

  Offset per_cell() const {
    return {std::max(degrees[0], 1), std::max(degrees[1], 1), std::max(degrees[2], 1)};
  }
  Offset per_element() const { return plus(degrees, unit_box); }
};

/// ∫ ∂_i v_row ∂_j u_column, where an axis of -1 means no derivative.
struct WeakTerm {
  int row, i, column, j;
};

class Space {
 public:
  Space(ElementKind kind, int dimension, int degree) : kind_(kind), dimension_(dimension), degree_(degree) {
    const bool is_vector = kind != ElementKind::lagrange && kind != ElementKind::mass;
    for (int axis = 0; axis < (is_vector ? dimension : 1); ++axis) {
      components_.push_back({{"uvw"[axis]}, on_axes(dimension, degree, 0), is_vector ? axis : -1});
      if (kind == ElementKind::curl_curl) components_.back().degrees[axis] = 0;
    }
    if (kind == ElementKind::taylor_hood) components_.push_back({"p", on_axes(dimension, degree - 1, 0)});
    for (const SpaceComponent& component : components_)
      first_.push_back(first_.back() + volume(component.per_cell()));
  }

  int size() const { return first_.back(); }

  Crystal crystal() const {
    Crystal crystal{dimension_, unit_box, {}, size() > 1};
    for (const SpaceComponent& component : components_)
      for (const Offset& index : points_of(component.per_cell())) {
        const bool alone = volume(component.per_cell()) == 1;
        Unknown& unknown = crystal.unknowns.emplace_back(
            Unknown{component.name + (alone ? "" : std::to_string(index_in(component.per_cell(), index))),
                    {},
                    component.direction});
        for (int axis = 0; axis < dimension_; ++axis)
          unknown.position[axis] =
              Rational::from_double(LagrangeBasis::of(component.degrees[axis]).nodes[index[axis]]);
      }
    return crystal;
  }

  ElementMatrix element(const Mesh& mesh, const Variables& variables) const {
    ElementMatrix element;
    std::vector<std::size_t> starts;
    for (std::size_t c = 0; c < components_.size(); ++c) {
      starts.push_back(element.nodes.size());
      for (const Offset& index : points_of(components_[c].per_element()))
        element.nodes.push_back(node(c, index));
    }
    const std::size_t size = element.nodes.size();
    element.values.resize(size * size);
    // Up to degree 2 all integrals are simple fractions, and the matrix is exact.
    std::vector<double> sums(degree_ > 2 ? size * size : 0);
    for (const auto& [term, factor] : weak_form(mesh, variables)) {
      const std::vector<Offset> rows = points_of(components_[term.row].per_element());
      const std::vector<Offset> columns = points_of(components_[term.column].per_element());
      std::array<std::vector<std::vector<double>>, 3> along;
      for (int axis = 0; axis < 3; ++axis)
        along[axis] = integrals(components_[term.row].degrees[axis], term.i == axis,
                                components_[term.column].degrees[axis], term.j == axis);
      const double rounded = factor.to_double();
      for (std::size_t r = 0; r < rows.size(); ++r)
        for (std::size_t c = 0; c < columns.size(); ++c) {
          double product = 1;
          for (int axis = 0; axis < 3; ++axis) product *= along[axis][rows[r][axis]][columns[c][axis]];
          const std::size_t at = (starts[term.row] + r) * size + starts[term.column] + c;
          if (sums.empty())
            element.values[at] += factor * fraction(product);
          else
            sums[at] += rounded * product;
        }
    }
    for (std::size_t r = 0; r < size && !sums.empty(); ++r)
      for (std::size_t c = 0; c <= r; ++c)
        element.values[r * size + c] = element.values[c * size + r] =
            Rational::from_double(sums[r * size + c]);
    return element;
  }

  /// P(o)_ij is the coarse function j of the cell at fine index o, at the fine node i.
  SystemStencil embedding_of(const Space& coarse, const Offset& coarsening) const {
    SystemStencil p(dimension_, size(), coarse.size());
    for (std::size_t c = 0; c < components_.size(); ++c) {
      const SpaceComponent& fine = components_[c];
      const SpaceComponent& wide = coarse.components_[c];
      for (const Offset& cell : points_of(coarsening))
        for (const Offset& i : points_of(fine.per_cell()))
          for (const Offset& j : points_of(wide.per_element())) {
            double value = 1;
            for (int axis = 0; axis < dimension_; ++axis)
              value *=
                  LagrangeBasis::of(wide.degrees[axis])
                      .value(j[axis], (cell[axis] + LagrangeBasis::of(fine.degrees[axis]).nodes[i[axis]]) /
                                          coarsening[axis]);
            const ElementNode to = coarse.node(c, j);
            if (std::abs(value) > 1e-15)
              p.at({}, node(c, i).unknown, to.unknown)
                  .add(minus(times(to.cell, coarsening), cell),
                       degree_ > 2 ? Rational::from_double(value) : fraction(value));
          }
    }
    return p;
  }

 private:
  static Rational fraction(double value) {
    return simplest_near(Rational::from_double(value), power(10, -14));
  }

  ElementNode node(std::size_t c, const Offset& index) const {
    const Offset per_cell = components_[c].per_cell();
    return {divide(index, per_cell), first_[c] + index_in(per_cell, index)};
  }

  std::vector<std::pair<WeakTerm, Rational>> weak_form(const Mesh& mesh, const Variables& v) const {
    std::vector<std::pair<WeakTerm, Rational>> terms;
    const auto add = [&](int row, int i, int column, int j, const Rational& factor) {
      if (!factor.is_zero())
        terms.push_back({{row, i, column, j}, factor / (i < 0 ? 1 : mesh[i]) / (j < 0 ? 1 : mesh[j])});
    };
    if (kind_ == ElementKind::mass) add(0, -1, 0, -1, 1);
    if (kind_ == ElementKind::lagrange) add(0, -1, 0, -1, v.at("sigma"));
    for (int a = 0; a < dimension_; ++a) {
      if (kind_ == ElementKind::lagrange) add(0, a, 0, a, a == 0 ? v.at("eps") : 1);
      if (kind_ == ElementKind::curl_curl) add(a, -1, a, -1, v.at("sigma"));
      if (kind_ == ElementKind::taylor_hood) {
        add(a, a, dimension_, -1, -1);
        add(dimension_, -1, a, a, -1);
      }
      for (int b = 0; b < dimension_; ++b) {
        if (kind_ == ElementKind::taylor_hood) add(a, b, a, b, 1);
        if (kind_ == ElementKind::elasticity) {
          add(a, b, a, b, v.at("mu"));
          add(a, b, b, a, v.at("mu"));
          add(a, a, b, b, v.at("lambda"));
        }
        if (kind_ == ElementKind::curl_curl && a != b) {
          add(a, b, a, b, 1);
          add(a, b, b, a, -1);
        }
      }
    }
    return terms;
  }

  ElementKind kind_;
  int dimension_;
  int degree_;
  std::vector<SpaceComponent> components_;
  std::vector<int> first_{0};
};

/// Keeps the last result, since an element of high degree takes a second, and is asked for repeatedly.
template <class Result>
std::function<Result(const Mesh&, const Variables&)> remembering(
    std::function<Result(const Mesh&, const Variables&)> make) {
  struct Memory {
    std::mutex guard;
    std::pair<Mesh, Variables> question;
    std::optional<Result> answer;
  };
  return [make = std::move(make), memory = std::make_shared<Memory>()](const Mesh& mesh,
                                                                       const Variables& variables) {
    const std::lock_guard lock(memory->guard);
    if (!memory->answer || memory->question != std::pair(mesh, variables)) {
      memory->answer = make(mesh, variables);
      memory->question = {mesh, variables};
    }
    return *memory->answer;
  };
}

ElementBuilder builder_of(const Space& space) {
  return remembering<std::shared_ptr<const ElementMatrix>>(
      [space](const Mesh& mesh, const Variables& variables) {
        return std::make_shared<const ElementMatrix>(space.element(mesh, variables));
      });
}

}  // namespace

void set_elements(Discretization& discretization, ElementKind kind, int degree) {
  const int dimension = discretization.crystal.dimension;
  const int least = kind == ElementKind::taylor_hood ? 2 : 1;
  require_range("the degree", degree, least, kind == ElementKind::curl_curl ? 1 : (dimension == 3 ? 8 : 16));
  const Space finest(kind, dimension, degree);
  if (finest.size() > limits::cell_unknowns)
    fail("these elements have {} unknowns in a cell; the limit is {}", finest.size(), limits::cell_unknowns);
  discretization.crystal = finest.crystal();
  discretization.element = builder_of(finest);
  discretization.at =
      remembering<SystemStencil>([element = discretization.element, dimension, size = finest.size()](
                                     const Mesh& mesh, const Variables& variables) {
        return assembled(*element(mesh, variables), dimension, size);
      });
  discretization.coarse_grids = [=](std::vector<int> degrees, const Offset& coarsening) {
    degrees.push_back(degrees.empty() ? degree : degrees.back());
    std::vector<CoarseGrid> grids;
    int above = degree;
    for (const int own : degrees) {
      require_range("--coarse-degrees: a degree", own, least, above);
      const Space coarse(kind, dimension, own);
      const Offset step = own == above ? coarsening : unit_box;
      grids.push_back(
          {coarse.crystal(), step,
           [fine = Space(kind, dimension, above), coarse, step] { return fine.embedding_of(coarse, step); },
           builder_of(coarse)});
      above = own;
    }
    return grids;
  };
}

}  // namespace lfa::detail
