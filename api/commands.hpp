#pragma once

#include <functional>
#include <string>

#include "api/arguments.hpp"
#include "mg/options.hpp"
#include "mg/shape.hpp"
#include "reports/document.hpp"

namespace lfa::detail {

struct Outcome {
  Document document;
  /// What goes to stdout: the result in the chosen format, unless it went to a file.
  std::string printed;
  /// Of `solve`.
  Buffer solution;
  Shape shape;
  bool interrupted = false;
};

/// Must be safe to call from several threads.
using Progress = std::function<void(const std::string&)>;

/// Runs a command and writes its files.
Outcome run_command(const std::string& command, const Arguments& arguments, const Progress& progress = {});

/// The method of a command that takes a smoother. A design file stands in for a missing operator.
Method method_with_operator(const Arguments& arguments);
/// Moves FMG from the method's cycle to the options.
SolverOptions solver_options(const Arguments& arguments, Method& method);

}  // namespace lfa::detail
