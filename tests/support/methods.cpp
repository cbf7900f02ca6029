#include "tests/support/methods.hpp"

#include "api/arguments.hpp"
#include "lfa/core/text.hpp"
#include "tasks/analyze.hpp"

namespace lfa::detail {

Method method_of(const std::string& options) {
  std::map<std::string, std::vector<std::string>> values;
  for (const std::string& option :
       split(options.starts_with("--") ? options.substr(2) : "operator " + options, " --"))
    values[option.substr(0, option.find(' '))].push_back(option.substr(option.find(' ') + 1));
  Method method = Arguments("analyze", values).method();
  if (!method.file.empty()) method.file = LFA_SOURCE "/examples/" + method.file;
  return method;
}

Hierarchy hierarchy_of(const std::string& options) {
  const Problem problem = read_problem(method_of(options));
  return tune(problem, problem.levels).hierarchy;
}

Stencil random_operator(Random& random, int dimension, bool symmetric) {
  Stencil op(dimension);
  for (const Offset& o : offsets_within(on_axes(dimension, 1, 0))) {
    const bool on_an_axis = o[0] * o[0] + o[1] * o[1] + o[2] * o[2] == 1;
    if (o != Offset{})
      op.add(o, on_an_axis ? Rational(-random.integer(2, 8), 2) : Rational(-random.integer(0, 2), 3));
  }
  if (symmetric) op = op + transposed(op);
  op.add({}, -row_sum(op));
  return op;
}

}  // namespace lfa::detail
