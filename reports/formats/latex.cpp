#include "reports/formats/latex.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "lfa/core/text.hpp"
#include "lfa/notations/decode.hpp"
#include "reports/formats/numbers.hpp"

namespace lfa::detail {
namespace {

constexpr double line_points = 340;
constexpr std::size_t rows_a_page = 24;

/// The width of a digit, which is about that of the mean letter, in each size.
constexpr std::array<std::pair<const char*, double>, 3> type_sizes{
    {{"", 5.2}, {"\\footnotesize", 4.5}, {"\\scriptsize", 4.15}}};

std::string breakable(const std::string& text) {
  std::string result;
  std::size_t start = 0;
  std::size_t run = 0;
  for (std::size_t i = 0; i + 1 < text.size(); ++i) {
    run = text[i] == ' ' ? 0 : run + 1;
    const bool after_mark =
        run >= 4 && contains(",:=/+*-", {&text[i], 1}) && text[i + 1] != ' ' && text[i + 1] != '-';
    if (!after_mark && !(run >= 10 && is_digit(text[i]) && is_digit(text[i + 1]))) continue;
    result += latex_escaped(text.substr(start, i + 1 - start)) + "\\allowbreak{}";
    start = i + 1;
    run = 0;
  }
  return result + latex_escaped(text.substr(start));
}

/// The characters of a formula that take room, with a fraction as wide as its wider part.
std::size_t formula_length(const std::string& formula) {
  std::size_t length = 0;
  bool in_command = false;
  for (const char c : formula) {
    in_command = c == '\\' || (in_command && is_letter(c));
    length += (in_command && c != '\\') || contains("{}^_", {&c, 1}) ? 0 : 1;
  }
  const std::size_t bar = formula.find("}{");
  return bar == std::string::npos || formula.find("}{", bar + 1) != std::string::npos
             ? length
             : std::max(formula_length(formula.substr(0, bar)), formula_length(formula.substr(bar + 1)));
}

}  // namespace

std::string latex_escaped(const std::string& text) {
  const std::string known = escaped(text, {{"μ_opt", "$\\mu_{\\mathrm{opt}}$"},
                                           {"ω_opt", "$\\omega_{\\mathrm{opt}}$"},
                                           {"\\", "\\textbackslash{}"},
                                           {"{", "\\{"},
                                           {"}", "\\}"},
                                           {"$", "\\$"},
                                           {"&", "\\&"},
                                           {"#", "\\#"},
                                           {"%", "\\%"},
                                           {"_", "\\_"},
                                           {"^", "\\textasciicircum{}"},
                                           {"~", "\\textasciitilde{}"},
                                           {"<", "$<$"},
                                           {">", "$>$"},
                                           {"|", "$|$"},
                                           {"[", "{[}"},
                                           {"*", "{*}"},
                                           {"μ", "$\\mu$"},
                                           {"ω", "$\\omega$"},
                                           {"ρ", "$\\rho$"},
                                           {"ν", "$\\nu$"},
                                           {"θ", "$\\theta$"},
                                           {"π", "$\\pi$"},
                                           {"Δ", "$\\Delta$"},
                                           {"≤", "$\\le$"},
                                           {"²", "$^2$"},
                                           {"·", "$\\cdot$"},
                                           {"×", "$\\times$"}});
  // TeX stops at a character that it has no glyph for. It has those of Latin-1's letters.
  const std::string plain = replace_all(plain_symbols(known), "^4", "\\textasciicircum{}4");
  std::string result;
  for (std::size_t i = 0; i < plain.size(); ++i) {
    const auto code = static_cast<unsigned char>(plain[i]);
    if (code == 0xC3 && i + 1 < plain.size() && (plain[i + 1] & 0xC0) == 0x80 &&
        (plain[i + 1] & 0x1F) != 0x10 && (plain[i + 1] & 0x1F) != 0x1E)
      result += plain.substr(i++, 2);
    else if (code < 0x80 || code >= 0xC0)
      result += code < 0x80 ? plain[i] : '?';
  }
  return result;
}

std::string latex_table(const Table& table) {
  if (table.rows.empty()) return "";
  // Headings may wrap at their spaces.
  std::vector<std::size_t> widths(table.rows[0].size(), 1);
  std::vector<std::size_t> whole = widths;
  for (std::size_t i = 0; i < widths.size(); ++i) {
    for (const auto& row : table.rows) widths[i] = std::max(widths[i], width_of(row[i]));
    whole[i] = std::max(widths[i], table.columns.empty() ? 0 : width_of(table.columns[i]));
    for (const std::string& word : split(table.columns.empty() ? "" : table.columns[i], " "))
      widths[i] = std::max(widths[i], width_of(word));
  }
  const auto points = [](const std::vector<std::size_t>& columns, double digit, double gap) {
    return digit * static_cast<double>(std::accumulate(columns.begin(), columns.end(), 0UL)) +
           gap * static_cast<double>(columns.size());
  };
  const bool fits = points(whole, type_sizes[0].second, 12) <= line_points;
  const auto& [size, digit] =
      type_sizes[fits ? 0 : (points(widths, type_sizes[1].second, 4) <= line_points ? 1 : 2)];
  while (!fits && points(widths, digit, 4) > line_points &&
         *std::max_element(widths.begin(), widths.end()) > 3)
    --*std::max_element(widths.begin(), widths.end());
  std::string columns;
  for (const std::size_t width : widths)
    columns += fits ? "l" : fmt::format("p{{{:.1f}pt}}", digit * static_cast<double>(width));
  const auto line = [&](std::vector<std::string> cells) {
    for (std::string& cell : cells)
      cell = fits ? latex_escaped(cell) : "\\raggedright\\hspace{0pt}" + breakable(cell);
    return join(cells, " & ") + (fits ? " \\\\\n" : " \\tabularnewline\n");
  };
  std::vector<std::string> parts;
  for (std::size_t first = 0; first < table.rows.size(); first += rows_a_page) {
    std::string text =
        fmt::format("\\noindent{}\\begin{{tabular}}{{{}}}\n\\hline\n",
                    fits ? "" : fmt::format("{{{}\\setlength{{\\tabcolsep}}{{2pt}}%\n", size), columns);
    if (!table.columns.empty()) text += line(table.columns) + "\\hline\n";
    for (std::size_t i = first; i < std::min(first + rows_a_page, table.rows.size()); ++i)
      text += line(table.rows[i]);
    parts.push_back(text + "\\hline\n\\end{tabular}" + (fits ? "\n" : "}\n"));
  }
  return join(parts, "\n");
}

std::string latex_code(const std::string& text) {
  return "{\\raggedright\\texttt{" + replace_all(breakable(text), "--", "-{}-") + "}\\par}\n";
}

std::string latex_matrices(const Layout& planes, std::size_t beside) {
  std::size_t longest = 0;
  for (const auto& plane : planes)
    for (const auto& row : plane)
      for (const std::string& cell : row) longest = std::max(longest, formula_length(cell));
  const std::size_t columns = planes[0][0].size();
  const double room = line_points - 5.2 * static_cast<double>(beside) - (planes.size() > 1 ? 20 : 0);
  const double width = static_cast<double>(columns * (5 * longest + 12)) + 6;
  const bool small = width > room;
  std::vector<std::string> matrices;
  for (const auto& plane : planes) {
    std::vector<std::string> rows;
    rows.reserve(plane.size());
    for (const auto& row : plane) rows.push_back(join(row, " & "));
    matrices.push_back(fmt::format("{0}\\begin{{{1}}} {2} \\end{{{1}}}{3}", small ? "\\left[" : "",
                                   small ? "smallmatrix" : "bmatrix", join(rows, " \\\\ "),
                                   small ? "\\right]" : ""));
  }
  const std::string setting = columns > 10 ? "\\setcounter{MaxMatrixCols}{40}" : "";
  if (planes.size() == 1) return setting + matrices[0];
  const bool stacked = width * static_cast<double>(planes.size()) > room;
  return setting + "\\begin{Bmatrix}\n" + join(matrices, stacked ? " \\\\\n" : "\n") + "\n\\end{Bmatrix}";
}

std::string latex_formula(const std::string& formula) {
  if (formula_length(formula) < 64) return "\\[\n" + formula + "\n\\]\n";
  return "\\begin{flushleft}\n$" + replace_all(replace_all(formula, "\\left(", "("), "\\right)", ")") +
         "$\n\\end{flushleft}\n";
}

std::string latex_entry(double value, int radius) {
  return latex_decimal(fmt::format("{:.{}g}", value, radius <= 1 ? 12 : 8));
}

}  // namespace lfa::detail
