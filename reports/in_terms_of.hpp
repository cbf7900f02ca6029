#pragma once

#include "reports/formats/document.hpp"
#include "reports/plots/figure.hpp"
#include "tasks/in_terms_of.hpp"

namespace lfa::detail {

/// To a document that is finished. The pieces become the rows of its CSV.
void add_formulas(Document& document, const InTermsOf& formulas);
Figure picture(const InTermsOf& formulas);

}  // namespace lfa::detail
