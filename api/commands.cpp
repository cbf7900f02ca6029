#include "api/commands.hpp"

#include <climits>

#include "api/requests.hpp"
#include "lfa/core/fail.hpp"
#include "lfa/core/output_files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/read_pattern.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/input/source.hpp"
#include "lfa/input/words.hpp"
#include "reports/analyze.hpp"
#include "reports/check.hpp"
#include "reports/design.hpp"
#include "reports/design_weights.hpp"
#include "reports/explore.hpp"
#include "reports/export.hpp"
#include "reports/in_terms_of.hpp"
#include "reports/list.hpp"
#include "reports/parts/measured.hpp"
#include "reports/parts/method_file_text.hpp"
#include "reports/parts/result_json.hpp"
#include "reports/plots/figures.hpp"
#include "reports/probe.hpp"
#include "reports/report.hpp"
#include "reports/solve.hpp"
#include "reports/table.hpp"
#include "reports/verify.hpp"
#include "tasks/probe/user_program.hpp"
#include "tasks/solver/solution_file.hpp"

namespace lfa::detail {
namespace {

/// For results that hold a solver, or many methods: the picture is cheap, and is kept in their place.
template <class Result, class... More>
Outcome deliver_with_picture(const Session& session, const Result& result, const RunFacts& facts,
                             const More&... more) {
  if (!session.needs_picture) return session.deliver(describe(result, more...), facts);
  return session.deliver(describe(result, more...), facts, [figure = picture(result)] { return figure; });
}

RunFacts facts_of(const Problem& problem) {
  return {&problem, problem.lacks_transfers() ? 0 : problem.levels};
}

RunFacts facts_of(const SolverSetup& setup) {
  return {.problem = &setup.plan.problem,
          .grids = setup.plan.levels,
          .is_singular = setup.discrete.is_singular()};
}

/// An exported sweep depends on the coarse grids only if something in it is chosen for the cycle.
RunFacts facts_of(const Problem& problem, const TunedMethod& method) {
  const bool is_for_the_cycle = method.rule == Weight::Rule::cycle || !method.omega_is_global ||
                                !problem.ranges.empty() || problem.smoother->looks_at_the_cycle;
  return {&problem, is_for_the_cycle || problem.matrix() != nullptr ? problem.levels : 0};
}

/// A map takes a while, so it is made on demand. An error that defies the prediction takes its place.
Outcome deliver_with_map(const Session& session, Document document, const Problem& problem,
                         const Hierarchy& hierarchy, bool of_cycle,
                         const std::optional<MeasuredFactor>& measured) {
  return session.deliver(std::move(document), facts_of(problem), [=] {
    if (measured && measured->slowest) return picture(*measured->slowest);
    return of_cycle ? cycle_figure(hierarchy) : smoothing_figure(hierarchy.levels[0]);
  });
}

std::optional<Offset> given_intervals(const Arguments& arguments, const Problem& problem) {
  return arguments.has("n") ? std::optional(read_intervals("--n", arguments.text("n"), problem.dimension()))
                            : std::nullopt;
}

SolverRequest request_with_progress(const Session& session, const char* measure) {
  Method method = session.arguments.method();
  SolverOptions options = solver_options(session.arguments, method);
  if (session.progress)
    options.progress = [progress = session.progress, measure](int k, double value) {
      progress(fmt::format("iteration {}: {} {:.3g}", k, measure, value));
    };
  return solver_request(method, options);
}

std::uint64_t seed_of(const Arguments& arguments) {
  return arguments.integer("seed", 0, INT_MAX).value_or(1);
}

/// `smoother_of` gets the method with each value of the parameter.
Outcome deliver_with_formulas(const Session& session, Document document, const RunFacts& facts,
                              const std::function<SmootherAt(const Method&)>& smoother_of) {
  const ParameterRange range = read_parameter_range(session.arguments.text("in-terms-of"));
  const InTermsOf formulas = in_terms_of(range, [&](const Rational& value) {
    const std::string place = fmt::format("{} = {}", range.name, value.to_string());
    if (session.progress) session.progress(place);
    Method method = session.arguments.method();
    method.parameters[range.name] = value.to_string();
    return at_place("--in-terms-of, at " + place, [&] { return smoother_of(method); });
  });
  add_formulas(document, formulas);
  return session.deliver(std::move(document), facts, [formulas] { return picture(formulas); });
}

Outcome run_table(const Session& session) {
  const Sampling sampling = session.arguments.sampling();
  PaperTables tables = paper_tables(sampling);
  if (session.arguments.has("prove")) prove_two_grid_rows(tables, session.progress);
  return session.deliver(describe(tables, sampling), {});
}

Outcome run_list(const Session& session) { return session.deliver(describe_gallery(), {}); }

Outcome run_analyze(const Session& session) {
  const Arguments& arguments = session.arguments;
  const AnalysisOptions options{arguments.sampling(),      arguments.has("norm"),
                                arguments.has("prove"),    arguments.text("objective"),
                                arguments.has("spectrum"), arguments.has("by-depth")};
  if (arguments.has("sweep")) {
    if (arguments.has("in-terms-of")) fail("--in-terms-of and --sweep cannot be combined");
    if (arguments.has("symbolic")) fail("--symbolic and --sweep cannot be combined");
    SweepRequest request = sweep_request(arguments.method(), options, arguments.all("sweep"));
    set_coefficient_box(request.analysis, arguments.text("n"), arguments.text("size"));
    const SweepResult result = sweep_method(request);
    return deliver_with_picture(session, result, facts_of(result.analyses[0].problem));
  }
  AnalysisRequest request = analysis_request(arguments.method(), options);
  set_coefficient_box(request, arguments.text("n"), arguments.text("size"));
  request.progress = session.progress;
  const AnalysisResult result = analyze_method(request);
  Document document = describe(result, arguments.has("symbolic"));
  const RunFacts facts = facts_of(result.problem);
  if (arguments.has("in-terms-of"))
    return deliver_with_formulas(session, document, facts, [&](const Method& method) {
      return analysed_smoother(analysis_request(method, options).problem);
    });
  if (result.problem.lacks_transfers()) {
    if (arguments.has("plot")) fail("there is nothing to plot: {}", missing_transfers_text());
    return session.deliver(document, facts);
  }
  if (!result.by_depth.empty())
    return session.deliver(document, facts, [result] { return depth_figure(result); });
  return deliver_with_map(session, document, result.problem, result.method.hierarchy,
                          std::isnan(result.smoothing.value), result.measured);
}

Outcome run_design(const Session& session) {
  const Arguments& arguments = session.arguments;
  DesignOptions options{arguments.text("pattern"),
                        arguments.text("objective"),
                        arguments.has("distinct-sweeps"),
                        arguments.has("symmetric-cycle"),
                        {},
                        arguments.has("prove"),
                        arguments.sampling(),
                        arguments.text("free")};
  if (const std::string loss = arguments.text("round"); arguments.has("round"))
    options.round = read_number("--round", replace_all(loss.empty() ? "1%" : loss, "%", "/100")).to_double();
  if (arguments.has("smoother")) {
    if (arguments.has("in-terms-of")) fail("for the formulas of a named smoother, use analyze --in-terms-of");
    const WeightResult result = design_weights(weight_request(arguments.method(), options));
    return deliver_with_map(session, describe(result), result.request.problem, result.method.hierarchy, true,
                            result.measured);
  }
  const DesignResult result = design_method(design_request(arguments.method(), options));
  if (arguments.has("in-terms-of"))
    return deliver_with_formulas(
        session, describe(result), facts_of(result.problem),
        [&](const Method& method) { return designed_smoother(design_request(method, options)); });
  return deliver_with_map(session, describe(result), result.problem, result.hierarchy,
                          result.goal.whole_cycle, result.measured);
}

Outcome run_check(const Session& session) {
  const std::string path = session.arguments.text("file");
  if (path.empty()) fail("check needs a FILE that --prove wrote");
  return session.deliver(
      describe(path.starts_with('{') ? check_proof_file(path, "the proof")
                                     : check_proof_file(read_file(path), path == "-" ? "stdin" : path)),
      {});
}

Outcome run_explore(const Session& session) {
  const Arguments& arguments = session.arguments;
  const Problem problem = read_problem(arguments.method(), Purpose::choosing_a_smoother);
  if (arguments.has("measure") && arguments.has("cost"))
    fail("--measure times this machine, and --cost describes another; drop one");
  ExploreRequest request{problem, arguments.has("measure"), given_intervals(arguments, problem),
                         session.progress, cost_model(arguments.text("cost"))};
  const auto is_given = [&](const char* option) { return arguments.has(option); };
  if (std::ranges::any_of(std::array{"grid", "bc", "size", "coefficient", "solid", "fixed", "sigma"},
                          is_given) ||
      (arguments.has("n") && problem.matrix() == nullptr && !problem.crystal().is_element)) {
    Method method = arguments.method();
    request.box = solver_request(problem, solver_options(arguments, method));
  }
  const ExploreResult result = explore_methods(request);
  // It runs each method on all the grids that it has.
  const RunFacts facts{&problem, static_cast<int>(problem.coarse_degrees.size()) + 3};
  Outcome outcome = result.candidates.empty() ? session.deliver(describe(result), facts)
                                              : deliver_with_picture(session, result, facts);
  outcome.interrupted = result.interrupted;
  return outcome;
}

Outcome run_solve(const Session& session) {
  const Arguments& arguments = session.arguments;
  const SolverRequest request = request_with_progress(session, "residual");
  if (arguments.has("solution"))
    require_solution_format(arguments.text("solution"), request.problem.crystal());
  const DataWords data{arguments.integer("example", 1, 3).value_or(0),
                       arguments.text("rhs"),
                       arguments.text("boundary"),
                       arguments.text("exact"),
                       arguments.text("initial"),
                       seed_of(arguments),
                       arguments.text("flux")};
  const SolveResult result = solve_problem(request, problem_data(data, request.problem));
  if (arguments.has("solution")) {
    session.require_untouched(arguments.text("solution"));
    write_solution(arguments.text("solution"), result.setup, result.solution.data());
  }
  RunFacts facts = facts_of(result.setup);
  facts.starts_at_random = *result.data.random_start;
  Outcome outcome = deliver_with_picture(session, result, facts, examine_failure(result));
  outcome.solution = result.solution;
  outcome.shape = result.setup.array_shape();
  return outcome;
}

Outcome run_verify(const Session& session) {
  SolverRequest request = request_with_progress(session, "rate");
  if (!session.arguments.has("max-iterations")) request.options.max_iterations = 4096;
  const VerifyResult result = verify_method(request, seed_of(session.arguments));
  return deliver_with_picture(session, result, facts_of(result.setup));
}

Outcome run_probe(const Session& session) {
  const Arguments& arguments = session.arguments;
  if (arguments.has("run") == static_cast<bool>(session.step))
    fail("{}", session.step ? "give either a function or a program to run"
                            : "--run is missing: \"./mycode {u} {f} {out}\"");
  ProbeOptions options{
      arguments.text("shape"),
      arguments.has("part") && find_name("part", arguments.text("part"), {"cycle", "sweep"}) == 1,
      arguments.text("grid"), arguments.text("bc")};
  const auto describes_a_method = [&](const OptionInfo& option) {
    return arguments.has(option.name) && option.belongs_to("export") &&
           !contains(" shape output threads ", " " + option.name + " ");
  };
  if (std::ranges::any_of(option_infos(), describes_a_method)) options.method = arguments.method();
  ProbeRequest request = probe_request(options);
  request.progress = session.progress;
  UserProgram program{arguments.text("run")};
  if (arguments.has("arrays"))
    program.arrays = static_cast<ArrayFormat>(
        find_name("format of arrays", arguments.text("arrays"), {"npy", "raw", "raw-single", "text"}));
  program.seconds = arguments.number("timeout").value_or(program.seconds);
  if (!(program.seconds > 0)) fail("--timeout must be above 0");
  const ProbeResult result = probe_code(
      request, session.step ? session.step : program_step(program, request.dimension, request.size));
  const RunFacts facts = result.method ? facts_of(*result.method) : RunFacts{};
  if (result.linearity.obstacle.empty()) return deliver_with_picture(session, result, facts);
  Document document = describe(result);
  if (arguments.has("plot")) add_notes(document, {"a step that is not linear has no picture"});
  return session.deliver(document, facts);
}

Outcome run_report(const Session& session) {
  const Arguments& arguments = session.arguments;
  const std::string folder = arguments.text("output");
  if (folder.empty()) fail("report needs a folder: give --output DIR");
  ReportRequest request{.title = arguments.text("title"), .progress = session.progress};
  // Bad input leaves no folder behind.
  const auto describes_a_method = [&](const OptionInfo& option) {
    return arguments.has(option.name) && !contains(" output threads title n ", " " + option.name + " ");
  };
  if (std::ranges::any_of(option_infos(), describes_a_method)) {
    request.problem = read_problem(arguments.method());
    if (arguments.has("pattern"))
      request.pattern = read_pattern(arguments.text("pattern"), request.problem->dimension());
    request.intervals = given_intervals(arguments, *request.problem);
  }
  make_folder(folder);
  const Report made = make_report(request);
  std::map<std::string, std::string_view> files;
  for (const auto& [name, content] : made.files)
    session.require_untouched(files.emplace(fmt::format("{}/{}", folder, name), content).first->first);
  write_files(files);
  Document notes{.notes = made.notes};
  add_notes(notes, idle_option_notes(arguments, request.problem ? facts_of(*request.problem)
                                                                : RunFacts{.depends_on_n = false}));
  return {notes, folder + "/index.html\n"};
}

Outcome run_export(const Session& session) {
  const Arguments& arguments = session.arguments;
  const std::vector<std::string> targets{"c", "cpp", "fortran", "python", "julia", "matlab", "latex", "mtx"};
  if (!arguments.has("to")) fail("--to is missing; choose from {}", join(targets, ", "));
  const auto target = static_cast<ExportTarget>(find_name("export target", arguments.text("to"), targets));
  const Problem problem = read_problem(arguments.method());
  if (target == ExportTarget::mtx && !arguments.has("n")) {
    if (problem.matrix() == nullptr) fail("--to mtx needs the grid: give --n");
    const SmootherMatrix matrix = smoother_matrix(problem);
    return session.deliver_text(exported_text(matrix), {.notes = notes_on(problem)},
                                facts_of(matrix.problem, matrix.method));
  }
  const ExportResult result =
      export_smoother({problem, given_intervals(arguments, problem), target == ExportTarget::mtx});
  RunFacts facts = facts_of(result.problem, result.method);
  facts.depends_on_n = !result.order && !(problem.as_given && target != ExportTarget::mtx);
  return session.deliver_text(exported_text(result, target), {.notes = notes_on(result.problem)}, facts);
}

Outcome run_import(const Session& session) {
  const Problem problem = read_problem(session.arguments.method(), Purpose::choosing_a_smoother);
  Document notes{.notes = problem.reading_notes};
  if (problem.lacks_transfers()) notes.notes.push_back(missing_transfers_text());
  return session.deliver_text(method_file_text(problem), notes, facts_of(problem));
}

}  // namespace

const std::vector<CommandInfo>& command_infos() {
  static const std::vector<CommandInfo> commands{
      {"table", "Optimal factors of the named smoothers, and the paper's two-grid table",
       "table --format markdown", run_table},
      {"analyze", "How good is this smoother on this operator, and which weight is best?",
       "analyze --operator laplace2d --smoother m9 --pre 2 --post 0", run_analyze},
      {"design", "Which stencil of this pattern is the best smoother for this operator?",
       "design --operator laplace3d --pattern 27 --prove --output m27.json", run_design},
      {"check", "Does this proof hold?", "check m27.json", run_check},
      {"explore", "Which smoother and sweep count give most convergence for their cost?",
       "explore --operator laplace2d", run_explore},
      {"solve", "Run real multigrid", "solve --example 3 --smoother m27 --n 64", run_solve},
      {"verify", "Does real multigrid converge as predicted?",
       "verify --operator laplace2d --smoother m9 --bc periodic --n 64", run_verify},
      {"probe", "What is wrong with my own multigrid code?",
       "probe --shape 127x127 --run \"./mycode {u} {f} {out}\"", run_probe},
      {"report", "Write tables and plots into a folder",
       "report --operator anisotropic2d:eps=0.5 --pattern 9 --output report", run_report},
      {"export", "Write a smoother as code, LaTeX or a matrix",
       "export --operator laplace2d --smoother m9 --to c", run_export},
      {"import", "Write a matrix, an equation or a stencil as a method file",
       "import --operator \"-u_xx - 0.3*u_yy\" --order 4", run_import},
      {"list", "Named operators, smoothers, patterns and transfers", "list", run_list}};
  return commands;
}

SolverOptions solver_options(const Arguments& arguments, Method& method) {
  SolverOptions options{arguments.text("n")};
  options.grid = arguments.text("grid");
  options.bc = arguments.text("bc");
  options.size = arguments.text("size");
  options.remove_mean = arguments.has("remove-mean");
  const std::size_t krylov =
      arguments.has("krylov") ? find_name("Krylov method", arguments.text("krylov"), {"none", "cg", "gmres"})
                              : 0;
  options.conjugate_gradients = krylov == 1;
  options.gmres = krylov == 2;
  options.plain_cycles = arguments.has("krylov") && krylov == 0;
  options.tolerance = arguments.number("tol").value_or(options.tolerance);
  options.strict_tolerance = arguments.has("tol");
  options.zero_ghosts = arguments.has("ghosts") &&
                        find_name("choice of ghosts", arguments.text("ghosts"), {"reflect", "data"}) == 1;
  options.max_iterations = arguments.integer("max-iterations", 1, 1000000).value_or(options.max_iterations);
  options.full_multigrid = same_name(method.cycle, "FMG");
  if (options.full_multigrid) method.cycle = "V";
  return options;
}

Outcome run_command(const std::string& command, const Arguments& arguments, const Progress& progress,
                    Pictures pictures, const StepFunction& step) {
  const CommandInfo& info = command_infos()[find_name("command", command, names_of(command_infos()))];
  const Session session(arguments, progress, pictures, step);
  // A bad range is refused before any work.
  if (arguments.has("in-terms-of")) read_parameter_range(arguments.text("in-terms-of"));
  if (info.run != run_report) session.check_outputs();  // its output is a folder
  return info.run(session);
}

}  // namespace lfa::detail
