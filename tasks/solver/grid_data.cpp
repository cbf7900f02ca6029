#include "tasks/solver/grid_data.hpp"

#include <omp.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/npy.hpp"

namespace lfa::detail {
namespace {

/// A formula for each thread.
PointFunction shared_formula(const Field& field, const Shape& shape, Component component, int face) {
  if (field.formulas != 1 && field.formulas != component.count)
    fail("{} '{}' has {} formulas, but the operator has {} field(s)", field.option, excerpt(field.label),
         field.formulas, component.count);
  const auto formulas = std::make_shared<std::vector<PointFunction>>(thread_count());
  for (PointFunction& formula : *formulas) formula = field.formula(shape.mesh(0), component.index, face);
  return
      [formulas](const Point& place) { return (*formulas)[omp_get_thread_num() % formulas->size()](place); };
}

RowSource formula_source(const Field& field, const Shape& shape, Component component) {
  return [formula = shared_formula(field, shape, component, 0), shape](int j, int k, int begin, int end,
                                                                       double* row) {
    Point place = shape.position({0, 1.0 * j, 1.0 * k});
    for (int x = begin; x < end; ++x) {
      place[0] = shape.coordinate(0, x);
      row[x] = formula(place);
    }
  };
}

RowSource array_source(const Field& field, const Shape& shape, Points needed, Component component) {
  const std::shared_ptr<const Array>& array = field.array;
  const std::vector<std::size_t> whole = array_shape(shape, component.count);
  const std::vector<std::size_t> inner = array_shape(bare_shape(shape.dimension, shape.counts()));
  const bool inner_allowed = needed == Points::unknowns && component.count == 1 && inner != whole;
  if (array->shape != whole && !(inner_allowed && array->shape == inner))
    fail("{}: the array has shape {}, but {} {}{}", field.label, shape_text(array->shape),
         field.option == "--coefficient" || field.option == "--solid" ? "the grid's cells need"
                                                                      : "the grid needs",
         shape_text(whole), inner_allowed ? ", or " + shape_text(inner) + " without the boundary" : "");
  const bool has_boundary = array->shape == whole;
  return [array, shape, has_boundary, component](int j, int k, int begin, int end, double* row) {
    const std::ptrdiff_t start =
        has_boundary
            ? component.index * static_cast<std::ptrdiff_t>(shape.size()) + shape.index({0, j, k})
            : ((k - shape.first(2) + 0L) * shape.counts()[1] + j - shape.first(1)) * shape.counts()[0] -
                  shape.first(0);
    for (int x = begin; x < end; ++x) row[x] = array->values[start + x];
  };
}

/// Each example is Π g(x_i). Returns g and -g'' on an axis.
std::array<double, 2> example_factor(int example, bool first_axis, double x) {
  const double sign = first_axis ? 1 : -1;
  if (example == 1) return {sign * (x * x * (1 - x * x)), sign * (12 * x * x - 2)};
  if (example == 2) return {x == 0 ? 0 : x * std::log(x), x == 0 ? 0 : -1 / x};
  return {std::sin(pi * x), pi * pi * std::sin(pi * x)};
}

std::array<std::vector<double>, 2> example_profile(int example, const Shape& shape, int axis) {
  if (shape.intervals[axis] == 0) return {{{1.0}, {0.0}}};
  std::array<std::vector<double>, 2> profile;
  for (int i = 0; i < shape.points(axis); ++i)
    for (int part = 0; part < 2; ++part)
      profile[part].push_back(example_factor(example, axis == 0, shape.coordinate(axis, i))[part]);
  return profile;
}

RowSource example_source(int example, const Shape& shape, double of_solution, double of_laplacian) {
  return [=, x = example_profile(example, shape, 0), y = example_profile(example, shape, 1),
          z = example_profile(example, shape, 2)](int j, int k, int begin, int end, double* row) {
    const double across = y[0][j] * z[0][k];
    const double plain = of_solution * across + of_laplacian * (y[1][j] * z[0][k] + y[0][j] * z[1][k]);
    for (int i = begin; i < end; ++i) row[i] = plain * x[0][i] + of_laplacian * across * x[1][i];
  };
}

}  // namespace

std::vector<std::size_t> array_shape(const Shape& shape, int fields) {
  std::vector<std::size_t> sizes(fields > 1 ? 1 : 0, fields);
  for (int own = shape.dimension; own-- > 0;)
    sizes.push_back(shape.points(streamed_axis(own, shape.dimension)));
  return sizes;
}

Offset array_sizes(const Field& field, int dimension, int fields) {
  const std::vector<std::size_t>& shape = field.array->shape;
  if (shape.size() != dimension + (fields > 1 ? 1UL : 0UL) ||
      std::any_of(shape.end() - dimension, shape.end(), [](std::size_t n) { return n < 2 || n > 1 << 28; }))
    fail("{}: the array has shape {}, which is no {}D grid{}", field.label, shape_text(shape), dimension,
         fields > 1 ? " with the fields on a first axis" : "");
  Offset sizes{};
  std::copy_n(shape.rbegin(), dimension, sizes.begin());
  return sizes;
}

std::string place_text(const Point& place, int dimension) {
  std::string text;
  for (int axis = 0; axis < dimension; ++axis)
    text += fmt::format("{}{} = {:.6g}", axis > 0 ? ", " : "", "xyz"[axis], place[axis]);
  return text;
}

std::string place_text(const Shape& shape, const Offset& point) {
  return place_text(shape.position({1.0 * point[0], 1.0 * point[1], 1.0 * point[2]}), shape.dimension);
}

RowSource field_rows(const Field& field, const Shape& shape, Points needed, Component component) {
  const RowSource source =
      field.array ? array_source(field, shape, needed, component) : formula_source(field, shape, component);
  return [=](int j, int k, int begin, int end, double* row) {
    source(j, k, begin, end, row);
    for (int x = begin; x < end; ++x)
      if (!std::isfinite(row[x]))
        fail("{} '{}' is {} at grid point {}, where {}", field.option, excerpt(field.label),
             std::isnan(row[x]) ? "NaN" : "infinite", point_text(shape, {x, j, k}),
             place_text(shape, {x, j, k}));
  };
}

FaceData face_values(const Field& field, const std::vector<Shape>& fields) {
  const int count = static_cast<int>(fields.size());
  const int dimension = fields[0].dimension;
  if (field.array) array_source(field, fields[0], Points::all, {0, count});  // checks its shape
  std::vector<PointFunction> formulas;
  for (int i = 0; i < 6 * count && !field.array; ++i)
    formulas.push_back(
        shared_formula(field, fields[0], {i / 6, count}, 2 * streamed_axis(i % 6 / 2, dimension) + i % 2));
  return [=](int component, int face, const Offset& point) {
    const Shape& shape = fields[component];
    Point index{1.0 * point[0], 1.0 * point[1], 1.0 * point[2]};
    index[face / 2] = face % 2 * shape.intervals[face / 2] - 0.5 * shape.half[face / 2];
    const double value = field.array ? field.array->values[component * shape.size() + shape.index(point)]
                                     : formulas[6 * component + face](shape.position(index));
    if (!std::isfinite(value))
      fail("{} '{}' is {} on the boundary at {}", field.option, excerpt(field.label),
           std::isnan(value) ? "NaN" : "infinite", place_text(shape.position(index), dimension));
    return value;
  };
}

Field example_field(int example) {
  return {"--example", std::to_string(example), [example](double, int, int) -> PointFunction {
            return [example](const Point& place) {
              double product = 1;
              for (int axis = 0; axis < (example == 3 ? 3 : 2); ++axis)
                product *= example_factor(example, axis == 0, place[axis])[0];
              return product;
            };
          }};
}

RowSource zero_rows() {
  return [](int, int, int begin, int end, double* row) {
    std::fill(row + begin, row + std::max(begin, end), 0.0);
  };
}

RowSource example_solution(int example, const Shape& shape) { return example_source(example, shape, 1, 0); }
RowSource example_right_side(int example, const Shape& shape, int sign) {
  return example_source(example, shape, 0, sign);
}

void fill(const Shape& shape, Points points, const RowSource& source, double* values) {
  const auto used = [&](int axis) { return shape.half[axis] != 0 ? shape.end(axis) : shape.points(axis); };
  parallel_for(used(2), [&](std::size_t plane) {
    const int k = static_cast<int>(plane);
    for (int j = 0; j < used(1); ++j) {
      double* row = values + shape.index({0, j, k});
      const bool inside = shape.is_unknown({shape.first(0), j, k});
      if (inside && points != Points::boundary) source(j, k, shape.first(0), shape.end(0), row);
      if (points == Points::unknowns) continue;
      source(j, k, 0, inside ? shape.first(0) : shape.end(0), row);
      source(j, k, shape.end(0), used(0), row);
    }
  });
}

void subtract_ghosts(const Shape& shape, const Stencil& op, const RowSource& outside, double* f) {
  const int reach = largest_radius(op);
  std::vector<double> padded(shape.points(0) + 2 * reach);
  double* const row = padded.data() + reach;
  for (const auto& [own, value] : op.entries()) {
    const Offset o = streamed(own, shape.dimension);
    const double weight = value.to_double();
    for (int k = shape.first(2); k < shape.end(2); ++k)
      for (int j = shape.first(1); j < shape.end(1); ++j) {
        const bool whole_row =
            j + o[1] < 0 || j + o[1] >= shape.points(1) || k + o[2] < 0 || k + o[2] >= shape.points(2);
        const int begin = whole_row || o[0] < 0 ? 1 + o[0] : std::max(1 + o[0], shape.points(0));
        const int end = whole_row || o[0] >= 0 ? shape.end(0) + o[0] : std::min(shape.end(0) + o[0], 0);
        outside(j + o[1], k + o[2], begin, end, row);
        for (int x = begin; x < end; ++x) f[shape.index({x - o[0], j, k})] -= weight * row[x];
      }
  }
}

std::pair<double, double> difference_range(const Shape& shape, const RowSource& source,
                                           const double* values) {
  std::vector<double> least(shape.end(2) - shape.first(2), HUGE_VAL);
  std::vector<double> largest(least.size(), -HUGE_VAL);
  parallel_for(least.size(), [&](std::size_t plane) {
    const int k = shape.first(2) + static_cast<int>(plane);
    std::vector<double> row(shape.points(0));
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (int j = shape.first(1); j < shape.end(1); ++j) {
      source(j, k, shape.first(0), shape.end(0), row.data());
      const double* own = values + shape.index({0, j, k});
      for (int x = shape.first(0); x < shape.end(0); ++x) {
        low = std::min(low, own[x] - row[x]);
        high = std::max(high, own[x] - row[x]);
      }
    }
    least[plane] = low;
    largest[plane] = high;
  });
  return {*std::min_element(least.begin(), least.end()), *std::max_element(largest.begin(), largest.end())};
}

}  // namespace lfa::detail
