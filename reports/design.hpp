#pragma once

#include "reports/formats/document.hpp"
#include "tasks/design.hpp"

namespace lfa::detail {

Document describe(const DesignResult& result);

}  // namespace lfa::detail
