#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <climits>
#include <map>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/notations/npy.hpp"

namespace lfa::detail {
namespace {

/// The arrays of a zip file, found through its central directory (PKWARE's APPNOTE, section 4.3).
class NpzArchive {
 public:
  explicit NpzArchive(std::string_view bytes) : bytes_(bytes) {
    const std::size_t end = bytes.rfind("PK\x05\x06");
    if (end == std::string_view::npos) fail("the .npz file is cut short");
    std::size_t at = field(end + 16, 4);
    if (at == too_wide && end >= 20) at = field(field(end - 12, 8) + 48, 8);
    for (; slice(at, 4) == "PK\x01\x02"; at += 46 + field(at + 28, 2) + field(at + 30, 2) + field(at + 32, 2))
      members_[slice(at + 46, field(at + 28, 2))] = at;
  }

  bool has(const std::string& name) const { return members_.contains(name + ".npy"); }

  /// A member that is packed is unpacked into `room`.
  std::string_view member(const std::string& name, std::string& room) const {
    if (!has(name)) fail("there is no array '{}', so this is no matrix from scipy.sparse.save_npz", name);
    const std::size_t at = members_.at(name + ".npy");
    // Those of the size, the packed size and the place that do not fit 32 bits follow in the extra field 1.
    std::size_t extra = at + 46 + field(at + 28, 2);
    std::size_t next = 4;
    const auto read = [&](std::size_t offset) {
      if (field(at + offset, 4) != too_wide) return field(at + offset, 4);
      while (field(extra, 2) != 1) extra += 4 + field(extra + 2, 2);
      return field(extra + std::exchange(next, next + 8), 8);
    };

    read(24);
    const std::size_t packed = read(20);
    const std::size_t local = read(42);
    const std::string_view data = slice(local + 30 + field(local + 26, 2) + field(local + 28, 2), packed);
    const bool is_packed = field(at + 10, 2) != 0;
    if (is_packed) room = inflated(data, true, longest_npy);
    const std::string_view content = is_packed ? room : data;
    if (crc32_z(0, reinterpret_cast<const Bytef*>(content.data()), content.size()) != field(at + 16, 4))
      fail("the array '{}' is damaged", name);
    return content;
  }

  /// Returns read(parts) for an array.
  template <class Read>
  auto with_array(const std::string& name, const Read& read) const {
    std::string room;
    const std::string_view content = member(name, room);
    return at_place(fmt::format("the array '{}'", name), [&] { return read(split_npy(content)); });
  }

  /// Whole numbers from `least` to `most`, of which there must be `count`.
  std::vector<int> indices(const std::string& name, std::size_t count, int least, int most) const {
    std::vector<int> values =
        with_array(name, [&](const NpyParts& parts) { return npy_integers(parts, least, most); });
    if (values.size() != count)
      fail("the array '{}' has {} values, but {} are needed", name, values.size(), count);
    return values;
  }

 private:
  static constexpr std::size_t too_wide = 0xffffffff;

  std::string_view slice(std::size_t at, std::size_t size) const {
    if (at > bytes_.size() || size > bytes_.size() - at) fail("the .npz file is damaged or cut short");
    return bytes_.substr(at, size);
  }
  std::size_t field(std::size_t at, std::size_t size) const { return unsigned_value(slice(at, size), false); }

  std::string_view bytes_;
  std::map<std::string_view, std::size_t> members_;
};

/// The places of the entries of a CSR, CSC or BSR matrix, which has so many rows and columns of blocks.
SparseMatrix pattern_of(const NpzArchive& archive, int rows, int columns, std::size_t blocks) {
  const std::vector<int> starts = archive.indices("indptr", rows + 1UL, 0, static_cast<int>(blocks));
  SparseMatrix pattern{rows, columns, large_vector<std::size_t>(starts.size()),
                       archive.indices("indices", blocks, 0, columns - 1)};
  std::ranges::copy(starts, pattern.starts.begin());
  if (starts[0] != 0 || pattern.starts.back() != blocks || !std::ranges::is_sorted(starts))
    fail("the array 'indptr' does not rise from 0 to the number of entries");
  return pattern;
}

/// Rows of blocks, of which CSC is the case 1 × 1.
void place_blocks(const NpzArchive& archive, const Array& data, int rows, int columns, Triplets& entries) {
  const int height = data.shape.size() == 3 ? static_cast<int>(data.shape[1]) : 1;
  const int width = data.shape.size() == 3 ? static_cast<int>(data.shape[2]) : 1;
  const SparseMatrix blocks =
      pattern_of(archive, rows / height, columns / width, entries.values.size() / height / width);
  for (std::vector<int>* list : {&entries.rows, &entries.columns})
    reserve_large(*list, entries.values.size());
  for (int row = 0; row < blocks.rows; ++row)
    for (std::size_t k = blocks.starts[row]; k < blocks.starts[row + 1]; ++k)
      for (int i = 0; i < height * width; ++i) {
        entries.rows.push_back(row * height + i / width);
        entries.columns.push_back(blocks.indices[k] * width + i % width);
      }
}

/// Later releases of SciPy may store rows and columns as one array.
std::pair<std::vector<int>, std::vector<int>> coordinates(const NpzArchive& archive, std::size_t count,
                                                          const std::vector<int>& sizes) {
  if (archive.has("row") || !archive.has("coords"))
    return {archive.indices("row", count, 0, sizes[0] - 1), archive.indices("col", count, 0, sizes[1] - 1)};
  std::vector<int> rows = archive.indices("coords", 2 * count, 0, std::max(sizes[0], sizes[1]) - 1);
  std::vector<int> columns(rows.begin() + static_cast<long>(count), rows.end());
  rows.resize(count);
  if (count > 0 && (std::ranges::max(rows) >= sizes[0] || std::ranges::max(columns) >= sizes[1]))
    fail("the array 'coords' holds an index outside the shape");
  return {rows, columns};
}

/// data[k, j] lies in column j and row j - offsets[k].
Triplets placed_diagonals(const NpzArchive& archive, const Array& data, const Triplets& stored, int rows,
                          int columns) {
  if (data.shape.size() != 2) fail("the array 'data' of a DIA matrix must have two axes");
  const std::vector<int> offsets = archive.indices("offsets", data.shape[0], -INT_MAX, INT_MAX);
  Triplets entries;
  for (std::size_t i = 0; i < stored.values.size(); ++i) {
    const long column = static_cast<long>(i % data.shape[1]);
    const long row = column - offsets[i / data.shape[1]];
    if (row < 0 || row >= rows || column >= columns) continue;
    entries.add(static_cast<int>(row), static_cast<int>(column), stored.values[i]);
    if (!stored.imaginary.empty()) entries.imaginary.push_back(stored.imaginary[i]);
  }
  return entries;
}

}  // namespace

SparseMatrix parse_npz(std::string_view bytes) {
  const NpzArchive archive(bytes);
  std::string format =
      archive.with_array("format", [](const NpyParts& parts) { return std::string(parts.data); });
  std::erase(format, '\0');
  find_name("sparse format", format, {"csr", "csc", "coo", "dia", "bsr"});
  const std::vector<int> sizes = archive.indices("shape", 2, 0, INT_MAX);
  Triplets entries;
  Array data = archive.with_array("data", [&](const NpyParts& parts) {
    return Array{parts.shape, npy_numbers(parts, &entries.imaginary)};
  });
  entries.values = std::move(data.values);
  const std::size_t count = entries.values.size();
  require_matrix_sizes(sizes[0], sizes[1], static_cast<double>(count));
  if (format == "csr") {
    SparseMatrix matrix = pattern_of(archive, sizes[0], sizes[1], count);
    matrix.values = std::move(entries.values);
    matrix.imaginary = std::move(entries.imaginary);
    tidy_rows(matrix);
    return matrix;
  }
  if (format == "dia") {
    entries = placed_diagonals(archive, data, entries, sizes[0], sizes[1]);
  } else if (format == "coo") {
    std::tie(entries.rows, entries.columns) = coordinates(archive, count, sizes);
  } else {
    const bool by_columns = format == "csc";
    place_blocks(archive, data, sizes[by_columns ? 1 : 0], sizes[by_columns ? 0 : 1], entries);
    if (by_columns) std::swap(entries.rows, entries.columns);
  }
  return compressed(sizes[0], sizes[1], {&entries, 1});
}

}  // namespace lfa::detail
