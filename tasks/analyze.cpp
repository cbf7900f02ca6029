#include "tasks/analyze.hpp"

#include <cmath>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/applied_landscape.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/model/error_operator.hpp"
#include "lfa/model/operator_node.hpp"
#include "optimize/design/designer.hpp"
#include "optimize/proof/cycle_prover.hpp"
#include "optimize/proof/prover.hpp"

namespace lfa::detail {
namespace {

/// False if the matrix numbers its rows otherwise than a sequential sweep visits them.
bool follows_the_lattice(const Placement& sites) {
  for (int row = 0, last = -1; row < sites.rows(); ++row) {
    if (sites[row].unknown < 0) continue;
    if (last >= 0 && (sites[row].cell == sites[last].cell ? sites[row].unknown < sites[last].unknown
                                                          : precedes(sites[row].cell, sites[last].cell)))
      return false;
    last = row;
  }
  return true;
}

void note_order_of_rows(AnalysisResult& result) {
  const auto is_sequential = [](const Stage& stage) {
    return stage.order() != Visit::simultaneous || stage.as<TriangleStage>() != nullptr;
  };
  const AssembledMatrix* matrix = result.problem.matrix();
  if (matrix != nullptr &&
      std::ranges::any_of(all_sweeps(result.method.hierarchy.levels[0]),
                          [&](const Sweep& sweep) { return std::ranges::any_of(sweep, is_sequential); }) &&
      !follows_the_lattice(matrix->placement))
    result.notes.emplace_back(
        "this smoother visits the lattice cell by cell, with the first axis running fastest. Your rows are "
        "numbered in "
        "another order, and a sweep in that order has other factors");
}

void add_notes(AnalysisResult& result) {
  std::vector<std::string>& notes = result.notes;
  notes = notes_on(result.problem);
  note_order_of_rows(result);
  const int tuned = tuned_grids(result.problem, result.problem.levels);
  if (tuned < result.problem.levels &&
      (result.method.rule == Weight::Rule::cycle || !result.problem.ranges.empty()))
    notes.push_back(fmt::format("the method is tuned on its first {} grids", tuned));
  if (result.h_ellipticity == 0.0 && result.smoothing.value > 1 - 1e-6)
    notes.push_back(*ellipticity_obstacle(result.method.hierarchy.levels[0]));
  else if (result.smoothing.value > 1 + 1e-9 && std::isfinite(result.smoothing.value))
    notes.emplace_back("the smoothing factor is above 1: this smoother amplifies some high frequency");
  if (result.convergence.value > 1 + 1e-9 && std::isfinite(result.convergence.value))
    notes.emplace_back("the convergence factor is above 1: this cycle diverges");
  for (const auto& [name, peak] : {std::pair("the smoothing factor", result.smoothing),
                                   {"the convergence factor", result.convergence},
                                   {"the spectral norm", result.norm.value_or(Peak{0})}})
    if (const auto remark =
            std::isnan(peak.value) ? std::nullopt : remark_on(name, peak, result.problem.dimension()))
      notes.push_back(*remark);
}

/// The claim on the best ω of one stencil smoother, or a note on why there is none.
std::optional<Claim> weight_claim(AnalysisResult& result) {
  if (!result.method.stencil || result.problem.post_smoother) return std::nullopt;
  const Level& fine = result.method.hierarchy.levels[0];
  const Claim claim{fine.op.scalar(), fine.coarsening, *result.method.stencil, false};
  try {
    require_provable(claim);
  } catch (const InputError& error) {
    result.notes.push_back(fmt::format("as for the best ω, {}", error.what()));
    return std::nullopt;
  }
  return claim;
}

void add_proofs(AnalysisResult& result, const AnalysisRequest& request) {
  if (const std::optional<Claim> claim = weight_claim(result)) {
    result.theorem = prove(precise_optimum(*claim, most_refined_digits));
    result.notes.insert(result.notes.end(), result.theorem->notes.begin(), result.theorem->notes.end());
  }
  CycleProofRequest wanted{.progress = request.progress};
  if (std::isnan(result.smoothing.value)) {
    wanted.kinds = {FactorKind::convergence};
    result.notes.emplace_back("this method has no smoothing factor to prove");
  }
  result.proved = prove_cycle(result.method.hierarchy, result.method.omega, wanted, result.notes);
}

/// Tunes the method as the solver would, and moves it to the coefficient's worst place.
void freeze(AnalysisResult& result, const AnalysisRequest& request) {
  if (request.prove) fail("--prove needs constant coefficients; drop --coefficient");
  Box box = request.box;
  box.dimension = result.problem.dimension();
  if (box.intervals == Offset{})
    box.intervals = coefficient_intervals(result.problem, box).value_or(on_axes(box.dimension, 64, 0));
  if (result.problem.stated.h && box.lengths) fail("--size sets the mesh size; drop --h");
  if (!result.problem.stated.h) result.problem.h = box.mesh();
  const std::shared_ptr<const Diffusion> diffusion = sample_coefficient(result.problem, box);
  const Problem reference = reference_problem(result.problem, *diffusion);
  result.method = tune(reference, reference.levels);
  result.frozen = worst_frozen(frozen_places(*diffusion, box), reference, result.method);
  result.method.hierarchy = result.frozen->hierarchy;
  result.method.stencil.reset();
  if (const double jump = largest_jump(*diffusion); jump > 2)
    result.problem.reading_notes.push_back(
        fmt::format("k jumps by a factor of up to {:.3g} between cells, which a frozen coefficient cannot "
                    "see; `verify` measures it",
                    jump));
}

void freeze_rows(AnalysisResult& result, const AnalysisRequest& request) {
  if (request.prove) fail("--prove needs a matrix whose rows repeat");
  result.frozen = worst_frozen_row(result.problem, result.method);
  result.method.hierarchy = result.frozen->hierarchy;
  result.method.stencil.reset();
  if (const double jump = result.problem.variation()->largest_jump; jump > 3)
    result.problem.reading_notes.push_back(fmt::format(
        "couplings jump by a factor of up to {:.3g}, which a frozen coefficient cannot see", jump));
}

std::vector<AnalysisResult::Spectrum> spectra_of(const Hierarchy& hierarchy, const Sampling& sampling) {
  const Level& fine = hierarchy.levels[0];
  const Operator a = stencil_operator(fine.op, fine.grid());
  const auto of = [&](const Operator& error, const SystemStencil& energy) {
    return AnalysisResult::Spectrum{real_spectrum(identity(fine.grid()) - error, sampling),
                                    is_self_adjoint(error, stencil_operator(energy, fine.grid()))};
  };
  std::vector spectra{of(sweeps_error({all_sweeps(fine)[0]}, fine.op, a), fine.op)};
  if (hierarchy.levels.size() > 1) spectra.push_back(of(cycle_error(hierarchy), fine.solved()));
  return spectra;
}

/// What can be said without a coarse grid: the spectrum of M A.
AnalysisResult analyze_smoother(const AnalysisRequest& request) {
  Problem problem = request.problem;
  if (request.prove || request.norm || !problem.ranges.empty() ||
      problem.omega.rule == Weight::Rule::smoothing || problem.omega.rule == Weight::Rule::cycle)
    fail("{}", missing_transfers_text());
  if (problem.omega.rule == Weight::Rule::usual)
    problem.omega = {Weight::Rule::given, [](const Variables&) { return Rational(1); }};
  // The tuner builds a level with the one below it, so that one is a copy here.
  problem.coarse_grids = {{problem.crystal(), unit_box, [&] {
                             return SystemStencil::repeated(Stencil::identity(problem.dimension()),
                                                            problem.crystal().size());
                           }}};
  AnalysisResult result{request.problem, tune(problem, 2), {NAN}, {NAN}};
  result.method.hierarchy.levels.resize(1);
  result.spectra = spectra_of(result.method.hierarchy, problem.sampling);
  result.notes = notes_on(result.problem);
  note_order_of_rows(result);
  result.notes.push_back(missing_transfers_text());
  return result;
}

void add_depths(AnalysisResult& result) {
  Hierarchy part = result.method.hierarchy;
  std::vector<Peak>& factors = result.by_depth;
  factors.assign(part.levels.size() - 1, result.convergence);
  while (part.levels.size() > 2) {
    part.levels.pop_back();
    factors[part.levels.size() - 2] = highest(cycle_landscape(part), result.problem.sampling);
  }
  if (factors.size() > 2 &&
      factors.back().value > 1.02 * factors[factors.size() - 2].value + 2 * search::rough_accuracy)
    result.notes.push_back(
        fmt::format("the factor still grows with each grid, so this cycle slows down as N grows{}",
                    part.cycle == Cycle::v ? "; try --cycle W, or transfers of higher order" : ""));
}

/// Sweeps on the last grid leave its lowest frequency nearly as it is, so the factor depends on the grid's
/// size. It is taken on the sines of a Dirichlet box.
AnalysisResult analyze_unsolved_coarsest(const AnalysisRequest& request) {
  const Problem& problem = request.problem;
  if (problem.coarsest == 0)
    fail("what --coarsest-sweeps costs depends on the size of the last grid; give --coarsest too");
  if (request.by_depth || request.prove || request.norm || request.spectrum ||
      problem.sampling.samples != 0 || !problem.coefficient.empty() || problem.variation() != nullptr)
    fail(
        "--coarsest-sweeps takes constant coefficients, and none of --by-depth, --prove, --norm, --spectrum "
        "and --samples");
  AnalysisRequest exact = request;
  exact.problem.coarsest_sweeps = 0;
  exact.diagnose = exact.measure = false;
  AnalysisResult result = analyze_method(exact);
  result.problem.coarsest_sweeps = problem.coarsest_sweeps;
  const Hierarchy hierarchy = tune_with_last_sweeps(result.problem, problem.levels).hierarchy;
  const Offset& spacing = hierarchy.levels.back().crystal.spacing;
  result.problem.sampling = {problem.coarsest * std::lcm(spacing[0], std::lcm(spacing[1], spacing[2])), 0.5};
  if (!std::isnan(result.smoothing.value))
    result.smoothing = smoothing_peak(hierarchy.levels[0], result.problem.sampling);
  result.exact_coarsest = result.convergence.value;
  result.convergence = highest(cycle_landscape(with_unsolved_last_grid(hierarchy)), result.problem.sampling);
  return result;
}

/// Tells a poor cycle from a sound one whose two operators differ too much.
void note_own_factor(AnalysisResult& result) {
  Hierarchy own = result.method.hierarchy;
  own.levels[0].outer.reset();
  if (result.convergence.value >= 0.5)
    result.notes.push_back(fmt::format(
        "on the operator that it is built for, this cycle has ρ = {:.4g}. In a Krylov method, see --spectrum",
        highest(cycle_landscape(own), result.problem.sampling).value));
}

/// As deep as takes a second or two, and as the samples allow.
int usual_depth(const Problem& problem) {
  const bool is_fixed = !problem.coarse_grids.empty() && !problem.coarse_grids[0].element;
  const int samples = problem.sampling.samples;
  const double rows = problem.crystal().is_element ? limits::symbol_rows : search::surveyed_rows;
  const double sampled =
      samples == 0 ? rows : problem.crystal().size() * std::pow(samples / 2, problem.dimension());
  return is_fixed ? problem.levels
                  : std::max(problem.levels, grids_within(problem, 10, std::min(rows, sampled)));
}

/// Its symbol is that of the whole sweep, which patches with a stride or many colours make too large to
/// store.
bool can_take_smoothing_factor(const Problem& problem, const Level& level) {
  if (!has_smoothing_factor(problem)) return false;
  const Operator error = sweeps_error(all_sweeps(level), level.op, stencil_operator(level.op, level.grid()));
  const Offset period = common_period(error.node().period, level.coarsening);
  const std::vector<const OperatorNode*> nodes = nodes_in_order(error.node());
  return std::all_of(nodes.begin(), nodes.end(), [&](const OperatorNode* node) {
    return node->output.fields.size() * volume(divide(period, node->output.spacing)) <= limits::symbol_rows;
  });
}

}  // namespace

AnalysisResult analyze_method(const AnalysisRequest& request) {
  Problem problem = request.problem;
  if (problem.lacks_transfers()) return analyze_smoother(request);
  if (problem.coarsest_sweeps > 0) return analyze_unsolved_coarsest(request);
  if (request.by_depth && !problem.stated.levels) problem.levels = usual_depth(problem);
  require_symbol_fits(problem);
  AnalysisResult result{with_tuned_parameters(problem, request.whole_cycle)};
  if (problem.coefficient.empty())
    result.method = tune(result.problem, problem.levels);
  else
    freeze(result, request);
  const TunedMethod tuned = problem.matrix() != nullptr ? result.method : TunedMethod{};
  if (problem.variation() != nullptr) freeze_rows(result, request);
  const Hierarchy& hierarchy = result.method.hierarchy;
  const Level& fine = hierarchy.levels[0];
  result.convergence =
      result.frozen ? result.frozen->convergence : highest(cycle_landscape(hierarchy), problem.sampling);
  if (can_take_smoothing_factor(problem, fine)) result.smoothing = smoothing_peak(fine, problem.sampling);
  if (request.spectrum) result.spectra = spectra_of(hierarchy, problem.sampling);
  if (request.norm) result.norm = highest(cycle_landscape(hierarchy, Measure::norm), problem.sampling);
  if (const auto least = fine.crystal.is_element ? std::nullopt : h_ellipticity(fine.op, fine.coarsening))
    result.h_ellipticity = fine.crystal.is_complex ? std::sqrt(least->value) : least->value;

  add_notes(result);
  if (request.prove) add_proofs(result, request);
  if (request.by_depth) add_depths(result);
  if (request.measure)
    result.measured = measured_factor(result.problem, tuned, result.convergence.value, result.notes);
  if (request.diagnose && problem.outer_operator)
    note_own_factor(result);
  else if (request.diagnose && problem.coefficient.empty() && problem.ranges.empty())
    result.diagnosis = diagnose(result.problem, result.method, result.smoothing, result.convergence);
  return result;
}

}  // namespace lfa::detail
