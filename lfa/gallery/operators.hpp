#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

struct NamedOperator {
  std::string name;
  int dimension;
  std::string parameters;  // with their defaults: "eps=1/10,angle=45"
  std::string description;
  Stencil (*build)(int dimension, const Mesh&, const Variables&);
  bool is_diffusion = false;
};
const std::vector<NamedOperator>& named_operators();

}  // namespace lfa::detail
