#include "tasks/probe.hpp"

#include <fmt/format.h>

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/input/read_box.hpp"
#include "lfa/input/read_problem.hpp"
#include "tasks/asked_problem.hpp"
#include "tasks/probe/hidden_problem.hpp"
#include "tasks/solver/slowest_error.hpp"

namespace lfa::detail {
namespace {

std::string progress_bar(int calls) {
  constexpr int width = 30;
  const int filled = std::min(width, calls * width / most_probe_calls);
  return fmt::format("[{}{}] call {} of at most {}", std::string(filled, '#'),
                     std::string(width - filled, ' '), calls, most_probe_calls);
}

/// A column of A under a smooth coefficient is slightly lopsided, which is no flow.
Stencil as_constant(const Stencil& op) {
  const Stencil even = Rational(1, 2) * (op + transposed(op));
  return 50 * largest_entry(op - even) < largest_entry(op) && bit_size(largest_entry(op - even)) > 16 ? even
                                                                                                      : op;
}

Problem stated_method(const ProbeRequest& request, const std::optional<Stencil>& op,
                      const std::optional<Box>& box) {
  Method method = *request.method;
  if (method.op.empty() && method.file.empty())
    method.op = op ? to_string(as_constant(*op)) : fmt::format("laplace{}d", request.dimension);
  if (method.h.empty() && box && !request.method->op.empty()) method.h = box->mesh()[0].to_string();
  Problem problem = read_problem(method);
  if (problem.dimension() != request.dimension)
    fail("the operator is {}D, but --shape is {}D", problem.dimension(), request.dimension);
  if (problem.crystal().size() > 1)
    fail("a probed code has one real unknown at each point, but this operator has {}",
         problem.crystal().size());
  return problem;
}

/// On as many of the code's grids as take a moment.
void add_prediction(ProbeResult& result) {
  constexpr int most_rows = 256;
  const ProbeRequest& request = result.request;
  Problem problem = stated_method(request, result.op, result.box);
  if (request.is_sweep && !problem.stated.sweeps) std::tie(problem.pre, problem.post) = std::pair(1, 0);
  if (!request.is_sweep && !problem.stated.levels)
    problem.levels =
        std::max(2, grids_within(problem, static_cast<int>(result.marks->octaves.size()) - 1, most_rows));
  result.method = problem;
  result.prediction = analyze_method({problem});
  if (!result.op && request.method->op.empty() && request.method->file.empty())
    result.notes.emplace_back("the prediction is for the Laplacian; give --operator for another");
}

void add_our_cycle(ProbeResult& result) {
  constexpr int most_cycles = 64;
  SolverRequest request{
      read_problem({.op = to_string(as_constant(*result.op)), .smoother = "auto"}, Purpose::solver),
      *result.box};
  request.options.plain_cycles = true;
  try {
    const SolverSetup setup = set_up_solver(on_smaller_box(request).value_or(request), 2);
    const double rate = rate_of(setup, {.settled = 1e-3}, {.max_iterations = most_cycles}).rate;
    request.problem = setup.as_stated().problem;
    request.options.plain_cycles = false;
    if (rate < result.marks->rate / 2) result.ours = {request, rate};
  } catch (const InputError& error) {
    result.notes.push_back(fmt::format("our solver was not run on this problem: {}", error.what()));
  }
}

void examine_cycle(Subject& subject, ProbeResult& result) {
  const ProbeRequest& request = result.request;
  Box box = read_box(request.grid, request.faces, "", request.dimension);
  if (request.grid.empty()) box.cells = request.size[0] % 2 == 0 && !box.all(Face::Kind::periodic);
  if (request.faces.empty()) {
    const bool has_cells = box.cells;
    box = hidden_box(subject);
    if (!request.grid.empty()) box.cells = has_cells;
  }
  result.box = with_unknowns(box, request.size);
  result.marks = marks_of(subject, *result.box);
  result.finding = finding_from(*result.marks, result.op, request.dimension);
  using Cause = Finding::Cause;
  const Cause cause = result.finding.cause;
  if (result.op && (cause == Cause::none || cause == Cause::anisotropy)) add_our_cycle(result);
}

void examine_sweep(Subject& subject, ProbeResult& result) {
  const MeasuredSweep& sweep = result.sweep.emplace(measured_sweep(subject, result.op));
  result.finding.reason = "The sweep is linear.";
  if (!sweep.repeats)
    result.notes.emplace_back(
        "the sweep differs from place to place, so its factor is an estimate for the middle of the box");
  if (sweep.smoothing_factor > 0.95)
    result.notes.emplace_back(
        "this sweep does not damp every high frequency, so a cycle with it will be slow or diverge");
}

}  // namespace

ProbeResult probe_code(const ProbeRequest& request, const StepFunction& step) {
  constexpr int kept_arrays = 80;
  require_memory(1.0 * kept_arrays * sizeof(double) * volume(request.size), "probing this shape");
  // Bad options are refused before the first call.
  read_box(request.grid, request.faces, "", request.dimension);
  ProbeResult result{request};
  if (request.method) result.method = stated_method(request, std::nullopt, std::nullopt);
  Subject subject(step, request.dimension, request.size, [&](int calls) {
    if (request.progress) request.progress(progress_bar(calls));
  });
  result.linearity = linearity_of(subject);
  if (result.linearity.obstacle.empty()) {
    result.op = hidden_stencil(subject);
    if (!result.op)
      result.notes.emplace_back(
          "no compact stencil A was found whose solutions the code leaves as they are. Either A is wide, or "
          "the sweep and the "
          "residual disagree on A or on the scale of f");
    (request.is_sweep ? examine_sweep : examine_cycle)(subject, result);
    if (request.method) add_prediction(result);
  } else {
    result.finding = {Finding::Cause::nonlinear, "The step is not linear, so it has no rate.",
                      result.linearity.obstacle, result.linearity.advice};
  }
  result.calls = subject.calls();
  result.is_single = subject.precision() > 1e-10;
  return result;
}

}  // namespace lfa::detail
