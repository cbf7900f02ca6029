#pragma once

#include "lfa/input/method.hpp"

namespace lfa::detail {

/// The values of options, by their names. A switch needs none.
using OptionValues = std::map<std::string, std::vector<std::string>>;

/// The method that these options describe. Options of other kinds are passed over.
Method method_from(const OptionValues& values);

}  // namespace lfa::detail
