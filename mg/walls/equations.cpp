#include "mg/walls/equations.hpp"
#include "mg/grid/arrays.hpp"

#include <algorithm>
#include <optional>

namespace lfa::detail {
namespace {

/// Calls visit(field, point, terms) for the unknowns within `reach` of a wall, or else for all, with an empty
/// list of terms.
template <class Call>
void for_unknowns(const Numbering& numbering, std::optional<int> reach, const Call& visit) {
  for (int field = 0; field < numbering.field_count(); ++field) {
    const Shape& shape = numbering.field(field);
    const auto is_near = [&](int axis, int i) {
      return shape.has_boundary(axis) && (i < shape.first(axis) + *reach || i >= shape.end(axis) - *reach);
    };
    for_rows(shape, [&](int j, int k) {
      thread_local std::vector<Term> terms;
      for (int i = shape.first(0); i < shape.end(0); ++i) {
        terms.clear();
        if (!reach || is_near(0, i) || is_near(1, j) || is_near(2, k))
          visit(field, Offset{i, j, k}, terms);
        else
          i = shape.end(0) - (shape.wraps(0) ? 0 : *reach) - 1;
      }
    });
  }
}

std::size_t array_index(const Numbering& numbering, int field, const Offset& point) {
  const Shape& shape = numbering.field(field);
  return field * shape.size() + shape.index(wrapped(shape, point));
}

/// Calls copy(index in the array, index in the vector, count) for each row.
template <class Copy>
void by_rows(const Numbering& numbering, const Copy& copy) {
  for (int field = 0; field < numbering.field_count(); ++field) {
    const Shape& shape = numbering.field(field);
    for_rows(shape, [&](int j, int k) {
      const Offset first{shape.first(0), j, k};
      copy(array_index(numbering, field, first), numbering.index(field, first), shape.counts()[0]);
    });
  }
}

/// The corner of a stencil can ask for data beyond a face's edge, which is extrapolated linearly.
double datum(const Shape& shape, const Term& term, const FaceData& data) {
  const Offset point = wrapped(shape, term.point);
  Offset edge = point;
  Offset image = point;
  for (int axis = 0; axis < 3; ++axis) {
    const int last = std::max(shape.intervals[axis] - shape.half[axis], 0);
    edge[axis] = std::clamp(point[axis], 0, last);
    image[axis] = std::clamp(2 * edge[axis] - point[axis], 0, last);
  }
  const double value = data(term.field, term.face, edge);
  return edge == point ? value : 2 * value - data(term.field, term.face, image);
}

bool has_boundary_values(const Shape& shape, const double* u) {
  for (int k = 0; k < shape.points(2); ++k)
    for (int j = 0; j < shape.points(1); ++j) {
      const double* const row = u + shape.index({0, j, k});
      const int inner = shape.is_unknown({shape.first(0), j, k}) ? shape.first(0) : shape.end(0);
      const auto is_set = [](double value) { return value != 0; };
      if (std::any_of(row, row + inner, is_set) ||
          std::any_of(row + shape.end(0), row + shape.points(0), is_set))
        return true;
    }
  return false;
}

}  // namespace

void Equations::subtract_face_data(const FaceData& data, double* f) const {
  for_unknowns(numbering, reach, [&](int field, const Offset& point, std::vector<Term>& terms) {
    rule(field, point, terms);
    for (const Term& term : terms)
      if (term.face >= 0)
        f[array_index(numbering, field, point)] -=
            term.value * datum(numbering.field(term.field), term, data);
  });
}

WallTerms Equations::wall_terms(const double* f, const double* u) const {
  bool has_values = false;
  bool has_shares = false;
  for (int field = 0; field < numbering.field_count(); ++field) {
    const Shape& shape = numbering.field(field);
    has_values = has_values || has_boundary_values(shape, u + field * shape.size());
    has_shares = has_shares || has_inner_shares(shape);
  }
  if (!has_values && !has_shares) return {};
  WallTerms rows(array_size() / numbering.field(0).points(0));
  for_unknowns(numbering, has_values ? reach : 1,
               [&](int field, const Offset& point, std::vector<Term>& terms) {
                 if (has_values) rule(field, point, terms);
                 double known = 0;
                 for (const Term& term : terms)
                   if (term.face < 0 && numbering.index(term.field, term.point) < 0)
                     known += term.value * u[array_index(numbering, term.field, term.point)];
                 const Shape& shape = numbering.field(field);
                 const double share = has_shares ? inner_share(shape, point) : 1;
                 const double lost =
                     f != nullptr && share != 1 ? (1 - share) * f[array_index(numbering, field, point)] : 0;
                 if (const double amount = -lost - share * known; amount != 0)
                   rows[field * shape.rows() + point[1] + 1L * shape.points(1) * point[2]].emplace_back(
                       point[0], amount);
               });
  return rows;
}

void Equations::right_side(const double* f, const double* u, double* vector) const {
  const WallTerms walls = wall_terms(f, u);
  const int points = numbering.field(0).points(0);
  by_rows(numbering, [&](std::size_t from, int to, int count) {
    std::copy_n(f + from, count, vector + to);
    if (walls.empty()) return;
    for (const auto& [x, amount] : walls[from / points]) vector[to + x - from % points] += amount;
  });
}

void Equations::gather(const double* array, double* vector) const {
  by_rows(numbering,
          [&](std::size_t from, int to, int count) { std::copy_n(array + from, count, vector + to); });
}

void Equations::scatter(const double* vector, double* array) const {
  by_rows(numbering,
          [&](std::size_t to, int from, int count) { std::copy_n(vector + from, count, array + to); });
}

void Equations::add_scattered(const double* vector, double* array) const {
  by_rows(numbering, [&](std::size_t to, int from, int count) {
    std::transform(vector + from, vector + from + count, array + to, array + to, std::plus());
  });
}

void Equations::remove_means(const std::vector<FieldRange>& ranges, double* array) const {
  const std::size_t points = numbering.field(0).size();
  for (const FieldRange& range : ranges) {
    double sum = 0;
    for (int field = range.first; field < range.end; ++field)
      sum += sum_on_unknowns(numbering.field(field), array + field * points);
    const double mean = sum / (numbering.start(range.end) - numbering.start(range.first));
    for (int field = range.first; field < range.end; ++field)
      map_unknowns(numbering.field(field), array + field * points, 1, -mean);
  }
}

void Equations::apply(const double* u, double* f) const {
  for_unknowns(numbering, std::nullopt, [&](int field, const Offset& point, std::vector<Term>& terms) {
    rule(field, point, terms);
    double& sum = f[array_index(numbering, field, point)] = 0;
    for (const Term& term : terms)
      if (term.face < 0) sum += term.value * u[array_index(numbering, term.field, term.point)];
  });
}

std::vector<WallTerms> injected_wall_terms(const std::vector<Equations>& grids, const double* u) {
  if (grids.empty() || !has_boundary_values(grids[0].numbering.field(0), u)) return {};
  const Shape& finest = grids[0].numbering.field(0);
  std::vector<WallTerms> terms{grids[0].wall_terms(nullptr, u)};
  for (std::size_t i = 1; i < grids.size(); ++i) {
    const Shape& shape = grids[i].numbering.field(0);
    Offset step = unit_box;
    for (int axis = 0; axis < 3; ++axis)
      step[axis] = std::max(finest.intervals[axis], 1) / std::max(shape.intervals[axis], 1);
    const Buffer values(shape.size());
    for (const Offset& row : points_of({1, shape.points(1), shape.points(2)}))
      for (int x = 0; x < shape.points(0); ++x)
        values.data()[shape.index(row) + x] = u[finest.index(times(row, step)) + 1L * x * step[0]];
    terms.push_back(grids[i].wall_terms(nullptr, values.data()));
  }
  return terms;
}

}  // namespace lfa::detail
