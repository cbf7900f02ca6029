// reshape([...], [3, 3]) in Fortran, and the same call in Julia and MATLAB. All fill the first index fastest.

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/lattice.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/cells.hpp"

namespace lfa::detail {
namespace {

/// The values of "[a, b]", also with a type in front as in "[real :: a, b]".
std::vector<std::string> constructor_values(std::string text, const std::string& place) {
  text = trim(text);
  if (text.starts_with('[') && text.ends_with(']')) text = text.substr(1, text.size() - 2);
  if (const auto colons = text.find("::"); colons != std::string::npos) text.erase(0, colons + 2);
  return split_entries(text, place);
}

Offset read_triple(const std::vector<std::string>& values, const std::string& what, const Offset& rest,
                   int most) {
  if (values.size() > 3) fail("{} has more than three entries", what);
  Offset result = rest;
  for (std::size_t i = 0; i < values.size(); ++i) result[i] = read_integer(what, values[i], 1, most);
  return result;
}

/// True for bounds such as (-1:1, -1:1), which make the indices offsets.
bool has_offset_bounds(const std::string& declaration) {
  const std::string packed = replace_all(declaration, " ", "");
  return contains(packed, "(-") && contains(packed.substr(packed.find("(-")), ":");
}

}  // namespace

std::optional<Cells> fortran_cells(const std::string& given, const std::string& origin) {
  const std::size_t call = lowercase(given).find("reshape");
  if (call == std::string::npos || (call > 0 && given[call - 1] == '.') ||
      !trim(given.substr(call + 7, 20)).starts_with('('))
    return std::nullopt;
  const int line = 1 + count_lines(std::string_view(given).substr(0, call));
  const std::string place = fmt::format("{}:{}", origin, line);
  std::string code = replace_all(replace_all(without_suffixes(given), "(/", "["), "/)", "]");
  std::replace_if(
      code.begin(), code.end(), [](char c) { return c == '&' || c == '\n' || c == '\f'; }, ' ');
  const std::size_t open = code.find('(', lowercase(code).find("reshape"));
  std::size_t close = open + 1;
  for (int depth = 1;
       close < code.size() && (depth += (code[close] == '(' ? 1 : 0) - (code[close] == ')' ? 1 : 0)) > 0;)
    ++close;
  if (close == code.size()) fail("{}: this '(' is never closed", place);

  std::vector<std::string> values, shape, order;
  for (const std::string& argument : split_outside_brackets(code.substr(open + 1, close - open - 1), ',')) {
    const std::vector<std::string> sides = split_outside_brackets(argument, '=');
    const std::string key =
        sides.size() == 2 ? lowercase(trim(sides[0])) : (values.empty() ? "source" : "shape");
    if (key != "source" && key != "shape" && key != "order")
      unknown_notation(origin, line, fmt::format("reshape with {}", excerpt(key)));
    std::string list = trim(sides.back());
    if (key != "source" && list.starts_with('(') && list.ends_with(')'))
      list = list.substr(1, list.size() - 2);
    for (std::string& value : constructor_values(list, place))
      (key == "source" ? values : (key == "shape" ? shape : order)).push_back(std::move(value));
  }
  const Offset sizes = read_triple(shape, place + ": the shape", unit_box, 2 * limits::stencil_radius + 1);
  const Offset fastest = minus(read_triple(order, place + ": the order", {1, 2, 3}, 3), unit_box);
  if (static_cast<int>(values.size()) != volume(sizes))
    fail("{}: {} values do not fill the shape {}", place, values.size(), join(shape, " by "));
  if (fastest[0] == fastest[1] || fastest[0] == fastest[2] || fastest[1] == fastest[2])
    fail("{}: the order is no permutation", place);

  const std::size_t name = lowercase(code).find("reshape");
  const std::size_t equals = code.rfind('=', name);
  std::string before = trim(code.substr(equals + 1, name - equals - 1));
  std::string after = trim(replace_all(code.substr(close + 1), ";", ""));
  const bool transposed = lowercase(before).ends_with("transpose(") && after.starts_with(')');
  if (transposed)
    std::tie(before, after) = std::pair(trim(before.substr(0, before.size() - 10)), after.substr(1));
  const bool as_offsets =
      shape.size() < 2 || (equals != std::string::npos && has_offset_bounds(code.substr(0, equals)));

  // The array's element (i, j, k), with the first two swapped by a transpose.
  const auto element = [&](Offset index) {
    if (transposed) std::swap(index[0], index[1]);
    return values[index[fastest[0]] +
                  sizes[fastest[0]] * (index[fastest[1]] + sizes[fastest[1]] * index[fastest[2]])];
  };
  const Offset extent = transposed ? Offset{sizes[1], sizes[0], sizes[2]} : sizes;
  const Offset box = as_offsets ? extent : Offset{extent[1], extent[0], extent[2]};
  std::vector<std::string> by_offset;
  for (const Offset& at : points_of(box))
    by_offset.push_back(element(as_offsets ? at : Offset{box[1] - 1 - at[1], at[0], at[2]}));
  Cells cells = from_offset_order(by_offset, box, line);
  if (!as_offsets)
    cells.orientation =
        "w(i, j) as row i and column j of a matrix, which has +y in the top row and +x in the right column; "
        "declare w(-1:1, -1:1) if the indices are the offsets in x and y";
  cells.factor =
      before + (before.empty() || contains("*-+(", before.substr(before.size() - 1)) ? "1" : "*1") + after;
  return cells;
}

}  // namespace lfa::detail
