#include "mg/walls/equations.hpp"

#include <algorithm>

namespace lfa::detail {
namespace {

/// Calls visit(field, point) for the unknowns within `reach` of a wall.
template <class Call>
void near_walls(const Numbering& numbering, int reach, const Call& visit) {
  for (int field = 0; field < numbering.field_count(); ++field) {
    const Shape& shape = numbering.field(field);
    const auto is_near = [&](int axis, int i) {
      return shape.has_boundary(axis) && (i < shape.first(axis) + reach || i >= shape.end(axis) - reach);
    };
    share_rows(shape, shape.first(2), shape.end(2), [&](int k, int begin, int end) {
      std::vector<Term> terms;
      for (int j = begin; j < end; ++j)
        for (int i = shape.first(0); i < shape.end(0); ++i) {
          if (!is_near(0, i) && !is_near(1, j) && !is_near(2, k)) {
            i = shape.end(0) - (shape.wraps(0) ? 0 : reach) - 1;
            continue;
          }
          terms.clear();
          visit(field, Offset{i, j, k}, terms);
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
    share_rows(shape, shape.first(2), shape.end(2), [&](int k, int begin, int end) {
      for (Offset p{shape.first(0), begin, k}; p[1] < end; ++p[1])
        copy(array_index(numbering, field, p), numbering.index(field, p), shape.counts()[0]);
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

}  // namespace

bool Equations::needs_no_copy() const {
  const Shape& shape = numbering.field(0);
  return static_cast<std::size_t>(numbering.size()) == numbering.field_count() * shape.size() &&
         inner_share(shape, {}) == 1;
}

void Equations::subtract_face_data(const FaceData& data, double* f) const {
  near_walls(numbering, reach, [&](int field, const Offset& point, std::vector<Term>& terms) {
    rule(field, point, terms);
    for (const Term& term : terms)
      if (term.face >= 0)
        f[array_index(numbering, field, point)] -=
            term.value * datum(numbering.field(term.field), term, data);
  });
}

void Equations::right_side(const double* f, const double* u, double* vector) const {
  gather(f, vector);
  if (u != nullptr &&
      static_cast<std::size_t>(numbering.size()) != numbering.field_count() * numbering.field(0).size())
    near_walls(numbering, reach, [&](int field, const Offset& point, std::vector<Term>& terms) {
      rule(field, point, terms);
      for (const Term& term : terms)
        if (term.face < 0 && numbering.index(term.field, term.point) < 0)
          vector[numbering.index(field, point)] -=
              term.value * u[array_index(numbering, term.field, term.point)];
    });
  apply_shares(1, vector);
}

void Equations::gather(const double* array, double* vector) const {
  by_rows(numbering,
          [&](std::size_t from, int to, int count) { std::copy_n(array + from, count, vector + to); });
}

void Equations::scatter(const double* vector, double* array) const {
  by_rows(numbering,
          [&](std::size_t to, int from, int count) { std::copy_n(vector + from, count, array + to); });
}

void Equations::apply_shares(int power, double* vector) const {
  near_walls(numbering, 1, [&](int field, const Offset& point, const std::vector<Term>&) {
    const double share = inner_share(numbering.field(field), point);
    if (share != 1) vector[numbering.index(field, point)] *= power > 0 ? share : 1 / share;
  });
}

void Equations::apply(const double* u, double* f) const {
  for (int field = 0; field < numbering.field_count(); ++field) {
    const Shape& shape = numbering.field(field);
    share_rows(shape, shape.first(2), shape.end(2), [&](int k, int begin, int end) {
      std::vector<Term> terms;
      for (int j = begin; j < end; ++j)
        for (int i = shape.first(0); i < shape.end(0); ++i) {
          terms.clear();
          rule(field, {i, j, k}, terms);
          double sum = 0;
          for (const Term& term : terms)
            if (term.face < 0) sum += term.value * u[array_index(numbering, term.field, term.point)];
          f[array_index(numbering, field, {i, j, k})] = sum;
        }
    });
  }
}

}  // namespace lfa::detail
