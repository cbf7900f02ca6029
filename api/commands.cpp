#include "api/commands.hpp"

#include <algorithm>
#include <climits>
#include <utility>

#include "lfa/fourier/factors.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/files.hpp"
#include "lfa/support/output_files.hpp"
#include "lfa/support/parallel.hpp"
#include "lfa/support/text.hpp"
#include "optimize/design/designed_smoothers.hpp"
#include "optimize/proof/file_check.hpp"
#include "reports/export.hpp"
#include "reports/plots/figures.hpp"
#include "reports/report.hpp"
#include "reports/results.hpp"
#include "tasks/grid_data.hpp"

namespace lfa::detail {
namespace {

/// Sets the number of threads for one command.
class ThreadScope {
 public:
  explicit ThreadScope(std::optional<int> threads) { set_thread_count(threads.value_or(before_)); }
  ThreadScope(const ThreadScope&) = delete;
  ThreadScope& operator=(const ThreadScope&) = delete;
  ~ThreadScope() { set_thread_count(before_); }

 private:
  int before_ = thread_count();
};

std::optional<double> rounding_loss(const Arguments& arguments) {
  if (!arguments.has("round")) return std::nullopt;
  const std::string text = arguments.text("round").empty() ? "1%" : arguments.text("round");
  return read_number("--round", replace_all(text, "%", "/100")).to_double();
}

Format output_format(const Arguments& arguments) {
  if (arguments.has("format")) return read_format(arguments.text("format"));
  for (const auto& [ending, format] : {std::pair{".json", Format::json},
                                       {".csv", Format::csv},
                                       {".md", Format::markdown},
                                       {".tex", Format::latex}})
    if (lowercase(arguments.text("output")).ends_with(ending)) return format;
  return Format::text;
}

class Command {
 public:
  Command(const Arguments& arguments, const Progress& progress)
      : arguments_(arguments), progress_(progress) {}

  Outcome run(const std::string& name) {
    if (name == "report") return report();
    const Format format = output_format(arguments_);
    check_outputs();
    if (name == "table")
      outcome_.document = describe(paper_tables(arguments_.sampling()), arguments_.sampling());
    if (name == "list") outcome_.document = describe_gallery();
    if (name == "analyze") analyze();
    if (name == "design") design();
    if (name == "check") check();
    if (name == "explore") explore();
    if (name == "solve") solve();
    if (name == "verify") verify();
    outcome_.printed = name == "export" ? export_smoother(method_with_operator(arguments_), text("to"),
                                                          text("n"), outcome_.document.notes)
                                        : render(outcome_.document, format);
    write_outputs();
    return std::move(outcome_);
  }

 private:
  std::string text(const std::string& name) const { return arguments_.text(name); }
  bool to_file() const { return arguments_.has("output") && text("output") != "-"; }

  std::vector<std::string> output_paths() const {
    std::vector<std::string> paths{to_file() ? text("output") : "", text("plot"), text("solution")};
    std::erase(paths, "");
    return paths;
  }

  void check_outputs() const {
    std::vector<std::string> paths = output_paths();
    std::for_each(paths.begin(), paths.end(), require_writable);
    std::sort(paths.begin(), paths.end());
    if (const auto twice = std::adjacent_find(paths.begin(), paths.end()); twice != paths.end())
      fail("two outputs go to the same file, {}", *twice);
    if (arguments_.has("solution")) require_solution_format(text("solution"));
    if (arguments_.has("plot")) picture_format(text("plot"));
  }

  void write_outputs() {
    for (const std::string& path : output_paths()) inputs_.require_untouched(path);

    if (arguments_.has("solution"))
      write_solution(text("solution"), outcome_.shape, outcome_.solution.data());
    if (to_file()) write_file(text("output"), std::exchange(outcome_.printed, {}));
    if (figure_) write_plot(*figure_, text("plot"));
  }

  /// A picture that cannot be drawn costs no result: its data is written in its place.
  void write_plot(Figure& figure, const std::string& path) {
    if (arguments_.has("title")) figure.title = text("title");
    const Picture picture = draw(figure, picture_format(path));
    if (picture.obstacle.empty()) return write_file(path, picture.bytes);
    const std::string data = path + ".csv";
    inputs_.require_untouched(data);
    write_file(data, csv_text(figure_data(figure)));
    outcome_.document.notes.push_back(
        fmt::format("the plot's data is in {}, but {}", data, picture.obstacle));
  }

  void plot(const std::function<Figure()>& make) {
    if (arguments_.has("plot")) figure_ = make();
  }

  void analyze() {
    const AnalysisOptions options{arguments_.sampling(), arguments_.has("norm"), arguments_.has("prove"),
                                  text("objective")};
    if (arguments_.has("sweep")) {
      if (arguments_.has("symbolic")) fail("--symbolic and --sweep cannot be combined");
      const SweepResult result =
          sweep_method(method_with_operator(arguments_), options, arguments_.all("sweep"));
      outcome_.document = describe(result);
      return plot([&] { return sweep_figure(result); });
    }
    const AnalysisResult result = analyze_method(method_with_operator(arguments_), options);
    outcome_.document = describe(result, arguments_.has("symbolic"));
    plot([&] { return smoothing_figure(result.method.hierarchy.levels[0]); });
  }

  void design() {
    const DesignResult result = design_method(
        arguments_.method(), {text("pattern"), text("objective"), arguments_.has("distinct-sweeps"),
                              arguments_.has("symmetric-cycle"), rounding_loss(arguments_),
                              arguments_.has("prove"), arguments_.sampling()});
    outcome_.document = describe(result);
    plot([&] {
      return result.goal.whole_cycle ? cycle_figure(result.hierarchy)
                                     : smoothing_figure(result.hierarchy.levels[0]);
    });
  }

  void check() {
    const std::string path = text("file");
    if (path.empty()) fail("check needs a FILE that --prove wrote");
    outcome_.document =
        describe(path.starts_with('{') ? check_proof_file(path, "the proof")
                                       : check_proof_file(read_file(path), path == "-" ? "stdin" : path));
  }

  void explore() {
    const ExploreResult result =
        explore_methods(arguments_.method(), {arguments_.has("measure"), text("n"), progress_});
    outcome_.document = describe(result);
    outcome_.interrupted = result.interrupted;
    if (!result.candidates.empty()) plot([&] { return cost_figure(result); });
  }

  SolverOptions options_with_progress(Method& method, const char* measure) const {
    SolverOptions options = solver_options(arguments_, method);
    if (progress_)
      options.progress = [progress = progress_, measure](int k, double value) {
        progress(fmt::format("iteration {}: {} {:.3g}", k, measure, value));
      };
    return options;
  }

  int seed() const { return arguments_.integer("seed", 0, INT_MAX).value_or(1); }

  void solve() {
    Method method = method_with_operator(arguments_);
    const SolverOptions options = options_with_progress(method, "residual");
    const SolveResult result =
        solve_problem(method, options,
                      {arguments_.integer("example", 1, 3).value_or(0), text("rhs"), text("boundary"),
                       text("exact"), text("initial"), static_cast<std::uint64_t>(seed())});
    outcome_ = {describe(result), "", result.solution, result.setup.grids[0]};
    plot([&] {
      Figure figure = history_figure("residuals", "Residual history");
      add_history(figure, "measured", result.convergence,
                  options.conjugate_gradients ? std::nullopt : std::optional(result.setup.two_grid_factor()));
      return figure;
    });
  }

  void verify() {
    Method method = method_with_operator(arguments_);
    SolverOptions options = options_with_progress(method, "rate");
    if (options.full_multigrid) fail("full multigrid has no asymptotic rate; verify takes --cycle V, W or F");
    if (!arguments_.has("max-iterations")) options.max_iterations = 4096;
    const VerifyResult result = verify_method(method, options, seed());
    outcome_.document = describe(result);
    plot([&] { return rate_figure(result); });
  }

  Outcome report() {
    const std::string folder = text("output");
    if (folder.empty()) fail("report needs a folder: give --output DIR");
    const Method method = method_with_operator(arguments_);
    if (!method.op.empty() || !method.file.empty())
      read_problem(method);  // bad input leaves no folder behind
    make_folder(folder);
    const Report made = make_report(method, {text("title"), text("pattern"), text("n"), progress_});
    std::map<std::string, std::string_view> files;
    for (const auto& [name, content] : made.files)
      inputs_.require_untouched(files.emplace(fmt::format("{}/{}", folder, name), content).first->first);
    write_files(files);
    return {{.notes = made.notes}, folder + "/index.html\n"};
  }

  const Arguments& arguments_;
  const Progress& progress_;
  InputLog inputs_;
  Outcome outcome_;
  std::optional<Figure> figure_;
};

}  // namespace

Method method_with_operator(const Arguments& arguments) {
  Method method = arguments.method();
  if (!method.op.empty() || !method.file.empty()) return method;
  if (const auto example = arguments.integer("example", 1, 3))
    method.op = *example == 3 ? "laplace3d" : "laplace2d";
  else if (!method.smoother.empty())
    take_operator_from_design(method);
  return method;
}

SolverOptions solver_options(const Arguments& arguments, Method& method) {
  SolverOptions options{arguments.text("n")};
  options.periodic = arguments.has("bc") &&
                     find_name("boundary condition", arguments.text("bc"), {"dirichlet", "periodic"}) == 1;
  options.conjugate_gradients =
      arguments.has("krylov") && find_name("Krylov method", arguments.text("krylov"), {"none", "cg"}) == 1;
  options.tolerance = arguments.number("tol").value_or(options.tolerance);
  options.strict_tolerance = arguments.has("tol");
  options.zero_ghosts = arguments.has("ghosts") &&
                        find_name("choice of ghosts", arguments.text("ghosts"), {"reflect", "data"}) == 1;
  options.max_iterations = arguments.integer("max-iterations", 1, 1000000).value_or(options.max_iterations);
  options.full_multigrid = same_name(method.cycle, "FMG");
  if (options.full_multigrid) method.cycle = "V";
  return options;
}

Outcome run_command(const std::string& command, const Arguments& arguments, const Progress& progress) {
  const ThreadScope threads(arguments.integer("threads", 1, 1024));
  return Command(arguments, progress)
      .run(command_infos()[find_name("command", command, names_of(command_infos()))].name);
}

}  // namespace lfa::detail
