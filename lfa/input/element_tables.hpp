#pragma once

#include "lfa/input/toml_reader.hpp"
#include "lfa/model/problem.hpp"

/// The tables of a method file that describe unknowns, elements and coarse grids.
namespace lfa::detail {

/// From the keys `fields` and `positions`. Elements may lie anywhere; other fields at 0 or ½.
Crystal read_crystal(const TomlReader& reader, const toml::table& table, int dimension, bool is_element);
int read_unknown(const TomlReader& reader, const Crystal& crystal, std::string_view name,
                 const toml::node& node);

/// The sum of all [[element]] tables. The names that their entries use are added to `names`.
ElementBuilder read_elements(const TomlReader& reader, const toml::node& tables, const Crystal& crystal,
                             std::set<std::string>& names);

/// One [[grid]] table that has an interpolation.
CoarseGrid read_coarse_grid(const TomlReader& reader, const toml::table& table, const Crystal& above);

}  // namespace lfa::detail
