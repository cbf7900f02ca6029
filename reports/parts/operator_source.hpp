#pragma once

#include "lfa/model/problem.hpp"
#include "lfa/notations/json.hpp"
#include "reports/formats/document.hpp"

/// What was made of an operator that the user did not give as a stencil.
namespace lfa::detail {

/// Of a matrix: its lattice, the rows that were used, and its transfers. Empty for anything else.
std::vector<std::string> source_lines(const Problem& problem);
/// Those lines, and the stencil of an equation or of a scalar matrix.
void add_source(Document& document, const Problem& problem);
Json structure_json(const Problem& problem);

}  // namespace lfa::detail
