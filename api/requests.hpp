#pragma once

#include "api/lfa_design.hpp"
#include "lfa/input/method.hpp"
#include "optimize/options.hpp"
#include "tasks/cost_model.hpp"
#include "tasks/design.hpp"
#include "tasks/design_weights.hpp"
#include "tasks/probe.hpp"
#include "tasks/solve.hpp"
#include "tasks/sweep.hpp"

/// Hands the words of the public interface to the input layer, and makes the tasks' typed requests of what it
/// reads.
namespace lfa::detail {

AnalysisRequest analysis_request(const Method& method, const AnalysisOptions& options = {});
SweepRequest sweep_request(Method method, const AnalysisOptions& options,
                           const std::vector<std::string>& sweeps);
WeightRequest weight_request(const Method& method, const DesignOptions& options);
DesignRequest design_request(const Method& method, const DesignOptions& options);
/// The grid on which an analysis looks at a coefficient, from --n and --size.
void set_coefficient_box(AnalysisRequest& request, const std::string& n, const std::string& size);
/// Without `options.n`, the intervals are zero.
SolverRequest solver_request(const Method& method, const SolverOptions& options);
SolverRequest solver_request(const Problem& problem, const SolverOptions& options);

ProbeRequest probe_request(const ProbeOptions& options);

struct DataWords {
  int example = 0;
  std::string rhs;
  std::string boundary;
  std::string exact;
  std::string initial;  // "zero" or "random"
  std::uint64_t seed = 1;
  std::string flux;
};

ProblemData problem_data(const DataWords& words, const Problem& problem);

/// "gpu", "NAME=VALUE,...", or both with a colon between them.
CostModel cost_model(const std::string& text);

}  // namespace lfa::detail
