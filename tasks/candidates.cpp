#include "tasks/candidates.hpp"

#include <algorithm>
#include <climits>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/symmetry.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/scan.hpp"
#include "lfa/fourier/search_constants.hpp"
#include "lfa/input/read_smoother.hpp"
#include "optimize/cycle_design.hpp"
#include "tasks/solver/automatic.hpp"

namespace lfa::detail {
namespace {

std::vector<Offset> coarsening_choices(const Problem& problem, const Stencil& op) {
  if (problem.stated.coarsening || !problem.coarse_grids.empty()) return {problem.coarsening};
  const int dimension = problem.dimension();
  const Offset usual = on_axes(dimension, 2, 1);
  std::vector<Offset> choices{strong_axes(op)};
  if (choices[0] != usual) choices.push_back(usual);
  // Coarsening some axes only can pay where the axes differ.
  const bool axes_differ = stabilizer(cube_group(dimension), op).size() < cube_group(dimension).size();
  for (const Offset& which : points_of(usual))
    if (const Offset own = plus(which, unit_box);
        axes_differ && own != unit_box && own != usual && own != choices[0])
      choices.push_back(own);
  choices.insert(choices.end(), {on_axes(dimension, 3, 1), on_axes(dimension, 4, 1)});
  return choices;
}

std::vector<Family> scalar_families(const Problem& problem, const Stencil& op) {
  const int dimension = problem.dimension();
  const std::vector<std::string> patterns = std::array<std::vector<std::string>, 3>{
      {{"3", "5"}, {"5", "9", "13", "21", "25"}, {"7", "15", "19", "27"}}}[dimension - 1];
  const std::vector<Offset> coarsenings = coarsening_choices(problem, op);
  const Offset usual = coarsenings.size() == 1 ? coarsenings[0] : on_axes(dimension, 2, 1);
  Rational magnitude_sum;
  for (const auto& [offset, value] : op.entries()) magnitude_sum += magnitude(value);
  std::vector<Family> families{{"red-black", 4, coarsenings[0]}};
  for (const int strength : {2, 1})
    for (int axis = 0; axis < dimension && dimension > 1; ++axis)
      if (strong_axes(op)[axis] == strength)
        families.push_back({fmt::format("zebra:axis={}", "xyz"[axis]), 2, usual});
  const bool varies = problem.variation() != nullptr || problem.coefficient.size() > 1;
  for (int axis = 0; axis < 3 && dimension == 3 && (varies || volume(strong_axes(op)) < 8); ++axis)
    families.push_back({fmt::format("plane-zebra:axis={}", "xyz"[axis]), 2, usual});
  if (!is_symmetric(op)) {
    const std::string order = downstream_order(op);
    families.push_back({"gs:order=" + order, 4, usual});
    for (int axis = 0; axis < dimension && dimension > 1; ++axis)
      families.push_back({fmt::format("line-gs:axis={},order={}", "xyz"[axis], order), 2, usual});
  }
  for (const Offset& coarsening : coarsenings) {
    // Jacobi tells cheaply whether points can smooth for this coarsening. A good smoother needs about a third
    // of its work, and a wider stencil gains much less than that over a narrower one.
    const std::size_t jacobi = families.size();
    const double hopeless = coarsening == coarsenings[0] ? HUGE_VAL : 5;
    families.push_back({"jacobi", 4, coarsening});
    if (coarsening != coarsenings[0]) families.push_back({"red-black", 4, coarsening, jacobi, hopeless});
    // A real interval does not hold the spectrum of a flow, and in 3D it takes long to find.
    for (const char* name : {"chebyshev:degree=2", "chebyshev:degree=3"})
      if (dimension < 3 || is_symmetric(op)) families.push_back({name, 2, coarsening, jacobi, hopeless});
    for (std::size_t i = 0; i < patterns.size(); ++i)
      families.push_back({"optimal:pattern=" + patterns[i], 4, coarsening,
                          i == 0 ? jacobi : families.size() - 1, i == 0 ? hopeless : 3, true});
    if (coarsening != usual) continue;
    for (const char* name : {"multicolor", "gs", "symmetric-gs", "ilu0"})
      families.push_back({name, 2, usual});
    if (dimension > 1) families.push_back({"alternating-zebra", 2, usual});
    if (dimension == 3 || is_symmetric(op)) continue;
    families.push_back({"chebyshev:degree=3,roots=complex", 2, usual});
    // It is slow, but it smooths where the diagonal is too weak for the others.
    if (2 * magnitude(op.at({})) < magnitude_sum) families.push_back({"kaczmarz", 4, usual});
  }
  return families;
}

std::vector<std::string> system_smoothers(const Crystal& crystal, const SystemStencil& op) {
  if (has_pressure(op))
    return {"schwarz:patch=vanka,order=multiplicative", "schwarz:patch=vanka",
            "schwarz:patch=vanka,local=diagonal"};
  if (crystal.is_element || !crystal.is_collocated())
    return {"chebyshev:degree=2,ratio=4",
            "chebyshev:degree=3,ratio=10",
            "jacobi",
            "gs",
            "schwarz:patch=star",
            "schwarz:patch=star,order=multiplicative",
            "schwarz:patch=cell",
            "hiptmair",
            "hiptmair:kind=gs"};
  const std::string kind = op.rows() > 1 ? "collective-" : "";
  return {kind + "red-black", kind + "jacobi",      kind + "gs",
          "symmetric-gs",     "chebyshev:degree=2", "alternating-zebra"};
}

}  // namespace

Effort effort_for(const Problem& problem) {
  const SystemStencil op = finest_operator(problem);
  const int dimension = problem.dimension();
  const Group all = cube_group(dimension);
  const std::size_t symmetries = op.is_scalar() ? stabilizer(all, op.scalar()).size() : all.size();
  // An indefinite operator's factor has poles, which no search should climb.
  if (op.is_scalar() && row_sum(op.scalar()).sign() == -op.scalar().at({}).sign()) return {2, false, false};
  if (symmetries == all.size() || dimension == 1) return {INT_MAX, true, true};
  const bool is_even = is_symmetric(op.scalar());
  if (dimension == 2) return {is_even ? 10 : 5, false, true};
  return {symmetries >= 16 ? 6 : (is_even ? 2 : 0), false, symmetries >= 16};
}

std::vector<Family> families_for(const Problem& problem) {
  const SystemStencil op = finest_operator(problem);
  if (op.is_scalar() && !problem.crystal().is_element) return scalar_families(problem, op.scalar());
  std::vector<Family> families;
  for (const std::string& name : system_smoothers(problem.crystal(), op))
    if (problem.dimension() < 3 || op.rows() == 1 ||
        name != "schwarz:patch=star,order=multiplicative")  // it takes minutes
      families.push_back({name, 4, problem.coarsening});
  // Lines cost little beside patches, but in 3D their symbols are large, so only the likely ones are
  // analysed.
  const int dimension = problem.dimension();
  const Offset strong = strong_axes(op);
  if (has_pressure(op) || dimension == 1 || strong == on_axes(dimension, 2, 1)) return families;
  for (int axis = 0; axis < dimension; ++axis)
    if (strong[axis] == 2)
      families.insert(families.begin(), {fmt::format("zebra:axis={}", "xyz"[axis]), 4, problem.coarsening});
  for (int axis = 0; axis < dimension && volume(strong) == 4; ++axis)
    if (strong[axis] == 1)
      families.insert(families.begin(),
                      {fmt::format("plane-zebra:axis={}", "xyz"[axis]), 2, problem.coarsening});
  return families;
}

double sampled_bound(const Landscape& landscape) {
  const int intervals = volume(landscape.period) <= 8 || landscape.dimension < 3 ? 4 : 2;
  double bound = NAN;
  for (const Frequency& theta : nodes_and_rays(landscape, intervals, {search::rough_origin}))
    bound = std::fmax(bound, landscape.height(theta));
  return std::isnan(bound) ? 1 : bound;
}

Problem with_smoother(Problem problem, const std::string& smoother) {
  Smoother read = read_smoother("smoother", smoother, problem.crystal(), problem.reading_notes);
  problem = with_sole_smoother(std::move(problem), std::move(read));
  problem.labels.set_smoother(smoother);
  problem.labels.post_smoother = "";
  problem.labels.omega = "";
  return problem;
}

Problem with_listed_weights(Problem problem, DesignedWeights::Stages stages) {
  for (std::vector<double>& sweep : stages)
    for (double& weight : sweep) weight = std::round(weight * 1e4) / 1e4;
  problem.labels.omega = weight_list(stages);
  if (stages.size() > 1 || stages[0].size() > 1) return with_weights(problem, {stages});
  problem.omega = {Weight::Rule::given,
                   [omega = stages[0][0]](const Variables&) { return Rational::from_double(omega); }};
  return problem;
}

}  // namespace lfa::detail
