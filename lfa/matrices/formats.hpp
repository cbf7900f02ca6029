#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lfa/core/array.hpp"
#include "lfa/core/sparse_matrix.hpp"

/// One reader for each format. The text formats name their own lines; the caller names the binary files.
namespace lfa::detail {

bool is_matrix_market(std::string_view start);
SparseMatrix parse_matrix_market(std::string_view text, const std::string& origin);

/// What scipy.sparse.save_npz writes: CSR, CSC, COO, DIA or BSR.
SparseMatrix parse_npz(std::string_view bytes);

bool is_petsc_matrix(std::string_view start);
/// The first matrix of a file from MatView, with indices of 32 or 64 bits, and real or complex scalars.
SparseMatrix parse_petsc_matrix(std::string_view bytes);

/// Rows of numbers with spaces, commas or semicolons between them. A title row is skipped.
Array parse_text_table(std::string_view text, const std::string& origin);
/// A number as C or Fortran prints it.
std::optional<double> printed_number(std::string_view word);

/// A gzip file, or with `raw` the deflated member of a zip file.
std::string inflated(std::string_view bytes, bool raw);

}  // namespace lfa::detail
