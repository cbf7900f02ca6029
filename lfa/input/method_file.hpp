#pragma once

#include "lfa/input/method.hpp"
#include "lfa/model/problem.hpp"

namespace lfa::detail {

struct MethodFile {
  Discretization discretization;
  /// The smoothers that the file gives as formulas, by their text.
  std::map<std::string, Smoother> formulas;
  /// By the number of a coarse grid, from 1: the words for its own smoother and ω.
  std::map<int, std::pair<std::string, std::string>> coarse_smoothers;
  /// The interpolation and the restriction, where they are formulas.
  std::array<std::optional<Transfer>, 2> transfers;
  /// Further operators that use the file's definitions, by their text.
  std::map<std::string, Discretization> operators;
};

/// Reads the TOML of docs/method-files.md, and fills the options that `method` leaves empty.
MethodFile read_method_file(const std::string& bytes, const std::string& origin, Method& method);

}  // namespace lfa::detail
