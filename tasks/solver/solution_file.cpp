#include "tasks/solver/solution_file.hpp"

#include <fmt/ranges.h>
#include <bit>
#include <cmath>
#include <list>

#include "lfa/core/fail.hpp"
#include "lfa/core/output_files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/npy.hpp"

namespace lfa::detail {

void require_solution_format(const std::string& path, const Crystal& crystal) {
  if (lowercase(path).ends_with(".npy")) return;
  if (!lowercase(path).ends_with(".vti")) fail("--solution '{}' must end in .npy or .vti", path);
  if (!crystal.is_collocated())
    fail("--solution '{}': a .vti file cannot hold staggered fields; write .npy", path);
}

namespace {

/// Fields on a lattice, in the problem's own axes.
struct Image {
  Offset points = unit_box;
  Point origin{};
  std::array<Point, 3> steps{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
  std::vector<std::pair<std::string, const double*>> arrays;
  std::list<std::vector<double>> storage;

  double* add_array(const std::string& name) {
    double* const values = storage.emplace_back(volume(points)).data();
    arrays.emplace_back(name, values);
    return values;
  }
};

Image box_image(const SolverSetup& setup, const double* values) {
  const Shape& shape = setup.discrete.fields[0];
  Image image{streamed({shape.points(0), shape.points(1), shape.points(2)}, shape.dimension),
              shape.position({})};
  for (int axis = 0; axis < 3; ++axis) image.steps[axis][axis] = setup.plan.problem.h[axis].to_double();
  for (const std::string& name : setup.plan.problem.crystal().names())
    image.arrays.emplace_back(name, values + image.arrays.size() * shape.size());
  if (!setup.discrete.has_mask()) return image;
  const Diffusion& diffusion = *setup.discrete.diffusion;
  double* const solid = image.add_array("solid");
  double* const fixed = diffusion.fixed.empty() ? nullptr : image.add_array("fixed");
  for (std::size_t i = 0; i < shape.size(); ++i) {
    solid[i] = diffusion.is_solid(shape, shape.point(i)) ? 1 : 0;
    if (fixed != nullptr) fixed[i] = diffusion.is_fixed(shape, shape.point(i)) ? 1 : 0;
  }
  return image;
}

/// A grid has square cells and a longest side of 1, as for its formulas. Points keep their coordinates, and
/// the array "present" is 0 where their box has none.
Image matrix_image(const Problem& problem, const double* values) {
  const AssembledMatrix& matrix = *problem.matrix();
  const Placement& placement = matrix.placement;
  const int first = static_cast<int>(std::ranges::find(matrix.is_fixed, 0) - matrix.is_fixed.begin());
  Image image{placement.extent(), matrix.place_of(first), matrix.lattice};
  const double h = 1.0 / std::ranges::max(placement.extent());
  for (int axis = 0; axis < problem.dimension(); ++axis) {
    if (matrix.shape) std::tie(image.origin[axis], image.steps[axis][axis]) = std::pair(h / 2, h);
    for (int i = 0; i < 3 && !matrix.shape; ++i)
      image.origin[i] -= (placement[first].cell[axis] - placement.low()[axis]) * image.steps[axis][i];
  }
  std::vector<double*> fields;
  for (const std::string& name : problem.crystal().names()) fields.push_back(image.add_array(name));
  double* const present = matrix.shape ? nullptr : image.add_array("present");
  for (int row = 0; row < placement.rows(); ++row) {
    if (placement[row].unknown < 0) continue;
    const int index = index_in(image.points, minus(placement[row].cell, placement.low()));
    fields[placement[row].unknown][index] = values[row];
    if (present != nullptr) present[index] = 1;
  }
  return image;
}

void write_image(const Image& image, const ByteSink& write) {
  const std::uint64_t length = sizeof(double) * volume(image.points);
  std::string arrays;
  for (std::size_t i = 0; i < image.arrays.size(); ++i)
    arrays += fmt::format(R"(<DataArray type="Float64" Name="{}" format="appended" offset="{}"/>)",
                          image.arrays[i].first, i * (8 + length));
  Point spacing{};
  std::array<double, 9> direction{};  // its columns are the unit vectors of the axes
  for (int axis = 0; axis < 3; ++axis) {
    const Point& step = image.steps[axis];
    spacing[axis] = std::sqrt(step[0] * step[0] + step[1] * step[1] + step[2] * step[2]);
    for (int i = 0; i < 3; ++i) direction[3 * i + axis] = step[i] / spacing[axis];
  }
  const Offset last = minus(image.points, unit_box);
  write(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="{0}" header_type="UInt64">
<ImageData WholeExtent="0 {1}" Origin="{2}" Spacing="{3}" Direction="{4}">
<Piece Extent="0 {1}">
<PointData Scalars="{5}">{6}</PointData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_)",
                    std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian",
                    fmt::format("{}", fmt::join(last, " 0 ")), fmt::join(image.origin, " "),
                    fmt::join(spacing, " "), fmt::join(direction, " "), image.arrays[0].first, arrays));
  for (const auto& [name, values] : image.arrays) {
    write({std::bit_cast<std::array<char, 8>>(length).data(), 8});
    write({reinterpret_cast<const char*>(values), length});
  }
  write("\n</AppendedData>\n</VTKFile>\n");
}

}  // namespace

void write_solution(const std::string& path, const SolverSetup& setup, const double* values) {
  write_file(path, [&](const ByteSink& write) {
    if (!lowercase(path).ends_with(".npy"))
      return write_image(
          setup.discrete.matrix ? matrix_image(setup.plan.problem, values) : box_image(setup, values), write);
    write(npy_header(setup.array_shape()));
    write({reinterpret_cast<const char*>(values), sizeof(double) * setup.size()});
  });
}

}  // namespace lfa::detail
