#pragma once

#include <string>

#include "api/requests.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/model/hierarchy.hpp"
#include "optimize/numerics/random.hpp"
#include "tasks/verify.hpp"

namespace lfa::detail {

/// From options as on the command line, separated by " --".
Method method_of(const std::string& options);
Hierarchy hierarchy_of(const std::string& options);

/// The tasks, from the words of the public interface.
inline AnalysisResult analyze_method(const Method& method, const AnalysisOptions& options = {}) {
  return analyze_method(analysis_request(method, options));
}
inline DesignResult design_method(const Method& method, const DesignOptions& options) {
  return design_method(design_request(method, options));
}
inline SolverSetup set_up_solver(const Method& method, const SolverOptions& options, int caller_arrays) {
  return set_up_solver(solver_request(method, options), caller_arrays);
}
inline SolveResult solve_problem(const Method& method, const SolverOptions& options, const DataWords& data) {
  const SolverRequest request = solver_request(method, options);
  return solve_problem(request, problem_data(data, request.problem));
}
inline VerifyResult verify_method(const Method& method, const SolverOptions& options, std::uint64_t seed) {
  return verify_method(solver_request(method, options), seed);
}

/// A diagonally dominant stencil of radius 1 with small fractions and zero row sum.
Stencil random_operator(Random& random, int dimension, bool symmetric);

}  // namespace lfa::detail
