#include "tasks/sweep.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

void set_swept(Problem& problem, const std::string& name, const Rational& value) {
  if (name == "h") {
    if (value.to_double() < 1e-12 || value.to_double() > 1e12)
      fail("h must be from 1e-12 to 1e12, not {}", value.to_double());
    problem.h.fill(value);
  } else if (name == "omega" && !problem.discretization.parameters.contains(name)) {
    problem.omega = {Weight::Rule::given, [value](const Variables&) { return value; }};
    problem.labels.omega = value.to_string();
  } else {
    problem.variables[name] = value;
    problem.ranges.erase(name);
  }
}

}  // namespace

SweepResult sweep_method(const SweepRequest& request) {
  if (request.analysis.prove) fail("--prove and --sweep cannot be combined");
  SweepResult result{{}, {{}}, {}};
  for (const auto& [name, values] : request.sweeps) {
    if (values.size() * result.values.size() > limits::analyses)
      fail("--sweep: more combinations than the limit of {}", limits::analyses);
    result.names.push_back(name);
    std::vector<std::vector<Rational>> longer;
    for (const std::vector<Rational>& start : result.values)
      for (const Rational& value : values) longer.emplace_back(start).push_back(value);
    result.values = longer;
  }
  result.analyses.resize(result.values.size());
  parallel_for(result.values.size(), [&](std::size_t i) {
    AnalysisRequest varied = request.analysis;
    for (std::size_t k = 0; k < result.names.size(); ++k)
      set_swept(varied.problem, result.names[k], result.values[i][k]);
    require_consistent(varied.problem);
    result.analyses[i] = analyze_method(varied);
  });
  return result;
}

}  // namespace lfa::detail
