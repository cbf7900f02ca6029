#pragma once

#include "reports/formats/document.hpp"
#include "tasks/check.hpp"

namespace lfa::detail {

Document describe(const Verdict& verdict);

}  // namespace lfa::detail
