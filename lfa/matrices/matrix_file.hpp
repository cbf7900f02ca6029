#pragma once

#include <string>
#include <string_view>

#include "lfa/core/array.hpp"
#include "lfa/core/sparse_matrix.hpp"

/// The files in which other programs store assembled matrices. `origin` names a file in messages.
namespace lfa::detail {

/// By its first bytes: Matrix Market, SciPy's .npz, PETSc's binary format, or anything gzipped.
bool is_matrix_file(std::string_view start);
/// Any of those, or else a dense table as text or .npy.
SparseMatrix parse_matrix(std::string_view bytes, const std::string& origin);

/// A table of two axes: text, .npy, or any matrix file.
Array parse_table(std::string_view bytes, const std::string& origin);
/// True for a square table in which each row is largest on the diagonal, as no stencil is.
bool looks_assembled(std::string_view bytes);

}  // namespace lfa::detail
