#pragma once

#include "tasks/export.hpp"
#include "tasks/export_matrix.hpp"

namespace lfa::detail {

/// The languages come first, in the order of `Language`.
enum class ExportTarget { c, cpp, fortran, python, julia, matlab, latex, mtx };

/// A smoother as code, LaTeX or a Matrix Market matrix. Only the matrix needs the result's intervals.
std::string exported_text(const ExportResult& result, ExportTarget target);

/// In Matrix Market format.
std::string exported_text(const SmootherMatrix& result);

}  // namespace lfa::detail
