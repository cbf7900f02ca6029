#include "reports/parts/method_text.hpp"

#include <fmt/format.h>

#include "lfa/core/text.hpp"
#include "lfa/input/read_problem.hpp"
#include "reports/formats/numbers.hpp"

namespace lfa::detail {

std::string operator_name(const Problem& problem) {
  const Labels& method = problem.labels;
  if (problem.matrix() != nullptr && method.op != "-")
    return excerpt(method.op.substr(method.op.rfind('/') + 1));
  if (method.file.starts_with('{')) return "the design's operator";
  return excerpt(!method.file.empty() ? method.file
                                      : (method.op == "-" ? "the operator from stdin" : method.op));
}

std::string smoother_name(const Problem& problem) {
  const Labels& method = problem.labels;
  if (method.has_formula) return "the smoother";
  if (method.smoother.starts_with('{')) return "the design";
  const std::string first = method.smoother.empty() ? "jacobi" : excerpt(method.smoother);
  return method.post_smoother.empty() ? first : first + " and " + excerpt(method.post_smoother);
}

std::string omega_choice(const Problem& problem, const TunedMethod& method) {
  if (method.rule != Weight::Rule::given) return method.rule == Weight::Rule::cycle ? "opt-two-grid" : "opt";
  return problem.labels.omega.empty() ? "1" : problem.labels.omega;
}

std::string cycle_name(Cycle cycle) { return {"VWF"[static_cast<int>(cycle)]}; }

std::string cycle_text(const Problem& problem, const Level& level, int levels) {
  std::string degrees;
  for (const int degree : problem.coarse_degrees)
    degrees += (degrees.empty() ? "coarse degrees " : "") + std::to_string(degree) + ", ";
  const bool keeps_mesh = coarsening_at(problem, levels - 2) == unit_box;
  return fmt::format(
             "{}({},{}){}, {}{}, {}", levels == 2 ? "two-grid " : cycle_name(problem.cycle), level.pre.size(),
             level.post.size(), levels == 2 ? "" : fmt::format(" on {} grids", levels), degrees,
             keeps_mesh ? "one mesh"
                        : "coarsening " +
                              (problem.automatic_coarsening
                                   ? "of the strong axes"
                                   : sizes_text(coarsening_at(problem, levels - 2), problem.dimension())),
             problem.coarse_operator ? "the coarse operator " + excerpt(problem.coarse_operator->label)
                                     : (is_galerkin(problem) ? "Galerkin" : "rediscretised")) +
         (problem.outer_operator ? ", used on " + excerpt(problem.outer_operator->label) : "") +
         (problem.coarsest_sweeps == 0
              ? ""
              : fmt::format(", {} sweep(s) on the last grid", problem.coarsest_sweeps));
}

std::string coarse_grids_name(const Plan& plan) {
  return std::array{"analysed", "black-box", "aggregated"}[static_cast<std::size_t>(plan.grids[1].kind)];
}

std::string grid_text(const SolverSetup& setup) {
  if (setup.discrete.matrix) return fmt::format("that of the matrix, {} unknowns", setup.size());
  const Box& box = setup.request.box;
  const std::vector<std::string> each = split(faces_text(box), ",");
  std::vector<std::string> axes;
  for (std::size_t i = 0; each.size() == 2UL * box.dimension && i < each.size(); i += 2)
    axes.push_back(fmt::format("{}{} in {}", each[i], each[i + 1] == each[i] ? "" : " and " + each[i + 1],
                               "xyz"[i / 2]));
  std::string faces = join(axes.empty() ? each : axes, ", ");
  for (const char* name : {"Dirichlet", "Neumann", "Robin"})
    faces = replace_all(faces, lowercase(name), name);
  return fmt::format("{} {}, {}, {:.0f} unknowns", sizes_text(box.intervals, box.dimension),
                     box.cells ? "cells" : "intervals", faces, setup.discrete.unknowns());
}

std::string factor_kind(const Sampling& sampling) {
  return sampling.samples == 0 ? "computed supremum"
                               : fmt::format("sampled, {} frequencies an axis", sampling.samples);
}

std::string supremum_text(const Peak& peak, int places) {
  if (peak.rough) return (peak.at_least ? "at least " : "about ") + fixed(peak.value, std::min(places, 4));
  return (peak.at_least ? "at least " : "") + fixed(peak.value, places);
}

std::vector<std::string> omega_row(const Problem& problem, const TunedMethod& method) {
  const char* source = problem.labels.omega_is_automatic ? "chosen by auto" : "given";
  if (is_weight_list(problem.labels.omega)) return {"ω", "one for each stage", source};
  std::string kind = method.rule == Weight::Rule::smoothing ? "least smoothing factor" : "least cycle factor";
  kind = (method.omega_is_global ? "computed: " : "best found: ") + kind;
  if (method.rule == Weight::Rule::given)
    kind = problem.omega.rule == Weight::Rule::usual ? "the default" : source;
  const int places = method.omega_is_global ? 9 : 6;
  return {"ω",
          fixed(method.omega, places) +
              (method.post_omega == method.omega ? "" : ", then " + fixed(method.post_omega, places)),
          kind};
}

TextRows polynomial_rows(const Level& level) {
  std::vector<std::string> words;
  for (const auto& w : polynomial_weights(all_sweeps(level)[0]))
    if (w.imag() >= 0)
      words.push_back(fmt::format("{:.7g}", w.real()) +
                      (w.imag() > 0 ? fmt::format(" ± {:.7g}i", w.imag()) : ""));
  if (words.empty()) return {};
  return {{"weights w", join(words, ", "), "computed, for the sweep Π (I - w M A)"}};
}

TextRows weight_rows(const Problem& problem, const TunedMethod& method) {
  if (const TextRows rows = polynomial_rows(method.hierarchy.levels[0]); !rows.empty())
    return {rows[0], omega_row(problem, method)};
  if (!method.interval) return {omega_row(problem, method)};
  return {{"Chebyshev interval",
           fmt::format("{} to {}", fixed(method.interval->low, 7), fixed(method.interval->high, 7)),
           method.interval->stated ? "given, in the spectrum of ω M A"
                                   : "computed, in the spectrum of ω M A at ω = 1"},
          omega_row(problem, method)};
}

void add_system(Document& document, const std::string& name, const SystemStencil& stencil,
                const std::vector<std::string>& fields) {
  for (const auto& place : stencil.places()) {
    std::string label = fields.size() == 1 ? name
                                           : fmt::format("{}, row {}, column {}", name, fields[place.row],
                                                         fields[place.column]);
    if (stencil.period() != unit_box)
      label += " at point " + replace_all(sizes_text(place.point, stencil.dimension()), "x", ", ");
    if (!stencil.at(place).entries().empty()) add_stencil(document, label, stencil.at(place));
  }
}

}  // namespace lfa::detail
