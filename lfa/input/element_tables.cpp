#include "lfa/input/element_tables.hpp"

#include "lfa/input/words.hpp"
#include "lfa/notations/decode.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {
namespace {

/// "u" is the unknown u of the element's own cell, and "u 1 0" that of the next cell along x.
std::vector<ElementNode> read_nodes(const TomlReader& reader, const toml::node& list,
                                    const Crystal& crystal) {
  std::vector<ElementNode> nodes;
  for (const toml::node& item : reader.list(list)) {
    std::vector<std::string> words = split(reader.text(item), " ");
    std::erase(words, "");
    if (words.size() != 1 && words.size() != 1UL + crystal.dimension)
      fail("{}: a node is a field, followed by nothing or by the {} indices of its cell", reader.place(item),
           crystal.dimension);
    ElementNode node{{}, read_unknown(reader, crystal, words[0], item)};
    for (std::size_t k = 1; k < words.size(); ++k)
      node.cell[k - 1] = read_integer(reader.place(item) + ": a cell's index", words[k], -limits::coarsening,
                                      limits::coarsening);
    if (std::count(nodes.begin(), nodes.end(), node) > 0)
      fail("{}: the node '{}' is listed twice", reader.place(item), excerpt(reader.text(item)));
    nodes.push_back(node);
  }
  require_range(reader.place(list) + ": the number of nodes", static_cast<long>(nodes.size()), 1,
                limits::patch_unknowns);
  return nodes;
}

/// The entries of `matrix`, row by row, each times `factor` if the table has one.
std::vector<Expression> read_entries(const TomlReader& reader, const toml::table& table, std::size_t rows,
                                     std::size_t columns) {
  const auto formula = [&](const toml::node& node) {
    return at_place(reader.place(node), [&] { return parse_expression(plain_symbols(reader.text(node))); });
  };
  const Expression factor = table.contains("factor") ? formula(*table.get("factor")) : constant_expression(1);
  std::vector<Expression> entries;
  for (const toml::node& row : reader.list(reader.member(table, "matrix"), rows))
    for (const toml::node& entry : reader.list(row, columns))
      entries.push_back({Expression::Kind::multiply, {}, {}, {factor, formula(entry)}});
  return entries;
}

Rational entry_value(const Expression& entry, const Variables& variables, const std::string& place) {
  Rational value = at_place(place, [&] { return evaluate(entry, variables); });
  if (std::abs(value.to_double()) > limits::entry_magnitude)
    fail("{}: an entry is larger than the limit of {}", place, limits::entry_magnitude);
  return value;
}

}  // namespace

int read_unknown(const TomlReader& reader, const Crystal& crystal, std::string_view name,
                 const toml::node& node) {
  const std::vector<std::string> fields = crystal.names();
  const auto found = std::find(fields.begin(), fields.end(), name);
  if (found == fields.end())
    fail("{}: there is no field '{}'; the fields are {}", reader.place(node), excerpt(name),
         join(fields, ", "));
  return static_cast<int>(found - fields.begin());
}

Crystal read_crystal(const TomlReader& reader, const toml::table& table, int dimension, bool is_element) {
  Grid grid{dimension};
  if (const toml::node* fields = table.get("fields")) {
    grid.fields.clear();
    for (const toml::node& name : reader.list(*fields)) grid.fields.push_back(reader.text(name));
    require_range(reader.place(*fields) + ": the number of fields", static_cast<long>(grid.fields.size()), 1,
                  is_element ? limits::cell_unknowns : limits::fields);
    if (std::set(grid.fields.begin(), grid.fields.end()).size() != grid.fields.size())
      fail("{}: a field is named twice", reader.place(*fields));
  }
  Crystal crystal = crystal_of(grid);
  crystal.is_element = is_element;
  if (!table.contains("positions")) return crystal;
  for (const auto& [name, position] : reader.table(*table.get("positions")))
    for (int axis = 0; axis < dimension; ++axis) {
      const Rational x =
          read_number(reader.place(position), reader.text(reader.list(position, dimension)[axis]));
      if (is_element ? magnitude(x) > 1 : x != 0 && 2 * x != 1)
        fail("{}: a position is {} on each axis", reader.place(position),
             is_element ? "from -1 to 1" : "0 or 0.5");
      crystal.unknowns[read_unknown(reader, crystal, name.str(), position)].position[axis] = x;
    }
  return crystal;
}

ElementBuilder read_elements(const TomlReader& reader, const toml::node& tables, const Crystal& crystal,
                             std::set<std::string>& names) {
  struct Entry {
    std::size_t row, column;
    Expression value;
    std::string place;
  };
  std::vector<ElementNode> all;
  std::vector<Entry> entries;
  std::vector<std::vector<std::size_t>> parts;
  for (const toml::node& item : reader.list(tables)) {
    const toml::table& table = reader.table(item);
    reader.require_keys(table, {"nodes", "matrix", "factor"});
    std::vector<std::size_t>& numbers = parts.emplace_back();
    for (const ElementNode& node : read_nodes(reader, reader.member(table, "nodes"), crystal)) {
      numbers.push_back(std::find(all.begin(), all.end(), node) - all.begin());
      if (numbers.back() == all.size()) all.push_back(node);
    }
    require_range(reader.place(item) + ": the number of nodes", static_cast<long>(all.size()), 1,
                  limits::patch_unknowns);
    std::size_t k = 0;
    for (const Expression& value : read_entries(reader, table, numbers.size(), numbers.size())) {
      collect_names(value, names);
      entries.push_back(
          {numbers[k / numbers.size()], numbers[k % numbers.size()], value, reader.place(item)});
      ++k;
    }
  }
  return [all, entries, parts](const Mesh& mesh, const Variables& variables) {
    ElementMatrix element{all, std::vector<Rational>(all.size() * all.size()), parts};
    const Variables values = with_mesh(variables, mesh);
    for (const Entry& entry : entries)
      element.values[entry.row * all.size() + entry.column] += entry_value(entry.value, values, entry.place);
    return std::make_shared<const ElementMatrix>(std::move(element));
  };
}

CoarseGrid read_coarse_grid(const TomlReader& reader, const toml::table& table, const Crystal& above) {
  const bool has_fields = table.contains("fields");
  if (!has_fields && table.contains("positions"))
    fail("{}: positions need their fields", reader.place(table));
  CoarseGrid grid{has_fields ? read_crystal(reader, table, above.dimension, true) : above};
  const std::string steps =
      table.contains("coarsening") ? reader.text(*table.get("coarsening")) : (has_fields ? "1" : "2");
  grid.coarsening =
      read_sizes(reader.place(table) + ": coarsening", steps, above.dimension, 1, limits::coarsening);
  if (grid.coarsening == unit_box && grid.crystal.size() >= above.size())
    fail("{}: this grid is no coarser than the one above it", reader.place(table));
  const toml::table& transfer = reader.table(reader.member(table, "interpolation"));
  reader.require_keys(transfer, {"rows", "columns", "matrix", "factor"});
  const std::vector<ElementNode> rows = read_nodes(reader, reader.member(transfer, "rows"), above);
  const std::vector<ElementNode> columns =
      read_nodes(reader, reader.member(transfer, "columns"), grid.crystal);
  const std::vector<Expression> entries = read_entries(reader, transfer, rows.size(), columns.size());
  SystemStencil p(above.dimension, above.size(), grid.crystal.size());
  std::set<std::pair<int, int>> seen;
  auto entry = entries.begin();
  for (const ElementNode& row : rows) {
    if (!seen.emplace(index_in(grid.coarsening, row.cell), row.unknown).second)
      fail("{}: two rows of the interpolation are the same node of two coarse cells; list each once",
           reader.place(transfer));
    for (const ElementNode& column : columns)
      p.at({}, row.unknown, column.unknown)
          .add(minus(times(column.cell, grid.coarsening), row.cell),
               entry_value(*entry++, {}, reader.place(transfer)));
  }
  if (static_cast<int>(seen.size()) != volume(grid.coarsening) * above.size())
    fail("{}: the interpolation has {} rows, but a coarse cell holds {} fine unknowns",
         reader.place(transfer), seen.size(), volume(grid.coarsening) * above.size());
  grid.interpolation = [p] { return p; };
  return grid;
}

}  // namespace lfa::detail
