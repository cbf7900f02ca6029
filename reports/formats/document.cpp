#include "reports/formats/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>

#include "lfa/core/text.hpp"
#include "reports/formats/latex.hpp"

namespace lfa::detail {
namespace {

using Block = Document::Block;
using Kind = Block::Kind;
using Escape = std::string (*)(const std::string&);

constexpr std::size_t text_width = 100;

bool is_number(const std::string& text) {
  double value = 0;
  const char* end = text.data() + text.size();
  return !text.empty() && std::from_chars(text.data(), end, value).ptr == end;
}

std::string printable(const std::string& text) {
  std::string result = text;
  std::replace_if(
      result.begin(), result.end(), [](char c) { return static_cast<unsigned char>(c) < 32 || c == 127; },
      ' ');
  return result;
}

std::string markdown_escaped(const std::string& text) {
  return escaped(text, {{"\\", "\\\\"},
                        {"|", "\\|"},
                        {"*", "\\*"},
                        {"`", "\\`"},
                        {"<", "&lt;"},
                        {"](", "]\\("},
                        {"$", "\\$"}});
}

std::string joined(std::vector<std::string> cells, std::string_view separator, Escape escape) {
  std::transform(cells.begin(), cells.end(), cells.begin(), escape);
  return join(cells, separator);
}

std::string wrapped(const std::string& text) {
  std::string result;
  std::size_t column = 0;
  for (const std::string& word : split(printable(text), " ")) {
    if (column > 0) result += column + 1 + width_of(word) > text_width ? '\n' : ' ';
    column = (column == 0 || result.back() == '\n' ? 0 : column + 1) + width_of(word);
    result += word;
  }
  return result + "\n";
}

std::string aligned(const TextRows& rows, bool to_the_right) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string padding(widths[i] - width_of(row[i]), ' ');
      text += "  " + (to_the_right ? padding + row[i] : printable(row[i]) + padding);
    }
    text.resize(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

/// The planes stand side by side, lowest z first.
std::string stencil_text(const Layout& planes) {
  TextRows rows(planes[0].size());
  for (const auto& plane : planes)
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (!rows[i].empty()) rows[i].emplace_back("|");
      rows[i].insert(rows[i].end(), plane[i].begin(), plane[i].end());
    }
  return aligned(rows, true);
}

std::string text_block(const Block& block) {
  if (block.kind == Kind::heading)
    return printable(block.text) + "\n" + std::string(std::min(width_of(block.text), text_width), '-') + "\n";
  if (block.kind == Kind::paragraph) return wrapped(block.text);
  if (block.kind == Kind::code) return "  " + block.text + "\n";
  if (block.kind == Kind::stencil) return wrapped(block.text) + stencil_text(block.planes);
  if (block.kind != Kind::table) return "";
  TextRows rows = block.table.rows;
  if (!block.table.columns.empty()) rows.insert(rows.begin(), block.table.columns);
  return aligned(rows, false);
}

std::string markdown_block(const Block& block) {
  if (block.kind == Kind::heading) return "## " + markdown_escaped(block.text) + "\n";
  if (block.kind == Kind::paragraph) return markdown_escaped(block.text) + "\n";
  if (block.kind == Kind::code) return "    " + printable(block.text) + "\n";
  if (block.kind == Kind::stencil)
    return markdown_escaped(block.text) + "\n\n```\n" + stencil_text(block.planes) + "```\n";
  if (block.kind != Kind::table || block.table.rows.empty()) return "";
  std::vector<std::string> columns = block.table.columns;
  columns.resize(block.table.rows[0].size());
  std::string text = fmt::format("| {} |\n| {} |\n", joined(columns, " | ", markdown_escaped),
                                 join(std::vector<std::string>(columns.size(), "---"), " | "));
  for (const auto& row : block.table.rows)
    text += fmt::format("| {} |\n", joined(row, " | ", markdown_escaped));
  return text;
}

std::string latex_block(const Block& block) {
  if (block.plain || block.kind == Kind::html) return "";
  if (block.kind == Kind::latex) return block.text;
  if (block.kind == Kind::heading) return "\\subsection*{\\raggedright " + latex_escaped(block.text) + "}\n";
  if (block.kind == Kind::paragraph) return "{\\raggedright " + latex_escaped(block.text) + "\\par}\n";
  if (block.kind == Kind::code) return latex_code(block.text);
  if (block.kind == Kind::stencil)
    return latex_escaped(block.text) + "\n\\[\n" + latex_matrices(block.planes, 0) + "\n\\]\n";
  return latex_table(block.table);
}

std::string html_block(const Block& block) {
  if (block.kind == Kind::latex) return "";
  if (block.kind == Kind::html) return block.text;
  if (block.kind == Kind::heading) return "<h2>" + html_escaped(block.text) + "</h2>\n";
  if (block.kind == Kind::paragraph) return "<p>" + html_escaped(block.text) + "</p>\n";
  if (block.kind == Kind::code) return "<pre>" + html_escaped(block.text) + "</pre>\n";
  if (block.kind == Kind::stencil)
    return "<p>" + html_escaped(block.text) + "</p>\n<pre>" + stencil_text(block.planes) + "</pre>\n";
  std::string text = "<table>\n";
  if (!block.table.columns.empty())
    text += "<tr><th>" + joined(block.table.columns, "</th><th>", html_escaped) + "</th></tr>\n";
  for (const auto& row : block.table.rows)
    text += "<tr><td>" + joined(row, "</td><td>", html_escaped) + "</td></tr>\n";
  return text + "</table>\n";
}

std::string csv_cell(const std::string& text) {
  // A spreadsheet would run text that starts like a formula.
  const std::string safe =
      !is_number(text) && !text.empty() && contains("=+-@\t\r", text.substr(0, 1)) ? "'" + text : text;
  return safe.find_first_of(",\"\n\r") == std::string::npos ? safe
                                                            : "\"" + replace_all(safe, "\"", "\"\"") + "\"";
}

}  // namespace

Format read_format(const std::string& name) {
  return static_cast<Format>(find_name("format", name, {"text", "json", "csv", "markdown", "latex"}));
}

std::string csv_text(const Table& table) {
  std::string text = joined(table.columns, ",", csv_cell) + "\n";
  for (const auto& row : table.rows) text += joined(row, ",", csv_cell) + "\n";
  return text;
}

std::size_t width_of(const std::string& text) {
  return std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80 && c != '\xCC'; });
}

std::string escaped(const std::string& text,
                    std::initializer_list<std::pair<std::string_view, std::string_view>> replacements) {
  std::string result;
  const std::string clean = printable(text);
  for (std::string_view rest = clean; !rest.empty();) {
    const auto* match = std::find_if(replacements.begin(), replacements.end(),
                                     [&](const auto& pair) { return rest.starts_with(pair.first); });
    result += match == replacements.end() ? rest.substr(0, 1) : match->second;
    rest.remove_prefix(match == replacements.end() ? 1 : match->first.size());
  }
  return result;
}

std::string html_escaped(const std::string& text) {
  return escaped(text, {{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\"", "&quot;"}, {"'", "&#39;"}});
}

std::string render(const Document& document, Format format) {
  if (format == Format::json) return document.json + "\n";
  if (format == Format::csv) return csv_text(document.records);
  const auto write = format == Format::text ? text_block
                                            : (format == Format::markdown
                                                   ? markdown_block
                                                   : (format == Format::latex ? latex_block : html_block));
  std::string text;
  bool gap = false;
  for (const Block& block : document.blocks) {
    const std::string part = write(block);
    if (part.empty()) continue;
    text += (gap ? "\n" : "") + part;
    gap = format != Format::text || block.kind != Kind::heading;
  }
  return text;
}

}  // namespace lfa::detail
