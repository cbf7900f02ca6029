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
    if ((!is_default || second_operator_shares(method, name)) && has_parameter(method, name))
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
  if (!method.automatic_smoother || method.stated.sweeps)
    options.insert(options.end(),
                   {{"pre", std::to_string(method.pre)}, {"post", std::to_string(method.post)}});
  const bool grids_are_given = !method.coarse_grids.empty() && !method.coarse_grids[0].element;
  if (method.automatic_coarsening)
    options.emplace_back("coarsening", "auto");
  else if (!grids_are_given && (has_file || method.coarsening != on_axes(dimension, 2, 1)))
    options.emplace_back("coarsening", short_sizes(method.coarsening, dimension));
  if (!method.coarse_degrees.empty())
    options.emplace_back("coarse-degrees", fmt::format("{}", fmt::join(method.coarse_degrees, ",")));
  if (method.galerkin) options.emplace_back("coarse-operator", coarse_operator_name(method));
  if (method.outer_operator) options.emplace_back("outer-operator", method.outer_operator->label);
  const bool transfers_are_designed = method.smoother && method.smoother->transfers;
  if (method.stated.transfers && method.coarse_grids.empty() && !transfers_are_designed)
    options.insert(options.end(), {{"interpolation", method.labels.interpolation},
                                   {"restriction", method.labels.restriction}});
  if (method.cycle != Cycle::v || (method.automatic_smoother && method.stated.cycle) ||
      (has_file && method.levels > 2))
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

void add_iteration(const SolverRequest& request, OptionWords& options) {
  const Problem& method = request.problem;
  const SolverOptions& given = request.options;
  if (method.stated.levels) options.emplace_back("levels", std::to_string(method.levels));
  if (method.coarsest != 0) options.emplace_back("coarsest", std::to_string(method.coarsest));
  if (method.coarsest_sweeps != 0)
    options.emplace_back("coarsest-sweeps", std::to_string(method.coarsest_sweeps));
  if (krylov_of(given) != Krylov::none || given.plain_cycles)
    options.emplace_back("krylov", krylov_name(krylov_of(given)));
  if (given.strict_tolerance) options.emplace_back("tol", fmt::format("{}", given.tolerance));
  if (given.remove_mean) options.emplace_back("remove-mean", "");
}

void add_box(const SolverRequest& request, OptionWords& options) {
  const Box& box = request.box;
  const Problem& problem = request.problem;
  if (box.cells) options.emplace_back("grid", "cell");
  if (!box.all(Face::Kind::dirichlet)) options.emplace_back("bc", faces_text(box));
  if (request.options.zero_ghosts) options.emplace_back("ghosts", "data");
  for (const Field& k : problem.coefficient) options.emplace_back("coefficient", k.label);
  for (const auto& [name, field] :
       {std::pair{"solid", problem.solid}, {"fixed", problem.fixed}, {"sigma", problem.sigma}})
    if (field) options.emplace_back(name, field->label);
  options.emplace_back("n", short_sizes(box.intervals, box.dimension));
  std::vector<std::string> lengths;
  for (int axis = 0; box.lengths && axis < box.dimension; ++axis)
    lengths.push_back((*box.lengths)[axis].to_string());
  if (box.lengths) options.emplace_back("size", join(lengths, ","));
}

void add_data(const ProblemData& data, OptionWords& options) {
  if (data.example != 0) options.emplace_back("example", std::to_string(data.example));
  const bool is_given = data.rhs || data.boundary || data.flux || data.exact;
  for (const auto& [name, field] :
       {std::pair{"rhs", data.rhs}, {"boundary", data.boundary}, {"flux", data.flux}, {"exact", data.exact}})
    if (field) options.emplace_back(name, field->label);
  if (data.random_start == is_given) options.emplace_back("initial", is_given ? "random" : "zero");
  if (data.seed != ProblemData().seed) options.emplace_back("seed", std::to_string(data.seed));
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

std::string solver_command(const SolverRequest& request, const ProblemData& data) {
  const Problem& method = request.problem;
  OptionWords options = method_options(method, method.labels.operator_options);
  if (request.options.full_multigrid) {
    std::erase_if(options, [](const auto& option) { return option.first == "cycle"; });
    options.emplace_back("cycle", "FMG");
  }
  add_iteration(request, options);
  if (!runs_on_matrix(request)) add_box(request, options);
  add_data(data, options);
  return command_text("solve", method, options, {});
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
