#include "reports/explore.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/parts/result_json.hpp"

namespace lfa::detail {
namespace {

std::string shell_word(const std::string& text) {
  const auto plain = [](char c) { return is_letter(c) || is_digit(c) || contains("-+=:,./", {&c, 1}); };
  return std::all_of(text.begin(), text.end(), plain) ? text : "'" + replace_all(text, "'", "'\\''") + "'";
}

/// "2" where all axes agree, else "1x2".
std::string short_sizes(const Offset& sizes, int dimension) {
  return sizes_text(
      sizes, std::count(sizes.begin(), sizes.begin() + dimension, sizes[0]) == dimension ? 1 : dimension);
}

/// The command that solves with a method.
std::string solve_command(const Problem& method, const Offset& intervals) {
  const int dimension = method.dimension();
  auto options = method.labels.options;
  options.emplace_back("smoother", method.labels.smoother);
  if (!method.labels.omega.empty()) options.emplace_back("omega", method.labels.omega);
  options.insert(options.end(), {{"pre", std::to_string(method.pre)}, {"post", std::to_string(method.post)}});
  if (method.coarsening != on_axes(dimension, 2, 1))
    options.emplace_back("coarsening", short_sizes(method.coarsening, dimension));
  if (method.matrix() == nullptr)
    options.emplace_back("n", short_sizes(intervals_for(method, intervals), dimension));
  std::string command = "lfa-design solve";
  for (const auto& [option, value] : options)
    command += " --" + option + (value.empty() ? "" : " " + shell_word(value));
  return command;
}

/// "optimal:pattern=9 V(1,1)".
std::string candidate_name(const Candidate& candidate) {
  const Problem& method = candidate.method;
  return fmt::format("{}{} V({},{})", method.labels.smoother,
                     method.labels.omega.empty() ? "" : ", ω " + method.labels.omega, method.pre,
                     method.post);
}

void set_data(Document& document, const ExploreResult& result) {
  Json json = start("explore");
  json.update({{"operator", system_json(finest_operator(result.problem), true)},
               {"n", short_sizes(result.intervals, result.problem.dimension())},
               {"tried", result.tried},
               {"interrupted", result.interrupted},
               {"recommendation", nullptr},
               {"candidates", Json::array()}});
  for (const Candidate& candidate : result.candidates) {
    const Problem& method = candidate.method;
    json["candidates"].push_back({{"smoother", method.labels.smoother},
                                  {"omega", method.labels.omega.empty() ? "default" : method.labels.omega},
                                  {"pre", method.pre},
                                  {"post", method.post},
                                  {"coarsening", short_sizes(method.coarsening, method.dimension())},
                                  {"convergence_factor", candidate.factor},
                                  {"levels", candidate.levels},
                                  {"cost", candidate.cost},
                                  {"work_per_digit", candidate.work_per_digit},
                                  {"pareto", candidate.pareto},
                                  {"seconds_per_digit", or_null(candidate.seconds_per_digit)},
                                  {"run", solve_command(method, result.intervals)}});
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
  Table table{{"rank", "method", "coarsening", "ρ", "grids", "cost", "work/digit", "Pareto"}, {}};
  if (measured) table.columns.emplace_back("s/digit");
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const Candidate& c = candidates[i];
    if (i >= leaders && !c.pareto && !c.seconds_per_digit) continue;
    table.rows.push_back(
        {std::to_string(i + 1), candidate_name(c), short_sizes(c.method.coarsening, c.method.dimension()),
         fmt::format("{:.4f}", c.factor), std::to_string(c.levels), fmt::format("{:.1f}", c.cost),
         fmt::format("{:.1f}", c.work_per_digit), c.pareto ? "yes" : ""});
    if (measured)
      table.rows.back().push_back(c.seconds_per_digit ? fmt::format("{:.4f}", *c.seconds_per_digit) : "");
  }
  document.paragraph(fmt::format(
      "{} of {} candidates converge; --format csv lists them all. ρ is computed on the stated number of "
      "grids. Cost and work are "
      "modelled, in residual evaluations.{}",
      candidates.size(), result.tried,
      measured
          ? " Seconds are measured at N = " + short_sizes(result.intervals, result.problem.dimension()) + "."
          : ""));
  if (!candidates.empty()) {
    document.table(table);
    document.paragraph("Recommended: " + candidate_name(candidates[0]) + ". Run it with:");
    document.code(solve_command(candidates[0].method, result.intervals));
  }
  set_data(document, result);
  return document;
}

Figure picture(const ExploreResult& result) {
  Figure figure{"cost",
                "Convergence against cost",
                "modelled cost of a V-cycle, in residual evaluations",
                "convergence factor ρ",
                {{"designed stencils", Figure::Series::Style::points},
                 {"classical smoothers", Figure::Series::Style::points, 2},
                 {"Pareto front", Figure::Series::Style::line, 6},
                 {"recommended", Figure::Series::Style::marks, 1}}};
  figure.log_x = figure.log_y = true;
  for (const Candidate& candidate : result.candidates) {
    const std::array point{candidate.cost, std::max(candidate.factor, 1e-4)};
    figure.series[candidate.method.labels.smoother.starts_with("optimal") ? 0 : 1].points.push_back(point);
    if (candidate.pareto) figure.series[2].points.push_back(point);
    if (figure.series[3].points.empty()) figure.series[3].points.push_back(point);
  }
  std::sort(figure.series[2].points.begin(), figure.series[2].points.end());
  return figure;
}

}  // namespace lfa::detail
