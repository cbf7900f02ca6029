#include "reports/analyze.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/text.hpp"
#include "optimize/check/proof_file.hpp"
#include "reports/formats/latex.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/measured.hpp"
#include "reports/parts/method_options.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/parts/result_json.hpp"
#include "reports/parts/symbolic.hpp"
#include "reports/parts/theorem_text.hpp"
#include "tasks/solver/grid_data.hpp"

namespace lfa::detail {
namespace {

void add_symbols(Document& document, const std::vector<SymbolText>& symbols) {
  document.heading("Symbols");
  std::string latex;
  for (const SymbolText& symbol : symbols) {
    document.code(fmt::format("{}\u0303 = {}", symbol.name, symbol.text));
    document.blocks.back().plain = true;
    latex += latex_formula(fmt::format("\\widetilde{{{}}}(\\theta) = {}", symbol.name, symbol.latex));
  }
  document.blocks.push_back({Document::Block::Kind::latex, latex});
  document.blocks.push_back({Document::Block::Kind::paragraph, "For SymPy:", {}, {}, true});
  for (const SymbolText& symbol : symbols)
    document.blocks.push_back(
        {Document::Block::Kind::code, symbol.name + " = " + symbol.sympy, {}, {}, true});
}

/// ‖e_k‖_A ≤ 2 ((√κ - 1)/(√κ + 1))^k ‖e_0‖_A, solved for a reduction of 1e-10.
std::optional<int> cg_steps(const AnalysisResult::Spectrum& spectrum) {
  if (!spectrum.symmetric || !spectrum.condition()) return std::nullopt;
  const double root = std::sqrt(*spectrum.condition());
  return root <= 1 ? 1 : static_cast<int>(std::ceil(std::log(2e10) / std::log((root + 1) / (root - 1))));
}

Json spectrum_json(const AnalysisResult::Spectrum& spectrum) {
  const std::optional<int> steps = cg_steps(spectrum);
  return {{"smallest", spectrum.range.low},
          {"largest", spectrum.range.high},
          {"condition", or_null(spectrum.condition())},
          {"symmetric", spectrum.symmetric},
          {"cg_steps", steps ? Json(*steps) : Json()}};
}

void add_spectrum(Table& facts, const std::string& of, const AnalysisResult::Spectrum& spectrum,
                  const std::string& kind) {
  facts.rows.push_back({"spectrum of M A, " + of,
                        fmt::format("{} to {}", fixed(spectrum.range.low, 6), fixed(spectrum.range.high, 6)),
                        kind + (spectrum.symmetric ? "" : "; real parts, since it is not symmetric")});
  if (!spectrum.condition()) return;
  const std::optional<int> steps = cg_steps(spectrum);
  facts.rows.push_back(
      {"condition number, " + of, fixed(*spectrum.condition(), 6),
       steps ? fmt::format("CG needs at most {} steps for 1e-10", *steps) : "of the real parts"});
}

std::string remedy_command(const Problem& method) {
  OptionWords more;
  if (method.sampling.samples != 0) more.emplace_back("samples", std::to_string(method.sampling.samples));
  if (method.sampling.shift != 0) more.emplace_back("shift", full(method.sampling.shift));
  return analysis_command(method, more);
}

void add_diagnosis(Document& document, const Diagnosis& diagnosis) {
  document.paragraph(diagnosis.reason);
  if (!diagnosis.remedy)
    return document.paragraph("No quick remedy was found. `explore` compares many methods.");
  const Diagnosis::Remedy& remedy = *diagnosis.remedy;
  document.paragraph(fmt::format(
      "Try {}. That gives ρ = {} ({}, {} grids):", remedy.change, supremum_text(remedy.convergence, 4),
      remedy.method.sampling.samples == 0 ? "computed" : "sampled", remedy.method.levels));
  document.code(remedy_command(remedy.method));
}

Json diagnosis_json(const Diagnosis& diagnosis) {
  const auto& remedy = diagnosis.remedy;
  return {{"cause", diagnosis.cause_name()},
          {"reason", diagnosis.reason},
          {"run", remedy ? Json(remedy_command(remedy->method)) : Json()},
          {"convergence_factor", remedy ? Json(remedy->convergence.value) : Json()}};
}

void add_proved_factors(Document& document, const CycleTheorem& theorem) {
  Table table{{"factor", "at least", "at most", "closed form"}, {}};
  for (const FactorKind kind : factor_kinds)
    if (const auto& bounds = theorem.of(kind))
      table.rows.push_back(
          {kind == FactorKind::smoothing ? "smoothing μ" : "convergence ρ",
           decimal_bound(bounds->lower, bounds->upper, false),
           decimal_bound(bounds->lower, bounds->upper, true),
           bounds->closed_form ? bounds->closed_form->to_string() + " (identified)" : "none found"});
  if (table.rows.empty()) return;
  document.heading(fmt::format("Proved bounds at ω = {}", theorem.method.omega.to_string()));
  document.table(table);
}

/// 0 unless the finest grid's first stage has patches.
std::size_t patch_size(const AnalysisResult& result) {
  const Stage stage = all_sweeps(result.method.hierarchy.levels[0])[0][0];
  return stage.as<PatchStage>() == nullptr ? 0 : stage.as<PatchStage>()->members.size();
}

Json factors_json(const AnalysisResult& result) {
  Json json{{"omega", result.method.omega},
            {"smoothing_factor", result.smoothing.value},
            {"convergence_factor", result.convergence.value}};
  if (result.exact_coarsest) json["exact_coarsest_factor"] = *result.exact_coarsest;
  if (result.norm) json["convergence_norm"] = result.norm->value;
  add_qualifiers(json, {{"smoothing_factor", result.smoothing},
                        {"convergence_factor", result.convergence},
                        {"convergence_norm", result.norm.value_or(Peak{})}});
  for (std::size_t i = 0; i < result.by_depth.size(); ++i)
    json["by_depth"].push_back({{"levels", i + 2},
                                {"convergence_factor", result.by_depth[i].value},
                                {"rough", result.by_depth[i].rough},
                                {"at_least", result.by_depth[i].at_least}});
  if (!result.spectra.empty()) json["spectrum"] = spectrum_json(result.spectra[0]);
  if (result.spectra.size() > 1) json["spectrum"]["cycle"] = spectrum_json(result.spectra[1]);
  add_measurement(json, result.measured);
  json["h_ellipticity"] = or_null(result.h_ellipticity);
  json["factors"] = result.problem.sampling.samples == 0 ? "computed" : "sampled";
  if (const auto& frozen = result.frozen) {
    json["factors"] = "estimate";
    json["worst_place"] =
        std::vector(frozen->place.begin(), frozen->place.begin() + result.problem.dimension());
    json.update(frozen->row < 0 ? Json{{"frozen_coefficient", frozen->k}}
                                : Json{{"worst_row", frozen->row + 1}});
  }
  return json;
}

void set_data(Document& document, const AnalysisResult& result, const std::vector<SymbolText>& symbols) {
  const int dimension = result.problem.dimension();
  Json json = with_method("analyze", result.problem, result.method.hierarchy.levels[0], &result.method);
  json.update(factors_json(result));
  if (const std::size_t size = patch_size(result); size > 0) json["patch_size"] = size;
  if (result.diagnosis) json["diagnosis"] = diagnosis_json(*result.diagnosis);
  json["worst_frequency"] =
      std::isnan(result.smoothing.value) ? Json() : frequency_json(result.smoothing.theta, dimension);
  json["worst_cycle_frequency"] =
      std::isnan(result.convergence.value) ? Json() : frequency_json(result.convergence.theta, dimension);
  if (!result.problem.ranges.empty()) json["tuned_parameters"] = parameters_json(result.problem, true);
  for (const SymbolText& symbol : symbols)
    json["symbolic"][symbol.name] = {{"text", symbol.text}, {"latex", symbol.latex}, {"sympy", symbol.sympy}};
  if (result.theorem) json.update(theorem_json(*result.theorem));
  if (result.proved) json.update(cycle_theorem_json(*result.proved));
  Json record = record_with(json, parameters_json(result.problem, true));
  if (result.theorem) record.update(json["bounds"]);
  for (const FactorKind kind : factor_kinds)
    if (result.proved && result.proved->of(kind))
      for (const std::string end : {"lower", "upper"})
        record[factor_key(kind) + ("_" + end)] = json["proved"][factor_key(kind)][end];
  finish(document, json, result.by_depth.empty() ? Json::array({record}) : json["by_depth"]);
}

void set_data(Document& document, const SweepResult& result) {
  const AnalysisResult& first = result.analyses[0];
  Json json = start("analyze");
  json["method"] = with_method("", first.problem, first.method.hierarchy.levels[0], &first.method)["method"];
  json["swept"] = result.names;
  for (std::size_t i = 0; i < result.analyses.size(); ++i) {
    Json row = factors_json(result.analyses[i]);
    Json values;
    for (std::size_t k = 0; k < result.names.size(); ++k)
      values[result.names[k]] = result.values[i][k].to_double();
    row.update(record_with(values, parameters_json(result.analyses[i].problem, true)));
    json["rows"].push_back(record_with(values, row));
  }
  finish(document, json, json["rows"]);
}

}  // namespace

Document describe(const AnalysisResult& result, bool symbolic) {
  const Problem& problem = result.problem;
  const std::string kind = result.frozen ? "estimate" : factor_kind(result.problem.sampling);
  const int dimension = problem.dimension();
  Document document{.notes = result.notes};
  document.heading(fmt::format("Analysis of {} on {}", smoother_name(problem), operator_name(problem)));
  add_source(document, problem);
  if (!problem.lacks_transfers())
    document.paragraph("Cycle: " + cycle_text(problem, result.method.hierarchy.levels[0], problem.levels) +
                       ".");
  if (const std::size_t size = patch_size(result); size > 0)
    document.paragraph(fmt::format("A patch holds {} unknowns.", size));
  if (const auto& frozen = result.frozen; frozen && frozen->row >= 0) {
    document.paragraph(
        fmt::format("The coefficients are frozen at the worst place: row {}, the grid point {}.",
                    frozen->row + 1, place_text(frozen->place, dimension)));
    add_stencil(document, "There A", frozen->hierarchy.levels[0].op.scalar());
  } else if (frozen) {
    std::vector<std::string> values;
    for (const double k : frozen->k) values.push_back(fmt::format("{:.4g}", k));
    document.paragraph(fmt::format("The coefficient is frozen at its worst place, {}, where k = ({}).",
                                   place_text(frozen->place, dimension), join(values, ", ")));
  }
  Table facts;
  for (const auto& range : problem.ranges)
    facts.rows.push_back(
        {range.first, fixed(problem.variables.at(range.first).to_double(), 6), "best found"});
  if (!problem.labels.has_formula || result.method.omega != 1)
    for (const auto& row : weight_rows(problem, result.method)) facts.rows.push_back(row);
  if (!std::isnan(result.smoothing.value))
    facts.rows.push_back({"smoothing factor μ", supremum_text(result.smoothing, 9),
                          kind + ", per sweep, at θ = " + frequency_text(result.smoothing.theta, dimension)});
  if (!problem.lacks_transfers())
    facts.rows.push_back({"convergence factor ρ",
                          supremum_text(result.convergence, result.problem.sampling.samples == 0 ? 6 : 9),
                          kind + ", per cycle"});
  if (result.exact_coarsest)
    facts.rows.push_back(
        {"ρ with an exact last grid", fixed(*result.exact_coarsest, 6), "computed supremum, per cycle"});
  if (result.norm)
    facts.rows.push_back({"spectral norm", supremum_text(*result.norm, 6), kind + ", per cycle"});
  if (result.h_ellipticity)
    facts.rows.push_back({"h-ellipticity", fixed(*result.h_ellipticity, 6), "computed"});
  for (std::size_t i = 0; i < result.spectra.size(); ++i)
    add_spectrum(facts, i == 0 ? "one sweep" : "the cycle", result.spectra[i],
                 result.frozen ? "estimate" : (problem.sampling.samples == 0 ? "computed" : "sampled"));
  add_facts_and_measurement(document, facts, result.measured);
  Table depths{{"grids", "ρ"}, {}};
  for (const Peak& peak : result.by_depth)
    depths.rows.push_back({std::to_string(depths.rows.size() + 2), supremum_text(peak, 6)});
  if (!depths.rows.empty()) document.table(depths);
  if (result.diagnosis) add_diagnosis(document, *result.diagnosis);
  const std::vector<SymbolText> symbols = symbolic ? symbol_texts(result) : std::vector<SymbolText>{};
  if (symbolic) add_symbols(document, symbols);
  if (result.proved) add_proved_factors(document, *result.proved);
  if (result.theorem) add_theorem(document, *result.theorem);
  set_data(document, result, symbols);
  return document;
}

Figure depth_figure(const AnalysisResult& result) {
  Figure depths{"depth",
                "The factor against the number of grids",
                "grids",
                "convergence factor ρ",
                {{"", Figure::Series::Style::joined_points}}};
  for (const Peak& peak : result.by_depth) {
    depths.series[0].points.push_back({static_cast<double>(depths.categories.size()), peak.value});
    depths.categories.push_back(std::to_string(depths.categories.size() + 2));
  }
  return depths;
}

Document describe(const SweepResult& result) {
  const AnalysisResult& first = result.analyses[0];
  Document document;
  document.heading(
      fmt::format("Analysis of {} on {}", smoother_name(first.problem), operator_name(first.problem)));
  document.paragraph(
      fmt::format("Cycle: {}. Factors: {}.",
                  cycle_text(first.problem, first.method.hierarchy.levels[0], first.problem.levels),
                  first.frozen ? "estimates, with the coefficient frozen at its worst place"
                               : factor_kind(first.problem.sampling)));
  Table table{result.names, {}};
  for (const auto& range : first.problem.ranges) table.columns.push_back(range.first + " (best found)");
  table.columns.insert(table.columns.end(), {"ω", "μ", "ρ"});
  if (first.norm) table.columns.emplace_back("norm");
  for (std::size_t i = 0; i < result.analyses.size(); ++i) {
    const AnalysisResult& one = result.analyses[i];
    auto& row = table.rows.emplace_back();
    for (const Rational& value : result.values[i]) row.push_back(fixed(value.to_double(), 6));
    for (const auto& range : one.problem.ranges)
      row.push_back(fixed(one.problem.variables.at(range.first).to_double(), 6));
    row.insert(row.end(), {fixed(one.method.omega, 6),
                           std::isnan(one.smoothing.value) ? "none" : supremum_text(one.smoothing, 6),
                           supremum_text(one.convergence, 6)});
    if (one.norm) row.push_back(supremum_text(*one.norm, 6));
    for (const std::string& note : notes_on(one.problem))
      if (std::find(document.notes.begin(), document.notes.end(), note) == document.notes.end())
        document.notes.push_back(note);
  }
  document.table(table);
  set_data(document, result);
  return document;
}

Figure picture(const SweepResult& result) {
  const Figure::Series::Style style =
      result.names.size() == 1 ? Figure::Series::Style::joined_points : Figure::Series::Style::points;
  Figure figure{"sweep",
                "Factors against " + result.names.back(),
                result.names.back(),
                "factor",
                {{"smoothing factor μ", style}, {"convergence factor ρ", style, 1}}};
  for (std::size_t i = 0; i < result.analyses.size(); ++i) {
    figure.series[0].points.push_back(
        {result.values[i].back().to_double(), result.analyses[i].smoothing.value});
    figure.series[1].points.push_back(
        {result.values[i].back().to_double(), result.analyses[i].convergence.value});
  }
  return figure;
}

}  // namespace lfa::detail
