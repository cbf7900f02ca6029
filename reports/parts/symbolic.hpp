#pragma once

#include <string>
#include <vector>

#include "tasks/analyze.hpp"

namespace lfa::detail {

struct SymbolText {
  std::string name;  // "A", "M" or "S"
  std::string text;
  std::string latex;
  std::string sympy;  // in theta1, theta2, theta3 and omega
};

/// Ã, M̃ and S̃ = 1 - ω M̃ Ã as polynomials in cos θ_i and sin θ_i. ω stays a symbol unless it was given.
std::vector<SymbolText> symbol_texts(const AnalysisResult& result);

}  // namespace lfa::detail
