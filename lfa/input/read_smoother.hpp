#pragma once

#include "lfa/input/source.hpp"
#include "lfa/model/smoother.hpp"

namespace lfa::detail {

class SmootherWords;

struct NamedSmoother {
  std::string name;
  std::string parameters;  // with their defaults
  std::string description;
  /// Turns the words of the parameters into the smoother's own types.
  std::function<Smoother(const SmootherWords&)> read;
  bool on_patches = false;  // it is made of patches or formulas, and may need elements
};

const std::vector<NamedSmoother>& named_smoothers();
bool is_named_smoother(const std::string& text);

/// From a name, a stencil or a design file, for the unknowns of `crystal`. What is worth saying goes to
/// `notes`.
Smoother read_smoother(const std::string& option, const std::string& value, const Crystal& crystal,
                       std::vector<std::string>& notes);

}  // namespace lfa::detail
