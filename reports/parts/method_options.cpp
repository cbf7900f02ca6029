#include "reports/parts/method_options.hpp"

#include <fmt/ranges.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "lfa/model/box.hpp"
#include "reports/parts/method_file_text.hpp"
#include "reports/parts/method_text.hpp"

namespace lfa::detail {
namespace {

bool has_option(const OptionWords& options, const std::string& name) {
  return std::ranges::any_of(options, [&](const auto& option) { return option.first == name; });
}

void add_parameters(const Problem& method, OptionWords& options) {
  const Discretization& source = method.discretization;
  for (const auto& [name, value] : method.variables) {
    const bool is_default =
        source.defaults.contains(name) && source.defaults.at(name) == value && !source.ranges.contains(name);
    if (!is_default && has_parameter(method, name))
      options.emplace_back("set", name + "=" + value.to_string());
  }
}

void add_smoothers(const Labels& labels, OptionWords& options) {
  if (!labels.smoother.empty() && !labels.smoother_is_in_file)
    options.emplace_back("smoother", labels.smoother);
  if (!labels.post_smoother.empty() && !labels.post_smoother_is_in_file)
    options.emplace_back("post-smoother", labels.post_smoother);
  if (!labels.omega.empty()) options.emplace_back("omega", labels.omega);
}

/// A default is spelt out where a method file may have another setting.
void add_cycle(const Problem& method, OptionWords& options) {
  const bool has_file = has_option(options, "method");
  const int dimension = method.dimension();
  options.insert(options.end(), {{"pre", std::to_string(method.pre)}, {"post", std::to_string(method.post)}});
  const bool grids_are_given = !method.coarse_grids.empty() && !method.coarse_grids[0].element;
  if (!grids_are_given && (has_file || method.coarsening != on_axes(dimension, 2, 1)))
    options.emplace_back("coarsening", short_sizes(method.coarsening, dimension));
  if (!method.coarse_degrees.empty())
    options.emplace_back("coarse-degrees", fmt::format("{}", fmt::join(method.coarse_degrees, ",")));
  if (method.galerkin)
    options.emplace_back("coarse-operator", *method.galerkin ? "galerkin" : "rediscretize");
  const bool transfers_are_designed = method.smoother && method.smoother->transfers;
  if (method.stated.transfers && method.coarse_grids.empty() && !transfers_are_designed)
    options.insert(options.end(), {{"interpolation", method.labels.interpolation},
                                   {"restriction", method.labels.restriction}});
  if (method.cycle != Cycle::v || (has_file && method.levels > 2))
    options.emplace_back("cycle", cycle_name(method.cycle));
}

/// What an analysis takes, and a solver gets from its grid.
void add_mesh_and_depth(const Problem& method, OptionWords& options) {
  const bool has_file = has_option(options, "method");
  if (method.h != Mesh{1, 1, 1} || (has_file && method.stated.h))
    options.emplace_back("h", mesh_text(method.h, method.dimension()));
  if (method.levels != 2 || has_file || !method.coarse_degrees.empty())
    options.emplace_back("levels", std::to_string(method.levels));
}

/// `options` give the operator.
OptionWords method_options(const Problem& method, OptionWords options) {
  add_parameters(method, options);
  add_smoothers(method.labels, options);
  add_cycle(method, options);
  return options;
}

/// The rows that a matrix repeats, as a stencil or else as a method file.
OptionWords matrix_in_words(const Problem& method) {
  const SystemStencil op = finest_operator(method);
  if (op.is_scalar() && method.coarse_grids.empty())
    return {{"operator", to_string(op.scalar())}, {"as-given", ""}};
  return {{"method", method_file_text(method)}};
}

std::string shell_word(const std::string& text) {
  const auto plain = [](char c) { return is_letter(c) || is_digit(c) || contains("-+=:,./_", {&c, 1}); };
  return std::all_of(text.begin(), text.end(), plain) ? text : "'" + replace_all(text, "'", "'\\''") + "'";
}

std::string command_text(const std::string& command, const Problem& method, OptionWords options,
                         const OptionWords& more) {
  options.insert(options.end(), more.begin(), more.end());
  std::string text = "lfa-design " + command;
  for (auto& [option, value] : options) {
    // What came through a pipe is gone.
    const bool was_piped = value == "-" || value == "/dev/stdin" || value.starts_with("/dev/fd/");
    if (was_piped && method.labels.file_texts.contains(option))
      value = trim(method.labels.file_texts.at(option));
    text += " --" + option + (value.empty() ? "" : " " + shell_word(value));
  }
  return text;
}

}  // namespace

std::string analysis_command(const Problem& method, const OptionWords& more) {
  OptionWords options = method_options(method, method.labels.operator_options);
  add_mesh_and_depth(method, options);
  return command_text("analyze", method, options, more);
}

std::string solver_command(const Problem& method, const Offset& intervals, OptionWords more) {
  if (method.matrix() == nullptr) {
    const int dimension = method.dimension();
    more.emplace_back("n", short_sizes(intervals, dimension));
    Problem on_unit_box = method;
    on_unit_box.h = Box{dimension, intervals}.mesh();
    // The box keeps the mesh size of the analysis, unless another one only scales the operator.
    if (!ratio(finest_operator(on_unit_box), finest_operator(method))) {
      std::vector<std::string> lengths(dimension);
      for (int axis = 0; axis < dimension; ++axis)
        lengths[axis] = (intervals[axis] * method.h[axis]).to_string();
      more.emplace_back("size", join(lengths, ","));
    }
  }
  return solver_command(method, more);
}

std::string solver_command(const Problem& method, const OptionWords& box) {
  return command_text("solve", method, method_options(method, method.labels.operator_options), box);
}

Json stored_options(const Problem& method) {
  Problem bare = method;
  bare.smoother = bare.post_smoother = std::nullopt;
  bare.labels.smoother = bare.labels.post_smoother = bare.labels.omega = "";
  OptionWords options = method_options(
      bare, method.matrix() != nullptr ? matrix_in_words(method) : method.labels.operator_options);
  add_mesh_and_depth(method, options);
  Json json = Json::object();
  for (const auto& [option, value] : options) {
    const auto text = method.labels.file_texts.find(option);
    if (option == "set")
      json[option].push_back(value);
    else
      json[option] =
          value.empty() ? Json(true) : Json(text == method.labels.file_texts.end() ? value : text->second);
  }
  return json;
}

std::string short_sizes(const Offset& sizes, int dimension) {
  return sizes_text(
      sizes, std::count(sizes.begin(), sizes.begin() + dimension, sizes[0]) == dimension ? 1 : dimension);
}

}  // namespace lfa::detail
