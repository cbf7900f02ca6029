#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lfa/core/files.hpp"
#include "lfa/matrices/matrix_file.hpp"

/// One reader for each format. The text formats name their own lines; the caller names the binary files.
namespace lfa::detail {

bool is_matrix_market(std::string_view start);
SparseMatrix parse_matrix_market(std::string_view text, const std::string& origin);
/// How long a file that starts like this can be, by its header.
std::size_t longest_matrix_market(std::string_view start);

/// Lines `i j value` or `(i,j) value`, hypre's IJ print, and PETSc's ASCII and MATLAB views. The first two
/// could also list a stencil's offsets, so they count only with more lines or larger indices than those have.
bool is_entry_list(std::string_view start);
MatrixFile parse_entry_list(std::string_view text, const std::string& origin);

/// What scipy.sparse.save_npz writes: CSR, CSC, COO, DIA or BSR.
SparseMatrix parse_npz(std::string_view bytes);

bool is_petsc_matrix(std::string_view start);
/// The first matrix of a file from MatView, with indices of 32 or 64 bits, and any of PETSc's scalars.
MatrixFile parse_petsc_matrix(std::string_view bytes);
bool is_petsc_vector(std::string_view start);
/// The first vector of a file from VecView. A matrix may stand before it.
Array parse_petsc_vector(std::string_view bytes);

/// Rows of numbers with spaces, commas or semicolons between them. Titles are skipped.
Array parse_text_table(std::string_view text, const std::string& origin);

/// A gzip file, or with `raw` the deflated member of a zip file. `limit` is asked once, with its start.
std::string inflated(std::string_view bytes, bool raw, const ByteLimit& limit);

/// What a file of a format that is not read here is, and how to convert it. Empty for any other.
std::optional<std::string> conversion_advice(std::string_view start);

}  // namespace lfa::detail
