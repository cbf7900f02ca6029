#include "reports/report.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/model/error_operator.hpp"
#include "reports/analyze.hpp"
#include "reports/design.hpp"
#include "reports/explore.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/operator_source.hpp"
#include "reports/plots/figures.hpp"
#include "reports/solve.hpp"
#include "reports/table.hpp"
#include "reports/verify.hpp"

namespace lfa::detail {
namespace {

using Style = Figure::Series::Style;

constexpr const char* page_style = R"(
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white; max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.2rem; font-size: 1.25rem; border-bottom: 1px solid #ccc; }
table { border-collapse: collapse; display: block; overflow-x: auto; margin: 1rem 0; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: 0.2rem 0.9rem 0.2rem 0; border-bottom: 1px solid #e5e5e5; }
pre { white-space: pre-wrap; background: #f5f5f5; padding: 0.6rem; overflow-x: auto; }
figure { display: inline-block; vertical-align: top; margin: 0.8rem 0; width: min(100%, 33rem); }
figure.wide { width: 100%; }
.verdict { border-left: 4px solid #0072B2; background: #f3f8fb; padding: 0.5rem 1rem; }
.verdict p { margin: 0.25rem 0; }
img { width: 100%; }
figcaption { font-size: 0.8rem; text-align: center; }
)";

/// Percent-encoded, so that each picture is an image of its own, with no script and no clash of ids.
std::string data_address(const std::string& svg) {
  std::string address = "data:image/svg+xml,";
  for (const char c : svg)
    address += is_letter(c) || is_digit(c) || contains(" .,-=/:();", {&c, 1})
                   ? std::string(1, c)
                   : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  return address;
}

class Builder {
 public:
  explicit Builder(const ReportRequest& options) : options_(options) {}

  void progress(const std::string& what) const {
    if (options_.progress) options_.progress(what);
  }

  void add(const Document& part, const std::string& name) {
    std::ranges::remove_copy_if(part.blocks, std::back_inserter(page.blocks), &Document::Block::shows_input);
    report_.files[name + ".csv"] = csv_text(part.records);
    report_.files[name + ".json"] = part.json + "\n";
    for (const std::string& note : part.notes) {
      if (std::find(report_.notes.begin(), report_.notes.end(), note) != report_.notes.end()) continue;
      page.paragraph("Note: " + note + ".");
      report_.notes.push_back(note);
    }
  }

  void add(Figure figure, const std::string& suffix = "") {
    figure.name += suffix;
    progress("plot " + figure.name);
    report_.files[figure.name + ".csv"] = csv_text(figure_data(figure));
    std::string image = "<p>" + html_escaped(figure.title) + "</p>";
    std::string links = fmt::format("<a href=\"{}.csv\">CSV</a>", figure.name);
    const std::array<std::string, 3> formats{"svg", "png", "pdf"};
    std::array<Picture, 3> pictures;
    parallel_for(formats.size(), [&](std::size_t i) { pictures[i] = draw(figure, formats[i]); });
    for (std::size_t i = 0; i < formats.size(); ++i) {
      if (!pictures[i].obstacle.empty()) {
        obstacles_.insert(pictures[i].obstacle);
        continue;
      }
      report_.files[figure.name + "." + formats[i]] = pictures[i].bytes;
      links += fmt::format(" · <a href=\"{}.{}\">{}</a>", figure.name, formats[i],
                           std::array{"SVG", "PNG", "PDF"}[i]);
    }
    if (pictures[0].obstacle.empty())
      image = fmt::format(R"(<img alt="{}" src="{}">)", html_escaped(figure.title),
                          data_address(pictures[0].bytes));
    page.blocks.push_back({Document::Block::Kind::html,
                           fmt::format("<figure{}>{}<figcaption>{}</figcaption></figure>\n",
                                       figure.maps.size() > 1 ? " class=\"wide\"" : "", image, links)});
  }

  /// The page opens with the lines of the verdict.
  Report finish(const std::string& default_title, const std::array<std::string, 3>& verdict) {
    std::string opening = "<div class=\"verdict\">\n";
    for (const std::string& line : verdict) opening += "<p>" + html_escaped(line) + "</p>\n";
    page.blocks.insert(page.blocks.begin(), {Document::Block::Kind::html, opening + "</div>\n"});
    for (const std::string& obstacle : obstacles_)
      report_.notes.push_back("the tables and data are written, but " + obstacle);
    const std::string title = html_escaped(options_.title.empty() ? default_title : options_.title);
    report_.files["index.html"] = fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" "
        "content=\"width=device-width\">\n"
        "<title>{0}</title>\n<style>{1}</style>\n</head>\n<body>\n<h1>{0}</h1>\n{2}</body>\n</html>\n",
        title, page_style, render(page, Format::html));
    return std::move(report_);
  }

  Document page;

 private:
  const ReportRequest& options_;
  Report report_;
  std::set<std::string> obstacles_;  // to drawing
};

void add_examples(Builder& report) {
  report.page.heading("The three examples");
  report.page.paragraph(
      "Measured residuals from a random start, at N = 256 in 2D and 64 in 3D, with their mean rates. The "
      "dashed slopes are the computed two-grid factors. The first cycles are faster than the asymptotic "
      "rate, and a V-cycle can be slower than two grids.");
  for (int example = 1; example <= 3; ++example)
    for (const std::string cycle : {"W", "V"}) {
      const int post = cycle == "V" ? 1 : 0;
      Figure figure = history_figure(fmt::format("example{}-{}", example, lowercase(cycle)),
                                     fmt::format("Example {}, {}(1,{})", example, cycle, post));
      for (const char* smoother :
           example < 3 ? std::array{"jacobi", "m5", "m9"} : std::array{"jacobi", "m7", "m27"}) {
        const SolveResult run =
            solve_problem(dirichlet_request(read_problem({.op = example < 3 ? "laplace2d" : "laplace3d",
                                                          .smoother = smoother,
                                                          .pre = 1,
                                                          .post = post,
                                                          .cycle = cycle})),
                          {example});
        add_history(figure, smoother, run);
      }
      report.add(figure);
    }
}

/// Returns the largest difference.
double add_rates(Builder& report) {
  double largest = 0;
  report.page.heading("Predicted beside measured rates");
  report.page.paragraph("Two grids, one sweep, Dirichlet boundaries, N = 128 in 2D and 32 in 3D.");
  Table table{{"smoother", "operator", "predicted (computed)", "measured (asymptotic)"}, {}};
  Figure figure{"rates",
                "Two-grid rates with one sweep",
                "smoother",
                "rate",
                {{"predicted", Style::marks, 1}, {"measured", Style::points}}};
  for (const char* op : {"laplace2d", "laplace3d"})
    for (const std::string smoother :
         op[7] == '2' ? std::array{"jacobi", "m5", "m9", "m13"} : std::array{"jacobi", "m7", "m19", "m27"}) {
      report.progress("measuring " + smoother);
      const VerifyResult result = verify_method(
          dirichlet_request(read_problem({.op = op, .smoother = smoother, .pre = 1, .post = 0})), 1);
      table.rows.push_back({smoother, op, fixed(result.predicted, 4), fixed(result.measured.rate, 4)});
      largest = std::max(largest, std::abs(result.predicted - result.measured.rate));
      const auto place = static_cast<double>(figure.categories.size());
      figure.categories.push_back(smoother == "jacobi" ? fmt::format("Jacobi {}D", op[7]) : smoother);
      figure.series[0].points.push_back({place, result.predicted});
      figure.series[1].points.push_back({place, result.measured.rate});
    }
  report.page.table(table);
  report.add(figure);
  return largest;
}

Report paper_report(const ReportRequest& options) {
  Builder report(options);
  report.page.paragraph(
      "Y. He, J. Liu and X.-S. Wang, Optimized sparse approximate inverse smoothers for solving Laplacian "
      "linear systems: its results recomputed, and the 19- and 27-point cases that it leaves open.");
  report.add(describe(paper_tables()), "tables");
  add_examples(report);
  const double difference = add_rates(report);
  std::vector<std::string> optima;
  for (const int points : {19, 27}) {
    const std::string pattern = std::to_string(points);
    const DesignResult design =
        design_method({read_problem({.op = "laplace3d"}), nearest_offsets(3, points), {.prove = true}});
    report.add(describe(design), "m" + pattern);
    optima.push_back(fixed(design.smoothing.value, 6));
    report.add(smoothing_figure(design.hierarchy.levels[0]), "-m" + pattern);
    report.add(equioscillation_figure(design.hierarchy.levels[0], design.stencils.sweeps[0].scalar()),
               "-m" + pattern);
  }
  return report.finish(
      "Optimal smoothers for the Laplacian",
      {"The paper's smoothers and its two-grid table are recomputed below, with a list of the places where "
       "it differs.",
       fmt::format("The best smoothing factors in 3D are {} for 19 points and {} for 27 (proved).", optima[0],
                   optima[1]),
       fmt::format("The solver's measured rates are within {:.2g} of the predicted ones.", difference)});
}

std::string speed_verdict(const AnalysisResult& analysis) {
  const double factor = analysis.convergence.value;
  return fmt::format("With {}, the factor on {} grids is {} ({}), so {}.", smoother_name(analysis.problem),
                     analysis.problem.levels, supremum_text(analysis.convergence, 4),
                     analysis.frozen ? "an estimate" : "computed",
                     factor < 1 - 1e-6 ? fmt::format("ten digits take about {:.0f} cycles",
                                                     std::ceil(-10 / std::log10(std::max(factor, 1e-10))))
                                       : "the cycle does not converge");
}

void add_figures(Builder& report, const AnalysisResult& analysis) {
  const Hierarchy& hierarchy = analysis.method.hierarchy;
  const bool smooths = !std::isnan(analysis.smoothing.value);
  if (smooths) report.add(smoothing_figure(hierarchy.levels[0]));
  report.add(cycle_figure(hierarchy));
  if (smooths) report.add(weight_figure(hierarchy, analysis.method.omega));
  report.add(spectrum_figure(hierarchy));
  if (smooths && analysis.method.stencil)
    report.add(equioscillation_figure(
        hierarchy.levels[0], Rational::from_double(analysis.method.omega) * *analysis.method.stencil));
}

/// A part that does not apply to the method says why, and the rest of the report goes on.
void add_if_possible(Builder& report, const std::string& heading, const std::function<void()>& part) {
  report.progress(heading);
  try {
    part();
  } catch (const InputError& error) {
    report.page.heading(heading);
    report.page.paragraph(fmt::format("Left out: {}.", error.what()));
  }
}

}  // namespace

Report make_report(const ReportRequest& request) {
  if (!request.problem) return paper_report(request);
  Builder report(request);
  const Problem& given = *request.problem;
  Problem method = given;
  const SystemStencil op = finest_operator(given);
  report.page.heading("Operator");
  if (given.lacks_transfers()) fail("{}", missing_transfers_text());
  add_source(report.page, given);
  if (given.crystal().is_element)
    report.page.paragraph(fmt::format("Finite elements, with {} unknown(s) in each cell.", op.rows()));
  else if (report.page.blocks.back().kind != Document::Block::Kind::stencil)
    add_system(report.page, "A", op, given.crystal().names());
  if (request.pattern || (!given.smoother && op.is_scalar() && !given.crystal().is_element)) {
    const DesignResult design = design_method({given, request.pattern});
    const Document document = describe(design);
    report.add(document, "design");
    method.smoother = designed_smoother(stored_design(design));
    method.labels.set_smoother(document.json);
  }
  const AnalysisResult analysis = analyze_method({.problem = method, .diagnose = true});
  std::array<std::string, 3> verdict{speed_verdict(analysis), "The solver could not run this method.",
                                     "No other method was found to compare it with."};
  report.add(describe(analysis), "analysis");
  if (analysis.method.stencil && given.smoother)
    add_stencil(report.page, "M, without ω,", *analysis.method.stencil);
  add_if_possible(report, "Further pictures", [&] { add_figures(report, analysis); });
  method.stated.h = false;
  add_if_possible(report, "Measured convergence", [&] {
    const VerifyResult verified =
        verify_method(dirichlet_request(method, request.intervals.value_or(Offset{})), 1);
    verdict[1] = fmt::format("The solver measures {}, which {} the prediction.",
                             fixed(verified.measured.rate, 4), verified.agrees ? "agrees with" : "misses");
    const SolveResult run =
        solve_problem(dirichlet_request(method, verified.setup.request.box.intervals), {});
    Figure history = history_figure("residuals", fmt::format("{}-cycles on {} grids, from a random start",
                                                             cycle_name(given.cycle), run.setup.plan.levels));
    add_history(history, "measured", run);
    report.add(describe(verified), "verify");
    report.add(picture(verified));
    report.add(history);
  });
  add_if_possible(report, "Factor against cost", [&] {
    Problem open = given;
    open.post_smoother.reset();
    const ExploreResult explored = explore_methods({open, false, request.intervals, request.progress});
    if (explored.interrupted) throw Interrupted{};
    report.add(describe(explored), "explore");
    if (explored.candidates.empty()) return;
    report.add(picture(explored));
    const Candidate& best = explored.candidates[0];
    verdict[2] = fmt::format(
        "Of {} methods tried, the cheapest for each digit is {}. Its factor on {} grids is {} ({}).",
        explored.tried, candidate_name(best), best.levels(), fixed(best.factor, 4),
        best.is_lower_bound() ? "sampled" : "computed");
  });
  return report.finish("Local Fourier analysis of " + operator_name(given), verdict);
}

}  // namespace lfa::detail
