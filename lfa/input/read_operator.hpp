#pragma once

#include "lfa/input/method.hpp"
#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// True for a gallery name, with or without parameters.
bool is_named_operator(const std::string& text);
bool is_read_as_equation(const std::string& text);

/// Reads a name, an equation, an inline stencil or a file. Of `method`, only what describes the operator is
/// used.
Discretization read_discretization(const std::string& option, const std::string& value, const Method& method);

}  // namespace lfa::detail
