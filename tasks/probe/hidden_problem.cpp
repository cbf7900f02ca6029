#include "tasks/probe/hidden_problem.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lfa/core/stencil_tools.hpp"
#include "optimize/numerics/least_squares.hpp"

namespace lfa::detail {
namespace {

struct ResponseFit {
  std::vector<double> weights;
  double misfit = 0;  // relative
};

ResponseFit fitted_responses(const Columns& responses, const Values& target) {
  ResponseFit fit{LeastSquares(responses, 1e-14).solve(target)};
  Values rest = target;
  for (std::size_t k = 0; k < responses.size(); ++k)
    rest = combined(std::move(rest), -fit.weights[k], responses[k]);
  fit.misfit = norm_of(rest) / norm_of(target);
  return fit;
}

/// The simplest fractions within `noise` of the centre's size, which is made 2 d. A row sum within that is
/// zero.
Stencil snapped_stencil(const std::vector<Offset>& offsets, const std::vector<double>& column, int dimension,
                        double noise) {
  const double unit = column[0] / (2 * dimension);
  const auto snapped = [&](double value) {
    return simplest_near(Rational::from_double(value / unit), Rational::from_double(2 * dimension * noise));
  };
  Stencil stencil(dimension);
  for (std::size_t k = 1; k < offsets.size(); ++k) stencil.add(minus({}, offsets[k]), snapped(column[k]));
  stencil.add({}, snapped(std::accumulate(column.begin(), column.end(), 0.0)) - row_sum(stencil));
  return stencil;
}

/// True if a point in the middle of the axis's first face is coupled to the opposite face.
bool wraps_along(Subject& subject, int axis) {
  Offset point = subject.centre();
  point[axis] = 0;
  Columns responses{subject.response(subject.impulse(point))};
  for (int other = 0; other < subject.dimension(); ++other)
    for (const int step : {-1, 1}) {
      Offset neighbour = point;
      neighbour[other] += step;
      responses.push_back(subject.response(subject.impulse(neighbour)));
    }
  const std::vector<double> column =
      fitted_responses(responses, subject.correction(subject.impulse(point))).weights;
  return std::abs(column[2 * axis + 1]) > 0.2 * std::abs(column[2 * axis + 2]);
}

}  // namespace

std::optional<Stencil> hidden_stencil(Subject& subject) {
  constexpr double tolerated = 1e-3;  // as for linearity
  const int dimension = subject.dimension();
  const Values target = subject.correction(subject.impulse(subject.centre()));
  // The cross, the rest of the box, and the arms of a wider cross.
  std::array<std::vector<Offset>, 3> rings{{{Offset{}}}};
  for (const Offset& o : offsets_within(on_axes(dimension, 2, 0))) {
    const int reach = std::max({std::abs(o[0]), std::abs(o[1]), std::abs(o[2])});
    const bool is_on_axis = std::ranges::count(o, 0) == 2;
    if (reach == 1 || is_on_axis) rings[reach == 2 ? 2 : (is_on_axis ? 0 : 1)].push_back(o);
  }
  std::vector<Offset> offsets;
  Columns responses;
  ResponseFit fit;
  for (const std::vector<Offset>& ring : rings) {
    for (const Offset& o : ring)
      responses.push_back(subject.response(subject.impulse(plus(subject.centre(), offsets.emplace_back(o)))));
    fit = fitted_responses(responses, target);
    if (fit.misfit <= std::max(1e-7, 100 * subject.precision())) break;
  }
  if (!(fit.misfit <= tolerated) || fit.weights[0] == 0) return std::nullopt;
  return snapped_stencil(offsets, fit.weights, dimension, std::max(1e-9, 10 * fit.misfit));
}

Box with_unknowns(Box box, const Offset& unknowns) {
  for (int axis = 0; axis < box.dimension; ++axis) {
    const auto holds_value = [&](int side) {
      return box.faces[2 * axis + side].kind == Face::Kind::dirichlet ? 1 : 0;
    };
    const bool counts_cells = box.cells || box.faces[2L * axis].kind == Face::Kind::periodic;
    box.intervals[axis] = unknowns[axis] + (counts_cells ? 0 : holds_value(0) + holds_value(1) - 1);
  }
  return box;
}

Box hidden_box(Subject& subject) {
  const int dimension = subject.dimension();
  const Offset& size = subject.size();
  const Values ones(volume(size), 1);
  const Values left = subject.error_left(ones);
  const Values target = combined(ones, -1, left);
  // A singular code leaves a constant as it is, or takes it out.
  const double negligible = std::max(1e-9, 30 * subject.precision()) * norm_of(ones);
  const bool is_singular =
      norm_of(target) < negligible || (dimension > 1 && norm_of(without_mean(left)) < negligible);

  // A 1 is zero but on the Dirichlet faces, and for a term σ u.
  Columns responses;
  for (int face = 0; face < 2 * dimension; ++face)
    responses.push_back(subject.response(subject.sampled(
        [&](const Offset& p) { return p[face / 2] == face % 2 * (size[face / 2] - 1) ? 1 : 0; })));
  responses.push_back(subject.response(ones));
  std::vector<double> sums = fitted_responses(responses, target).weights;
  for (double& sum : sums) sum = std::abs(sum);
  // A face's sum is about a coupling, which is far above σ unless the faces hardly matter. Weak axes have
  // weak sums.
  const double least_sum = std::max(1e-4 * std::ranges::max(sums), 1e-2 * sums.back());
  Box box{dimension};
  for (int axis = 0; axis < dimension; ++axis) {
    const double larger = std::max(sums[2L * axis], sums[2 * axis + 1]);
    const bool wraps = wraps_along(subject, axis);
    for (const int face : {2 * axis, 2 * axis + 1}) {
      const bool absorbs = !is_singular && sums[face] > std::max(least_sum, 0.02 * larger);
      box.faces[face].kind =
          wraps ? Face::Kind::periodic : (absorbs ? Face::Kind::dirichlet : Face::Kind::neumann);
    }
  }
  box.cells = size[0] % 2 == 0 && !box.all(Face::Kind::periodic);
  return with_unknowns(box, size);
}

}  // namespace lfa::detail
