#include "tasks/measured_factor.hpp"

#include "lfa/core/fail.hpp"

namespace lfa::detail {
namespace {

/// So that the measurement takes a few seconds at most.
void require_quick(const Problem& problem, const Hierarchy& hierarchy) {
  constexpr double most_entries = 3e6;
  const AssembledMatrix& matrix = *problem.matrix();
  const Crystal& last = hierarchy.levels.back().crystal;
  const int dimension = problem.dimension();
  const Offset cells = plus(divide(matrix.placement.extent(), last.spacing), on_axes(dimension, 1, 0));
  const double unknowns = 1.0 * volume(cells) * last.size();
  constexpr double widest_front = 450;  // a factorisation's work goes with the cube of this cross-section
  if (static_cast<double>(matrix.entries.values.size()) > most_entries ||
      unknowns / std::ranges::max(cells) > widest_front)
    fail("that would take long on a matrix of this size; `verify` does it, or give a smaller one");
}

}  // namespace

std::optional<MeasuredFactor> measured_factor(const Problem& problem, const TunedMethod& method,
                                              double predicted, std::vector<std::string>& notes) {
  constexpr int most_cycles = 256;
  constexpr double settled = 1e-3;
  if (problem.matrix() == nullptr) return std::nullopt;
  SolverRequest request = dirichlet_request(problem);
  request.as_analysed = true;
  request.method = std::make_shared<const TunedMethod>(method);
  request.problem.levels = static_cast<int>(method.hierarchy.levels.size());
  request.problem.stated.levels = request.problem.stated.transfers = true;
  request.problem.stated.h = false;
  request.problem.ranges.clear();
  if (!problem.smoother) request.problem.smoother = Smoother{};
  try {
    require_quick(problem, method.hierarchy);
    const SolverSetup setup = set_up_solver(request, 2);
    const MeasuredRate run = rate_of(setup, {.settled = settled}, {.max_iterations = most_cycles});
    if (keeps_promise(run.rate, predicted) && (problem.variation() == nullptr || run.rate < 0.5))
      return {{run.rate}};
    return {{run.rate, located(setup, run.error.data())}};
  } catch (const InputError& error) {
    notes.push_back(fmt::format("the cycle is not measured on the matrix: {}", error.what()));
    return MeasuredFactor{};
  }
}

}  // namespace lfa::detail
