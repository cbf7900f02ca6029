#include "reports/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/gallery/patterns.hpp"
#include "lfa/support/text.hpp"
#include "reports/equation.hpp"
#include "reports/latex.hpp"
#include "reports/numbers.hpp"
#include "reports/theorem_text.hpp"

namespace lfa::detail {
namespace {

std::string operator_name(const Problem& problem) {
  const Method& method = problem.method;
  return excerpt(!method.file.empty() ? method.file
                                      : (method.op == "-" ? "the operator from stdin" : method.op));
}

std::string smoother_name(const Problem& problem) {
  const Method& method = problem.method;
  if (!problem.formulas.empty()) return "the smoother";
  if (method.smoother.starts_with('{')) return "the design";
  const std::string first = method.smoother.empty() ? "jacobi" : excerpt(method.smoother);
  return method.post_smoother.empty() ? first : first + " and " + excerpt(method.post_smoother);
}

std::string cycle_text(const Problem& problem, const Level& level, int levels) {
  return fmt::format("{}({},{}){}, coarsening {}, {}", levels == 2 ? "two-grid " : problem.method.cycle,
                     level.pre.size(), level.post.size(),
                     levels == 2 ? "" : fmt::format(" on {} grids", levels),
                     sizes_text(problem.coarsening, problem.grid.dimension),
                     problem.galerkin ? "Galerkin" : "rediscretised");
}

std::string factor_kind(const Sampling& sampling) {
  return sampling.samples == 0 ? "computed supremum"
                               : fmt::format("sampled, {} frequencies an axis", sampling.samples);
}

std::vector<std::string> omega_row(const TunedMethod& method) {
  std::string kind = method.omega_choice == "opt" ? "least smoothing factor" : "least cycle factor";
  kind = method.omega_choice.starts_with("opt")
             ? (method.omega_is_global ? "computed: " : "best found: ") + kind
             : "given";
  const int places = method.omega_is_global ? 9 : 6;
  return {"ω",
          fixed(method.omega, places) +
              (method.post_omega == method.omega ? "" : ", then " + fixed(method.post_omega, places)),
          kind};
}

std::string supremum_text(const Peak& peak, int places) {
  return (peak.at_least ? "at least " : "") + fixed(peak.value, places);
}

/// ω, after the interval of a Chebyshev smoother.
TextRows weight_rows(const TunedMethod& method) {
  if (!method.interval) return {omega_row(method)};
  return {{"Chebyshev interval",
           fmt::format("{} to {}", fixed(method.interval->low, 7), fixed(method.interval->high, 7)),
           method.interval->stated ? "given, in the spectrum of ω M A"
                                   : "computed, in the spectrum of ω M A at ω = 1"},
          omega_row(method)};
}

void add_symbols(Document& document, const std::vector<SymbolText>& symbols) {
  document.heading("Symbols");
  std::string latex;
  for (const SymbolText& symbol : symbols) {
    document.code(fmt::format("{}\u0303 = {}", symbol.name, symbol.text));
    document.blocks.back().plain = true;
    latex += latex_formula(fmt::format("\\widetilde{{{}}}(\\theta) = {}", symbol.name, symbol.latex));
  }
  document.blocks.push_back({Document::Block::Kind::latex, latex});
  document.blocks.push_back({Document::Block::Kind::paragraph, "For SymPy:", {}, {}, true});
  for (const SymbolText& symbol : symbols)
    document.blocks.push_back(
        {Document::Block::Kind::code, symbol.name + " = " + symbol.sympy, {}, {}, true});
}

void add_designed_stencils(Document& document, const DesignResult& result) {
  const DesignedStencils& stencils = result.stencils;
  for (std::size_t i = 0; i < stencils.sweeps.size(); ++i) {
    const std::string name = stencils.sweeps.size() == 1 ? "M" : fmt::format("M{}", i + 1);
    if (stencils.integers.empty()) {
      add_system(document, name, stencils.sweeps[i], result.problem.grid.fields);
      continue;
    }
    const double scale = integer_scale(stencils.sweeps[i], stencils.integers[i]);
    const Rational simple =
        simplest_near(Rational::from_double(scale), Rational::from_double(std::abs(scale) * 1e-15));
    const std::string factor = bit_size(simple) <= 36 ? simple.to_string() : fmt::format("{:.12g}", scale);
    if (stencils.integers[i].is_scalar())
      document.stencil(fmt::format("{} = {} ×", name, factor),
                       layout(stencils.integers[i].scalar(), entry_text));
    else
      add_system(document, fmt::format("{} / {}", name, factor), stencils.integers[i],
                 result.problem.grid.fields);
  }
}

std::string grid_text(const SolverSetup& setup) {
  const Shape& shape = setup.grids[0];
  return fmt::format("{} intervals, {}, {:.0f} unknowns",
                     sizes_text(streamed(shape.intervals, shape.dimension), shape.dimension),
                     shape.periodic ? "periodic" : "Dirichlet", shape.unknowns());
}

}  // namespace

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

Document describe(const AnalysisResult& result, bool symbolic) {
  const Problem& problem = result.problem;
  const std::string kind = factor_kind(result.options.sampling);
  const int dimension = problem.grid.dimension;
  Document document{.notes = result.notes};
  document.heading(fmt::format("{} on {}", smoother_name(problem), operator_name(problem)));
  document.paragraph("Cycle: " + cycle_text(problem, result.method.hierarchy.levels[0], problem.levels) +
                     ".");
  Table facts;
  for (const auto& range : problem.ranges)
    facts.rows.push_back(
        {range.first, fixed(problem.variables.at(range.first).to_double(), 6), "best found"});
  if (problem.formulas.empty() || result.method.omega != 1)
    for (const auto& row : weight_rows(result.method)) facts.rows.push_back(row);
  facts.rows.push_back({"smoothing factor μ", supremum_text(result.smoothing, 9),
                        kind + ", per sweep, at θ = " + frequency_text(result.smoothing.theta, dimension)});
  facts.rows.push_back({"convergence factor ρ",
                        supremum_text(result.convergence, result.options.sampling.samples == 0 ? 6 : 9),
                        kind + ", per cycle"});
  if (result.norm)
    facts.rows.push_back({"spectral norm", supremum_text(*result.norm, 6), kind + ", per cycle"});
  if (result.h_ellipticity)
    facts.rows.push_back({"h-ellipticity", fixed(*result.h_ellipticity, 6), "computed"});
  document.table(facts);
  const std::vector<SymbolText> symbols = symbolic ? symbol_texts(result) : std::vector<SymbolText>{};
  if (symbolic) add_symbols(document, symbols);
  if (result.theorem) add_theorem(document, *result.theorem);
  set_data(document, result, symbols);
  return document;
}

Document describe(const SweepResult& result) {
  const AnalysisResult& first = result.analyses[0];
  Document document;
  document.heading(fmt::format("{} on {}", smoother_name(first.problem), operator_name(first.problem)));
  document.paragraph(
      fmt::format("Cycle: {}. Factors: {}.",
                  cycle_text(first.problem, first.method.hierarchy.levels[0], first.problem.levels),
                  factor_kind(first.options.sampling)));
  Table table{result.names, {}};
  for (const auto& range : first.problem.ranges) table.columns.push_back(range.first + " (best found)");
  table.columns.insert(table.columns.end(), {"ω", "μ", "ρ"});
  if (first.norm) table.columns.emplace_back("norm");
  for (std::size_t i = 0; i < result.analyses.size(); ++i) {
    const AnalysisResult& one = result.analyses[i];
    auto& row = table.rows.emplace_back();
    for (const Rational& value : result.values[i]) row.push_back(fixed(value.to_double(), 6));
    for (const auto& range : one.problem.ranges)
      row.push_back(fixed(one.problem.variables.at(range.first).to_double(), 6));
    row.insert(row.end(), {fixed(one.method.omega, 6), supremum_text(one.smoothing, 6),
                           supremum_text(one.convergence, 6)});
    if (one.norm) row.push_back(supremum_text(*one.norm, 6));
    for (const std::string& note : one.problem.notes)
      if (std::find(document.notes.begin(), document.notes.end(), note) == document.notes.end())
        document.notes.push_back(note);
  }
  document.table(table);
  set_data(document, result);
  return document;
}

Document describe(const DesignResult& result) {
  const Problem& problem = result.problem;
  const DesignedStencils& stencils = result.stencils;
  const std::string kind = factor_kind(result.options.sampling);
  Document document{.notes = result.notes};
  document.heading(
      fmt::format("{} {}-point smoother for {}",
                  stencils.optimal ? "Optimal" : (result.goal.rounding_loss ? "Rounded" : "Best found"),
                  result.goal.pattern.entries().size(), operator_name(problem)));
  document.paragraph(
      fmt::format("One sweep is u += M (f - A u), with ω included and h = {}. Objective: the {} factor.",
                  mesh_text(problem.h, problem.grid.dimension),
                  result.goal.whole_cycle ? "cycle's convergence" : "smoothing"));
  add_designed_stencils(document, result);
  Table facts{{}, {{"smoothing factor μ", supremum_text(result.smoothing, 9), kind + ", per sweep"}}};
  if (stencils.lower_bound)
    facts.rows.push_back(
        {"lower bound on μ", fixed(*stencils.lower_bound, 9), "computed, for every stencil of the pattern"});
  facts.rows.push_back({"convergence factor ρ", supremum_text(result.convergence, 6),
                        kind + "; " + cycle_text(problem, result.hierarchy.levels[0], problem.levels)});
  if (const double mu = result.smoothing.value;
      result.jacobi_factor > 0.0 && result.jacobi_factor < 1.0 && mu > 0 && mu < 1)
    facts.rows.push_back({"gain over Jacobi", fixed(std::log(mu) / std::log(*result.jacobi_factor), 2),
                          fmt::format("computed: Jacobi sweeps (μ = {}) that one sweep replaces",
                                      fixed(*result.jacobi_factor, 6))});
  for (const auto& [name, range] : problem.ranges)
    facts.rows.push_back({"worst " + name, fixed(problem.variables.at(name).to_double(), 6),
                          fmt::format("computed; the factors hold from {} to {}",
                                      fixed(range.low.to_double(), 6), fixed(range.high.to_double(), 6))});
  document.table(facts);
  if (stencils.theorem) add_theorem(document, *stencils.theorem);
  set_data(document, result);
  return document;
}

Document describe(const Verdict& verdict) {
  Document document{.answer_is_no = !verdict.holds};
  document.heading(verdict.holds ? "The proof holds" : "The proof is invalid");
  for (const std::string& statement : verdict.statements) document.paragraph(statement);
  set_data(document, verdict);
  return document;
}

Document describe(const SolveResult& result) {
  const SolverSetup& setup = result.setup;
  const Convergence& run = result.convergence;
  Document document{.notes = setup.notes, .answer_is_no = !run.converged};
  const bool one_pass =
      setup.options.full_multigrid && setup.options.max_iterations == 1 && !run.converged && run.rate < 1;
  if (one_pass)
    document.notes.emplace_back(
        "one pass of full multigrid is meant to reach the discretisation error, not --tol; `converged` and "
        "the exit status judge by --tol alone");
  else if (!run.obstacle.empty())
    document.notes.push_back((run.converged ? "" : "no convergence: ") + run.obstacle);
  document.heading(
      fmt::format("{} on {}: {}", smoother_name(setup.problem), operator_name(setup.problem),
                  run.converged ? "converged" : (one_pass ? "one pass of full multigrid" : "not converged")));
  document.paragraph(fmt::format("Equation: {}, with {}.", equation_text(setup.method.hierarchy.levels[0]),
                                 scale_text(setup.problem)));
  document.paragraph(fmt::format("Grid: {}. Cycle: {}{}{}.", grid_text(setup),
                                 setup.options.full_multigrid ? "full multigrid, then " : "",
                                 cycle_text(setup.problem, setup.method.hierarchy.levels[0], setup.levels),
                                 setup.options.conjugate_gradients ? ", inside CG" : ""));
  Table facts{{},
              {{"iterations", std::to_string(run.iterations), run.converged ? "measured" : run.obstacle},
               {"rate", fixed(run.rate, 4), "measured, mean per iteration"},
               {"residual", fmt::format("{:.2e}", run.residuals.back() / std::max(run.residuals[0], 1e-300)),
                "measured, relative to the first"}}};
  const TextRows weights = weight_rows(setup.method);
  facts.rows.insert(facts.rows.begin(), weights.begin(), weights.end());
  if (result.max_error)
    facts.rows.push_back({"max error", fmt::format("{:.4e}", *result.max_error), "measured"});
  facts.rows.push_back({"seconds", fixed(result.seconds, 3), "measured, set-up and cycles"});
  document.table(facts);
  set_data(document, result);
  return document;
}

Document describe(const VerifyResult& result) {
  const SolverSetup& setup = result.setup;
  Document document{.notes = setup.notes, .answer_is_no = !result.agrees};
  document.heading(fmt::format("{} on {}: the solver {} the prediction", smoother_name(setup.problem),
                               operator_name(setup.problem), result.agrees ? "agrees with" : "misses"));
  document.paragraph(fmt::format("Grid: {}. Cycle: {}.", grid_text(setup),
                                 cycle_text(setup.problem, setup.method.hierarchy.levels[0], setup.levels)));
  document.table({{},
                  {omega_row(setup.method),
                   {"predicted", supremum_text({result.predicted, {}, result.predicted_at_least}, 4),
                    fmt::format("{}, {} grids", factor_kind(result.sampling), result.predicted_levels)},
                   {"measured", fixed(result.measured.rate, 4),
                    fmt::format("asymptotic rate after {} cycles", result.measured.history.size())},
                   {"agrees", result.agrees ? "yes" : "no", fmt::format("within {}", result.tolerance)}}});
  if (!result.agrees) document.paragraph("Likely reason: " + result.reason + ".");
  set_data(document, result);
  return document;
}

std::string candidate_name(const Candidate& candidate) {
  const Method& method = candidate.method;
  return fmt::format("{}{} V({},{})", method.smoother, method.omega.empty() ? "" : ", ω " + method.omega,
                     *method.pre, *method.post);
}

Document describe(const ExploreResult& result) {
  constexpr std::size_t leaders = 12;
  const std::vector<Candidate>& candidates = result.candidates;
  Document document{.notes = result.notes, .answer_is_no = candidates.empty()};
  document.heading("Smoothers for " + operator_name(result.problem) + ", by work for each digit");
  const bool measured = std::any_of(candidates.begin(), candidates.end(),
                                    [](const Candidate& c) { return c.seconds_per_digit.has_value(); });
  Table table{{"rank", "method", "coarsening", "ρ", "grids", "cost", "work/digit", "Pareto"}, {}};
  if (measured) table.columns.emplace_back("s/digit");
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const Candidate& c = candidates[i];
    if (i >= leaders && !c.pareto && !c.seconds_per_digit) continue;
    table.rows.push_back({std::to_string(i + 1), candidate_name(c), c.method.coarsening,
                          fmt::format("{:.4f}", c.factor), std::to_string(c.levels),
                          fmt::format("{:.1f}", c.cost), fmt::format("{:.1f}", c.work_per_digit),
                          c.pareto ? "yes" : ""});
    if (measured)
      table.rows.back().push_back(c.seconds_per_digit ? fmt::format("{:.4f}", *c.seconds_per_digit) : "");
  }
  document.paragraph(fmt::format(
      "{} of {} candidates converge; --format csv lists them all. ρ is computed on the stated number of "
      "grids. Cost and work are "
      "modelled, in residual evaluations.{}",
      candidates.size(), result.tried, measured ? " Seconds are measured at N = " + result.n + "." : ""));
  if (!candidates.empty()) {
    document.table(table);
    document.paragraph("Recommended: " + candidate_name(candidates[0]) + ". Run it with:");
    document.code(solve_command(candidates[0].method, result.n));
  }
  set_data(document, result);
  return document;
}

Document describe(const PaperTables& tables, const Sampling& sampling) {
  Document document;
  const auto six = [](double value) { return fmt::format("{:.6f}", value); };
  Table stencils{{"smoother", "operator", "μ_opt", "ω_opt", "closed form of μ_opt", "of ω_opt", ""}, {}};
  for (const SmootherRow& row : tables.stencils)
    stencils.rows.push_back({row.smoother, row.op, six(row.factor), six(row.omega), row.factor_form,
                             row.omega_form, row.proved ? "proved" : "identified"});
  document.heading("Stencil smoothers at their best ω (computed)");
  document.table(stencils);
  Table classical{{"smoother", "operator", "μ", "ω", "matches to 12 digits"}, {}};
  for (const SmootherRow& row : tables.classical)
    classical.rows.push_back({row.smoother, row.op, six(row.factor), six(row.omega), row.factor_form});
  document.heading("Classical smoothers at their default ω, one sweep (computed)");
  document.table(classical);
  Table two_grid{{"smoother", "operator", "coarse operator", "ν=1", "ν=2", "ν=3", "ν=4", "as printed?",
                  "best ω (ν=1)", "its ρ"},
                 {}};
  for (const TwoGridRow& row : tables.two_grid) {
    if (row.coarse_operator != "galerkin") {
      auto& printed = two_grid.rows.emplace_back(std::vector<std::string>{row.smoother, row.op, "(printed)"});
      for (const double value : row.printed) printed.push_back(fmt::format("{:.3f}", value));
      printed.resize(two_grid.columns.size());
    }
    auto& line = two_grid.rows.emplace_back(std::vector<std::string>{"", "", row.coarse_operator});
    for (const double value : row.factors) line.push_back(fmt::format("{:.4f}", value));
    line.insert(line.end(),
                {row.matches_print() ? "yes" : "differs", six(row.two_grid_omega), six(row.two_grid_best)});
  }
  document.heading(fmt::format("Two-grid factors for ν sweeps at ω_opt: Table 1 of He, Liu and Wang ({})",
                               sampling.samples == 0 ? "computed" : "sampled"));
  document.table(two_grid);
  document.heading("Where the paper differs");
  for (const std::string& difference : tables.differences) document.paragraph(difference);
  set_data(document, tables, sampling);
  return document;
}

Document describe_gallery() {
  std::vector<std::pair<std::string, Table>> lists;
  for (const char* key : {"operators", "smoothers", "patterns", "transfers"})
    lists.emplace_back(key, Table{{"name", "parameters", "description"}, {}});
  for (const NamedOperator& entry : named_operators())
    lists[0].second.rows.push_back({entry.name, entry.parameters, entry.description});
  for (const NamedSmoother& entry : named_smoothers())
    lists[1].second.rows.push_back({entry.name, entry.parameters, entry.description});
  for (int dimension = 1; dimension <= 3; ++dimension) {
    std::vector<std::string> counts;
    for (const int count : pattern_counts(dimension)) counts.push_back(std::to_string(count));
    lists[2].second.rows.push_back({join(counts, ", "), "",
                                    fmt::format("{}D: the offsets nearest the centre{}", dimension,
                                                dimension == 3 ? "; 15 is the star and the corners" : "")});
  }
  lists[2].second.rows.push_back({"star:R", "R", "up to R points along each axis"});
  lists[2].second.rows.push_back({"box:R", "R", "all offsets up to R on every axis"});
  lists[2].second.rows.push_back({"[0 1 0; 1 1 1; 0 1 0]", "", "any stencil or file, as a mask"});
  for (const NamedTransfer& entry : named_transfers())
    lists[3].second.rows.push_back({entry.name, "", entry.description});
  Document document;
  for (const auto& [key, table] : lists) {
    document.heading(static_cast<char>(key[0] - 'a' + 'A') + key.substr(1));
    document.table(table);
  }
  set_data(document, lists);
  return document;
}

}  // namespace lfa::detail
