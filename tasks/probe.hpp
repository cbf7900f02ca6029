#pragma once

#include <optional>

#include "lfa/input/method.hpp"
#include "tasks/analyze.hpp"
#include "tasks/probe/causes.hpp"
#include "tasks/probe/measured_sweep.hpp"
#include "tasks/solver/solver_request.hpp"

namespace lfa::detail {

struct ProbeRequest {
  int dimension = 1;
  Offset size = unit_box;  // of the unknowns
  bool is_sweep = false;
  /// As --grid and --bc, if they are stated; else they are found.
  std::string grid;
  std::string faces;
  /// What the code is meant to be. Without an operator, it has the one that is found.
  std::optional<Method> method;
  std::function<void(const std::string&)> progress;
};

struct ProbeResult {
  ProbeRequest request;
  std::optional<Problem> method;  // that of the request
  int calls = 0;
  bool is_single = false;  // its precision
  Linearity linearity;
  Finding finding;
  /// All of these need a linear step.
  std::optional<Stencil> op;
  std::optional<Box> box;
  std::optional<Marks> marks;
  std::optional<MeasuredSweep> sweep;
  std::optional<AnalysisResult> prediction;
  /// A cycle of our own solver for the same stencil and faces, and its asymptotic rate.
  std::optional<std::pair<SolverRequest, double>> ours;
  std::vector<std::string> notes;
};

/// Measures a user's own cycle or sweep, and names what is wrong with it.
ProbeResult probe_code(const ProbeRequest& request, const StepFunction& step);

}  // namespace lfa::detail
