#pragma once

#include <string>
#include <string_view>

#include "lfa/core/array.hpp"
#include "lfa/core/sparse_matrix.hpp"

/// The files in which other programs store assembled matrices. `origin` names a file in messages.
namespace lfa::detail {

struct MatrixFile {
  SparseMatrix matrix;
  std::vector<std::string> notes;  // on what had to be assumed
};

/// By its first bytes: Matrix Market, SciPy's .npz, PETSc's binary format, a list of entries, anything
/// gzipped, or a format for which there is only advice.
bool is_matrix_file(std::string_view start);
/// Any of those, or else a dense table as text or .npy.
MatrixFile parse_matrix(std::string_view bytes, const std::string& origin);

/// A table of two axes: text, .npy, or any matrix file.
Array parse_table(std::string_view bytes, const std::string& origin);
/// Data for a solve: a .npy array, a table, or a vector from Matrix Market, PETSc or hypre.
Array parse_data(std::string_view bytes, const std::string& origin);
/// True for a square table in which each row is largest on the diagonal, as no stencil is.
bool looks_assembled(std::string_view bytes);

/// hypre prints one file for each rank: A.00000, A.00001, ... These give the name of another rank's file;
/// that of the first if `path` is their stem or one of them, and else `path`; and the first one's bytes with
/// those of the others after them.
std::string rank_file(const std::string& path, int rank);
std::string first_rank_file(const std::string& path);
std::string with_other_ranks(std::string bytes, const std::string& path);

}  // namespace lfa::detail
