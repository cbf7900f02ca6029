#include "reports/table.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/result_json.hpp"

namespace lfa::detail {
namespace {

Json smoother_rows(const std::vector<SmootherRow>& rows) {
  Json list = Json::array();
  for (const SmootherRow& row : rows) {
    Json& item = list.emplace_back(Json{{"smoother", row.smoother},
                                        {"operator", row.op},
                                        {"smoothing_factor", row.factor},
                                        {"omega", row.omega}});
    if (!row.factor_form.empty())
      item["closed_form"] = {{"smoothing_factor", row.factor_form},
                             {"status", row.proved ? "proved" : "identified"}};
    if (!row.omega_form.empty()) item["closed_form"]["omega"] = row.omega_form;
  }
  return list;
}

void add_proved_rows(Document& document, const PaperTables& tables) {
  Table table{{"smoother", "operator", "coarse operator", "ν=1", "ν=2", "ν=3", "ν=4"}, {}};
  for (const TwoGridRow& row : tables.two_grid) {
    if (row.proved.empty()) return;
    auto& line = table.rows.emplace_back(std::vector{row.smoother, row.op, row.coarse_operator});
    for (const auto& bounds : row.proved)
      line.push_back(bounds ? fmt::format("{} to {}", bounds->lower.to_double(), bounds->upper.to_double())
                            : "not proved");
  }
  document.heading("Bounds on those factors (proved)");
  document.table(table);
}

void set_data(Document& document, const PaperTables& tables, const Sampling& sampling) {
  Json json = start("table");
  if (sampling.samples != 0) json["method"] = {{"samples", sampling.samples}, {"shift", sampling.shift}};
  json.update(
      {{"smoothers", smoother_rows(tables.stencils)}, {"classical", smoother_rows(tables.classical)}});
  Json records = Json::array();
  for (const char* key : {"smoothers", "classical"})
    for (const Json& row : json[key]) {
      records.push_back(record_with({{"table", key}}, row));
      if (row.contains("closed_form")) records.back()["closed_form"] = row["closed_form"]["smoothing_factor"];
    }
  for (const TwoGridRow& row : tables.two_grid) {
    const Json item{{"smoother", row.smoother},
                    {"operator", row.op},
                    {"coarse_operator", row.coarse_operator},
                    {"omega", row.omega},
                    {"convergence_factors", row.factors},
                    {"printed", row.printed},
                    {"matches_print", row.matches_print()},
                    {"two_grid_omega", row.two_grid_omega},
                    {"two_grid_best", row.two_grid_best}};
    json["two_grid"].push_back(item);
    for (const auto& bounds : row.proved)
      json["two_grid"].back()["proved"].push_back(bounds ? bounds_json(*bounds) : Json());
    for (std::size_t i = 0; i < row.factors.size(); ++i)
      records.push_back(
          record_with(record_with({{"table", "two_grid"}}, item),
                      {{"nu", i + 1}, {"convergence_factor", row.factors[i]}, {"printed", row.printed[i]}}));
  }
  json["differences"] = tables.differences;
  finish(document, json, records);
}

}  // namespace

Document describe(const PaperTables& tables, const Sampling& sampling) {
  Document document{.notes = tables.notes};
  const auto six = [](double value) { return fmt::format("{:.6f}", value); };
  Table stencils{{"smoother", "operator", "μ_opt", "ω_opt", "closed form of μ_opt", "of ω_opt", ""}, {}};
  for (const SmootherRow& row : tables.stencils)
    stencils.rows.push_back({row.smoother, row.op, six(row.factor), six(row.omega), row.factor_form,
                             row.omega_form, row.proved ? "proved" : "identified"});
  document.heading("Stencil smoothers at their best ω (computed)");
  document.table(stencils);
  Table classical{{"smoother", "operator", "μ", "ω", "matches to 12 digits"}, {}};
  for (const SmootherRow& row : tables.classical)
    classical.rows.push_back({row.smoother, row.op, six(row.factor), six(row.omega), row.factor_form});
  document.heading("Classical smoothers at their default ω, one sweep (computed)");
  document.table(classical);
  Table two_grid{{"smoother", "operator", "coarse operator", "ν=1", "ν=2", "ν=3", "ν=4", "as printed?",
                  "best ω (ν=1)", "its ρ"},
                 {}};
  for (const TwoGridRow& row : tables.two_grid) {
    if (row.coarse_operator != "galerkin") {
      auto& printed = two_grid.rows.emplace_back(std::vector<std::string>{row.smoother, row.op, "(printed)"});
      for (const double value : row.printed) printed.push_back(fmt::format("{:.3f}", value));
      printed.resize(two_grid.columns.size());
    }
    auto& line = two_grid.rows.emplace_back(std::vector<std::string>{"", "", row.coarse_operator});
    for (const double value : row.factors) line.push_back(fmt::format("{:.4f}", value));
    line.insert(line.end(),
                {row.matches_print() ? "yes" : "differs", six(row.two_grid_omega), six(row.two_grid_best)});
  }
  document.heading(fmt::format("Two-grid factors for ν sweeps at ω_opt: Table 1 of He, Liu and Wang ({})",
                               sampling.samples == 0 ? "computed" : "sampled"));
  document.table(two_grid);
  add_proved_rows(document, tables);
  document.heading("Where the paper differs");
  for (const std::string& difference : tables.differences) document.paragraph(difference);
  set_data(document, tables, sampling);
  return document;
}

}  // namespace lfa::detail
