#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "lfa/notations/stencil_text.hpp"

namespace lfa::detail {

/// "name:key=value,key=value".
struct NamedChoice {
  std::string name;
  std::map<std::string, std::string> parameters;

  std::string get(const std::string& key, const std::string& otherwise) const;
  /// `accepted` lists the keys as `list` shows them: "eps=,angle=".
  void require_keys(const std::string& accepted) const;
};
NamedChoice parse_choice(const std::string& text);

/// What an option's value turned out to be: a name, or the text of a stencil.
struct Source {
  std::optional<NamedChoice> choice;
  std::string bytes;
  std::string origin;
};

enum class MatrixFiles { refused, taken, expected };

/// Tells names from inline stencils, files and "-". A known name wins over a file of that name.
Source open_source(const std::string& option, const std::string& value, const std::vector<std::string>& known,
                   MatrixFiles matrices = MatrixFiles::refused);

/// The value of --method: a file, or the text of one.
Source open_method(const std::string& value);

/// The text that can stand for a stencil's file in an option. Empty if the value names no file or pipe.
std::optional<std::string> text_in_place_of(const std::string& value, const std::vector<std::string>& known);

/// A stencil of lower dimension is only accepted if it is a single number.
StencilText in_dimension(StencilText text, int dimension);

/// The names of a table whose rows have a `name`.
template <class Table>
std::vector<std::string> names_of(const Table& table) {
  std::vector<std::string> names;
  names.reserve(table.size());
  for (const auto& row : table) names.emplace_back(row.name);
  return names;
}

}  // namespace lfa::detail
