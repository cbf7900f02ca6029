#include "api/lfa_design.hpp"

#include <algorithm>

#include "api/requests.hpp"
#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/model/error_operator.hpp"
#include "reports/analyze.hpp"
#include "reports/design.hpp"
#include "reports/design_weights.hpp"
#include "reports/probe.hpp"
#include "tasks/check.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/grid_data.hpp"

namespace lfa {
namespace {

void require_arrays(std::size_t size, std::span<const double> in, std::span<const double> out) {
  if (in.size() != size || out.size() != size)
    detail::fail("the arrays have {} and {} values, but the grid has {} points", in.size(), out.size(), size);
  if (std::less()(in.data(), out.data() + size) && std::less()(out.data(), in.data() + size))
    detail::fail("the two arrays overlap");
}

/// For a matrix whose rows vary, it is the estimate at the worst one.
template <class DesignResult>
double stated_factor(const DesignResult& result) {
  return (result.worst_row ? result.worst_row->convergence : result.convergence).value;
}

template <class Result>
std::optional<double> measured_rate(const Result& result) {
  return result.measured ? result.measured->rate : std::nullopt;
}

}  // namespace

Analysis analyze(const Method& method, const AnalysisOptions& options) {
  const detail::InputLog inputs;
  const detail::AnalysisResult result = detail::analyze_method(detail::analysis_request(method, options));
  const detail::Level& level = result.method.hierarchy.levels[0];
  std::vector<Stencil> stencils;
  const std::vector<detail::Sweep> sweeps = detail::all_sweeps(level);
  for (const detail::Sweep& sweep : sweeps)
    if (const auto stencil = detail::as_stencil(sweep, level.op)) stencils.push_back(*stencil);
  if (stencils.size() != sweeps.size()) stencils.clear();
  return {result.method.omega,
          result.smoothing.value,
          result.convergence.value,
          result.norm ? std::optional(result.norm->value) : std::nullopt,
          result.h_ellipticity,
          result.smoothing.theta,
          stencils,
          result.notes,
          detail::describe(result).json,
          measured_rate(result)};
}

Design design(const Method& method, const DesignOptions& options) {
  const detail::InputLog inputs;
  if (!method.smoother.empty()) {
    const detail::WeightResult found = detail::design_weights(detail::weight_request(method, options));
    return {{},          found.smoothing.value,        stated_factor(found), false,
            found.notes, detail::describe(found).json, measured_rate(found)};
  }
  const detail::DesignResult result = detail::design_method(detail::design_request(method, options));
  std::vector<Stencil> stencils;
  for (const detail::SystemStencil& sweep : result.stencils.sweeps)
    if (sweep.is_scalar()) stencils.push_back(sweep.scalar());
  return {stencils,     result.smoothing.value,        stated_factor(result), result.stencils.optimal,
          result.notes, detail::describe(result).json, measured_rate(result)};
}

ProofCheck check(const std::string& json) {
  const detail::Verdict verdict = detail::check_proof_file(json, "the proof");
  return {verdict.holds, verdict.statements};
}

Probe probe(const std::function<void(std::span<double>, std::span<const double>)>& step,
            const ProbeOptions& options) {
  const detail::InputLog inputs;
  const detail::ProbeResult result = detail::probe_code(detail::probe_request(options), step);
  Probe found{result.finding.cause_name(), result.finding.reason, result.linearity.obstacle.empty(),
              result.linearity.is_symmetric};
  found.correction_scale = result.finding.correction_scale;
  found.json = detail::describe(result).json;
  if (result.marks) {
    found.rate = result.marks->rate;
    for (const detail::Octave& octave : result.marks->octaves) found.gain.push_back(octave.gain);
  }
  if (result.sweep) found.smoothing_factor = result.sweep->smoothing_factor;
  if (result.sweep && result.sweep->known) found.omega = result.sweep->known->omega;
  return found;
}

Solver::Solver(const Method& method, const SolverOptions& options) {
  const detail::InputLog inputs;
  detail::SolverRequest request = detail::solver_request(method, options);
  if (options.n.empty())
    request.box.intervals = detail::coefficient_intervals(request.problem, request.box).value_or(Offset{});
  if (request.box.intervals == Offset{} && request.problem.matrix() == nullptr)
    detail::fail("a Solver needs its size n");
  setup_ = std::make_unique<detail::SolverSetup>(detail::set_up_solver(request, 0));
}
Solver::Solver(Solver&&) noexcept = default;
Solver& Solver::operator=(Solver&&) noexcept = default;
Solver::~Solver() = default;

std::vector<std::size_t> Solver::shape() const { return setup_->array_shape(); }
std::size_t Solver::size() const { return setup_->size(); }

std::vector<char> Solver::unknowns() const {
  std::vector<char> marks;
  const detail::DiscreteProblem& discrete = setup_->discrete;
  for (const detail::Shape& field : discrete.fields)
    for (std::size_t i = 0; i < field.size(); ++i)
      marks.push_back(discrete.is_unknown(field, field.point(i)) ? 1 : 0);
  return marks;
}

void Solver::set_coefficient(std::span<const double> k) {
  detail::SolverRequest request = setup_->request;
  const detail::Box& box = request.box;
  if (!request.problem.discretization.is_diffusion)
    detail::fail("a coefficient needs the operator diffusion{}d", box.dimension);
  const detail::Shape cells(box.dimension, detail::streamed(box.intervals, box.dimension), true);
  if (k.size() != cells.size() && k.size() != box.dimension * cells.size())
    detail::fail("the coefficient has {} values, but the grid has {} cells", k.size(), cells.size());
  request.problem.coefficient.clear();
  for (; !k.empty(); k = k.subspan(cells.size())) {
    const std::span<const double> part = k.first(cells.size());
    request.problem.coefficient.push_back({"--coefficient",
                                           "(array)",
                                           {},
                                           std::make_shared<const detail::Array>(detail::Array{
                                               detail::array_shape(cells), {part.begin(), part.end()}})});
  }
  *setup_ = detail::set_up_solver(request, 0);
  for (detail::Problem* problem : {&setup_->request.problem, &setup_->plan.problem})
    for (detail::Field& field : problem->coefficient) field.array.reset();
}

Convergence Solver::solve(std::span<const double> f, std::span<double> u) {
  require_arrays(size(), f, u);
  return setup_->solve(f.data(), u.data());
}

void Solver::precondition(std::span<const double> r, std::span<double> z) {
  require_arrays(size(), r, z);
  setup_->precondition(r.data(), z.data());
}

}  // namespace lfa
