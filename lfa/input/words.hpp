#pragma once

#include "lfa/model/problem.hpp"

/// The short values of options.
namespace lfa::detail {

/// "2", or one number for each axis: "2x2x1".
Offset read_sizes(std::string_view what, std::string_view text, int dimension, int least, int most);
Offset read_coarsening(const std::string& text, int dimension);
/// "256" or "512x256". An axis that the problem does not have gets 0.
Offset read_intervals(std::string_view what, std::string_view text, int dimension);
int read_axis(std::string_view text, int dimension);
/// "1/64", or one size for each axis: "12,1,7".
Mesh read_mesh(const std::string& text, int dimension, const std::string& option = "--h");
/// True for "two-grid", false for "smoothing".
bool read_objective(const std::string& text, bool otherwise);

/// Stores "0.1" as a value, or "0.25..1" as a range with its middle as the value.
void read_value_or_range(const std::string& name, const std::string& text, Variables& values,
                         std::map<std::string, Range>& ranges);
/// NAME=LOW..HIGH, with :COUNT optionally after it, or NAME=A,B,C.
std::pair<std::string, std::vector<Rational>> read_sweep(const std::string& text);

}  // namespace lfa::detail
