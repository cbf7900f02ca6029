#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "reports/formats/document.hpp"

namespace lfa::detail {

/// A picture as data. All text is plain.
struct Figure {
  struct Series {
    enum class Style { line, dashed, joined_points, points, dots, marks };
    std::string label;  // empty stays out of the legend
    Style style = Style::line;
    int colour = 0;  // negative is black
    std::vector<std::array<double, 2>> points;
    int panel = 0;
  };
  /// Values on a grid that covers `x` and `y`, with x running fastest.
  struct Map {
    std::string title;
    int size = 0;  // along x
    std::vector<double> values;
  };

  std::string name;  // of its files
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Series> series;
  std::vector<Map> maps;
  /// Axes that show frequencies get these ranges, and ticks at multiples of π.
  std::optional<std::array<double, 2>> x;
  std::optional<std::array<double, 2>> y;
  bool log_x = false;
  bool log_y = false;
  bool square = false;
  bool shows_space = false;             // and not frequencies and factors
  std::vector<Figure> beside;           // at most one, with no more than one map, which is drawn to the right
  std::vector<std::string> categories;  // names for x = 0, 1, ...
};

Table figure_data(const Figure& figure);

/// "svg", "png" or "pdf", from the ending of a file's name.
std::string picture_format(const std::string& path);
std::string gnuplot_script(const Figure& figure, const std::string& format, const std::string& output);
struct Picture {
  std::string bytes;
  std::string obstacle;  // why there are none
};
Picture draw(const Figure& figure, const std::string& format);

}  // namespace lfa::detail
