// Stencils as literals in code: C, CUDA, C++, Mathematica, MATLAB, Julia, Python, NumPy, SymPy and PyTorch.

#include <algorithm>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/cells.hpp"

namespace lfa::detail {
namespace {

/// A value, or a list in brackets, braces or the round brackets of a tuple. "key: value" is a list of two.
struct Item {
  std::string value;
  std::vector<Item> items;
  int line = 1;
  bool is_pair = false;

  bool is_list() const { return !items.empty(); }
  bool holds_values() const {
    return is_list() &&
           std::none_of(items.begin(), items.end(), [](const Item& item) { return item.is_list(); });
  }
};

/// The position of the bracket that closes the one at `open`, or npos.
std::size_t closing(const std::string& text, std::size_t open) {
  std::string expected;
  for (std::size_t i = open; i < text.size(); ++i) {
    if (const auto kind = std::string_view("([{").find(text[i]); kind != std::string_view::npos)
      expected += ")]}"[kind];
    if (!contains(")]}", {&text[i], 1})) continue;
    if (text[i] != expected.back()) return std::string::npos;
    expected.pop_back();
    if (expected.empty()) return i;
  }
  return std::string::npos;
}

class ListReader {
 public:
  explicit ListReader(const std::string& origin) : origin_(origin) {}

  /// `body` is what stands between a list's brackets.
  Item list(const std::string& body, int line, int depth = 0) const {
    if (depth > 8) unknown_notation(origin_, line, "its brackets are nested too deeply");
    Item result{{}, {}, line};
    if (!has_list(body) && !contains(body, ":")) {
      const int first = line + count_lines(body.substr(0, body.find_first_not_of(" \t\n")));
      for (std::string& cell :
           split_entries(replace_all(body, "\n", " "), fmt::format("{}:{}", origin_, first)))
        result.items.push_back({std::move(cell), {}, first});
      return result;
    }
    for (const std::string& part : split_outside_brackets(body, ',')) {
      const std::vector<std::string> sides = split_outside_brackets(part, ':');
      if (sides.size() > 2)
        unknown_notation(origin_, line, fmt::format("cannot read '{}'", excerpt(trim(part))));
      Item pair{{}, {}, line, true};
      for (const std::string& side : sides) {
        add_items(side, line, depth, (sides.size() == 2 ? pair : result).items);
        line += count_lines(side);
      }
      if (sides.size() == 2 && pair.items.size() != 2)
        unknown_notation(origin_, line, fmt::format("cannot read '{}'", excerpt(trim(part))));
      if (sides.size() == 2) result.items.push_back(std::move(pair));
    }
    if (!result.is_list()) fail("{}:{}: this list is empty", origin_, line);
    return result;
  }

 private:
  static bool starts_list(const std::string& text, std::size_t at) {
    if (text[at] != '(') return text[at] == '[' || text[at] == '{';
    const std::size_t close =
        at > 0 && (is_letter(text[at - 1]) || is_digit(text[at - 1])) ? std::string::npos : closing(text, at);
    return close != std::string::npos &&
           split_outside_brackets(std::string_view(text).substr(at + 1, close - at - 1), ',').size() > 1;
  }

  static bool has_list(const std::string& text) {
    if (text.find_first_of("[{") != std::string::npos) return true;
    // Only outermost brackets are tried, which keeps this linear.
    for (std::size_t at = text.find('('); at != std::string::npos; at = text.find('(', closing(text, at)))
      if (starts_list(text, at)) return true;
    return false;
  }

  /// Lists one after the other, as NumPy prints them, or else one value.
  void add_items(const std::string& text, int line, int depth, std::vector<Item>& items) const {
    std::size_t at = text.find_first_not_of(" ;\t\n");
    if (at != std::string::npos && !has_list(text))
      return items.push_back({trim(text), {}, line + count_lines(text.substr(0, at))});
    for (std::size_t counted = 0; at != std::string::npos; at = text.find_first_not_of(" ;\t\n", at + 1)) {
      line += count_lines(std::string_view(text).substr(counted, at - counted));
      counted = at;
      const std::size_t close = starts_list(text, at) ? closing(text, at) : std::string::npos;
      if (close == std::string::npos)
        unknown_notation(origin_, line, fmt::format("a list was expected at '{}'", excerpt(text.substr(at))));
      items.push_back(list(text.substr(at + 1, close - at - 1), line, depth + 1));
      at = close;
    }
  }

  const std::string& origin_;
};

CellRow row_of(const Item& list) {
  CellRow row{{}, list.items[0].line};
  for (const Item& item : list.items) row.cells.push_back(item.value);
  return row;
}

/// (offset, value), where the offset is a list, or in a dictionary also one number.
bool is_offset_with_value(const Item& item) {
  return item.items.size() == 2 && !item.items[1].is_list() &&
         (item.items[0].holds_values() || (item.is_pair && !item.items[0].is_list()));
}

Cells cells_of(const Item& root, const std::string& origin) {
  // A convolution's weights, and std::array, have more brackets than axes.
  const Item* list = &root;
  while (list->items.size() == 1 && list->items[0].is_list() && !is_offset_with_value(list->items[0]))
    list = list->items.data();
  const std::vector<Item>& items = list->items;
  Cells cells{{{}}, "1", {}, as_printed};
  if (std::all_of(items.begin(), items.end(), is_offset_with_value)) {
    for (const Item& item : items) {
      CellRow& row = cells.planes[0].emplace_back(
          item.items[0].is_list() ? row_of(item.items[0]) : CellRow{{item.items[0].value}, item.line});
      row.cells.push_back(item.items[1].value);
    }
    cells.offsets = static_cast<int>(cells.planes[0][0].cells.size()) - 1;
    return cells;
  }
  if (list->holds_values()) return {{{row_of(*list)}}, "1", {}, as_printed};
  const auto unwrapped = [](const Item& item) -> const Item& {
    return item.items.size() == 1 && item.items[0].items.size() > 1 && !item.items[0].holds_values()
               ? item.items[0]
               : item;
  };
  const auto add_row = [&](const Item& row) {
    if (!row.holds_values() || row.is_pair)
      unknown_notation(origin, row.line, "its lists are neither rows of one depth, nor offsets with values");
    cells.planes.back().push_back(row_of(row));
  };
  const bool has_planes = items[0].is_list() && !items[0].holds_values();
  if (has_planes) cells.planes.clear();
  for (const Item& item : items) {
    if (!has_planes || !item.is_list()) {
      add_row(item);
      continue;
    }
    cells.planes.emplace_back();
    for (const Item& row : unwrapped(item).items) add_row(row);
  }
  return cells;
}

/// The sizes in a declaration such as "double w[3][3]"; none unless all are numbers.
std::vector<int> declared_sizes(const std::string& declaration) {
  std::vector<int> sizes;
  const std::vector<std::string> parts = split(declaration, "[");
  for (std::size_t i = 1; i < parts.size(); ++i)
    for (const std::string& factor : split(parts[i].substr(0, parts[i].find(']')), "*")) {
      const std::string digits = trim(factor);
      if (digits.empty() || digits.size() > 3 || !std::all_of(digits.begin(), digits.end(), is_digit) ||
          std::stoi(digits) == 0)
        return {};
      sizes.push_back(std::stoi(digits));
    }
  return sizes.size() <= 3 ? sizes : std::vector<int>{};
}

/// C fills an array row by row from a flat list, and sets what the list leaves out to zero.
void apply_declaration(Cells& cells, const std::string& declaration, const std::string& origin) {
  const std::vector<int> sizes = declared_sizes(declaration);
  const CellRow first = cells.planes[0][0];
  const auto count = static_cast<int>(first.cells.size());
  const bool flat = cells.planes.size() == 1 && cells.planes[0].size() == 1;
  if (flat && sizes.size() < 2 && (count == 9 || count == 25 || count == 27))
    fail(
        "{}:{}: {} numbers in a row are ambiguous: they could be a 1D stencil, or the rows of a {}; nest the "
        "braces, or write a 1D stencil in square brackets",
        origin, first.line, count, count == 27 ? "cube" : "square");
  if (sizes.empty() || cells.offsets != 0) return;
  const int total = std::accumulate(sizes.begin(), sizes.end(), 1, std::multiplies());
  const int found = static_cast<int>(cells.planes.size() * cells.planes[0].size()) * count;
  if (found != total && (flat || sizes.size() > 1))
    fail("{}:{}: the array is declared with {} entries, but lists {}; write out its zeros", origin,
         first.line, total, found);
  if (!flat || sizes.size() < 2) return;
  const int width = sizes.back();
  const int height = sizes[sizes.size() - 2];
  cells.planes.clear();
  for (int i = 0; i < total; i += width) {
    if (i % (width * height) == 0) cells.planes.emplace_back();
    cells.planes.back().push_back({{first.cells.begin() + i, first.cells.begin() + i + width}, first.line});
  }
}

/// The name of the call that `before` ends in, without its module; empty if there is none.
std::string called_name(const std::string& before) {
  if (!before.ends_with('(')) return "";
  std::size_t start = before.size() - 1;
  while (start > 0 && (is_letter(before[start - 1]) || is_digit(before[start - 1]))) --start;
  return before.substr(start, before.size() - 1 - start);
}

/// The factor around a literal, without the constructors that leave it as it is.
std::string outer_factor(std::string before, std::string after, const std::string& origin, int line) {
  for (before = trim(before); !called_name(before).empty(); before = trim(before)) {
    if (!contains(" array asarray matrix Matrix ImmutableMatrix ImmutableDenseMatrix MutableDenseMatrix "
                  "Array tensor Tensor as_tensor FloatTensor DoubleTensor Parameter constant dict Dict ",
                  " " + called_name(before) + " "))
      unknown_notation(
          origin, line,
          fmt::format("{}() may rearrange its array; give the result itself", excerpt(called_name(before))));
    before.pop_back();
    while (!before.empty() && (is_letter(before.back()) || is_digit(before.back()) || before.back() == '.'))
      before.pop_back();
    const std::size_t close = closing("(" + after, 0);
    if (close == std::string::npos) fail("{}:{}: this '(' is never closed", origin, line);
    after.erase(0, close);
    for (const char* method : {".float()", ".double()", ".unsqueeze(0)"})
      after = replace_all(after, method, "");
  }
  after = trim(after);
  while (after.ends_with(';')) after = trim(after.substr(0, after.size() - 1));
  if (before.ends_with(".*")) before.erase(before.size() - 2, 1);
  if (after.starts_with('.') && !is_letter(after[1])) after.erase(0, 1);
  if (!after.empty() &&
      (after.find_first_of("[]{};") != std::string::npos || !contains("*/+-^)", after.substr(0, 1))))
    unknown_notation(origin, line, fmt::format("cannot read '{}' after the stencil", excerpt(after)));
  const bool complete = !before.empty() && !contains("*-+(", before.substr(before.size() - 1));
  return before + (complete ? "*1" : "1") + replace_all(after, " ./", " /");
}

/// Mathematica's "6 h^2" and "Sqrt[2]".
std::string with_products(const std::string& text) {
  std::string result;
  for (const std::string& word : split(text, " ")) {
    if (word.empty()) continue;
    const bool ends_value =
        !result.empty() && (is_digit(result.back()) || is_letter(result.back()) || result.back() == ')');
    result += (ends_value && (is_letter(word[0]) || word[0] == '(') ? "*" : " ") + word;
  }
  return result;
}

std::string with_round_roots(std::string text) {
  for (auto at = text.find("Sqrt["); at != std::string::npos; at = text.find("Sqrt[", at + 1))
    if (const auto close = text.find(']', at); close != std::string::npos)
      text.replace(at, 5, "sqrt(")[close] = ')';
  return text;
}

/// Where the value of the last assignment starts; 0 if there is none.
std::size_t after_assignment(const std::string& code) {
  const std::vector<std::string> parts = split_outside_brackets(code, '=');
  return code.size() - parts.back().size();
}

}  // namespace

Cells literal_cells(const std::string& given, const std::string& origin) {
  std::string code =
      replace_all(replace_all(without_suffixes(with_round_roots(given)), "=>", " :"), "->", " :");
  code = replace_all(code, "Parameter containing:", "");
  const std::size_t start = after_assignment(code);
  const bool is_dictionary = contains(code, "Dict") && contains(code, ":");
  std::size_t open = is_dictionary ? code.find('(', code.find("Dict")) : code.find_first_of("[{", start);
  // C++ needs no "=" before its braces.
  if (start == 0 && !is_dictionary && open != std::string::npos && code[open] == '[' &&
      contains(replace_all(code, " ", ""), "]{"))
    open = code.find('{');
  if (open == std::string::npos) open = code.find('(', start);
  const int line = 1 + count_lines(std::string_view(code).substr(0, std::min(open, code.size())));
  if (open == std::string::npos || open < start)
    unknown_notation(origin, line, "its last assignment holds no list");
  const std::size_t close = closing(code, open);
  if (close == std::string::npos) fail("{}:{}: this '{}' is never closed", origin, line, code[open]);
  const bool braces = code[open] == '{';
  const std::string lead = trim(replace_all(code.substr(start, open - start), "\f", ""));
  const bool lead_declares =
      is_dictionary || (braces && start == 0 && (lead.ends_with(']') || contains(lead, "<")));
  const std::string declaration = lead_declares ? lead : code.substr(0, start);
  if (const auto equals = declaration.find('=');
      equals != std::string::npos && declaration.find_first_of("{,", equals) != std::string::npos &&
      declaration.find_first_of("{[", equals) != std::string::npos)
    fail("{}:{}: there are several arrays here; give the stencil alone", origin, line);

  std::string body = code.substr(open + 1, close - open - 1);
  Cells cells;
  if (code[open] == '[' && body.find_first_of("[{:") == std::string::npos &&
      !(trim(body).starts_with('(') && contains(replace_all(body, " ", ""), "),"))) {
    cells = matrix_cells(body, line, origin);
  } else {
    std::erase_if(body, [](char c) { return c == '\f' || c == '"' || c == '\''; });
    cells = cells_of(ListReader(origin).list(body, line), origin);
  }
  cells.factor =
      outer_factor(lead_declares ? "" : lead, replace_all(code.substr(close + 1), "\f", ""), origin, line);
  if (!braces) return cells;
  cells.factor = with_products(cells.factor);
  const std::size_t statement = declaration.rfind(';');
  apply_declaration(cells, declaration.substr(statement == std::string::npos ? 0 : statement), origin);
  for (const auto& plane : cells.planes)
    for (const CellRow& row : plane)
      for (const std::string& cell : row.cells)
        if (cells.notes.empty() && !declared_sizes(declaration).empty() && contains(cell, "/") &&
            cell.find_first_not_of("-+0123456789/ ") == std::string::npos)
          cells.notes.push_back(fmt::format(
              "{} is read as a fraction, but C divides whole numbers without the remainder", excerpt(cell)));
  return cells;
}

}  // namespace lfa::detail
