#include "tasks/grid_data.hpp"

#include <omp.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <filesystem>

#include "lfa/core/fail.hpp"
#include "lfa/core/output_files.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/npy.hpp"
#include "tasks/solver_setup.hpp"

namespace lfa::detail {
namespace {

double mesh_size(const Shape& shape) {
  return 1.0 / std::max({shape.intervals[0], shape.intervals[1], shape.intervals[2]});
}

RowSource formula_source(const Field& field, const Shape& shape) {
  const auto formulas = std::make_shared<std::vector<PointFunction>>(thread_count());
  for (PointFunction& formula : *formulas) formula = field.formula(mesh_size(shape));
  // i/N is the double nearest to the point, so that x == 1 and x <= 0.3 hold where they should; i·h is not.
  return
      [formulas, shape, n = std::round(1 / mesh_size(shape))](int j, int k, int begin, int end, double* row) {
        const PointFunction& formula = (*formulas)[omp_get_thread_num() % formulas->size()];
        const Offset own = streamed({0, j, k}, shape.dimension);
        for (int x = begin; x < end; ++x) row[x] = formula({x / n, own[1] / n, own[2] / n});
      };
}

RowSource array_source(const Field& field, const Shape& shape, Points needed) {
  const std::shared_ptr<const Array>& array = field.array;
  const std::vector<std::size_t> whole = array_shape(shape);
  std::vector<std::size_t> inner = whole;
  for (std::size_t& size : inner) size -= shape.periodic ? 0 : 2;
  const bool inner_allowed = needed == Points::unknowns && !shape.periodic;
  if (array->shape != whole && !(inner_allowed && array->shape == inner))
    fail("{}: the array has shape {}, but the grid needs {}{}", field.label, shape_text(array->shape),
         shape_text(whole), inner_allowed ? ", or " + shape_text(inner) + " without the boundary" : "");
  const bool has_boundary = array->shape == whole;
  return [array, shape, has_boundary](int j, int k, int begin, int end, double* row) {
    const std::ptrdiff_t start =
        has_boundary ? shape.index({0, j, k})
                     : ((k - shape.first(2) + 0L) * (shape.end(1) - shape.first(1)) + j - shape.first(1)) *
                               (shape.end(0) - 1) -
                           1;
    for (int x = begin; x < end; ++x) row[x] = array->values[start + x];
  };
}

/// Each example is ±Π g(x_i). Returns g and -g'' at the grid points of an axis.
std::array<std::vector<double>, 2> example_profile(int example, const Shape& shape, int axis) {
  if (shape.intervals[axis] == 0) return {{{1.0}, {0.0}}};
  std::array<std::vector<double>, 2> profile;
  for (int i = 0; i < shape.points(axis); ++i) {
    const double x = i * mesh_size(shape);
    const double sign = example == 1 && axis != 0 ? -1 : 1;
    const std::array<std::array<double, 2>, 3> choices{{{x * x * (1 - x * x), 12 * x * x - 2},
                                                        {i == 0 ? 0 : x * std::log(x), i == 0 ? 0 : -1 / x},
                                                        {std::sin(pi * x), pi * pi * std::sin(pi * x)}}};
    for (int part = 0; part < 2; ++part) profile[part].push_back(sign * choices[example - 1][part]);
  }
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

RowSource field_rows(const Field& field, const Shape& shape, Points needed) {
  const RowSource source = field.array ? array_source(field, shape, needed) : formula_source(field, shape);
  return [=](int j, int k, int begin, int end, double* row) {
    source(j, k, begin, end, row);
    for (int x = begin; x < end; ++x)
      if (!std::isfinite(row[x]))
        fail("{} '{}' is {} at grid point {}, counted in x, y, z with h = {}", field.option,
             excerpt(field.label), std::isnan(row[x]) ? "NaN" : "infinite", point_text(shape, {x, j, k}),
             mesh_size(shape));
  };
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
  parallel_for(shape.points(2), [&](std::size_t plane) {
    const int k = static_cast<int>(plane);
    for (int j = 0; j < shape.points(1); ++j) {
      double* row = values + shape.index({0, j, k});
      const bool inside = shape.is_unknown({shape.first(0), j, k});
      if (inside && points != Points::boundary) source(j, k, shape.first(0), shape.end(0), row);
      if (points == Points::unknowns) continue;
      source(j, k, 0, inside ? shape.first(0) : shape.end(0), row);
      source(j, k, shape.end(0), shape.points(0), row);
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

void require_solution_format(const std::string& path) {
  if (!lowercase(path).ends_with(".npy") && !lowercase(path).ends_with(".vti"))
    fail("--solution '{}' must end in .npy or .vti", path);
}

void write_solution(const std::string& path, const Shape& shape, const double* values) {
  const std::string_view bytes(reinterpret_cast<const char*>(values), sizeof(double) * shape.size());
  write_file(path, [&](const ByteSink& write) {
    if (lowercase(path).ends_with(".npy")) {
      write(npy_header(array_shape(shape)));
      return write(bytes);
    }
    const Offset last =
        streamed({shape.points(0) - 1, shape.points(1) - 1, shape.points(2) - 1}, shape.dimension);
    write(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="{0}" header_type="UInt64">
<ImageData WholeExtent="0 {1} 0 {2} 0 {3}" Origin="0 0 0" Spacing="{4} {4} {4}">
<Piece Extent="0 {1} 0 {2} 0 {3}">
<PointData Scalars="u"><DataArray type="Float64" Name="u" format="appended" offset="0"/></PointData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_)",
                      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian", last[0],
                      last[1], last[2], mesh_size(shape)));
    const auto length = std::bit_cast<std::array<char, 8>>(static_cast<std::uint64_t>(bytes.size()));
    write({length.data(), length.size()});
    write(bytes);
    write("\n</AppendedData>\n</VTKFile>\n");
  });
}

}  // namespace lfa::detail
