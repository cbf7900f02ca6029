#include "api/effects.hpp"

#include <fmt/format.h>

#include "api/arguments.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/read_operator.hpp"

namespace lfa::detail {
namespace {

std::string name_of_setting(const std::string& setting) { return trim(setting.substr(0, setting.find('='))); }

bool is_swept(const Arguments& arguments, const std::string& name) {
  return std::ranges::any_of(arguments.all("sweep"),
                             [&](const std::string& sweep) { return name_of_setting(sweep) == name; });
}

}  // namespace

namespace idle {

std::string never(const Arguments& /*unused*/, const RunFacts& /*unused*/) { return ""; }

std::string without_a_picture(const Arguments& arguments, const RunFacts& /*unused*/) {
  return !arguments.has("plot") && arguments.command() != "report" ? "there is no --plot" : "";
}

std::string without_free_parameters(const Arguments& arguments, const RunFacts& facts) {
  return arguments.command() == "analyze" && facts.problem->ranges.empty()
             ? "no parameter is free; for the best ω, give --omega opt or opt-two-grid"
             : "";
}

std::string without_a_random_start(const Arguments& /*unused*/, const RunFacts& facts) {
  return !facts.starts_at_random ? "the initial guess is zero; see --initial" : "";
}

std::string without_a_cycle(const Arguments& /*unused*/, const RunFacts& facts) {
  return facts.grids == 0 ? "the result does not depend on the coarse grids" : "";
}

std::string on_two_grids(const Arguments& arguments, const RunFacts& facts) {
  const bool recurs = !same_name(arguments.text("cycle"), "V") && !same_name(arguments.text("cycle"), "FMG");
  return facts.grids == 2 && recurs ? "on two grids all cycles are the same; see --levels"
                                    : without_a_cycle(arguments, facts);
}

std::string on_one_mesh(const Arguments& /*unused*/, const RunFacts& facts) {
  if (facts.problem == nullptr) return "";
  const Problem& problem = *facts.problem;
  const bool are_given = !problem.coarse_grids.empty() && !problem.coarse_grids[0].element &&
                         coarsening_at(problem, 0) != problem.coarsening;
  if (are_given) return "the method file gives the coarse grids";
  return facts.grids > 0 && coarsening_in_effect(problem, facts.grids) == unit_box
             ? "all grids have the same mesh, and differ in their degrees"
             : "";
}

std::string with_one_sweep(const Arguments& /*unused*/, const RunFacts& facts) {
  return facts.problem->pre + facts.problem->post == 1 ? "the cycle has one sweep" : "";
}

std::string without_pre_sweeps(const Arguments& /*unused*/, const RunFacts& facts) {
  return facts.problem != nullptr && facts.problem->pre == 0 && facts.problem->post_smoother
             ? "there are no pre-sweeps"
             : "";
}

std::string without_post_sweeps(const Arguments& /*unused*/, const RunFacts& facts) {
  return facts.problem != nullptr && facts.problem->post == 0 ? "there are no post-sweeps" : "";
}

std::string omega_when_swept(const Arguments& arguments, const RunFacts& facts) {
  return is_swept(arguments, "omega") && !facts.problem->discretization.parameters.contains("omega")
             ? "--sweep gives its values"
             : "";
}

std::string parameter_when_swept(const Arguments& arguments, const RunFacts& /*unused*/) {
  for (const std::string& setting : arguments.all("set"))
    if (is_swept(arguments, name_of_setting(setting)))
      return "--sweep gives the values of " + name_of_setting(setting);
  return "";
}

std::string h_when_swept_or_as_given(const Arguments& arguments, const RunFacts& facts) {
  if (is_swept(arguments, "h")) return "--sweep gives its values";
  const bool may_reach_smoother = arguments.has("method") || contains(arguments.text("smoother"), "h");
  return facts.problem != nullptr && facts.problem->as_given && !may_reach_smoother
             ? "the operator's numbers are taken as given"
             : "";
}

std::string for_a_matrix(const Arguments& /*unused*/, const RunFacts& facts) {
  return facts.problem != nullptr && facts.problem->matrix() != nullptr ? "a matrix is always taken as given"
                                                                        : "";
}

std::string without_decimals(const Arguments& arguments, const RunFacts& facts) {
  if (facts.problem == nullptr || arguments.has("method")) return "";
  const Problem& problem = *facts.problem;
  if (problem.matrix() != nullptr || problem.discretization.is_equation ||
      is_named_operator(problem.labels.op))
    return "it is for the entries of a stencil";
  const auto text = problem.labels.file_texts.find("operator");
  return contains(text == problem.labels.file_texts.end() ? problem.labels.op : text->second, ".")
             ? ""
             : "the stencil has no decimals";
}

std::string without_convection(const Arguments& /*unused*/, const RunFacts& facts) {
  if (facts.problem == nullptr) return "";
  const SystemStencil op = solved_operator(*facts.problem);
  return std::ranges::all_of(op.blocks(), is_symmetric) ? "the equation has no first derivative" : "";
}

std::string where_code_takes_n(const Arguments& /*unused*/, const RunFacts& facts) {
  return !facts.depends_on_n ? "the result holds for any N" : "";
}

std::string for_an_exact_analysis(const Arguments& arguments, const RunFacts& /*unused*/) {
  return arguments.command() == "analyze" && !arguments.has("coarsest-sweeps")
             ? "the analysis solves the last grid exactly, whatever its size; see --coarsest-sweeps"
             : "";
}

std::string without_a_program(const Arguments& arguments, const RunFacts& /*unused*/) {
  return arguments.has("run") ? "" : "a function is probed, and no program";
}

std::string unless_singular(const Arguments& /*unused*/, const RunFacts& facts) {
  return !facts.is_singular ? "the problem is not singular" : "";
}

std::string for_a_narrow_stencil(const Arguments& /*unused*/, const RunFacts& facts) {
  return std::ranges::max(radius(solved_operator(*facts.problem))) <= 1
             ? "the stencil reaches no further than the boundary"
             : "";
}

}  // namespace idle

std::vector<std::string> idle_option_notes(const Arguments& arguments, const RunFacts& facts) {
  std::vector<std::string> notes;
  for (const OptionInfo& option : option_infos())
    if (const std::string reason = arguments.has(option.name) ? option.idle_when(arguments, facts) : "";
        !reason.empty())
      notes.push_back(fmt::format("--{} has no effect here: {}", option.name, reason));
  return notes;
}

}  // namespace lfa::detail
