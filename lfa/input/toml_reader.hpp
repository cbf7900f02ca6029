#pragma once

#include <toml++/toml.h>

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {

/// Reads the values of a TOML file, and names the line of each that is wrong.
class TomlReader {
 public:
  explicit TomlReader(std::string origin) : origin_(std::move(origin)) {}

  const std::string& origin() const { return origin_; }
  std::string place(const toml::node& node) const {
    const auto line = node.source().begin.line;
    return line == 0 ? "an option for " + origin_ : fmt::format("{}:{}", origin_, line);
  }

  std::string text(const toml::node& node) const {
    if (node.is_string()) return **node.as_string();
    if (node.is_integer()) return std::to_string(**node.as_integer());
    if (node.is_floating_point()) return fmt::format("{}", **node.as_floating_point());
    fail("{}: expected a string or a number", place(node));
  }

  int integer(const toml::node& node, const char* what, int least, int most) const {
    return read_integer(place(node) + ": " + what, text(node), least, most);
  }

  const toml::array& list(const toml::node& node, std::size_t size = 0) const {
    if (!node.is_array() || node.as_array()->empty()) fail("{}: expected a list", place(node));
    if (size != 0 && node.as_array()->size() != size)
      fail("{}: expected {} entries, found {}", place(node), size, node.as_array()->size());
    return *node.as_array();
  }

  const toml::table& table(const toml::node& node) const {
    if (!node.is_table()) fail("{}: expected a table", place(node));
    return *node.as_table();
  }

  const toml::node& member(const toml::table& table, const char* key) const {
    if (!table.contains(key)) fail("{}: the key {} is missing", place(table), key);
    return *table.get(key);
  }

  void require_keys(const toml::table& table, const std::vector<std::string>& known) const {
    for (const auto& [key, value] : table)
      if (std::find(known.begin(), known.end(), key.str()) == known.end())
        fail("{}: unknown key '{}'; expected one of {}", place(value), excerpt(key.str()), join(known, ", "));
  }

 private:
  std::string origin_;
};

}  // namespace lfa::detail
