#include "lfa/input/method_entries.hpp"

#include <algorithm>

#include "lfa/input/element_tables.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/source.hpp"
#include "lfa/model/operator_node.hpp"
#include "lfa/notations/decode.hpp"
#include "lfa/notations/rounding.hpp"

namespace lfa::detail {
namespace {

struct BlockEntry {
  int row;
  int column;
  Builder build;
  std::string place;
};

/// For more fields than `block` takes.
Operator constant_blocks(const std::vector<BlockEntry>& entries, const FormulaScope& scope,
                         const Grid& grid) {
  const int size = static_cast<int>(grid.fields.size());
  const int parts = scope.is_complex ? 2 : 1;
  SystemStencil whole(grid.dimension, size, size);
  for (const BlockEntry& entry : entries) {
    const SystemStencil part = explicit_stencil(entry.build(scope, grid), entry.place);
    if (part.rows() != parts || part.columns() != parts || part.period() != unit_box)
      fail("{}: with more than {} fields, each block is one constant stencil", entry.place,
           limits::fields / parts);
    for (const SystemStencil::Place& place : part.places())
      whole.at({}, parts * entry.row + place.row, parts * entry.column + place.column) = part.at(place);
  }
  return stencil_operator(whole, grid);
}

Operator joined_blocks(const std::vector<BlockEntry>& entries, const FormulaScope& scope, const Grid& grid) {
  if (grid.fields.size() > limits::fields) return constant_blocks(entries, scope, grid);
  const Grid own = scope.one_field(grid);
  const std::size_t parts = own.fields.size();
  const Operator zero(Stencil(grid.dimension), {grid.dimension, grid.spacing});
  std::vector blocks(grid.fields.size(), std::vector(grid.fields.size(), zero));
  for (const BlockEntry& entry : entries) {
    const Operator built = entry.build(scope, grid);
    // The sum checks the grid.
    const Operator part =
        at_place(entry.place, [&] { return Operator(Stencil(grid.dimension), own) + built; });
    for (std::size_t i = 0; i < parts; ++i)
      for (std::size_t j = 0; j < parts; ++j)
        blocks[parts * entry.row + i][parts * entry.column + j] =
            parts == 1 ? part : component(part, own.fields[i], own.fields[j]);
  }
  return block(blocks, grid.fields);
}

Operator on_each_field(const Operator& a, const FormulaScope& scope, const Grid& grid) {
  if (a.input() == grid || a.input() != scope.one_field(grid)) return a;
  const SystemStencil own = explicit_stencil(a, "a transfer");
  const int size = static_cast<int>(grid.fields.size());
  SystemStencil whole(grid.dimension, size, size, own.period());
  for (int first = 0; first < size; first += own.rows())
    for (const SystemStencil::Place& place : own.places())
      whole.at(place.point, first + place.row, first + place.column) = own.at(place);
  return stencil_operator(whole, grid);
}

}  // namespace

Operator build_in_scope(const Builder& build, const Definitions& definitions, FormulaScope scope,
                        const Grid& grid, const std::optional<Operator>& a) {
  std::map<std::string, Operator> built;
  std::set<std::string> started;
  if (a) built.emplace("A", *a);
  scope.find = [&](const std::string& name) -> std::optional<Operator> {
    if (const auto known = built.find(name); known != built.end()) return known->second;
    if (!definitions.contains(name)) return std::nullopt;
    if (!started.insert(name).second) fail("{} is defined in terms of itself", name);
    return built.emplace(name, definitions.at(name)(scope, grid)).first->second;
  };
  return build(scope, grid);
}

void EntryReader::note_names(const std::set<std::string>& names) {
  uses_h = uses_h || names.contains("h");
  uses_mesh = uses_mesh || std::ranges::any_of(names, is_mesh_name);
}

Builder EntryReader::read_stencil(const toml::node& node, const std::string& written,
                                  const Offset& half_shift) {
  ReadOptions options;
  options.half_shift = half_shift;
  StencilText stencil =
      parse_stencil(written.find_first_of("[{\n") != std::string::npos ? written : "[(" + written + ")]",
                    file_.place(node), options);
  if (stencil.dimension > fields_.dimension)
    fail("{}: this stencil is {}D, but the method is {}D", file_.place(node), stencil.dimension,
         fields_.dimension);
  stencil.dimension = fields_.dimension;
  settle_rounding(stencil, snap_);
  notes.insert(notes.end(), stencil.notes.begin(), stencil.notes.end());
  note_names(stencil.names());
  is_complex = is_complex || stencil.is_complex();
  return [stencil, half_shift](const FormulaScope& scope, const Grid& grid) {
    const auto value = [&](const StencilText& part) {
      const Stencil own = part.evaluate(scope.variables);
      return scope.mirrors_stencils ? single_entry(grid.dimension, minus({}, half_shift), 1) * transposed(own)
                                    : own;
    };
    if (!stencil.is_complex()) return Operator(value(stencil), scope.one_field(grid));
    return stencil_operator(real_form(value(stencil.part(false)), value(stencil.part(true))),
                            scope.one_field(grid));
  };
}

Builder EntryReader::read_periodic(const toml::table& table, const Offset& half_shift) {
  file_.require_keys(table, {"period", "stencils"});
  if (table.size() != 2) fail("{}: a periodic stencil needs both period and stencils", file_.place(table));
  Offset period = unit_box;
  for (int axis = 0; axis < fields_.dimension; ++axis)
    period[axis] =
        file_.integer(file_.list(*table.get("period"), fields_.dimension)[axis], "a period", 1, 64);
  std::vector<Builder> points;
  for (const toml::node& node : file_.list(*table.get("stencils"), volume(period)))
    points.push_back(read_stencil(node, file_.text(node), half_shift));
  return [points, period](const FormulaScope& scope, const Grid& grid) {
    const int parts = scope.is_complex ? 2 : 1;
    SystemStencil whole(grid.dimension, parts, parts, period);
    for (int i = 0; i < volume(period); ++i) {
      const SystemStencil own = explicit_stencil(points[i](scope, grid), "a periodic stencil");
      // A mirrored entry belongs to the row of the point that gets it.
      for (const SystemStencil::Place& place : own.places())
        for (const auto& [offset, value] : own.at(place).entries())
          whole
              .at(minus(point_in(period, i), scope.mirrors_stencils ? offset : Offset{}), place.row,
                  place.column)
              .add(offset, value);
    }
    return stencil_operator(whole, scope.one_field(grid));
  };
}

Builder EntryReader::read_transfer_formula(const toml::node& node) {
  if (contains(file_.text(node), "[")) return read_stencils_in_formula(node, {}, false);
  return read_formula(node);
}

Builder EntryReader::read_named(const toml::node& node) {
  const std::string place = file_.place(node);
  const Discretization source =
      at_place(place, [&] { return read_discretization("", file_.text(node), {}); });
  if (source.crystal.dimension != fields_.dimension)
    fail("{}: this operator is {}D, but the method is {}D", place, source.crystal.dimension,
         fields_.dimension);
  if (!source.ranges.empty()) fail("{}: give the range under [parameters]", place);
  if (source.crystal.size() > (source.crystal.is_complex ? 2 : 1))
    fail(
        "{}: this operator has several unknowns in a cell, so it can only be the whole operator of a file "
        "without fields",
        place);
  uses_mesh = true;
  is_complex = is_complex || source.crystal.is_complex;
  return
      [source, own = parse_choice(file_.text(node)).parameters](const FormulaScope& scope, const Grid& grid) {
        Variables values = source.defaults;
        for (auto& [name, value] : values)
          if (!own.contains(name) && scope.variables.contains(name)) value = scope.variables.at(name);
        const Variables& v = scope.variables;
        const SystemStencil op = source.at({v.at("hx"), v.at("hy"), v.at("hz")}, values);
        return stencil_operator(
            scope.is_complex && !source.crystal.is_complex ? real_form(op, scaled(0, op)) : op,
            scope.one_field(grid));
      };
}

Builder EntryReader::read_formula(const toml::node& node, const std::string& written, bool on_one_field) {
  const std::string place = file_.place(node);
  const Expression formula = at_place(place, [&] { return parse_expression(plain_symbols(written)); });
  std::set<std::string> names;
  collect_names(formula, names);
  note_names(names);
  is_complex = is_complex || has_imaginary(formula);
  return [formula, on_one_field, place](const FormulaScope& scope, const Grid& grid) {
    FormulaScope own = scope;
    if (!on_one_field && scope.repeats_stencils)
      own.find = [&](const std::string& name) -> std::optional<Operator> {
        const std::optional<Operator> found = scope.find(name);
        return found ? on_each_field(*found, scope, grid) : found;
      };
    return at_place(
        place, [&] { return evaluate_formula(formula, own, on_one_field ? scope.one_field(grid) : grid); });
  };
}

/// "c*[-1 2 -1] - k^2*[1 4 1]": each outermost bracket gets a name, and the rest is a formula.
Builder EntryReader::read_stencils_in_formula(const toml::node& node, const Offset& half_shift,
                                              bool on_one_field) {
  Definitions stencils;
  std::string formula;
  std::string bracket;
  int depth = 0;
  for (const char c : file_.text(node)) {
    depth += c == '[' ? 1 : 0;
    (depth > 0 ? bracket : formula) += c;
    if (c != ']' || --depth != 0) continue;
    const std::string name = fmt::format("stencil_in_brackets_{}", stencils.size() + 1);
    stencils[name] = read_stencil(node, std::exchange(bracket, {}), half_shift);
    formula += " " + name + " ";
  }
  if (depth != 0 || stencils.empty()) fail("{}: the brackets do not match", file_.place(node));
  return [stencils, build = read_formula(node, formula, on_one_field)](const FormulaScope& outer,
                                                                       const Grid& grid) {
    FormulaScope scope = outer;
    scope.find = [&](const std::string& name) {
      return stencils.contains(name) ? stencils.at(name)(outer, grid) : outer.find(name);
    };
    return build(scope, grid);
  };
}

Builder EntryReader::read_entry(const toml::node& node, const Offset& half_shift) {
  if (node.is_table()) return read_periodic(*node.as_table(), half_shift);
  const std::string written = file_.text(node);
  if (is_named_operator(written)) return read_named(node);
  if (written.find_first_of("[{\\") == std::string::npos) return read_formula(node, written, true);
  try {
    return read_stencil(node, written, half_shift);
  } catch (const InputError& as_one_stencil) {
    try {
      return read_stencils_in_formula(node, half_shift, true);
    } catch (const InputError&) {
      if (std::ranges::count(written, '[') > 1 && !contains(written, "[[")) throw;
      throw InputError(as_one_stencil.what());
    }
  }
}

Builder EntryReader::read_matrix(const toml::node& node) {
  if (!node.is_table() || node.as_table()->contains("period")) return read_entry(node, {});
  std::vector<BlockEntry> entries;
  for (const auto& [row_name, columns] : *node.as_table()) {
    const int row = read_unknown(file_, fields_, row_name.str(), columns);
    if (!columns.is_table())
      fail("{}: a block is named by its row and column, as in u.p", file_.place(columns));
    for (const auto& [column_name, entry] : *columns.as_table()) {
      const int column = read_unknown(file_, fields_, column_name.str(), entry);
      const Offset shift =
          fields_.is_element ? Offset{} : minus(fields_.half_shift(column), fields_.half_shift(row));
      entries.push_back({row, column, read_entry(entry, shift), file_.place(entry)});
    }
  }
  return
      [entries](const FormulaScope& scope, const Grid& grid) { return joined_blocks(entries, scope, grid); };
}

}  // namespace lfa::detail
