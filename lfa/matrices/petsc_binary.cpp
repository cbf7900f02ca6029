#include <bit>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/notations/npy.hpp"

// The layout is that of PETSc's manual page MatLoad, all big-endian: the class, the rows, the columns, the
// number of entries (-1 for a dense matrix), each row's length, the column indices, and the values.
namespace lfa::detail {
namespace {

constexpr std::uint64_t petsc_matrix_class = 1211216;

/// A file does not say which scalars it holds. They end where the file does, or where the next object starts.
std::size_t petsc_scalar_width(std::string_view rest, std::size_t count, std::size_t index_width) {
  for (const std::size_t width : {8, 16, 4}) {
    if (count * width > rest.size()) continue;
    const std::string_view after = rest.substr(count * width, index_width);
    if (after.empty() || unsigned_value(after, true) / 100 == petsc_matrix_class / 100) return width;
  }
  fail("the {} bytes of values fit neither real nor complex scalars for {} entries", rest.size(), count);
}

}  // namespace

bool is_petsc_matrix(std::string_view start) {
  return start.size() >= 8 && (unsigned_value(start.substr(0, 4), true) == petsc_matrix_class ||
                               unsigned_value(start.substr(0, 8), true) == petsc_matrix_class);
}

SparseMatrix parse_petsc_matrix(std::string_view bytes) {
  const std::size_t file_size = bytes.size();
  const std::size_t index_width = bytes[3] == '\0' ? 8 : 4;
  const auto take = [&](std::size_t width) {
    if (bytes.size() < width) fail("the PETSc file is cut short");
    return unsigned_value(std::exchange(bytes, bytes.substr(width)).substr(0, width), true);
  };
  take(index_width);
  const std::uint64_t rows = take(index_width);
  const std::uint64_t columns = take(index_width);
  const std::uint64_t stated = take(index_width);
  const bool is_dense = stated == ~std::uint64_t{0} >> (64 - 8 * index_width);
  const double promised =
      is_dense ? static_cast<double>(rows) * static_cast<double>(columns) : static_cast<double>(stated);
  if (promised * (is_dense ? 4 : 8) > static_cast<double>(bytes.size()))
    fail("the header promises {:.0f} entries, which a file of {} bytes cannot hold", promised, file_size);
  require_matrix_sizes(static_cast<double>(rows), static_cast<double>(columns), promised);
  const auto count = static_cast<std::size_t>(promised);

  Triplets entries;
  for (std::uint64_t row = 0; row < rows; ++row) {
    const std::uint64_t length = is_dense ? columns : take(index_width);
    if (length > count - entries.rows.size())
      fail("the rows hold more than the {} entries of the header", count);
    entries.rows.insert(entries.rows.end(), length, static_cast<int>(row));
  }
  if (entries.rows.size() != count)
    fail("the header promises {} entries, but the rows hold {}", count, entries.rows.size());
  for (std::size_t k = 0; k < count; ++k) {
    const std::uint64_t column = is_dense ? k % columns : take(index_width);
    if (column >= columns) fail("entry {} lies in column {} of {}", k + 1, column, columns);
    entries.columns.push_back(static_cast<int>(column));
  }
  const std::size_t width = petsc_scalar_width(bytes, count, index_width);
  for (std::size_t k = 0; k < count; ++k) {
    entries.values.push_back(width == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(take(4)))
                                        : std::bit_cast<double>(take(8)));
    if (width == 16) entries.imaginary.push_back(std::bit_cast<double>(take(8)));
  }
  return compressed(static_cast<int>(rows), static_cast<int>(columns), {&entries, 1});
}

}  // namespace lfa::detail
