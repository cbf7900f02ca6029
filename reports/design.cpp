#include "reports/design.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/text.hpp"
#include "optimize/check/proof_file.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/measured.hpp"
#include "reports/parts/method_options.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/parts/result_json.hpp"
#include "reports/parts/theorem_text.hpp"
#include "reports/parts/worst_row.hpp"

namespace lfa::detail {
namespace {

/// The factor between a designed sweep and its integers.
double integer_scale(const SystemStencil& sweep, const SystemStencil& integers) {
  for (const auto& place : integers.places())
    for (const auto& [offset, value] : integers.at(place).entries())
      return (sweep.at(place).at(offset) / value).to_double();
  return 0;
}

void add_designed_stencils(Document& document, const DesignResult& result) {
  const DesignedStencils& stencils = result.stencils;
  for (std::size_t i = 0; i < stencils.sweeps.size(); ++i) {
    const std::string name = stencils.sweeps.size() == 1 ? "M" : fmt::format("M{}", i + 1);
    if (stencils.integers.empty()) {
      add_system(document, name, stencils.sweeps[i], result.problem.crystal().names());
      continue;
    }
    const double scale = integer_scale(stencils.sweeps[i], stencils.integers[i]);
    const Rational simple =
        simplest_near(Rational::from_double(scale), Rational::from_double(std::abs(scale) * 1e-15));
    const std::string factor = bit_size(simple) <= 36 ? simple.to_string() : fmt::format("{:.12g}", scale);
    if (stencils.integers[i].is_scalar())
      document.stencil(scaled_label(name, factor), layout(stencils.integers[i].scalar(), entry_text));
    else
      add_system(document, fmt::format("{} / {}", name, factor), stencils.integers[i],
                 result.problem.crystal().names());
  }
}

void set_data(Document& document, const DesignResult& result) {
  const DesignedStencils& stencils = result.stencils;
  const DesignGoal& goal = result.goal;
  const int dimension = result.problem.dimension();
  Json json = with_method("design", result.problem, result.hierarchy.levels[0], nullptr);
  const Json factors{{"smoothing_factor", result.smoothing.value},
                     {"convergence_factor", result.convergence.value},
                     {"status", stencils.optimal ? "optimal" : "best found"}};
  json.update({{"kind", "stencils"},
               {"options", stored_options(result.problem)},
               {"pattern", stencil_json(goal.pattern)},
               {"objective", goal.whole_cycle ? "two-grid" : "smoothing"},
               {"symmetric_cycle", goal.symmetric_cycle},
               {"stencil", system_json(stencils.sweeps[0])}});
  if (goal.distinct_sweeps)
    for (const SystemStencil& sweep : stencils.for_each_sweep(goal))
      json["sweeps"].push_back(system_json(sweep));
  for (std::size_t i = 0; i < stencils.integers.size(); ++i) {
    Json integers = system_json(stencils.integers[i]);
    for (Json& entry : integers)
      if (entry["value"].is_number()) entry["value"] = std::llround(entry["value"].get<double>());
    const Json pair{{"integer_stencil", integers},
                    {"integer_scale", integer_scale(stencils.sweeps[i], stencils.integers[i])}};
    if (i == 0) json.update(pair);
    if (stencils.integers.size() > 1) json["integer_sweeps"].push_back(pair);
  }
  json.update(factors);
  add_qualifiers(json, {{"smoothing_factor", result.smoothing}, {"convergence_factor", result.convergence}});
  if (stencils.lower_bound) json["lower_bound"] = *stencils.lower_bound;
  json["jacobi_smoothing_factor"] = or_null(result.jacobi_factor);
  json["worst_frequency"] = frequency_json(result.smoothing.theta, dimension);
  if (goal.rounding_loss) json["rounding_loss"] = *goal.rounding_loss;
  for (const auto& [name, range] : result.problem.ranges)
    json["method"]["ranges"][name] = {range.low.to_double(), range.high.to_double()};
  if (!result.problem.ranges.empty()) json["worst_parameters"] = parameters_json(result.problem, true);
  if (stencils.theorem) json.update(theorem_json(*stencils.theorem));

  Json records = Json::array();
  const std::vector<std::string> fields = result.problem.crystal().names();
  for (std::size_t sweep = 0; sweep < stencils.sweeps.size(); ++sweep)
    for (const auto& place : stencils.sweeps[sweep].places())
      for (const auto& [offset, value] : stencils.sweeps[sweep].at(place).entries()) {
        Json& record = records.emplace_back(Json{{"sweep", sweep + 1}});
        if (fields.size() > 1) record.update({{"row", fields[place.row]}, {"column", fields[place.column]}});
        for (int axis = 0; axis < dimension; ++axis) record[std::string(1, "xyz"[axis])] = offset[axis];
        record["value"] = value.to_double();
        record.update(factors);
        if (result.worst_row) add_worst_row(record, *result.worst_row);
        if (stencils.theorem) record.update(json["bounds"]);
      }
  if (result.worst_row) add_worst_row(json, *result.worst_row);
  add_measurement(json, result.measured);
  finish(document, json, records);
}

}  // namespace

Document describe(const DesignResult& result) {
  const Problem& problem = result.problem;
  const DesignedStencils& stencils = result.stencils;
  const std::string kind = factor_kind(result.problem.sampling);
  Document document{.notes = result.notes};
  document.heading(fmt::format(
      "{} {} smoother for {}",
      stencils.optimal ? "Optimal" : (result.goal.rounding_loss ? "Rounded" : "Best found"),
      problem.crystal().is_element ? "element"
                                   : fmt::format("{}-point", result.goal.pattern.entries().size()),
      operator_name(problem)));
  add_source(document, problem);
  document.paragraph(
      fmt::format("One sweep is u += M (f - A u), with ω included and h = {}. Objective: the {} factor.",
                  mesh_text(problem.h, problem.dimension()),
                  result.goal.whole_cycle ? "cycle's convergence" : "smoothing"));
  if (problem.crystal().is_element)
    document.paragraph("M couples the same nodes as A. --format json and csv list its entries.");
  else
    add_designed_stencils(document, result);
  Table facts;
  if (!std::isnan(result.smoothing.value))
    facts.rows.push_back({"smoothing factor μ", supremum_text(result.smoothing, 9), kind + ", per sweep"});
  if (stencils.lower_bound)
    facts.rows.push_back(
        {"lower bound on μ", fixed(*stencils.lower_bound, 9), "computed, for every stencil of the pattern"});
  facts.rows.push_back({"convergence factor ρ", supremum_text(result.convergence, 6),
                        kind + "; " + cycle_text(problem, result.hierarchy.levels[0], problem.levels)});
  if (const double mu = result.smoothing.value;
      result.jacobi_factor > 0.0 && result.jacobi_factor < 1.0 && mu > 0 && mu < 1)
    facts.rows.push_back({"gain over Jacobi", fixed(std::log(mu) / std::log(*result.jacobi_factor), 2),
                          fmt::format("computed: Jacobi sweeps (μ = {}) that one sweep replaces",
                                      fixed(*result.jacobi_factor, 6))});
  for (const auto& [name, range] : problem.ranges)
    facts.rows.push_back({"worst " + name, fixed(problem.variables.at(name).to_double(), 6),
                          fmt::format("computed; the factors hold from {} to {}",
                                      fixed(range.low.to_double(), 6), fixed(range.high.to_double(), 6))});
  if (result.worst_row) add_worst_row(facts, *result.worst_row);
  add_facts_and_measurement(document, facts, result.measured);
  if (stencils.theorem) add_theorem(document, *stencils.theorem);
  set_data(document, result);
  return document;
}

}  // namespace lfa::detail
