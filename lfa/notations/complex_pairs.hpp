#pragma once

#include <string>

namespace lfa::detail {

/// NumPy pads inside a complex entry, as in "2. +0.1j". If the numbers of a text are real and imaginary in
/// turn, this takes those spaces out.
std::string with_complex_pairs_joined(const std::string& text);

}  // namespace lfa::detail
