#include "reports/parts/result_json.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/gallery/patterns.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"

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

}  // namespace

Json start(const char* command) { return {{"format_version", format_version}, {"command", command}}; }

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

void add_notes(Document& document, const std::vector<std::string>& notes) {
  document.notes.insert(document.notes.end(), notes.begin(), notes.end());
  if (notes.empty() || document.json.empty()) return;
  Json result = Json::parse(document.json);
  result["notes"] = document.notes;
  document.json = written(result);
}

Json record_with(Json record, const Json& more) {
  record.update(more);
  return record;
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

void add_qualifiers(Json& json, std::initializer_list<std::pair<const char*, Peak>> factors) {
  for (const auto& [key, factor] : factors) {
    if (factor.at_least) json["at_least"].push_back(key);
    if (factor.rough) json["rough"].push_back(key);
  }
}

Json with_method(const char* command, const Problem& problem, const Level& level, const TunedMethod* tuned) {
  const Labels& given = problem.labels;
  const Sampling& sampling = problem.sampling;
  const std::string coarse_operator = coarse_operator_name(problem);
  const auto shortened = [](const std::string& text) { return text.size() > 2000 ? "(inline)" : text; };
  Json method{
      {given.file.empty() ? "operator" : "file", shortened(given.file.empty() ? given.op : given.file)}};
  if (tuned != nullptr) {
    method["smoother"] = given.smoother.empty() ? "jacobi" : shortened(given.smoother);
    if (!given.post_smoother.empty()) method["post_smoother"] = shortened(given.post_smoother);
    method["omega"] = omega_choice(problem, *tuned);
  }
  method.update(
      {{"dimension", problem.dimension()},
       {"fields", problem.crystal().names()},
       {"h", mesh_text(problem.h, problem.dimension())},
       {"parameters", parameters_json(problem, false)},
       {"pre", level.pre.size()},
       {"post", level.post.size()},
       {"coarsening", offset_json(coarsening_in_effect(problem, problem.levels), problem.dimension())},
       {"coarse_operator", coarse_operator},
       {"levels", problem.levels},
       {"cycle", cycle_name(problem.cycle)},
       {"interpolation", given.interpolation},
       {"restriction", given.restriction}});
  if (problem.outer_operator) method["outer_operator"] = shortened(problem.outer_operator->label);
  if (problem.as_given) method["as_given"] = true;
  if (problem.crystal().is_element) method["elements"] = true;
  if (!problem.coarse_degrees.empty()) method["coarse_degrees"] = problem.coarse_degrees;
  for (const Field& k : problem.coefficient) method["coefficient"].push_back(k.label);
  for (const auto& [key, field] :
       {std::pair{"solid", problem.solid}, {"fixed", problem.fixed}, {"sigma", problem.sigma}})
    if (field) method[key] = field->label;
  if (problem.coarsest != 0) method["coarsest"] = problem.coarsest;
  if (problem.coarsest_sweeps != 0) method["coarsest_sweeps"] = problem.coarsest_sweeps;
  if (sampling.samples != 0) method.update({{"samples", sampling.samples}, {"shift", sampling.shift}});
  if (level.op.period() != unit_box) method["period"] = offset_json(level.op.period(), problem.dimension());
  Json result = start(command);
  result["method"] = method;
  result["operator"] = level.op.rows() <= limits::fields ? system_json(level.op, true) : Json();
  if (tuned != nullptr && tuned->stencil) result["smoother"] = stencil_json(*tuned->stencil);
  if (tuned != nullptr) result["omega"] = tuned->omega;
  if (tuned != nullptr && !given.post_smoother.empty()) result["post_omega"] = tuned->post_omega;
  if (tuned != nullptr && tuned->interval)
    result["chebyshev_interval"] = {tuned->interval->low, tuned->interval->high};
  if (const std::vector<Sweep> sweeps = all_sweeps(level); !sweeps.empty())
    for (const auto& w : polynomial_weights(sweeps[0]))
      result["polynomial_weights"].push_back({w.real(), w.imag()});
  result["coarse_operator"] = coarse_operator;
  if (problem.matrix() != nullptr) result["structure"] = structure_json(problem);
  return result;
}

Json solver_json(const char* command, const SolverSetup& setup) {
  Json json =
      with_method(command, setup.plan.problem, setup.plan.method.hierarchy.levels[0], &setup.plan.method);
  const Box& box = setup.request.box;
  Json& method = json["method"];
  method.update({{"levels", setup.plan.levels},
                 {"coarsening",
                  offset_json(coarsening_in_effect(setup.plan.problem, setup.plan.levels), box.dimension)},
                 {"n", offset_json(box.intervals, box.dimension)},
                 {"bc", faces_text(box)},
                 {"grid", box.cells ? "cell" : "vertex"}});
  if (setup.discrete.matrix)
    for (const char* key : {"n", "bc", "grid"}) method.erase(key);
  for (int axis = 0; box.lengths && axis < box.dimension; ++axis)
    method["size"].push_back((*box.lengths)[axis].to_double());
  if (setup.plan.problem.automatic_coarsening) method["coarsening"] = "auto";
  if (!setup.plan.choice.empty()) json["choice"] = setup.plan.choice;
  json["plan"] = {{"level", setup.plan.kind == LevelKind::streamed ? "streamed" : "assembled"},
                  {"precision", setup.plan.precision == Precision::single ? "single" : "double"},
                  {"coarse_grids", coarse_grids_name(setup.plan)}};
  json["unknowns"] = std::llround(setup.discrete.unknowns());
  return json;
}

}  // namespace lfa::detail
