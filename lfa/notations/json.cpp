#include "lfa/notations/json.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/patterns.hpp"

namespace lfa::detail {

Json parse_json(const std::string& text, const std::string& origin) {
  std::vector<std::set<std::string>> open_objects;
  const auto watch = [&](int depth, Json::parse_event_t event, const Json& parsed) {
    if (depth > limits::expression_depth)
      fail("{}: nested deeper than the limit of {}", origin, limits::expression_depth);
    if (event == Json::parse_event_t::object_start) open_objects.emplace_back();
    if (event == Json::parse_event_t::object_end) open_objects.pop_back();
    if (event == Json::parse_event_t::key && !open_objects.back().insert(parsed.get<std::string>()).second)
      fail("{}: the key \"{}\" is given twice", origin, excerpt(parsed.get<std::string>()));
    return true;
  };
  Json document;
  try {
    document = Json::parse(text, watch, true, true);
  } catch (const Json::exception& error) {
    const std::string message = error.what();
    fail("{}: not valid JSON: {}", origin, message.substr(message.find(']') + 2, 200));
  }
  if (document.is_object() && document.contains("format_version") &&
      document["format_version"] != format_version)
    fail("{}: format_version is {}, but this release reads version {}", origin,
         excerpt(document["format_version"].dump()), format_version);
  return document;
}

const Json& member(const Json& object, std::string_view key) {
  const auto found = object.find(std::string(key));
  if (found == object.end()) fail("the key \"{}\" is missing", key);
  return *found;
}

const Json& list_member(const Json& object, std::string_view key) {
  const Json& value = member(object, key);
  if (!value.is_array()) fail("\"{}\" must be a list", key);
  return value;
}

std::string text_member(const Json& object, std::string_view key) {
  const Json& value = member(object, key);
  if (!value.is_string()) fail("\"{}\" must be a string", key);
  return value.get<std::string>();
}

int integer_member(const Json& object, std::string_view key, int least, int most) {
  return read_integer(fmt::format("\"{}\"", key), member(object, key).dump(), least, most);
}

Offset read_offset(const Json& list, int dimension) {
  if (!list.is_array() || static_cast<int>(list.size()) != dimension)
    fail("'{}' must be a list of {} whole numbers", excerpt(list.dump()), dimension);
  Offset offset{};
  for (int axis = 0; axis < dimension; ++axis)
    offset[axis] =
        read_integer("an offset", list[axis].dump(), -limits::stencil_radius, limits::stencil_radius);
  return offset;
}

Json offset_json(const Offset& offset, int dimension) {
  return std::vector<int>(offset.begin(), offset.begin() + dimension);
}

StencilText stencil_from_json(const Json& value, const std::string& origin) {
  if (value.is_string() && !contains(value.get<std::string>(), "{"))
    return parse_stencil(value.get<std::string>(), origin);
  if (!value.is_array() || value.empty()) fail("{}: a stencil must be a list that is not empty", origin);
  if (!value[0].is_object()) {
    if (contains(value.dump(), "{"))
      fail("{}: a stencil must be a list of entries, or nested lists of numbers", origin);
    return parse_stencil(value.dump(), origin);
  }
  StencilText text;
  text.origin = origin;
  std::set<Offset> seen;
  for (const Json& entry : value) {
    const std::string place = fmt::format("{}: entry {}", origin, text.entries.size() + 1);
    at_place(place, [&] {
      if (text.entries.empty()) text.dimension = static_cast<int>(list_member(entry, "offset").size());
      require_range("the length of an offset", text.dimension, 1, 3);
      const Offset offset = read_offset(member(entry, "offset"), text.dimension);
      if (!seen.insert(offset).second) fail("this offset appears twice");
      const Json& number = member(entry, "value");
      text.entries.push_back(
          {offset, parse_expression(number.is_string() ? number.get<std::string>() : number.dump()), place});
    });
  }
  return text;
}

StencilText json_stencil(const std::string& text, const std::string& origin) {
  const Json document = parse_json(text, origin);
  if (!document.is_object()) return stencil_from_json(document, origin);
  return stencil_from_json(*at_place(origin, [&] { return &member(document, "stencil"); }), origin);
}

Json system_json(const SystemStencil& stencil, bool exact) {
  Json list = Json::array();
  for (const Offset& point : points_of(stencil.period()))
    for (const Offset& offset : support(pattern_of(stencil))) {
      Json values;
      Json fractions;
      bool filled = false;
      for (int row = 0; row < stencil.rows(); ++row)
        for (int column = 0; column < stencil.columns(); ++column) {
          const Rational value = stencil.at(point, row, column).at(offset);
          filled = filled || !value.is_zero();
          values[row][column] = value.to_double();
          fractions[row][column] = value.to_string();
        }
      if (!filled) continue;
      Json& entry = list.emplace_back(Json{{"offset", offset_json(offset, stencil.dimension())},
                                           {"value", stencil.rows() == 1 ? values[0][0] : values}});
      if (exact) entry["exact"] = stencil.rows() == 1 ? fractions[0][0] : fractions;
      if (stencil.period() != unit_box) entry["point"] = offset_json(point, stencil.dimension());
    }
  return list;
}

Json stencil_json(const Stencil& stencil, bool exact) {
  Json list = Json::array();
  for (const auto& [offset, value] : stencil.entries())
    list.push_back({{"offset", offset_json(offset, stencil.dimension())},
                    {"value", exact ? Json(value.to_string()) : Json(value.to_double())}});
  return list;
}

}  // namespace lfa::detail
