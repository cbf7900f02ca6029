#include "reports/explore.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "lfa/input/read_problem.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/method_options.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/parts/result_json.hpp"
#include "tasks/timing.hpp"

namespace lfa::detail {
namespace {

/// The command that solves with a candidate.
std::string solve_command(const Candidate& candidate, const ExploreResult& result) {
  return solver_command(solver_request_for(result, candidate));
}

std::string coarsening_words(const Problem& method) {
  return method.automatic_coarsening ? "auto" : short_sizes(method.coarsening, method.dimension());
}

void set_data(Document& document, const ExploreResult& result) {
  Json json = start("explore");
  json.update({{"operator", system_json(finest_operator(result.problem), true)},
               {"n", short_sizes(result.intervals, result.problem.dimension())},
               {"tried", result.tried},
               {"pruned", result.pruned},
               {"cost_model", result.costs.name.empty() ? "lfa-design" : result.costs.name},
               {"interrupted", result.interrupted},
               {"recommendation", nullptr},
               {"candidates", Json::array()}});
  for (const Candidate& candidate : result.candidates) {
    const Problem& method = candidate.method;
    json["candidates"].push_back({{"smoother", method.labels.smoother},
                                  {"omega", method.labels.omega.empty() ? "default" : method.labels.omega},
                                  {"pre", method.pre},
                                  {"post", method.post},
                                  {"coarsening", coarsening_words(method)},
                                  {"convergence_factor", candidate.factor},
                                  {"is_lower_bound", candidate.is_lower_bound()},
                                  {"levels", candidate.levels()},
                                  {"cycle", cycle_name(method.cycle)},
                                  {"krylov", krylov_name(candidate.krylov)},
                                  {"cost", candidate.cost},
                                  {"work_per_digit", candidate.work_per_digit},
                                  {"pareto", candidate.pareto},
                                  {"seconds_per_digit", or_null(candidate.seconds_per_digit)},
                                  {"measured_factor", or_null(candidate.measured_factor)},
                                  {"steps", or_null(candidate.steps())},
                                  {"run", solve_command(candidate, result)}});
  }
  if (!result.candidates.empty()) json["recommendation"] = Json(json["candidates"][0]);
  finish(document, json, json["candidates"]);
}

}  // namespace

Document describe(const ExploreResult& result) {
  constexpr std::size_t leaders = 12;
  const std::vector<Candidate>& candidates = result.candidates;
  Document document{.notes = result.notes, .answer_is_no = candidates.empty()};
  document.heading("Smoothers for " + operator_name(result.problem) + ", by work for each digit");
  add_source(document, result.problem);
  const bool measured = std::any_of(candidates.begin(), candidates.end(),
                                    [](const Candidate& c) { return c.seconds_per_digit.has_value(); });
  Table table{{"rank", "method", "coarsening", "ρ", "grids", "cost", "work/digit", "Pareto", "measured"}, {}};
  if (measured) table.columns.emplace_back("s/digit");
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const Candidate& c = candidates[i];
    if (i >= leaders && !c.pareto && !c.seconds_per_digit) continue;
    table.rows.push_back({std::to_string(i + 1), candidate_name(c), coarsening_words(c.method),
                          fmt::format("{}{:.4f}", c.is_lower_bound() ? "≥ " : "", c.factor),
                          std::to_string(c.levels()), fmt::format("{:.1f}", c.cost),
                          fmt::format("{:.1f}", c.work_per_digit), c.pareto ? "yes" : "",
                          c.measured_factor ? fmt::format("{:.4f}", *c.measured_factor) : ""});
    if (measured)
      table.rows.back().push_back(c.seconds_per_digit ? fmt::format("{:.4f}", *c.seconds_per_digit) : "");
  }
  document.paragraph(fmt::format(
      "Of {} candidates, these are the leaders and the Pareto front; --format csv lists all {} that "
      "converge. ρ is a supremum, or with ≥ sampled, on the stated number of grids. Cost and work are in "
      "residual evaluations, by a model of {}.{}",
      result.tried, candidates.size(),
      result.costs.name.empty()
          ? "this project's solver"
          : "another machine (" + result.costs.name + "), which nothing here has measured",
      measured
          ? " Seconds are measured at N = " + short_sizes(result.intervals, result.problem.dimension()) + "."
          : ""));
  if (!candidates.empty()) {
    document.table(table);
    const std::optional<int> steps = candidates[0].steps();
    document.paragraph(
        fmt::format("Recommended: {}. {} Run it with:", candidate_name(candidates[0]),
                    steps ? fmt::format("It was run on your problem: a step leaves {:.4f} of the residual "
                                        "(measured, the mean), so 1e-10 takes {} steps.",
                                        *candidates[0].measured_factor, *steps)
                          : "It has not been run."));
    document.code(solve_command(candidates[0], result));
  } else {
    document.paragraph("Nothing that was tried converges.");
  }
  set_data(document, result);
  return document;
}

Figure picture(const ExploreResult& result) {
  Figure figure{"cost",
                "Convergence against cost",
                "modelled cost of a cycle, in residual evaluations",
                "convergence factor ρ",
                {{"designed", Figure::Series::Style::points},
                 {"classical", Figure::Series::Style::points, 2},
                 {"Pareto front", Figure::Series::Style::line, 6},
                 {"recommended", Figure::Series::Style::marks, 1}}};
  figure.log_x = figure.log_y = true;
  for (const Candidate& candidate : result.candidates) {
    const std::array point{candidate.cost, std::max(candidate.factor, 1e-4)};
    const Labels& labels = candidate.method.labels;
    const bool is_designed = labels.smoother.starts_with("optimal") || is_weight_list(labels.omega);
    figure.series[is_designed ? 0 : 1].points.push_back(point);
    if (candidate.pareto) figure.series[2].points.push_back(point);
    if (figure.series[3].points.empty()) figure.series[3].points.push_back(point);
  }
  std::sort(figure.series[2].points.begin(), figure.series[2].points.end());
  return figure;
}

std::string candidate_name(const Candidate& candidate) {
  const Problem& method = candidate.method;
  const std::string& omega = method.labels.omega;
  return fmt::format("{}{} {}({},{}){}", method.labels.smoother,
                     omega.empty() ? "" : (is_weight_list(omega) ? ", designed weights" : ", ω " + omega),
                     cycle_name(method.cycle), method.pre, method.post,
                     std::array{"", " in CG", " in GMRES"}[static_cast<std::size_t>(candidate.krylov)]);
}

}  // namespace lfa::detail
