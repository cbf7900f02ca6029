#include "tasks/solver/coefficient.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/model/carried.hpp"
#include "mg/grid/arrays.hpp"
#include "tasks/solver/grid_data.hpp"

namespace lfa::detail {
namespace {

Shape cell_shape(Box box) {
  box.cells = true;
  return {box, {}};
}

/// Calls visit(cell, log k of each component) for the cells of each distinct row. Solids are left out, and
/// any other zero counts as tiny.
void visit_logarithms(const Diffusion& diffusion,
                      const std::function<void(const Offset&, const Point&)>& visit) {
  const SharedRows& k = diffusion.k;
  std::vector<bool> seen(k.distinct());
  for (Offset cell{}; cell[2] < k.size()[2]; ++cell[2])
    for (cell[1] = 0; cell[1] < k.size()[1]; ++cell[1]) {
      if (seen[k.id(cell[1], cell[2])]) continue;
      seen[k.id(cell[1], cell[2])] = true;
      for (cell[0] = 0; cell[0] < k.size()[0]; ++cell[0]) {
        Point values{};
        for (int c = 0; c < diffusion.components; ++c)
          values[c] = k.row(cell[1], cell[2])[c * k.stride() + cell[0]];
        if (values == Point{}) continue;
        const double floor = std::max({1e-12 * values[0], 1e-12 * values[1], 1e-12 * values[2], 1e-60});
        for (int c = 0; c < diffusion.components; ++c) values[c] = std::log(std::max(values[c], floor));
        visit(cell, values);
      }
    }
}

Rational four_digits(double value) {
  const int exponent = static_cast<int>(std::floor(std::log10(value))) - 3;
  return std::lround(value / std::pow(10.0, exponent)) * power(10, exponent);
}

void set_axis_coefficient(Problem& problem, int axis, double k) {
  problem.variables[{'k', "xyz"[axis]}] = four_digits(k);
}

void sample_point_data(const Problem& problem, const Shape& shape, Diffusion& diffusion) {
  const auto sampled = [&](const Field& field) {
    Buffer values(shape.size());
    fill(shape, Points::unknowns, field_rows(field, shape, Points::unknowns), values.data());
    return values;
  };
  if (problem.sigma) {
    diffusion.sigmas = sampled(*problem.sigma);
    const double* const values = diffusion.sigmas.data();
    if (largest_on_unknowns(shape, values) > limits::entry_magnitude)
      fail("--sigma '{}' is larger than 1e60", excerpt(problem.sigma->label));
    diffusion.sigma = sum_on_unknowns(shape, values) / shape.unknowns();
  }
  if (!problem.fixed) return;
  const Buffer marks = sampled(*problem.fixed);
  diffusion.fixed.resize(shape.size());
  std::transform(marks.data(), marks.data() + marks.size(), diffusion.fixed.begin(),
                 [](double mark) { return mark != 0; });
}

/// For each direction w, the cell with the largest w · log k.
std::set<std::pair<Point, Offset>> extreme_cells(const Diffusion& diffusion) {
  std::vector<Offset> directions;
  const int count = diffusion.components;
  for (const Offset& w : offsets_within(on_axes(count, count == 3 ? 2 : 1, 0))) {
    const int sum = w[0] + w[1] + w[2];
    const bool is_ratio =
        sum == 0 && std::count(w.begin(), w.end(), 1) + std::count(w.begin(), w.end(), -1) == 2;
    const bool is_size = w == on_axes(count, 1, 0) || (w == on_axes(count, -1, 0) && diffusion.sigma != 0);
    if (is_ratio || is_size) directions.push_back(w);
  }
  std::vector<double> best(directions.size(), -HUGE_VAL);
  std::vector<std::pair<Point, Offset>> found(directions.size());
  visit_logarithms(diffusion, [&](const Offset& cell, const Point& logs) {
    for (std::size_t i = 0; i < directions.size(); ++i)
      if (const double score =
              directions[i][0] * logs[0] + directions[i][1] * logs[1] + directions[i][2] * logs[2];
          score > best[i])
        std::tie(best[i], found[i]) = std::pair(score, std::pair(logs, cell));
  });
  return {found.begin(), found.end()};
}

/// The levels of `local`, with the smoothers of `method`.
Hierarchy frozen_hierarchy(Problem local, const TunedMethod& method) {
  const std::vector<Level>& made_for = method.hierarchy.levels;
  const int count = static_cast<int>(made_for.size());
  const std::vector<Sweep> sweeps = all_sweeps(made_for[0]);
  if (std::any_of(sweeps.begin(), sweeps.end(),
                  [](const Sweep& sweep) { return sweep[0].as<TriangleStage>() != nullptr; })) {
    local.omega = {Weight::Rule::given,
                   [&](const Variables&) { return Rational::from_double(method.omega); }};
    return tune(local, count).hierarchy;
  }
  Hierarchy hierarchy = build_levels(local, count);
  for (int i = 0; i + 1 < count; ++i) {
    Level& level = hierarchy.levels[i];
    std::tie(level.pre, level.post) = std::pair(made_for[i].pre, made_for[i].post);
    if (!made_for[i].op.is_scalar()) continue;
    const Stencil& reference = made_for[i].op.scalar();
    const auto carry = [&](Stage& stage) {
      if (auto* form = std::get_if<StencilStage>(&stage.form))
        form->inverse = is_cross(reference) && largest_radius(form->inverse.scalar()) <= 1
                            ? carried_over(form->inverse.scalar(), reference, level.op.scalar())
                            : reference.at({}) / level.op.scalar().at({}) * form->inverse.scalar();
    };
    for (std::vector<Sweep>* side : {&level.pre, &level.post})
      for (Sweep& sweep : *side)
        for (Stage& stage : sweep) {
          carry(stage);
          if (auto* pair = std::get_if<PairStage>(&stage.form)) {
            Stage base = *pair->base;
            carry(base);
            pair->base = std::make_shared<const Stage>(base);
          }
        }
  }
  return hierarchy;
}

}  // namespace

std::optional<Offset> coefficient_intervals(const Problem& problem, const Box& box) {
  for (const Field& field : problem.coefficient)
    if (field.array) return array_sizes(field, problem.dimension(), 1);
  if (problem.solid && problem.solid->array) return array_sizes(*problem.solid, problem.dimension(), 1);
  for (const std::optional<Field>& field : {problem.fixed, problem.sigma}) {
    if (!field || !field->array) continue;
    Offset intervals = array_sizes(*field, problem.dimension(), 1);
    for (int axis = 0; axis < box.dimension; ++axis)
      intervals[axis] -= box.cells || box.faces[2L * axis].kind == Face::Kind::periodic ? 0 : 1;
    if (*std::min_element(intervals.begin(), intervals.begin() + box.dimension) < 2)
      fail("{}: a grid needs at least 2 intervals on each axis", field->label);
    return intervals;
  }
  return std::nullopt;
}

std::shared_ptr<const Diffusion> sample_coefficient(const Problem& problem, const Box& box) {
  const int count = static_cast<int>(problem.coefficient.size());
  if (count == 0) return nullptr;
  if (count != 1 && count != box.dimension)
    fail("--coefficient is given {} times, but a {}D operator takes one, or one for each axis", count,
         box.dimension);
  const Shape cells = cell_shape(box);
  require_memory(sizeof(double) * count * cells.unknowns(), "the coefficient of this grid");
  std::vector<RowSource> sources;
  for (const Field& field : problem.coefficient) sources.push_back(field_rows(field, cells, Points::all));
  auto diffusion =
      std::make_shared<Diffusion>(Diffusion{{}, count, problem.variables.at("sigma").to_double()});
  const RowSource solid = problem.solid ? field_rows(*problem.solid, cells, Points::all) : nullptr;
  diffusion->k.fill_all(cells.counts(), count, [&](int j, int k, double* row) {
    std::vector<double> is_solid(solid ? cells.end(0) : 0);
    if (solid) solid(j, k, 0, cells.end(0), is_solid.data());
    for (int c = 0; c < count; ++c, row += SharedRows::stride_of(cells.end(0))) {
      // k is not read in a solid, where users keep all sorts of values.
      for (int begin = 0, end = 0; begin < cells.end(0); begin = end + 1) {
        for (end = solid ? begin : cells.end(0); end < cells.end(0) && is_solid[end] == 0;) ++end;
        if (end > begin) sources[c](j, k, begin, end, row);
      }
      for (int i = 0; i < cells.end(0); ++i)
        if (row[i] != 0 && !(row[i] >= 1 / limits::entry_magnitude && row[i] <= limits::entry_magnitude))
          fail("--coefficient '{}' is {} in cell {}, at {}: {:.6g}", excerpt(problem.coefficient[c].label),
               row[i] < 0 ? "negative" : "outside 1e-60 to 1e60", point_text(cells, {i, j, k}),
               place_text(cells, {i, j, k}), row[i]);
    }
  });
  const SharedRows& k = diffusion->k;
  if (k.distinct() == 1 &&
      std::all_of(k.stored(0), k.stored(0) + count * k.stride(), [](double x) { return x == 0; }))
    fail("no unknown is left: every cell is solid, from cell {} on", point_text(cells, {}));
  sample_point_data(problem, Shape(box, {}), *diffusion);
  return diffusion;
}

Problem reference_problem(Problem problem, const Diffusion& diffusion) {
  problem = typical_problem(problem, diffusion);
  if (!ratios_vary(diffusion, 1.2)) return problem;
  for (int axis = 0; axis < diffusion.components; ++axis)
    problem.variables[{'k', "xyz"[axis]}] = power(problem.h[axis] / problem.h[0], 2);
  return problem;
}

Problem typical_problem(Problem problem, const Diffusion& diffusion) {
  problem.variables["sigma"] = 0;
  if (diffusion.components == 1) return problem;
  Point sums{};
  double count = 0;
  visit_logarithms(diffusion, [&](const Offset&, const Point& logs) {
    for (int c = 0; c < diffusion.components; ++c) sums[c] += logs[c] - logs[0];
    ++count;
  });
  for (int c = 0; c < diffusion.components; ++c) set_axis_coefficient(problem, c, std::exp(sums[c] / count));
  return problem;
}

bool ratios_vary(const Diffusion& diffusion, double factor) {
  if (diffusion.components == 1) return false;
  const auto cells = extreme_cells(diffusion);
  for (const auto& one : cells)
    for (const auto& other : cells)
      for (int c = 0; c < diffusion.components; ++c)
        if (const int next = (c + 1) % diffusion.components;
            one.first[c] - one.first[next] - other.first[c] + other.first[next] > std::log(factor))
          return true;
  return false;
}

std::vector<FrozenPlace> frozen_places(const Diffusion& diffusion, const Box& box) {
  const Shape cells = cell_shape(box);
  std::vector<FrozenPlace> places;
  for (const auto& [logs, cell] : extreme_cells(diffusion)) {
    Frozen where{cells.position({1.0 * cell[0], 1.0 * cell[1], 1.0 * cell[2]})};
    for (int axis = 0; axis < box.dimension; ++axis)
      where.k.push_back(std::exp(logs[axis % diffusion.components]));
    places.push_back({where, [k = where.k, sigma = diffusion.sigma](Problem& local) {
                        local.variables["sigma"] = Rational::from_double(sigma);
                        for (int axis = 0; axis < std::ssize(k); ++axis)
                          set_axis_coefficient(local, axis, k[axis]);
                      }});
  }
  return places;
}

std::vector<FrozenPlace> frozen_places(const Problem& problem) {
  std::vector<FrozenPlace> places;
  if (problem.variation() == nullptr) return places;
  for (const FrozenRow& extreme : problem.variation()->extremes)
    places.push_back(
        {{.place = problem.matrix()->place_of(extreme.row), .row = extreme.row},
         [op = constant_operator(extreme.stencil)](Problem& local) { local.discretization.at = op; }});
  return places;
}

Hierarchy frozen_at(const FrozenPlace& place, Problem reference, const TunedMethod& method) {
  place.freeze(reference);
  return frozen_hierarchy(with_fixed_coarsening(std::move(reference)), method);
}

Frozen worst_frozen(const std::vector<FrozenPlace>& places, const Problem& reference,
                    const TunedMethod& method) {
  std::optional<Frozen> worst;
  for (const FrozenPlace& place : places) {
    Frozen frozen = place.where;
    frozen.hierarchy = frozen_at(place, reference, method);
    frozen.convergence = highest(cycle_landscape(frozen.hierarchy), reference.sampling);
    if (!worst || frozen.convergence.value > worst->convergence.value) worst = std::move(frozen);
  }
  return *worst;
}

double largest_jump(const Diffusion& diffusion) {
  const SharedRows& k = diffusion.k;
  double largest = 1;
  for (int z = 0; z < k.size()[2]; ++z)
    for (int y = 0; y < k.size()[1]; ++y)
      for (int c = 0; c < diffusion.components; ++c) {
        const double* row = k.row(y, z) + c * k.stride();
        const double* below = k.row(std::max(y - 1, 0), z) + c * k.stride();
        const double* behind = k.row(y, std::max(z - 1, 0)) + c * k.stride();
        for (int x = 0; x < k.size()[0]; ++x)
          for (const double other : {row[std::max(x - 1, 0)], below[x], behind[x]})
            if (other != row[x] && other * row[x] > 0)
              largest = std::max({largest, other / row[x], row[x] / other});
      }
  return largest;
}

}  // namespace lfa::detail
