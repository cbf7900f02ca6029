#pragma once

#include "reports/formats/document.hpp"
#include "tasks/table.hpp"

namespace lfa::detail {

Document describe(const PaperTables& tables, const Sampling& sampling = {});

}  // namespace lfa::detail
