#pragma once

#include "reports/formats/document.hpp"

namespace lfa::detail {

/// The named operators, smoothers, patterns and transfers.
Document describe_gallery();

}  // namespace lfa::detail
