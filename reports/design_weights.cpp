#include "reports/design_weights.hpp"

#include <fmt/format.h>

#include <fmt/ranges.h>

#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/measured.hpp"
#include "reports/parts/method_options.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/parts/result_json.hpp"
#include "reports/parts/worst_row.hpp"

namespace lfa::detail {
namespace {

/// One record for each member of the patch, or for each stage.
Json weight_records(const WeightResult& result) {
  const Level& level = result.method.hierarchy.levels[0];
  const std::vector<Sweep> sweeps = all_sweeps(level);
  Json records = Json::array();
  for (std::size_t i = 0; i < result.weights.members.size(); ++i) {
    const PatchStage::Member& member = sweeps[0][0].as<PatchStage>()->members[i];
    const Unknown& unknown = level.crystal.unknowns[member.unknown];
    Json& record = records.emplace_back(Json{{"unknown", unknown.name}});
    for (int axis = 0; axis < level.crystal.dimension; ++axis)
      record[std::string(1, "xyz"[axis])] = member.cell[axis] + unknown.position[axis].to_double();
    record["weight"] = member.weight;
  }
  for (std::size_t grid = 0; grid <= result.weights.coarse_stages.size(); ++grid) {
    const std::vector<Sweep> own = all_sweeps(result.method.hierarchy.levels[grid]);
    for (std::size_t i = 0; i < result.weights.stages.size(); ++i)
      for (std::size_t k = 0; k < own[i].size(); ++k)
        records.push_back(
            record_with(result.weights.coarse_stages.empty() ? Json::object() : Json{{"grid", grid + 1}},
                        {{"sweep", i + 1}, {"stage", k + 1}, {"weight", own[i][k].weight}}));
  }
  return records;
}

/// What --free has added, in the text and in the file.
void add_freed(Document& document, Json& json, const DesignedWeights& weights) {
  if (!weights.coarse_stages.empty()) {
    json["coarse_stage_factors"] = weights.coarse_stages;
    document.paragraph(
        "Grid 1 is the finest. The weights of the last grid that is listed hold for all further ones.");
  }
  if (!weights.corrections.empty()) {
    json["correction_weights"] = weights.corrections;
    document.paragraph(fmt::format("The coarse-grid correction is multiplied by {:.6g}.",
                                   fmt::join(weights.corrections, ", then by ")));
  }
  if (!weights.transfers) return;
  for (const auto& [name, stencil] :
       {std::pair("interpolation", weights.transfers->first), {"restriction", weights.transfers->second}}) {
    json[name] = system_json(stencil, true);
    document.stencil(std::string(name) + " =",
                     layout(stencil, [](const Rational& x) { return fixed(x.to_double(), 6); }));
  }
}

/// Members with the same weight are one class, which is shown by the last of them.
Table weight_table(const Json& records) {
  Table table;
  for (const auto& item : records[0].items()) table.columns.push_back(item.key());
  for (auto record = records.begin(); record != records.end(); ++record) {
    if (record->contains("unknown") && std::any_of(record + 1, records.end(), [&](const Json& later) {
          return later["weight"] == (*record)["weight"];
        }))
      continue;
    std::vector<std::string>& row = table.rows.emplace_back();
    for (const Json& value : *record)
      row.push_back(value.is_string() ? value.get<std::string>()
                                      : fmt::format("{:.6g}", value.get<double>()));
  }
  return table;
}

}  // namespace

Document describe(const WeightResult& result) {
  const Problem& problem = result.request.problem;
  const Level& level = result.method.hierarchy.levels[0];
  const std::string kind = factor_kind(problem.sampling);
  const Json records = weight_records(result);
  Document document{.notes = result.notes};
  document.heading(
      fmt::format("Best found weights of {} for {}", smoother_name(problem), operator_name(problem)));
  add_source(document, problem);
  document.paragraph(fmt::format(
      "Cycle: {}. The weights include ω.{}", cycle_text(problem, level, problem.levels),
      result.weights.members.empty()
          ? ""
          : " Each holds for its unknown, in cells from the patch's anchor, and for the symmetric ones."));
  document.table(weight_table(records));
  Json json = with_method("design", problem, level, nullptr);
  json.update({{"kind", result.weights.members.empty() ? "stage weights" : "patch weights"},
               {"options", stored_options(problem)}});
  add_freed(document, json, result.weights);
  Table facts{{},
              {{"convergence factor ρ", supremum_text(result.convergence, 6), kind + ", per cycle"},
               {"ρ with one ω", fixed(result.plain_convergence, 6),
                fmt::format("{}, at the best found ω = {}", kind, fixed(result.plain_omega, 6))}}};
  if (!std::isnan(result.smoothing.value))
    facts.rows.push_back({"smoothing factor μ", supremum_text(result.smoothing, 9), kind + ", per sweep"});
  for (const auto& row : polynomial_rows(level)) facts.rows.push_back(row);
  if (result.deeper_grids > 0) {
    facts.rows.push_back({fmt::format("ρ on {} grids", result.deeper_grids), supremum_text(result.deeper, 6),
                          "computed supremum, with these weights"});
    json["deeper"] = {{"levels", result.deeper_grids}, {"convergence_factor", result.deeper.value}};
  }
  if (result.worst_row) add_worst_row(facts, *result.worst_row);
  add_facts_and_measurement(document, facts, result.measured);
  json["method"]["smoother"] = problem.labels.smoother;
  if (result.weights.members.empty())
    json["stage_factors"] = result.weights.stages;
  else
    json["patch_weights"] = result.weights.members;
  json.update({{"weights", records},
               {"objective", result.request.goal.whole_cycle ? "two-grid" : "smoothing"},
               {"smoothing_factor", result.smoothing.value},
               {"convergence_factor", result.convergence.value},
               {"status", "best found"},
               {"plain_omega", result.plain_omega},
               {"plain_convergence_factor", result.plain_convergence}});
  add_qualifiers(json, {{"smoothing_factor", result.smoothing},
                        {"convergence_factor", result.convergence},
                        {"deeper", result.deeper}});
  if (result.worst_row) add_worst_row(json, *result.worst_row);
  add_measurement(json, result.measured);
  finish(document, json, records);
  return document;
}

}  // namespace lfa::detail
