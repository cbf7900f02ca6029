#include "reports/verify.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/measured.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/parts/result_json.hpp"
#include "reports/plots/figures.hpp"

namespace lfa::detail {
namespace {

void set_data(Document& document, const VerifyResult& result) {
  Json json = solver_json("verify", result.setup);
  json.update({{"predicted", result.predicted},
               {"measured", result.measured.rate},
               {"agrees", result.agrees},
               {"tolerance", result.tolerance},
               {"predicted_levels", result.predicted_levels},
               {"prediction", result.sampling.samples == 0 ? "computed" : "sampled"},
               {"cycles", result.measured.history.size()}});
  add_qualifiers(json,
                 {{"predicted", {.at_least = result.predicted_at_least, .rough = result.predicted_rough}}});
  if (result.setup.discrete.diffusion || result.setup.plan.problem.variation() != nullptr)
    json["prediction"] = "estimate";
  if (!result.agrees) json["reason"] = result.reason;
  if (const auto& walls = result.walls) {
    json["periodic_rate"] = or_null(walls->periodic_rate);
    json["slowest_error"] = {
        {"place",
         std::vector(walls->place.begin(), walls->place.begin() + result.setup.plan.problem.dimension())},
        {"field", walls->field},
        {"face", face_name(walls->face)},
        {"cells_from_face", walls->cells_away}};
  }
  if (result.slowest) json["slowest_error"].update(slowest_error_json(*result.slowest));
  finish(document, json, Json::array({json}));
}

}  // namespace

Document describe(const VerifyResult& result) {
  const SolverSetup& setup = result.setup;
  Document document{.notes = setup.notes, .answer_is_no = !result.agrees && !result.is_faster_with_walls};
  document.heading(
      fmt::format("Check of {} on {}: the solver {} the prediction", smoother_name(setup.plan.problem),
                  operator_name(setup.plan.problem),
                  result.is_faster_with_walls ? "beats" : (result.agrees ? "agrees with" : "misses")));
  add_source(document, setup.plan.problem);
  document.paragraph(
      fmt::format("Grid: {}. Cycle: {}.", grid_text(setup),
                  cycle_text(setup.plan.problem, setup.plan.method.hierarchy.levels[0], setup.plan.levels)));
  if (!setup.plan.choice.empty()) document.paragraph("Chosen: " + setup.plan.choice);
  document.table(
      {{},
       {omega_row(setup.plan.problem, setup.plan.method),
        {"predicted",
         supremum_text({result.predicted, {}, result.predicted_at_least, false, result.predicted_rough}, 4),
         fmt::format("{}, {} grids",
                     setup.discrete.diffusion || setup.plan.problem.variation() != nullptr
                         ? "estimate"
                         : factor_kind(result.sampling),
                     result.predicted_levels)},
        {"measured", fixed(result.measured.rate, 4),
         fmt::format("asymptotic rate after {} cycles", result.measured.history.size())},
        {"agrees", result.agrees ? "yes" : "no",
         fmt::format("within {}{}", result.tolerance, setup.discrete.matrix ? ", or faster" : "")}}});
  if (!result.agrees) document.paragraph("Likely reason: " + result.reason + ".");
  set_data(document, result);
  return document;
}

Figure picture(const VerifyResult& result) {
  if (result.slowest) return picture(*result.slowest);
  const std::vector<double>& history = result.measured.history;
  Figure figure{
      "rate",
      "The measured rate beside the prediction",
      "cycle",
      "reduction of the residual",
      {{"measured"},
       level_line("predicted", 1, static_cast<double>(history.size()) + 0.01, result.predicted, 1)}};
  for (std::size_t k = 0; k < history.size(); ++k)
    figure.series[0].points.push_back({static_cast<double>(k + 1), history[k]});
  return figure;
}

}  // namespace lfa::detail
