#include "reports/parts/method_file_text.hpp"

#include <algorithm>
#include <set>

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/expression.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/operator_source.hpp"

namespace lfa::detail {
namespace {

/// A fraction, or a decimal where that is shorter and as exact.
std::string exact_text(const Rational& value) {
  const std::string fraction = value.to_string();
  const std::string decimal = full(value.to_double());
  return decimal.size() < fraction.size() && read_number("", decimal) == value ? decimal : fraction;
}

std::string in_quotes(const std::string& text) { return "\"" + text + "\""; }

/// The real or the complex block between two of the user's own unknowns. Along an axis on which they lie half
/// a cell apart, the table has an even size.
std::string block_text(const SystemStencil& op, const Crystal& crystal, const Offset& point, int row,
                       int column) {
  const Stencil& real = op.at(point, row, column);
  const Stencil imaginary = crystal.is_complex ? op.at(point, row + 1, column) : Stencil(op.dimension());
  const Offset shift =
      crystal.is_element ? Offset{} : minus(crystal.half_shift(column), crystal.half_shift(row));
  Offset reach{};  // in half cells
  for (const Stencil* part : {&real, &imaginary})
    for (const Offset& o : support(*part))
      for (int axis = 0; axis < 3; ++axis)
        reach[axis] = std::max(reach[axis], std::abs(2 * o[axis] + shift[axis]));
  // A long number that all entries are small multiples of stands in front.
  const Rational unit = magnitude(integer_unit(real));
  const bool has_factor =
      imaginary.entries().empty() && bit_size(unit) > 40 && largest_entry(real) < 10000 * unit;
  std::vector<std::string> planes;
  for (int z = -reach[2]; z <= reach[2]; z += 2) {
    std::vector<std::string> rows;
    for (int y = reach[1]; y >= -reach[1]; y -= 2) {
      std::vector<std::string> cells;
      for (int x = -reach[0]; x <= reach[0]; x += 2) {
        const Offset o = divide(minus({x, y, z}, shift), {2, 2, 2});
        const Rational b = imaginary.at(o);
        cells.push_back(b.is_zero() ? exact_text(real.at(o) / (has_factor ? unit : 1))
                                    : fmt::format("({}+({})*1i)", exact_text(real.at(o)), exact_text(b)));
      }
      rows.push_back(join(cells, " "));
    }
    planes.push_back(join(rows, "; "));
  }
  if (real.entries().empty() && imaginary.entries().empty()) return "";
  return fmt::format("{}[{}]", has_factor ? exact_text(unit) + " * " : "", join(planes, " | "));
}

std::string entry_lines(const SystemStencil& op, const Crystal& crystal, int row, int column) {
  std::vector<std::string> blocks;
  for (const Offset& point : points_of(op.period()))
    blocks.push_back(block_text(op, crystal, point, row, column));
  if (join(blocks, "").empty()) return "";
  if (blocks.size() == 1) return in_quotes(blocks[0]);
  for (std::string& block : blocks) block = "  " + in_quotes(block.empty() ? "0" : block) + ",\n";
  return fmt::format("{{ period = [{}], stencils = [\n{}] }}",
                     replace_all(sizes_text(op.period(), op.dimension()), "x", ", "), join(blocks, ""));
}

/// Of the unknowns as the user counts them: a complex one is one.
std::vector<std::string> own_names(const Crystal& crystal) {
  if (!crystal.is_complex) return crystal.names();
  std::vector<std::string> names;
  for (int k = 0; k < crystal.size(); k += 2) {
    const std::string& name = crystal.unknowns[k].name;
    names.push_back(name == "re" ? "u" : name.substr(0, name.size() - 3));
  }
  return names;
}

std::string list_text(const std::vector<std::string>& items) {
  std::string text;
  for (std::size_t i = 0; i < items.size(); ++i)
    text += (i == 0 ? "" : (i % 8 == 0 ? ",\n  " : ", ")) + in_quotes(items[i]);
  return "[" + text + "]";
}

std::string crystal_lines(const Crystal& crystal) {
  const std::vector<std::string> names = own_names(crystal);
  std::string text = "fields = " + list_text(names) + "\n";
  for (std::size_t k = 0; k < names.size() && (crystal.is_element || !crystal.is_collocated()); ++k) {
    std::vector<std::string> position(crystal.dimension);
    const CellPosition& exact = crystal.unknowns[k * crystal.size() / names.size()].position;
    std::transform(exact.begin(), exact.begin() + crystal.dimension, position.begin(), exact_text);
    text += fmt::format("positions.{} = {}\n", names[k], list_text(position));
  }
  return text;
}

std::string grid_lines(const CoarseGrid& grid, const Crystal& fine) {
  const int parts = fine.is_complex ? 2 : 1;
  const SystemStencil p = grid.interpolation();
  const auto node = [&](const Crystal& crystal, const Offset& cell, int unknown) {
    return own_names(crystal)[unknown / parts] +
           (cell == Offset{} ? "" : " " + replace_all(sizes_text(cell, fine.dimension), "x", " "));
  };
  std::set<std::pair<Offset, int>> columns;
  for (const Offset& cell : points_of(grid.coarsening))
    for (const SystemStencil::Place& place : p.places())
      for (const Offset& o : support(p.at(place)))
        if (index_in(grid.coarsening, plus(cell, o)) == 0 && place.column % parts == 0)
          columns.emplace(divide(plus(cell, o), grid.coarsening), place.column);
  std::vector<std::string> row_names;
  std::vector<std::string> column_names;
  std::string matrix;
  for (const Offset& cell : points_of(grid.coarsening))
    for (int row = 0; row < fine.size(); row += parts) {
      row_names.push_back(node(fine, cell, row));
      std::vector<std::string> entries;
      for (const auto& [coarse_cell, column] : columns) {
        const std::string entry =
            exact_text(p.at({}, row, column).at(minus(times(coarse_cell, grid.coarsening), cell)));
        entries.push_back(contains(entry, "/") ? in_quotes(entry) : entry);
        if (row_names.size() == 1) column_names.push_back(node(grid.crystal, coarse_cell, column));
      }
      matrix += "  [" + join(entries, ", ") + "],\n";
    }
  const bool is_alike = grid.crystal == fine || (!fine.is_element && grid.crystal.size() == fine.size());
  return fmt::format(
      "\n# The interpolation: its rows are the fine unknowns of one coarse cell.\n[[grid]]\n{}coarsening = "
      "{}\n"
      "interpolation.rows = {}\ninterpolation.columns = {}\ninterpolation.matrix = [\n{}]\n",
      is_alike ? "" : crystal_lines(grid.crystal), in_quotes(sizes_text(grid.coarsening, fine.dimension)),
      list_text(row_names), list_text(column_names), matrix);
}

}  // namespace

std::string method_file_text(const Problem& problem) {
  if (problem.variation() != nullptr)
    fail(
        "the rows of this matrix do not repeat, so no method file describes it; `analyze`, `verify` and "
        "`solve` take the matrix itself");
  if (!problem.ranges.empty())
    fail("import takes one value for {}, not a range", problem.ranges.begin()->first);
  const Crystal& crystal = problem.crystal();
  const SystemStencil op = finest_operator(problem);
  const std::vector<std::string> names = own_names(crystal);
  std::string text;
  for (const std::string& line : source_lines(problem)) text += "# " + line + "\n";
  text += fmt::format(
      "# The numbers are the finest matrix itself{}. The top row of a stencil is +y.\nformat_version = "
      "1\ndimension = {}\nas_given = true\n",
      problem.as_given ? "" : ", for h = " + mesh_text(problem.h, problem.dimension()), crystal.dimension);
  if (crystal.is_element) text += "nodal = true\n";
  if (names.size() > 1 || crystal.is_element) text += crystal_lines(crystal);
  if (problem.coarsening != on_axes(crystal.dimension, 2, 1))
    text += "coarsening = " + in_quotes(sizes_text(problem.coarsening, crystal.dimension)) + "\n";
  if (problem.coarse_grids.empty() && problem.stated.transfers) {
    const auto from_file = problem.labels.file_texts.find("interpolation");
    text += from_file == problem.labels.file_texts.end()
                ? "interpolation = " + in_quotes(replace_all(problem.labels.interpolation, "\n", " ")) + "\n"
                : "interpolation = '''\n" + from_file->second + "'''\n";
  }
  const bool is_one = names.size() == 1 && !crystal.is_element;
  text += is_one ? "operator = " + entry_lines(op, crystal, 0, 0) + "\n" : "\n[operator]\n";
  const int parts = crystal.is_complex ? 2 : 1;
  for (int row = 0; row < op.rows() && !is_one; row += parts)
    for (int column = 0; column < op.rows(); column += parts)
      if (const std::string entry = entry_lines(op, crystal, row, column); !entry.empty())
        text += fmt::format("{}.{} = {}\n", names[row / parts], names[column / parts], entry);
  for (std::size_t i = 0; i < problem.coarse_grids.size(); ++i)
    text += grid_lines(problem.coarse_grids[i], i == 0 ? crystal : problem.coarse_grids[i - 1].crystal);
  return text;
}

}  // namespace lfa::detail
