#include "reports/plots/figure.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <numeric>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"

namespace lfa::detail {
namespace {

using Style = Figure::Series::Style;

// Okabe and Ito's colours, and stops of viridis: both stay distinct for colour-blind readers.
constexpr std::array colours{"#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#999999"};
constexpr const char* palette =
    "set palette defined (0 '#440154', 1 '#3B528B', 2 '#21918C', 3 '#5EC962', 4 '#FDE725')\n";

/// Every mark is an octal escape, which gnuplot decodes only after it has looked for macros, commands in back
/// quotes and the closing quote.
std::string quoted(const std::string& text) {
  std::string result = "\"";
  for (const char c : replace_all(text, "\\", "∖")) {
    const auto code = static_cast<unsigned char>(c);
    result += code < 32 ? " "
                        : (code >= 128 || is_letter(c) || c == ' ' ? std::string(1, c)
                                                                   : fmt::format("\\{:03o}", code));
  }
  return result + "\"";
}

std::string pi_ticks(const char* axis, const std::array<double, 2>& range) {
  const int parts = static_cast<int>(std::lround(4 * pi / (range[1] - range[0])));
  std::vector<std::string> ticks;
  for (auto k = static_cast<int>(std::ceil(range[0] / pi * parts - 1e-9)); k * pi / parts <= range[1] + 1e-9;
       ++k) {
    const int top = std::abs(k) / std::gcd(k, parts);
    const int bottom = parts / std::gcd(k, parts);
    const std::string label = fmt::format("{}{}π{}", k < 0 ? "−" : "", top == 1 ? "" : std::to_string(top),
                                          bottom == 1 ? "" : fmt::format("/{}", bottom));
    ticks.push_back(fmt::format("'{}' {}", k == 0 ? "0" : label, k * pi / parts));
  }
  return fmt::format("set {0}range [{1}:{2}]\nset {0}tics ({3})\n", axis, range[0] - 1e-5, range[1] + 1e-5,
                     join(ticks, ", "));
}

std::string series_command(const Figure::Series& series, const std::string& block) {
  const std::string colour = series.colour < 0 ? "black" : colours[series.colour % colours.size()];
  const int shape = std::array{7, 5, 9, 13, 11, 15, 6}[std::max(series.colour, 0) % 7];
  const std::string style =
      std::array<std::string, 6>{"lines lw 2",
                                 "lines lw 1.5 dt 2",
                                 fmt::format("linespoints lw 1.5 pt {} ps 0.6", shape),
                                 fmt::format("points pt {} ps 0.9", shape),
                                 "points pt 7 ps 0.25",
                                 "points pt 6 ps 1.5 lw 2"}[static_cast<std::size_t>(series.style)];
  return fmt::format("{} with {} lc rgb '{}' {}", block, style, colour,
                     series.label.empty() ? "notitle" : "title " + quoted(series.label));
}

std::array<double, 2> map_point(const Figure& figure, const Figure::Map& map, int index) {
  const auto along = [](const std::array<double, 2>& range, int i, int count) {
    return range[0] + (range[1] - range[0]) * i / (count - 1);
  };
  return {along(*figure.x, index % map.size, map.size),
          along(*figure.y, index / map.size, static_cast<int>(map.values.size()) / map.size)};
}

/// `prefix` starts the name of each block.
std::string data_blocks(const Figure& figure, const std::string& prefix) {
  std::string text;
  for (std::size_t i = 0; i < figure.series.size(); ++i) {
    text += fmt::format("${}series{} << END\n", prefix, i);
    for (const auto& [x, y] : figure.series[i].points)
      text += std::isfinite(y) ? fmt::format("{:.7g} {:.7g}\n", x, y) : "\n";
    text += "END\n";
  }
  for (std::size_t i = 0; i < figure.maps.size(); ++i) {
    const Figure::Map& map = figure.maps[i];
    text += fmt::format("${}map{} << END\n", prefix, i);
    for (int index = 0; index < static_cast<int>(map.values.size()); ++index) {
      const auto [x, y] = map_point(figure, map, index);
      text += fmt::format("{:.7g} {:.7g} {:.5g}\n", x, y, map.values[index]);
    }
    text += "END\n";
  }
  return text;
}

/// A round step that leaves about two ticks on each side of zero, so that their labels stay apart.
double round_step(const Figure& figure) {
  double reach = 1e-300;
  for (const Figure::Series& series : figure.series)
    for (const auto& [x, y] : series.points) reach = std::fmax(reach, std::abs(x));
  const double unit = std::pow(10, std::floor(std::log10(reach / 2.5)));
  return unit * (reach > 12.5 * unit ? 10 : (reach > 5 * unit ? 5 : 2));
}

std::string axes_settings(const Figure& figure) {
  std::string text = fmt::format("set xlabel {}\nset ylabel {}\nset tics out nomirror scale 0.6\n",
                                 quoted(figure.x_label), quoted(figure.y_label));
  if (figure.shows_space) text += "set autoscale fix\n";
  if (figure.x && !figure.shows_space) text += pi_ticks("x", *figure.x);
  if (figure.y && !figure.shows_space) text += pi_ticks("y", *figure.y);
  if (figure.log_x) text += "set logscale x 2\n";
  if (figure.log_y) text += "set logscale y\nset format y '%g'\n";
  if (figure.square) text += "set size ratio -1\n";
  if (figure.square && !figure.x) text += fmt::format("set xtics {0}\nset ytics {0}\n", round_step(figure));
  // Room between the data and the frame.
  if (figure.maps.empty() && !figure.log_y && figure.categories.empty())
    text += fmt::format("set autoscale fix\nset offsets graph {0}, graph {0}, graph 0.06, graph 0.06\n",
                        figure.x ? 0 : (figure.square ? 0.06 : 0.03));
  if (figure.maps.empty()) text += "set grid lc rgb '#DDDDDD' lt 1\n";
  std::vector<std::string> ticks;
  for (std::size_t i = 0; i < figure.categories.size(); ++i)
    ticks.push_back(fmt::format("{} {}", quoted(figure.categories[i]), i));
  if (!ticks.empty())
    text += fmt::format(
        "set xrange [-0.5:{}]\nset yrange [0:*]\nset offsets 0, 0, graph 0.06, 0\nset xtics ({})\n",
        static_cast<double>(ticks.size()) - 0.5, join(ticks, ", "));
  return text;
}

std::string plot_commands(const Figure& figure, const std::string& prefix) {
  const std::size_t panels = std::max<std::size_t>(figure.maps.size(), 1);
  std::string text = palette + axes_settings(figure);
  double top = 0;
  for (const Figure::Map& map : figure.maps)
    for (const double value : map.values) top = std::isfinite(value) ? std::max(top, value) : top;
  if (!figure.shows_space) text += fmt::format("set cbrange [0:{}]\n", std::clamp(top, 1e-12, 10.0));
  text += panels > 1
              ? fmt::format(
                    "set multiplot layout 1,{} margins 0.09,0.91,0.27,0.85 spacing 0.07 title {}\nset key at "
                    "screen 0.5,0.01 center bottom horizontal Left reverse samplen 2\n",
                    panels, quoted(figure.title))
              : fmt::format("set title {}\nset key below Left reverse samplen 2 height 1\n",
                            quoted(figure.title));
  for (std::size_t panel = 0; panel < panels; ++panel) {
    std::vector<std::string> parts;
    if (!figure.maps.empty()) parts.push_back(fmt::format("${}map{} with image notitle", prefix, panel));
    for (std::size_t i = 0; i < figure.series.size(); ++i)
      if (figure.series[i].panel == static_cast<int>(panel) && !figure.series[i].points.empty())
        parts.push_back(series_command(figure.series[i], fmt::format("${}series{}", prefix, i)));
    if (panels > 1)
      text += fmt::format("set title {}\n{}set colorbox\n{}", quoted(figure.maps[panel].title),
                          panel + 1 < panels ? "un" : "", panel > 0 ? "unset ylabel\n" : "");
    text += "plot " + join(parts, ", ") + "\n";
  }
  return text + (panels > 1 ? "unset multiplot\n" : "");
}

}  // namespace

Table figure_data(const Figure& figure) {
  Table table{{"series", "x", "y", "value"}, {}};
  for (const Figure::Map& map : figure.maps)
    for (int index = 0; index < static_cast<int>(map.values.size()); ++index) {
      const auto [x, y] = map_point(figure, map, index);
      table.rows.push_back(
          {map.title.empty() ? "map" : map.title, full(x), full(y), full(map.values[index])});
    }
  for (std::size_t i = 0; i < figure.series.size(); ++i)
    for (const auto& [x, y] : figure.series[i].points)
      table.rows.push_back(
          {figure.series[i].label.empty() ? fmt::format("guide {}", i) : figure.series[i].label,
           figure.categories.empty() ? full(x) : figure.categories[static_cast<std::size_t>(x)], full(y),
           ""});
  for (const Figure& other : figure.beside)
    std::ranges::copy(figure_data(other).rows, std::back_inserter(table.rows));
  return table;
}

std::string picture_format(const std::string& path) {
  for (const char* format : {"svg", "png", "pdf"})
    if (lowercase(path).ends_with(std::string(".") + format)) return format;
  fail("--plot '{}' must end in .svg, .png or .pdf", path);
}

std::string gnuplot_script(const Figure& figure, const std::string& format, const std::string& output) {
  const std::size_t panels = std::max<std::size_t>(figure.maps.size(), 1) + figure.beside.size();
  const double width = panels > 1 ? 1080 : 720;
  const double height = panels > 1 ? 480 : (figure.square ? 600 : 480);
  std::string text = "set encoding utf8\nset terminal ";
  if (format == "svg")
    text += fmt::format("svg size {},{} font 'sans-serif,16' background 'white'", width, height);
  if (format == "png")
    text += fmt::format("pngcairo size {},{} font 'sans,11' fontscale 2 linewidth 2 pointscale 2", 2 * width,
                        2 * height);
  if (format == "pdf") text += fmt::format("pdfcairo size {},{} font 'sans,13'", width / 120, height / 120);
  text += fmt::format(" noenhanced\nset output {}\n{}", quoted(output), data_blocks(figure, ""));
  if (figure.beside.empty()) return text + plot_commands(figure, "") + "unset output\n";
  return text + data_blocks(figure.beside[0], "beside") + "set multiplot\nset size 0.5,1\n" +
         plot_commands(figure, "") + "reset\nset origin 0.5,0\nset size 0.5,1\n" +
         plot_commands(figure.beside[0], "beside") + "unset multiplot\nunset output\n";
}

}  // namespace lfa::detail
