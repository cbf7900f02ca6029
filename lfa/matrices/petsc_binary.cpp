#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/notations/npy.hpp"

// The layout is that of PETSc's manual pages MatLoad and VecLoad, all big-endian. A matrix has its class, the
// rows, the columns, the number of entries (-1 if it is dense), each row's length, the column indices, and
// the values. A vector has its class, its length, and the values.
namespace lfa::detail {
namespace {

constexpr std::uint64_t petsc_matrix_class = 1211216;
constexpr std::uint64_t petsc_vector_class = 1211214;

bool has_class(std::string_view start, std::uint64_t id) {
  return start.size() >= 8 &&
         (unsigned_value(start.substr(0, 4), true) == id || unsigned_value(start.substr(0, 8), true) == id);
}

/// IEEE's binary128: a sign, 15 bits of exponent and 112 of fraction.
double from_quadruple(std::string_view bytes) {
  const std::uint64_t high = unsigned_value(bytes.substr(0, 8), true);
  const std::uint64_t low = unsigned_value(bytes.substr(8, 8), true);
  const int exponent = static_cast<int>(high >> 48 & 0x7fff);
  const double fraction =
      0x1p-48 * static_cast<double>(high & 0xffffffffffff) + 0x1p-112 * static_cast<double>(low);
  return exponent == 0 ? 0 : std::ldexp((high >> 63) != 0 ? -1 - fraction : 1 + fraction, exponent - 16383);
}

/// A file does not say which of these it holds.
struct PetscScalar {
  const char* name;
  std::size_t part_width;
  bool is_complex;

  std::size_t width() const { return is_complex ? 2 * part_width : part_width; }
  double part(std::string_view values, std::size_t k, int which) const {
    const std::string_view bytes = values.substr(k * width() + which * part_width, part_width);
    if (part_width == 16) return from_quadruple(bytes);
    const std::uint64_t bits = unsigned_value(bytes, true);
    return part_width == 8 ? std::bit_cast<double>(bits)
                           : std::bit_cast<float>(static_cast<std::uint32_t>(bits));
  }
};

/// Of two with one width, the usual one comes first.
constexpr std::array<PetscScalar, 6> petsc_scalars{{{"real numbers in double precision", 8, false},
                                                    {"complex numbers in double precision", 8, true},
                                                    {"real numbers in single precision", 4, false},
                                                    {"complex numbers in single precision", 4, true},
                                                    {"real numbers in quadruple precision", 16, false},
                                                    {"complex numbers in quadruple precision", 16, true}}};

/// How a matrix looks if its values are read as one kind of scalar. Both are shares of its first rows.
struct Appearance {
  double summing_to_zero = 0;
  double wild = 0;  // with entries, or a zero diagonal, that no discretisation has
};

Appearance appearance(const Triplets& places, std::string_view values, const PetscScalar& scalar) {
  constexpr std::size_t sample = 100000;
  constexpr double widest_spread = 1e9;
  const std::size_t count = std::min({places.rows.size(), values.size() / scalar.width(), sample});
  Appearance counts;
  double rows = 0;
  for (std::size_t k = 0; k < count; ++rows) {
    double sum = 0;
    double largest = 0;
    double least = HUGE_VAL;
    bool lacks_diagonal = false;
    for (const int row = places.rows[k]; k < count && places.rows[k] == row; ++k) {
      const double value = scalar.part(values, k, 0);
      const double size = std::abs(value) + (scalar.is_complex ? std::abs(scalar.part(values, k, 1)) : 0);
      sum += value;
      largest = std::isnan(size) ? HUGE_VAL : std::max(largest, size);
      if (size > 0) least = std::min(least, size);
      lacks_diagonal = lacks_diagonal || (places.columns[k] == row && size == 0);
    }
    counts.summing_to_zero += largest > 0 && std::abs(sum) < 1e-5 * largest ? 1 : 0;
    counts.wild += lacks_diagonal || largest > widest_spread * least ? 1 : 0;
  }
  return {counts.summing_to_zero / std::max(rows, 1.0), counts.wild / std::max(rows, 1.0)};
}

class PetscReader {
 public:
  explicit PetscReader(std::string_view bytes)
      : rest_(bytes), file_size_(bytes.size()), index_width_(bytes[3] == '\0' ? 8 : 4) {}

  MatrixFile matrix() {
    Triplets entries = places();
    const PetscScalar& scalar = scalar_of(entries);
    for (std::size_t k = 0; k < entries.rows.size(); ++k) {
      entries.values.push_back(scalar.part(rest_, k, 0));
      if (scalar.is_complex) entries.imaginary.push_back(scalar.part(rest_, k, 1));
    }
    return {
        compressed(static_cast<int>(rows_), static_cast<int>(columns_), {&entries, 1}),
        {fmt::format("a PETSc binary file does not name its scalars; these are read as {}", scalar.name)}};
  }

  Array vector() {
    const PetscScalar* scalar = nullptr;
    if (has_class(rest_, petsc_matrix_class)) {
      const Triplets entries = places();
      scalar = &scalar_of(entries);
      rest_.remove_prefix(entries.rows.size() * scalar->width());
      if (!has_class(rest_, petsc_vector_class))
        fail("this PETSc file holds a matrix, and no vector after it");
    }
    take_index();
    const std::uint64_t count = take_index();
    if (count == 0 || count > rest_.size())
      fail("the header promises {} values, which a file of {} bytes cannot hold", count, file_size_);
    if (scalar == nullptr) scalar = fitting_scalars(count)[0];
    if (count * scalar->width() > rest_.size()) fail("the PETSc file is cut short");
    Array array{{count}, {}, static_cast<int>(8 * scalar->part_width)};
    for (std::size_t k = 0; k < count; ++k) {
      array.values.push_back(scalar->part(rest_, k, 0));
      if (scalar->is_complex) array.imaginary.push_back(scalar->part(rest_, k, 1));
    }
    return array;
  }

 private:
  std::uint64_t take_index() {
    if (rest_.size() < index_width_) fail("the PETSc file is cut short");
    return unsigned_value(std::exchange(rest_, rest_.substr(index_width_)).substr(0, index_width_), true);
  }

  /// The rows and columns of a matrix's entries.
  Triplets places() {
    take_index();
    rows_ = take_index();
    columns_ = take_index();
    const std::uint64_t stated = take_index();
    const bool is_dense = stated == ~std::uint64_t{0} >> (64 - 8 * index_width_);
    const double promised =
        is_dense ? static_cast<double>(rows_) * static_cast<double>(columns_) : static_cast<double>(stated);
    if (promised * (is_dense ? 4 : 8) > static_cast<double>(rest_.size()))
      fail("the header promises {:.0f} entries, which a file of {} bytes cannot hold", promised, file_size_);
    require_matrix_sizes(static_cast<double>(rows_), static_cast<double>(columns_), promised);
    const auto count = static_cast<std::size_t>(promised);
    Triplets entries;
    for (std::uint64_t row = 0; row < rows_; ++row) {
      const std::uint64_t length = is_dense ? columns_ : take_index();
      if (length > count - entries.rows.size())
        fail("the rows hold more than the {} entries of the header", count);
      entries.rows.insert(entries.rows.end(), length, static_cast<int>(row));
    }
    if (entries.rows.size() != count)
      fail("the header promises {} entries, but the rows hold {}", count, entries.rows.size());
    for (std::size_t k = 0; k < count; ++k) {
      const std::uint64_t column = is_dense ? k % columns_ : take_index();
      if (column >= columns_) fail("entry {} lies in column {} of {}", k + 1, column, columns_);
      entries.columns.push_back(static_cast<int>(column));
    }
    return entries;
  }

  /// The values end where the file does, or where the next object starts.
  std::vector<const PetscScalar*> fitting_scalars(std::size_t count) const {
    std::vector<const PetscScalar*> fitting;
    for (const PetscScalar& scalar : petsc_scalars) {
      if (count * scalar.width() > rest_.size()) continue;
      const std::string_view after = rest_.substr(count * scalar.width(), index_width_);
      const bool fits = after.empty() || unsigned_value(after, true) / 100 == petsc_matrix_class / 100;
      if (fits && (fitting.empty() || fitting[0]->width() == scalar.width())) fitting.push_back(&scalar);
    }
    if (fitting.empty())
      fail("the {} bytes of values fit neither real nor complex scalars for {} entries", rest_.size(), count);
    return fitting;
  }

  /// The usual scalar of the width that fits, unless another one shows a plainly likelier matrix.
  const PetscScalar& scalar_of(const Triplets& entries) const {
    constexpr double plain_lead = 0.25;
    const std::vector<const PetscScalar*> fitting = fitting_scalars(entries.rows.size());
    const Appearance usual = appearance(entries, rest_, *fitting[0]);
    const auto is_likelier = [&](const PetscScalar& scalar) {
      const Appearance own = appearance(entries, rest_, scalar);
      return own.summing_to_zero - own.wild > usual.summing_to_zero - usual.wild + plain_lead;
    };
    if (fitting.size() > 1 && is_likelier(*fitting[1])) return *fitting[1];
    if (fitting[0]->width() == 4 && is_likelier(petsc_scalars[0]))
      fail("the PETSc file is cut short: it holds half of its {} values in double precision",
           entries.rows.size());
    return *fitting[0];
  }

  std::string_view rest_;
  std::size_t file_size_;
  std::size_t index_width_;
  std::uint64_t rows_ = 0;
  std::uint64_t columns_ = 0;
};

}  // namespace

bool is_petsc_matrix(std::string_view start) { return has_class(start, petsc_matrix_class); }
bool is_petsc_vector(std::string_view start) { return has_class(start, petsc_vector_class); }
MatrixFile parse_petsc_matrix(std::string_view bytes) { return PetscReader(bytes).matrix(); }
Array parse_petsc_vector(std::string_view bytes) { return PetscReader(bytes).vector(); }

}  // namespace lfa::detail
