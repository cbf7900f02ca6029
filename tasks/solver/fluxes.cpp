#include "tasks/solver/fluxes.hpp"

#include <numeric>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

/// What the equation of an unknown beside a face takes in through it, for each volume.
double inflow_at(const DiscreteProblem& discrete, const FaceData& data, const double* u, const Offset& point,
                 int face) {
  const Shape& shape = discrete.grid();
  const Face& wall = shape.faces[face];
  const int axis = face / 2;
  const double own = u[shape.index(point)];
  std::vector<Term> terms;
  discrete.equations.rule(0, point, terms);
  double inflow = 0;
  for (const Term& term : terms) {
    const bool is_beyond =
        face % 2 == 0 ? term.point[axis] < shape.first(axis) : term.point[axis] >= shape.end(axis);
    if (term.face == face)
      inflow -= term.value *
                (data(0, face, term.point) - (wall.kind == Face::Kind::dirichlet ? 1 : wall.alpha) * own);
    else if (term.face < 0 && is_beyond)
      inflow -= term.value * (u[shape.index(wrapped(shape, term.point))] - own);
  }
  return inner_share(shape, point) * inflow;
}

}  // namespace

std::vector<Flux> fluxes_of(const DiscreteProblem& discrete, const FaceData& data, const double* u) {
  if (discrete.matrix || !discrete.rows || !discrete.rows->is_cross() || !discrete.rows->symmetric) return {};
  const Shape& shape = discrete.grid();
  double cell = 1;
  double box = 1;
  for (int own = 0; own < shape.dimension; ++own) {
    const int axis = streamed_axis(own, shape.dimension);
    cell *= shape.mesh(axis);
    box *= shape.mesh(axis) * shape.intervals[axis];
  }
  std::vector<Flux> fluxes;
  for (int own = 0; own < 2 * shape.dimension; ++own) {
    const int axis = streamed_axis(own / 2, shape.dimension);
    Offset layer = shape.counts();
    layer[axis] = 1;
    Offset corner = shape.first();
    if (own % 2 == 1) corner[axis] = shape.end(axis) - 1;
    std::vector<double> planes(layer[2]);
    parallel_for(planes.size(), [&](std::size_t k) {
      for (const Offset& at : points_of({layer[0], layer[1], 1}))
        planes[k] += inflow_at(discrete, data, u, plus(corner, {at[0], at[1], static_cast<int>(k)}),
                               2 * axis + own % 2);
    });
    const double total = cell * std::accumulate(planes.begin(), planes.end(), 0.0);
    fluxes.push_back({face_name(own), total, total * shape.mesh(axis) * shape.intervals[axis] / box});
  }
  if (discrete.held.empty()) return fluxes;
  Flux& held = fluxes.emplace_back(Flux{"fixed"});
  for (const auto& [row, fixed, value] : discrete.held)
    held.total -= cell * inner_share(shape, shape.point(row)) * value * (u[fixed] - u[row]);
  return fluxes;
}

}  // namespace lfa::detail
