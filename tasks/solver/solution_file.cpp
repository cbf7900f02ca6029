#include "tasks/solver/solution_file.hpp"

#include <bit>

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

void write_solution(const std::string& path, const SolverSetup& setup, const double* values) {
  const Shape& shape = setup.fields[0];
  const std::string_view bytes(reinterpret_cast<const char*>(values), sizeof(double) * setup.size());
  write_file(path, [&](const ByteSink& write) {
    if (lowercase(path).ends_with(".npy")) {
      write(npy_header(setup.array_shape()));
      return write(bytes);
    }
    const std::uint64_t length = sizeof(double) * shape.size();
    const std::vector<std::string> names = setup.problem.crystal().names();
    std::string arrays;
    for (std::size_t i = 0; i < names.size(); ++i)
      arrays += fmt::format(R"(<DataArray type="Float64" Name="{}" format="appended" offset="{}"/>)",
                            names[i], i * (8 + length));
    const Offset last =
        streamed({shape.points(0) - 1, shape.points(1) - 1, shape.points(2) - 1}, shape.dimension);
    const Point origin = shape.position({});
    const Mesh& h = setup.problem.h;
    write(fmt::format(R"(<?xml version="1.0"?>
<VTKFile type="ImageData" version="1.0" byte_order="{0}" header_type="UInt64">
<ImageData WholeExtent="0 {1} 0 {2} 0 {3}" Origin="{4} {5} {6}" Spacing="{7} {8} {9}">
<Piece Extent="0 {1} 0 {2} 0 {3}">
<PointData Scalars="{10}">{11}</PointData>
</Piece>
</ImageData>
<AppendedData encoding="raw">
_)",
                      std::endian::native == std::endian::little ? "LittleEndian" : "BigEndian", last[0],
                      last[1], last[2], origin[0], origin[1], origin[2], h[0].to_double(), h[1].to_double(),
                      h[2].to_double(), names[0], arrays));
    for (std::size_t i = 0; i < names.size(); ++i) {
      write({std::bit_cast<std::array<char, 8>>(length).data(), 8});
      write(bytes.substr(i * length, length));
    }
    write("\n</AppendedData>\n</VTKFile>\n");
  });
}

}  // namespace lfa::detail
