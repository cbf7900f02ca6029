#include "lfa/input/source.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/matrix_file.hpp"
#include "lfa/notations/cells.hpp"

namespace lfa::detail {
namespace {

bool is_known(const std::string& value, const std::vector<std::string>& known) {
  const std::string head = trim(value.substr(0, value.find(':')));
  return std::ranges::any_of(known, [&](const std::string& name) { return same_name(name, head); });
}

}  // namespace

std::string NamedChoice::get(const std::string& key, const std::string& otherwise) const {
  const auto found = parameters.find(key);
  return found == parameters.end() ? otherwise : found->second;
}

void NamedChoice::require_keys(const std::string& accepted) const {
  for (const auto& [key, value] : parameters) {
    if (accepted.empty()) fail("{} takes no parameters, but '{}' was given", name, excerpt(key));
    if (!contains("," + accepted, "," + key + "="))
      fail("{0} has no parameter '{1}'; write {0}:{2}", name, excerpt(key), accepted);
  }
}

NamedChoice parse_choice(const std::string& text) {
  const auto colon = text.find(':');
  NamedChoice choice{trim(text.substr(0, colon)), {}};
  if (colon == std::string::npos) return choice;
  for (const std::string& item : split_outside_brackets(text.substr(colon + 1), ',')) {
    const auto equals = item.find('=');
    if (equals == std::string::npos)
      fail("'{}': expected NAME=VALUE, found '{}'", excerpt(text), excerpt(item));
    const std::string key = lowercase(trim(item.substr(0, equals)));
    if (!choice.parameters.emplace(key, trim(item.substr(equals + 1))).second)
      fail("'{}': {} is given twice", excerpt(text), key);
  }
  return choice;
}

Source open_source(const std::string& option, const std::string& value, const std::vector<std::string>& known,
                   MatrixFiles matrices) {
  const ByteLimit limit = [&](std::string_view start) {
    const bool is_matrix = matrices == MatrixFiles::expected || is_matrix_file(start);
    if (is_matrix && matrices == MatrixFiles::refused)
      fail("{}: {} is an assembled matrix, which only --operator takes, and then --interpolation", option,
           value);
    return is_matrix ? limits::matrix_file_bytes : limits::file_bytes;
  };
  if (trim(value).empty()) fail("{} is missing: give a name, a stencil or a file", option);
  if (value == "-") return {std::nullopt, read_file(value, limit), "stdin"};
  if (is_known(value, known)) return {parse_choice(value), "", option};
  const std::string path = matrices == MatrixFiles::refused ? value : first_rank_file(value);
  if (path_exists(path)) return {std::nullopt, read_file(path, limit), path};
  const std::string head = trim(value.substr(0, value.find(':')));
  const auto in_name = [](char c) { return is_letter(c) || is_digit(c) || c == '-'; };
  if (!head.empty() && is_letter(head[0]) && !contains(trim(value), "\n") &&
      std::all_of(head.begin(), head.end(), in_name))
    return {parse_choice(value), "", option};
  const auto dot = value.rfind('.');
  const bool has_extension = dot != std::string::npos && dot + 2 < value.size() &&
                             std::all_of(value.begin() + static_cast<long>(dot) + 1, value.end(), is_letter);
  if (value.find_first_of("[{\n\\") == std::string::npos &&
      (has_extension || value[0] == '/' || value.starts_with("./")))
    fail("{}: there is no file '{}'", option, value);
  return {std::nullopt, value, option};
}

Source open_method(const std::string& value) {
  if (!path_exists(value) && (contains(value, "\n") || value.starts_with('{')))
    return {std::nullopt, value, "--method"};
  return {std::nullopt, read_file(value), value == "-" ? "stdin" : value};
}

std::optional<std::string> text_in_place_of(const std::string& value, const std::vector<std::string>& known) {
  if (value != "-" && (is_known(value, known) || !path_exists(value))) return std::nullopt;
  return stencil_file_text(read_file(value));
}

StencilText in_dimension(StencilText text, int dimension) {
  const bool one_point = text.entries.size() == 1 && text.entries[0].offset == Offset{};
  if (text.dimension != dimension && !one_point)
    fail("{}: this stencil is {}D, but the operator is {}D", text.origin, text.dimension, dimension);
  text.dimension = dimension;
  return text;
}

}  // namespace lfa::detail
