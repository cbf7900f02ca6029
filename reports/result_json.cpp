#include "reports/result_json.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/support/text.hpp"
#include "optimize/check/proof_file.hpp"
#include "optimize/design/design_file.hpp"
#include "reports/equation.hpp"

namespace lfa::detail {
namespace {

/// One key of the result on each line, and one line for each element of a long list.
std::string written(const Json& value, int depth = 0) {
  std::string compact = value.dump(-1, ' ', false, Json::error_handler_t::replace);
  const bool flat =
      std::none_of(value.begin(), value.end(), [](const Json& item) { return item.is_structured(); });
  if (!value.is_structured() || (depth > 0 && (compact.size() <= 100 || (flat && value.is_array()))))
    return compact;
  std::string text = value.is_array() ? "[" : "{";
  const std::string indent(2L * depth, ' ');
  for (const auto& item : value.items())
    text += fmt::format("{}\n{}  {}{}", text.size() > 1 ? "," : "", indent,
                        value.is_array() ? "" : written(Json(item.key()), 1) + ": ",
                        written(item.value(), depth + 1));
  return text + "\n" + indent + (value.is_array() ? "]" : "}");
}

Json start(const char* command) { return {{"format_version", format_version}, {"command", command}}; }

/// The CSV has a row for each of `records`, and a column for each key that holds a single value.
void finish(Document& document, Json result, const Json& records) {
  Table& table = document.records;
  for (const Json& record : records)
    for (const auto& item : record.items())
      if (!item.value().is_structured() && item.key() != "format_version" && item.key() != "command" &&
          std::find(table.columns.begin(), table.columns.end(), item.key()) == table.columns.end())
        table.columns.push_back(item.key());
  for (const Json& record : records) {
    auto& row = table.rows.emplace_back();
    for (const std::string& column : table.columns) {
      const Json value = record.value(column, Json());
      row.push_back(value.is_string() ? value.get<std::string>()
                                      : (value.dump() == "null" ? "" : value.dump()));
    }
  }
  result["notes"] = document.notes;
  document.json = written(result);
}

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

Json frequency_json(const Frequency& theta, int dimension) {
  return std::vector<double>(theta.begin(), theta.begin() + dimension);
}

Json parameters_json(const Problem& problem, bool only_ranges) {
  Json values = Json::object();
  for (const auto& [name, value] : problem.variables)
    if (!only_ranges || problem.ranges.contains(name)) values[name] = value.to_double();
  return values;
}

/// The inputs as they were understood.
Json with_method(const char* command, const Problem& problem, const Level& level, const Sampling& sampling,
                 const TunedMethod* tuned) {
  const Method& given = problem.method;
  const auto shortened = [](const std::string& text) { return text.size() > 2000 ? "(inline)" : text; };
  Json method{
      {given.file.empty() ? "operator" : "file", given.file.empty() ? shortened(given.op) : given.file}};
  if (tuned != nullptr) {
    method["smoother"] = given.smoother.empty() ? "jacobi" : shortened(given.smoother);
    if (!given.post_smoother.empty()) method["post_smoother"] = shortened(given.post_smoother);
    method["omega"] = tuned->omega_choice;
  }
  method.update({{"dimension", problem.grid.dimension},
                 {"fields", problem.grid.fields},
                 {"h", mesh_text(problem.h, problem.grid.dimension)},
                 {"parameters", parameters_json(problem, false)},
                 {"pre", level.pre.size()},
                 {"post", level.post.size()},
                 {"coarsening", offset_json(problem.coarsening, problem.grid.dimension)},
                 {"coarse_operator", given.coarse_operator},
                 {"levels", problem.levels},
                 {"cycle", given.cycle},
                 {"interpolation", given.interpolation},
                 {"restriction", given.restriction}});
  if (given.as_given) method["as_given"] = true;
  if (sampling.samples != 0) method.update({{"samples", sampling.samples}, {"shift", sampling.shift}});
  if (level.op.period() != unit_box)
    method["period"] = offset_json(level.op.period(), problem.grid.dimension);
  Json result = start(command);
  result["method"] = method;
  result["operator"] = system_json(level.op, true);
  if (tuned != nullptr && tuned->stencil) result["smoother"] = stencil_json(*tuned->stencil);
  if (tuned != nullptr) result["omega"] = tuned->omega;
  if (tuned != nullptr && !given.post_smoother.empty()) result["post_omega"] = tuned->post_omega;
  if (tuned != nullptr && tuned->interval)
    result["chebyshev_interval"] = {tuned->interval->low, tuned->interval->high};
  result["coarse_operator"] = given.coarse_operator;
  return result;
}

/// Lists the keys whose values are only lower bounds, if there are any.
void add_at_least(Json& json, std::initializer_list<std::pair<const char*, bool>> keys) {
  for (const auto& [key, at_least] : keys)
    if (at_least) json["at_least"].push_back(key);
}

Json factors_json(const AnalysisResult& result) {
  Json json{{"omega", result.method.omega},
            {"smoothing_factor", result.smoothing.value},
            {"convergence_factor", result.convergence.value}};
  if (result.norm) json["convergence_norm"] = result.norm->value;
  add_at_least(json, {{"smoothing_factor", result.smoothing.at_least},
                      {"convergence_factor", result.convergence.at_least},
                      {"convergence_norm", result.norm && result.norm->at_least}});
  json["h_ellipticity"] = or_null(result.h_ellipticity);
  json["factors"] = result.options.sampling.samples == 0 ? "computed" : "sampled";
  return json;
}

Json record_with(Json record, const Json& more) {
  record.update(more);
  return record;
}

Json solver_json(const char* command, const SolverSetup& setup) {
  Json json = with_method(command, setup.problem, setup.method.hierarchy.levels[0], {}, &setup.method);
  const Shape& shape = setup.grids[0];
  json["method"]["levels"] = setup.levels;
  json["method"].update({{"n", offset_json(streamed(shape.intervals, shape.dimension), shape.dimension)},
                         {"bc", shape.periodic ? "periodic" : "dirichlet"}});
  json["unknowns"] = std::llround(shape.unknowns());
  return json;
}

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

}  // namespace

double integer_scale(const SystemStencil& sweep, const SystemStencil& integers) {
  for (const auto& place : integers.places())
    for (const auto& [offset, value] : integers.at(place).entries())
      return (sweep.at(place).at(offset) / value).to_double();
  return 0;
}

void set_data(Document& document, const AnalysisResult& result, const std::vector<SymbolText>& symbols) {
  const int dimension = result.problem.grid.dimension;
  Json json = with_method("analyze", result.problem, result.method.hierarchy.levels[0],
                          result.options.sampling, &result.method);
  json.update(factors_json(result));
  json["worst_frequency"] = frequency_json(result.smoothing.theta, dimension);
  json["worst_cycle_frequency"] = frequency_json(result.convergence.theta, dimension);
  if (!result.problem.ranges.empty()) json["tuned_parameters"] = parameters_json(result.problem, true);
  for (const SymbolText& symbol : symbols)
    json["symbolic"][symbol.name] = {{"text", symbol.text}, {"latex", symbol.latex}, {"sympy", symbol.sympy}};
  if (result.theorem) json.update(theorem_json(*result.theorem));
  Json record = record_with(json, parameters_json(result.problem, true));
  if (result.theorem) record.update(json["bounds"]);
  finish(document, json, Json::array({record}));
}

void set_data(Document& document, const SweepResult& result) {
  const AnalysisResult& first = result.analyses[0];
  Json json = start("analyze");
  json["method"] = with_method("", first.problem, first.method.hierarchy.levels[0], first.options.sampling,
                               &first.method)["method"];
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

void set_data(Document& document, const DesignResult& result) {
  const DesignedStencils& stencils = result.stencils;
  const DesignGoal& goal = result.goal;
  const int dimension = result.problem.grid.dimension;
  Json json =
      with_method("design", result.problem, result.hierarchy.levels[0], result.options.sampling, nullptr);
  const Json factors{{"smoothing_factor", result.smoothing.value},
                     {"convergence_factor", result.convergence.value},
                     {"status", stencils.optimal ? "optimal" : "best found"}};
  json.update({{"pattern", stencil_json(goal.pattern)},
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
  add_at_least(json, {{"smoothing_factor", result.smoothing.at_least},
                      {"convergence_factor", result.convergence.at_least}});
  if (stencils.lower_bound) json["lower_bound"] = *stencils.lower_bound;
  json["jacobi_smoothing_factor"] = or_null(result.jacobi_factor);
  json["worst_frequency"] = frequency_json(result.smoothing.theta, dimension);
  if (goal.rounding_loss) json["rounding_loss"] = *goal.rounding_loss;
  for (const auto& [name, range] : result.problem.ranges)
    json["method"]["ranges"][name] = {range.low.to_double(), range.high.to_double()};
  if (!result.problem.ranges.empty()) json["worst_parameters"] = parameters_json(result.problem, true);
  if (stencils.theorem) json.update(theorem_json(*stencils.theorem));

  Json records = Json::array();
  const std::vector<std::string>& fields = result.problem.grid.fields;
  for (std::size_t sweep = 0; sweep < stencils.sweeps.size(); ++sweep)
    for (const auto& place : stencils.sweeps[sweep].places())
      for (const auto& [offset, value] : stencils.sweeps[sweep].at(place).entries()) {
        Json& record = records.emplace_back(Json{{"sweep", sweep + 1}});
        if (fields.size() > 1) record.update({{"row", fields[place.row]}, {"column", fields[place.column]}});
        for (int axis = 0; axis < dimension; ++axis) record[std::string(1, "xyz"[axis])] = offset[axis];
        record["value"] = value.to_double();
        record.update(factors);
        if (stencils.theorem) record.update(json["bounds"]);
      }
  finish(document, json, records);
}

void set_data(Document& document, const Verdict& verdict) {
  Json json = start("check");
  json.update(
      {{"valid", verdict.holds}, {"statements", verdict.statements}, {"unchecked", verdict.unchecked}});
  finish(document, json, Json::array({record_with(json, {{"statement", join(verdict.statements, " ")}})}));
}

void set_data(Document& document, const SolveResult& result) {
  const SolverOptions& options = result.setup.options;
  const Convergence& run = result.convergence;
  Json json = solver_json("solve", result.setup);
  Json& method = json["method"];
  if (options.full_multigrid) method["cycle"] = "FMG";
  method.update({{"krylov", options.conjugate_gradients ? "cg" : "none"},
                 {"tol", options.tolerance},
                 {"max_iterations", options.max_iterations},
                 {"initial", result.data.initial},
                 {"seed", result.data.seed}});
  if (result.data.example != 0) method["example"] = result.data.example;
  for (const auto& [key, text] :
       {std::pair{"rhs", result.data.rhs}, {"boundary", result.data.boundary}, {"exact", result.data.exact}})
    if (!text.empty()) method[key] = text;
  if (options.zero_ghosts) method["ghosts"] = "data";
  json.update({{"equation", equation_text(result.setup.method.hierarchy.levels[0])},
               {"converged", run.converged},
               {"iterations", run.iterations},
               {"rate", run.rate},
               {"residuals", run.residuals},
               {"max_error", or_null(result.max_error)},
               {"seconds", result.seconds}});
  if (!run.converged) json["reason"] = run.obstacle;
  Json records = Json::array();
  for (std::size_t k = 0; k < run.residuals.size(); ++k)
    records.push_back(record_with({{"iteration", k}, {"residual", run.residuals[k]}}, json));
  finish(document, json, records);
}

void set_data(Document& document, const VerifyResult& result) {
  Json json = solver_json("verify", result.setup);
  json.update({{"predicted", result.predicted},
               {"measured", result.measured.rate},
               {"agrees", result.agrees},
               {"tolerance", result.tolerance},
               {"predicted_levels", result.predicted_levels},
               {"prediction", result.sampling.samples == 0 ? "computed" : "sampled"},
               {"cycles", result.measured.history.size()}});
  add_at_least(json, {{"predicted", result.predicted_at_least}});
  if (!result.agrees) json["reason"] = result.reason;
  finish(document, json, Json::array({json}));
}

void set_data(Document& document, const ExploreResult& result) {
  Json json = start("explore");
  json.update({{"operator", system_json(finest_operator(result.problem), true)},
               {"n", result.n},
               {"tried", result.tried},
               {"interrupted", result.interrupted},
               {"recommendation", nullptr},
               {"candidates", Json::array()}});
  for (const Candidate& candidate : result.candidates) {
    const Method& method = candidate.method;
    json["candidates"].push_back({{"smoother", method.smoother},
                                  {"omega", method.omega.empty() ? "default" : method.omega},
                                  {"pre", *method.pre},
                                  {"post", *method.post},
                                  {"coarsening", method.coarsening},
                                  {"convergence_factor", candidate.factor},
                                  {"levels", candidate.levels},
                                  {"cost", candidate.cost},
                                  {"work_per_digit", candidate.work_per_digit},
                                  {"pareto", candidate.pareto},
                                  {"seconds_per_digit", or_null(candidate.seconds_per_digit)},
                                  {"run", solve_command(method, result.n)}});
  }
  if (!result.candidates.empty()) json["recommendation"] = Json(json["candidates"][0]);
  finish(document, json, json["candidates"]);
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
    for (std::size_t i = 0; i < row.factors.size(); ++i)
      records.push_back(
          record_with(record_with({{"table", "two_grid"}}, item),
                      {{"nu", i + 1}, {"convergence_factor", row.factors[i]}, {"printed", row.printed[i]}}));
  }
  json["differences"] = tables.differences;
  finish(document, json, records);
}

void set_data(Document& document, const std::vector<std::pair<std::string, Table>>& lists) {
  Json json = start("list");
  Json records = Json::array();
  for (const auto& [key, table] : lists)
    for (const auto& row : table.rows) {
      Json item;
      for (std::size_t i = 0; i < row.size(); ++i) item[table.columns[i]] = row[i];
      json[key].push_back(item);
      records.push_back(record_with({{"kind", key}}, item));
    }
  finish(document, json, records);
}

}  // namespace lfa::detail
