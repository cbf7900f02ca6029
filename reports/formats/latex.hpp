#pragma once

#include "reports/formats/document.hpp"

/// LaTeX that needs only amsmath, and fits the 345 pt line of the class `article`.
namespace lfa::detail {

std::string latex_escaped(const std::string& text);
/// In as small a size as it takes, with the widest columns wrapped, and in parts that fit a page.
std::string latex_table(const Table& table);
/// A command, which may break after its marks.
std::string latex_code(const std::string& text);
/// One bmatrix for each plane: side by side, or else one below the other. The cells are mathematics already.
/// `beside` counts the characters that share the line.
std::string latex_matrices(const Layout& planes, std::size_t beside = 12);
/// With as many digits as a stencil of this radius has room for.
std::string latex_entry(double value, int radius);
/// A formula that may be longer than a line, and is then broken at its operators.
std::string latex_formula(const std::string& formula);

}  // namespace lfa::detail
