#include "lfa/input/design_file.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/input/method_words.hpp"
#include "lfa/input/read_pattern.hpp"
#include "lfa/input/words.hpp"
#include "lfa/notations/decode.hpp"
#include "lfa/notations/json.hpp"
#include "lfa/notations/npy.hpp"

namespace lfa::detail {
namespace {

Rational read_entry(const Json& value) {
  if (!value.is_number() && !value.is_string()) fail("'{}' is not a number", excerpt(value.dump()));
  const Rational entry = value.is_string() ? read_number("an entry", value.get<std::string>())
                                           : Rational::from_double(value.get<double>());
  if (std::abs(entry.to_double()) > 1e100) fail("the entry {} is too large", value.dump());
  return entry;
}

SystemStencil read_system(const Json& list, int dimension, int fields, const char* key) {
  if (!list.is_array() || list.empty() || list.size() > limits::stencil_points)
    fail("a stencil must be a list of 1 to {} entries", limits::stencil_points);
  SystemStencil stencil(dimension, fields, fields);
  for (const Json& entry : list) {
    const Offset offset = read_offset(member(entry, "offset"), dimension);
    const Json& value = member(entry, key);
    const auto has_size = [&](const Json& row) {
      return row.is_array() && static_cast<int>(row.size()) == fields;
    };
    if (fields > 1 && !(has_size(value) && std::all_of(value.begin(), value.end(), has_size)))
      fail("a value must be a {0} by {0} matrix", fields);
    for (const auto& place : stencil.places())
      stencil.at(place).add(offset, read_entry(fields > 1 ? value[place.row][place.column] : value));
  }
  return stencil;
}

std::vector<double> read_weights(const Json& list) {
  if (!list.is_array() || list.empty()) fail("weights must be a list of numbers");
  std::vector<double> weights;
  for (const Json& value : list) weights.push_back(read_entry(value).to_double());
  return weights;
}

DesignedWeights::Stages read_stages(const Json& sweeps, const DesignGoal& goal) {
  const int count = sweeps.is_array() ? static_cast<int>(sweeps.size()) : 0;
  if (count == 0 || (count > 1 && count != goal.pre + goal.post))
    fail("the stage factors of a grid must hold one list, or one for each pre- and post-sweep");
  DesignedWeights::Stages stages;
  for (const Json& sweep : sweeps) stages.push_back(read_weights(sweep));
  return stages;
}

enum class DesignKind { stencils, stage_weights, patch_weights };

/// Releases up to 0.2.0 wrote no "kind", but each kind has a key of its own.
DesignKind kind_of(const Json& file) {
  if (file.contains("kind"))
    return static_cast<DesignKind>(find_name("kind of design", text_member(file, "kind"),
                                             {"stencils", "stage weights", "patch weights"}));
  if (file.contains("patch_weights")) return DesignKind::patch_weights;
  return file.contains("stage_factors") ? DesignKind::stage_weights : DesignKind::stencils;
}

DesignFile read_weight_design(const Json& file) {
  const Json& method = member(file, "method");
  // Read first: if an initialiser of an aggregate throws, GCC 12 destroys its nested aggregates twice.
  const std::string smoother = text_member(method, "smoother");
  DesignFile result{.weights = DesignedWeights{}, .smoother_text = smoother};
  DesignGoal& goal = result.design.goal;
  goal.pre = integer_member(method, "pre", 0, limits::sweeps);
  goal.post = integer_member(method, "post", 0, limits::sweeps);
  if (kind_of(file) == DesignKind::patch_weights) {
    result.weights->members = read_weights(member(file, "patch_weights"));
    const int fields = static_cast<int>(list_member(method, "fields").size());
    require_range("the number of fields", fields, 1, limits::cell_unknowns);
    result.design.op = SystemStencil(integer_member(method, "dimension", 1, 3), fields, fields);
    return result;
  }
  DesignedWeights& weights = *result.weights;
  weights.stages = read_stages(member(file, "stage_factors"), goal);
  if (file.contains("coarse_stage_factors"))
    for (const Json& grid : list_member(file, "coarse_stage_factors"))
      weights.coarse_stages.push_back(read_stages(grid, goal));
  if (file.contains("correction_weights")) weights.corrections = read_weights(file["correction_weights"]);
  require_range("the number of grids with weights",
                static_cast<long>(std::max(weights.coarse_stages.size(), weights.corrections.size())), 0, 12);
  if (file.contains("restriction")) {
    const int dimension = integer_member(method, "dimension", 1, 3);
    weights.transfers = {read_system(member(file, "interpolation"), dimension, 1, "exact").scalar(),
                         read_system(file["restriction"], dimension, 1, "exact").scalar()};
    result.design.op = SystemStencil(dimension, 1, 1);
  }
  return result;
}

Mesh stored_mesh(const Json& method) {
  return read_mesh(member(method, "h").is_string() ? text_member(method, "h") : method["h"].dump(),
                   integer_member(method, "dimension", 1, 3), "h");
}

std::string joined(const Json& list, const char* separator) {
  std::vector<std::string> words;
  for (const Json& item : list) words.push_back(item.dump());
  return join(words, separator);
}

Method described_method(const Json& method) {
  const auto text = [&](const char* key) { return method.contains(key) ? text_member(method, key) : ""; };
  Method result{.op = text("operator"),
                .pre = integer_member(method, "pre", 0, limits::sweeps),
                .post = integer_member(method, "post", 0, limits::sweeps),
                .coarse_operator = text("coarse_operator"),
                .cycle = text("cycle"),
                .interpolation = text("interpolation"),
                .restriction = text("restriction"),
                .file = text("file"),
                .as_given = method.contains("as_given") && method["as_given"] == true,
                .outer_operator = text("outer_operator")};
  if (method.contains("levels")) result.levels = integer_member(method, "levels", 2, 30);
  if (method.contains("coarsening")) result.coarsening = joined(list_member(method, "coarsening"), "x");
  if (method.contains("coarse_degrees"))
    result.coarse_degrees = joined(list_member(method, "coarse_degrees"), ",");
  if (method.contains("parameters"))
    for (const auto& parameter : method["parameters"].items())
      if (parameter.value().is_number())
        result.parameters[parameter.key()] = intended_value(parameter.value().get<double>()).to_string();
  return result;
}

Method read_options(const Json& options) {
  if (!options.is_object()) fail("\"options\" must be an object");
  OptionValues values;
  for (const auto& item : options.items())
    for (const Json& value : item.value()) {  // a value that is no list counts as a list of one
      if (!value.is_string() && value != true) fail("the option \"{}\" must be text", excerpt(item.key()));
      values[item.key()].push_back(value.is_string() ? value.get<std::string>() : "");
    }
  return method_from(values);
}

/// What a later command needs to take the operator and the cycle from the file.
void read_origin(const Json& file, DesignFile& result) {
  const Json& method = file["method"];
  result.described = described_method(method);
  if (method.contains("fields"))
    for (const Json& name : list_member(method, "fields"))
      result.fields.push_back(name.is_string() ? name.get<std::string>() : name.dump());
  result.is_of_a_matrix = file.contains("structure");
  result.is_of_a_mean_row = result.is_of_a_matrix && member(file["structure"], "repeats") == false;
  result.is_of_elements = method.contains("elements");
  if (file.contains("options")) result.options = read_options(file["options"]);
  result.design.h = method.contains("h") ? stored_mesh(method) : Mesh{1, 1, 1};
  result.described.h = mesh_text(result.design.h, integer_member(method, "dimension", 1, 3));
  if (result.weights && file.contains("operator") && result.fields.size() == 1 &&
      !method.contains("period") && !result.is_of_elements)
    result.design.op = read_system(file["operator"], integer_member(method, "dimension", 1, 3), 1, "exact");
}

DesignFile read_design(const Json& file) {
  member(file, "format_version");
  const Json& method = member(file, "method");
  if (kind_of(file) != DesignKind::stencils) return read_weight_design(file);
  const int dimension = integer_member(method, "dimension", 1, 3);
  const int fields = static_cast<int>(list_member(method, "fields").size());
  require_range("the number of fields", fields, 1, limits::fields);
  member(method, "h");
  StoredDesign design{{}, read_system(member(file, "operator"), dimension, fields, "exact")};
  if (!file.contains("sweeps"))
    design.sweeps = {read_system(member(file, "stencil"), dimension, fields, "value")};
  else
    for (const Json& sweep : list_member(file, "sweeps"))
      design.sweeps.push_back(read_system(sweep, dimension, fields, "value"));
  DesignGoal& goal = design.goal;
  goal.pattern =
      read_pattern(to_string(stencil_from_json(member(file, "pattern"), "pattern").evaluate({})), dimension);
  goal.whole_cycle = find_name("objective", text_member(file, "objective"), {"smoothing", "two-grid"}) == 1;
  goal.distinct_sweeps = design.sweeps.size() > 1;
  goal.symmetric_cycle = member(file, "symmetric_cycle") == true;
  goal.pre = integer_member(method, "pre", 0, limits::sweeps);
  goal.post = integer_member(method, "post", 0, limits::sweeps);
  if (design.sweeps.empty() || goal.pre + goal.post == 0 ||
      (goal.distinct_sweeps && static_cast<int>(design.sweeps.size()) != goal.pre + goal.post))
    fail("\"sweeps\" must hold one stencil for each pre- and post-sweep");
  design.can_redesign = !method.contains("elements") && !file.contains("worst_parameters") &&
                        !file.contains("rounding_loss") &&
                        (!goal.whole_cycle || integer_member(method, "levels", 2, 30) == 2);
  return {design};
}

}  // namespace

std::optional<DesignFile> read_design_file(const std::string& bytes, const std::string& origin) {
  if (is_npy(bytes)) return std::nullopt;
  const std::string text = trim(at_place(origin, [&] { return decode_text(bytes); }));
  if (!text.starts_with('{') && contains(replace_all(text, " ", ""), R"("command":"design")"))
    fail("{}: this holds a design, but it starts with '{}'; keep only the JSON, from {{ to }}", origin,
         excerpt(text.substr(0, text.find('\n'))));
  if (!text.starts_with('{') || !contains(text, "\"command\"")) return std::nullopt;
  const Json file = parse_json(text, origin);
  if (!file.contains("command") || file["command"] != "design") return std::nullopt;
  return at_place(origin, [&] {
    DesignFile result = read_design(file);
    read_origin(file, result);
    return result;
  });
}

}  // namespace lfa::detail
