#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "lfa/model/problem.hpp"

namespace lfa::detail {

struct NamedOperator {
  std::string name;
  int dimension;
  std::string parameters;  // with their defaults: "eps=1/10,angle=45"
  std::string description;
  /// Gives a discretisation, which has its dimension and its parameters, all the rest.
  std::function<void(Discretization&)> complete;
};
const std::vector<NamedOperator>& named_operators();

}  // namespace lfa::detail
