#include "reports/solve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/equation.hpp"
#include "reports/parts/method_options.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/parts/result_json.hpp"
#include "reports/plots/domain_figure.hpp"

namespace lfa::detail {
namespace {

void add_failure(Document& document, const FailedSolve& failure, const ProblemData& data) {
  document.paragraph(failure.reason);
  if (!failure.remedy) return document.paragraph("No method that `auto` tries converges on this problem.");
  document.paragraph(fmt::format("This was tried, and converges in {} steps:", failure.remedy->steps));
  document.code(solver_command(failure.remedy->request, data));
}

void set_data(Document& document, const SolveResult& result, const std::optional<FailedSolve>& failure) {
  const SolverOptions& options = result.setup.request.options;
  const Convergence& run = result.convergence;
  Json json = solver_json("solve", result.setup);
  Json& method = json["method"];
  if (options.full_multigrid) method["cycle"] = "FMG";
  method.update({{"krylov", krylov_name(result.setup.plan.krylov)},
                 {"tol", options.tolerance},
                 {"max_iterations", options.max_iterations},
                 {"initial", *result.data.random_start ? "random" : "zero"},
                 {"seed", result.data.seed}});
  if (result.data.example != 0) method["example"] = result.data.example;
  for (const auto& [key, field] : {std::pair{"rhs", result.data.rhs},
                                   {"boundary", result.data.boundary},
                                   {"exact", result.data.exact},
                                   {"flux", result.data.flux}})
    if (field) method[key] = field->label;
  if (options.zero_ghosts) method["ghosts"] = "data";
  json.update(
      {{"equation", equation_text(result.setup.plan.problem, result.setup.plan.method.hierarchy.levels[0])},
       {"converged", run.converged},
       {"iterations", run.iterations},
       {"rate", run.rate},
       {"residuals", run.residuals},
       {"max_error", or_null(result.max_error)},
       {"seconds", result.seconds}});
  for (const Flux& flux : result.fluxes)
    json["fluxes"][flux.through] = {{"total", flux.total}, {"mean", or_null(flux.mean)}};
  if (!run.converged) json["reason"] = run.obstacle;
  if (failure) {
    const auto& remedy = failure->remedy;
    json["diagnosis"] = {{"cause", failure->cause},
                         {"reason", failure->reason},
                         {"run", remedy ? Json(solver_command(remedy->request, result.data)) : Json()},
                         {"steps", remedy ? Json(remedy->steps) : Json()}};
  }
  Json records = Json::array();
  for (std::size_t k = 0; k < run.residuals.size(); ++k)
    records.push_back(record_with({{"iteration", k}, {"residual", run.residuals[k]}}, json));
  finish(document, json, records);
}

}  // namespace

Document describe(const SolveResult& result, const std::optional<FailedSolve>& failure) {
  const SolverSetup& setup = result.setup;
  const Convergence& run = result.convergence;
  Document document{.notes = setup.notes, .answer_is_no = !run.converged};
  const bool one_pass = setup.request.options.full_multigrid && setup.request.options.max_iterations == 1 &&
                        !run.converged && run.rate < 1;
  if (one_pass)
    document.notes.emplace_back(
        "one pass of full multigrid is meant to reach the discretisation error, not --tol; `converged` and "
        "the exit status judge by --tol alone");
  else if (!run.obstacle.empty())
    document.notes.push_back((run.converged ? "" : "no convergence: ") + run.obstacle);
  document.heading(fmt::format(
      "Multigrid with {} on {}: {}", smoother_name(setup.plan.problem), operator_name(setup.plan.problem),
      run.converged ? "converged" : (one_pass ? "one pass of full multigrid" : "not converged")));
  add_source(document, setup.plan.problem);
  document.paragraph(fmt::format("Equation: {}, with {}.",
                                 equation_text(setup.plan.problem, setup.plan.method.hierarchy.levels[0]),
                                 scale_text(setup.plan.problem)));
  document.paragraph(fmt::format(
      "Grid: {}. Cycle: {}{}{}.", grid_text(setup),
      setup.request.options.full_multigrid ? "full multigrid, then " : "",
      cycle_text(setup.plan.problem, setup.plan.method.hierarchy.levels[0], setup.plan.levels),
      std::array{"", ", inside CG", ", inside GMRES"}[static_cast<std::size_t>(setup.plan.krylov)]));
  if (!setup.plan.choice.empty()) document.paragraph("Chosen: " + setup.plan.choice);
  if (setup.plan.grids[1].kind != CoarseKind::analysed)
    document.paragraph(
        "Coarse grids: " + coarse_grids_name(setup.plan) +
        (setup.plan.grids[1].keeps_cross ? ", with crosses in place of the Galerkin stencils." : "."));
  Table facts{{},
              {{"iterations", std::to_string(run.iterations), run.converged ? "measured" : run.obstacle},
               {"rate", fixed(run.rate, 4), "measured, mean per iteration"},
               {"residual", fmt::format("{:.2e}", run.residuals.back() / std::max(run.residuals[0], 1e-300)),
                "measured, relative to the first"}}};
  const TextRows weights = weight_rows(setup.plan.problem, setup.plan.method);
  facts.rows.insert(facts.rows.begin(), weights.begin(), weights.end());
  if (result.max_error)
    facts.rows.push_back({"max error", fmt::format("{:.4e}", *result.max_error), "measured"});
  facts.rows.push_back({"seconds", fixed(result.seconds, 3), "measured, set-up and cycles"});
  document.table(facts);
  Table fluxes{{"k du/dn through", "total", "mean"}, {}};
  for (const Flux& flux : result.fluxes)
    fluxes.rows.push_back({flux.through, fmt::format("{:.7g}", flux.total),
                           flux.mean ? fmt::format("{:.7g}", *flux.mean) : ""});
  if (!fluxes.rows.empty()) document.table(fluxes);
  if (failure) add_failure(document, *failure, result.data);
  set_data(document, result, failure);
  return document;
}

Figure picture(const SolveResult& result) {
  if (result.setup.discrete.has_mask()) return domain_figure(result.setup.discrete, result.solution.data());
  Figure figure = history_figure("residuals", "Residual history");
  add_history(figure, "measured", result);
  return figure;
}

Figure history_figure(const std::string& name, const std::string& title) {
  Figure figure{name, title, "iteration", "residual, relative to the first"};
  figure.log_y = true;
  return figure;
}

void add_history(Figure& figure, const std::string& label, const SolveResult& result) {
  const Convergence& run = result.convergence;
  const SolverSetup& setup = result.setup;
  const bool is_analysed = setup.plan.krylov == Krylov::none && setup.plan.problem.coarsest_sweeps == 0 &&
                           !setup.discrete.diffusion && setup.plan.problem.variation() == nullptr &&
                           !setup.plan.problem.automatic_coarsening;
  const std::optional<double> predicted = is_analysed ? std::optional(setup.two_grid_factor()) : std::nullopt;
  const int colour = figure.series.empty() ? 0 : figure.series.back().colour + 1;
  Figure::Series measured{
      fmt::format("{}: {:.3f}", label, run.rate), Figure::Series::Style::joined_points, colour, {{0, 1}}};
  for (std::size_t k = 1; k < run.residuals.size(); ++k)
    measured.points.push_back({static_cast<double>(k), std::max(run.residuals[k] / run.residuals[0], 1e-18)});
  figure.series.push_back(measured);
  if (!predicted || !(*predicted > 1e-9 && *predicted < 1)) return;
  const double steps =
      std::min<double>(run.iterations, std::log(measured.points.back()[1]) / std::log(*predicted));
  if (steps > 0)
    figure.series.push_back({fmt::format("predicted: {:.3f}", *predicted),
                             Figure::Series::Style::dashed,
                             colour,
                             {{0, 1}, {steps, std::pow(*predicted, steps)}}});
}

}  // namespace lfa::detail
