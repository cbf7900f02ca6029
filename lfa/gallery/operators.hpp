#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <vector>

#include "lfa/input/source.hpp"
#include "lfa/method.hpp"
#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

struct Range {
  Rational low;
  Rational high;
};

/// An operator as a function of the mesh and of its parameters.
struct Discretization {
  int dimension = 1;
  std::function<SystemStencil(const Mesh&, const Variables&)> at;
  bool uses_mesh = true;  // if not, `at` scales plain numbers by h^-p where their order p is known
  bool per_axis = true;   // it can tell hx from hy
  std::set<std::string> parameters;
  Variables defaults;
  std::map<std::string, Range> ranges;
  std::vector<std::string> notes;
};

struct NamedOperator {
  std::string name;
  int dimension;
  std::string parameters;  // with their defaults: "eps=1/10,angle=45"
  std::string description;
  Stencil (*build)(int dimension, const Mesh&, const Variables&);
};
const std::vector<NamedOperator>& named_operators();
/// True for a gallery name, with or without parameters.
bool is_named_operator(const std::string& text);

/// Reads a name, an inline stencil or a file. Of `method`, only `parameters` and `snap` are used.
Discretization read_discretization(const std::string& option, const std::string& value, const Method& method);
Discretization text_discretization(const StencilText& text);

/// Stores "0.1" as a value, or "0.25..1" as a range with its middle as the value.
void read_value_or_range(const std::string& name, const std::string& text, Variables& values,
                         std::map<std::string, Range>& ranges);
/// The variables, with h, hx, hy and hz added.
Variables with_mesh(Variables variables, const Mesh& mesh);
bool is_mesh_name(const std::string& name);

}  // namespace lfa::detail
