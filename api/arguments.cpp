#include "api/arguments.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/method_words.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {

namespace {

bool is_on(const std::string& flag, const std::string& value) {
  const std::string word = " " + lowercase(trim(value)) + " ";
  if (contains(" false 0 0.0 no off ", word)) return false;
  if (value.empty() || contains(" true 1 1.0 yes on ", word)) return true;
  fail("--{} is a switch: it takes true or false, not '{}'", flag, excerpt(value));
}

using Kind = OptionInfo::Kind;

std::vector<OptionInfo> method_options() {
  const std::string smoothing = "analyze solve verify report export probe";
  const std::string cycles = smoothing + " design";
  const std::string methods = cycles + " explore";
  const std::string operators = methods + " import";
  return {
      {"file", "FILE", "JSON written with --prove; - for stdin", "check", idle::never, Kind::positional},
      {"operator", "STENCIL",
       "A name (anisotropic2d:eps=0.1), a stencil, an equation, a file with a stencil or an assembled "
       "matrix, or - for stdin",
       operators, idle::never},
      {"shape", "SIZES",
       "The grid of the unknowns of an assembled matrix, or of a probed code, x running fastest: 64x48",
       operators, idle::never},
      {"points", "FILE", "Or their coordinates, one row for each unknown", operators, idle::never},
      {"coarse-points", "FILE", "The same for the columns of an --interpolation that is a matrix", operators,
       idle::never},
      {"order", "N", "Of the differences for an equation (2)", operators, idle::never},
      {"upwind", "", "Upwind differences for an equation's first derivatives", operators,
       idle::without_convection, Kind::flag},
      {"method", "FILE",
       "A method file (TOML) for systems, periodic stencils, formulas and free parameters; or a design file, "
       "with its whole method",
       methods, idle::never},
      {"smoother", "STENCIL",
       "The same forms as --operator, a design file, or in the solver auto. Default: jacobi in analyze, "
       "else optimal. In design: the named smoother whose weights to find",
       cycles, idle::without_pre_sweeps},
      {"post-smoother", "STENCIL", "The post-smoother, if it differs", smoothing, idle::without_post_sweeps},
      {"omega", "WEIGHT",
       "A number, opt (least smoothing factor), opt-two-grid, or one for each colour and sweep: "
       "1.1,1.5:0.9,1",
       smoothing, idle::omega_when_swept},
      {"pre", "N", "Sweeps before the coarse-grid correction (1)", methods, idle::never},
      {"post", "N", "Sweeps after it (1)", methods, idle::never},
      {"coarsening", "FACTORS", "2 (default), 3, 4, or for each axis 1x2, 2x2x1; in the solver also auto",
       methods, idle::on_one_mesh},
      {"coarse-operator", "rediscretize|galerkin|STENCIL",
       "The last is taken at each coarse mesh size. Default: rediscretize, where that is defined", methods,
       idle::without_a_cycle},
      {"outer-operator", "STENCIL", "Build the cycle for --operator, and use it on this one",
       "analyze design explore solve verify report", idle::never},
      {"coarse-degrees", "DEGREES",
       "Of elements, on each further grid: 2,1. The same degree coarsens the mesh", methods, idle::never},
      {"levels", "N", "Grids: 2 in an analysis, all in solve", cycles, idle::without_a_cycle},
      {"cycle", "V|W|F|FMG", "The cycle (V); FMG in solve only", cycles, idle::on_two_grids},
      {"interpolation", "STENCIL", "A name, a stencil, or with an assembled matrix your own P (linear)",
       operators, idle::without_a_cycle},
      {"restriction", "STENCIL", "A name or a stencil (full-weighting)", methods, idle::without_a_cycle},
      {"h", "H", "The mesh size (1), or one for each axis: 12,1,7",
       "analyze design explore report export import probe", idle::h_when_swept_or_as_given},
      {"as-given", "", "The operator's numbers are the finest matrix itself; apply no power of h", operators,
       idle::for_a_matrix, Kind::flag},
      {"set", "NAME=VALUE", "A parameter's value, or its range LOW..HIGH", operators,
       idle::parameter_when_swept, Kind::repeated},
      {"snap", "", "Read rounded decimals in the operator as fractions: 0.3333 as 1/3", operators,
       idle::without_decimals, Kind::flag}};
}

std::vector<OptionInfo> task_options() {
  const std::string printing = "table analyze design check explore solve verify probe list";
  const std::string boxes = "solve verify explore";
  return {
      {"samples", "N", "Take maxima over the frequencies 2 pi (k + S)/N only", "table analyze design",
       idle::never},
      {"shift", "S", "The shift of the samples (0)", "table analyze design", idle::never},
      {"norm", "", "Also give the spectral norm of the cycle", "analyze", idle::never, Kind::flag},
      {"spectrum", "", "Also give the range of the eigenvalues of M A, for one sweep and for the cycle",
       "analyze", idle::never, Kind::flag},
      {"by-depth", "", "Also give the factor on 2, 3, ... grids, up to --levels (7 in 2D, 5 in 3D)",
       "analyze", idle::never, Kind::flag},
      {"symbolic", "", "Print the symbols as exact polynomials", "analyze", idle::never, Kind::flag},
      {"sweep", "NAME=VALUES", "Tabulate over omega, h or a parameter: LOW..HIGH:COUNT or A,B,C", "analyze",
       idle::never, Kind::repeated},
      {"in-terms-of", "NAME=LOW..HIGH", "Give the smoothing factor and omega as formulas in a parameter",
       "analyze design", idle::never},
      {"pattern", "PATTERN", "A point count, star:R, box:R or a mask. Default: the operator's own",
       "design report", idle::never},
      {"objective", "smoothing|two-grid",
       "What to minimise: by default smoothing in design, two-grid for free parameters", "analyze design",
       idle::without_free_parameters},
      {"distinct-sweeps", "", "A different stencil, or different weights, for each sweep", "design",
       idle::with_one_sweep, Kind::flag},
      {"free", "levels,correction,transfers", "With --smoother: also design these", "design", idle::never},
      {"cost", "COSTS", "Another machine's cost model: gpu, or NAME=VALUE,... (see docs/design.md)",
       "explore", idle::never},
      {"symmetric-cycle", "", "Keep the cycle symmetric, for use inside CG", "design", idle::never,
       Kind::flag},
      {"round", "LOSS", "The simplest integer stencil within this relative loss (1%)", "design", idle::never,
       Kind::optional_value},
      {"prove", "", "Prove bounds in exact arithmetic, and find closed forms", "table analyze design",
       idle::never, Kind::flag},
      {"measure", "", "Time the leading candidates in the solver", "explore", idle::never, Kind::flag},
      {"n", "N", "Intervals a side; 512x256 for a box", "analyze solve verify explore report export",
       idle::where_code_takes_n},
      {"coefficient", "DATA", "The k of a diffusion operator, on the cells; repeat it for each axis",
       "analyze solve verify explore", idle::never, Kind::repeated},
      {"solid", "DATA", "Cells where it is not zero hold no unknown, and nothing flows through their faces",
       boxes, idle::never},
      {"fixed", "DATA", "Points where it is not zero hold the value of --boundary", boxes, idle::never},
      {"sigma", "DATA", "The sigma of a diffusion operator at the points, in place of the constant", boxes,
       idle::never},
      {"coarsest", "N", "End at the first grid with at most N intervals a side", "analyze solve verify",
       idle::for_an_exact_analysis},
      {"coarsest-sweeps", "N", "So many sweeps on the last grid, in place of its exact solve",
       "analyze solve verify", idle::never},
      {"size", "LENGTHS", "The lengths of the box: 16,1. Default: square cells, and a longest side of 1",
       "analyze solve verify explore", idle::never},
      {"grid", "vertex|cell", "Where the unknowns lie (vertex)", boxes + " probe", idle::never},
      {"bc", "dirichlet|neumann|periodic|robin:alpha=A",
       "One, one for each axis, or one for each face, with commas (dirichlet)", boxes + " probe",
       idle::never},
      {"tol", "TOL", "The reduction of the residual to reach (1e-10)", "solve", idle::never},
      {"max-iterations", "N", "The limit on cycles (500; 4096 in verify)", "solve verify", idle::never},
      {"krylov", "none|cg|gmres",
       "Use the cycle as a preconditioner (none, unless --smoother auto needs one)", "solve", idle::never},
      {"initial", "zero|random", "The initial guess: zero with your own data, else random", "solve",
       idle::never},
      {"seed", "N", "Of the random initial guess (1)", "solve verify", idle::without_a_random_start},
      {"example", "1|2|3", "One of the paper's examples; implies its operator", "solve verify", idle::never},
      {"rhs", "DATA", "The right-hand side: a formula in x, y, z, or a file with an array or a vector",
       "solve", idle::never},
      {"boundary", "DATA", "The Dirichlet values; by default those of --exact, or 0", "solve", idle::never},
      {"flux", "DATA", "k du/dn on Neumann faces, alpha u + k du/dn on Robin ones (0)", "solve", idle::never},
      {"remove-mean", "", "Subtract the mean that keeps a singular problem from having a solution", "solve",
       idle::unless_singular, Kind::flag},
      {"ghosts", "reflect|data", "What a wide stencil sees beyond the boundary (reflect)", "solve",
       idle::for_a_narrow_stencil},
      {"exact", "DATA", "The exact solution, for max_error", "solve", idle::never},
      {"solution", "FILE", "Write the solution as .npy or .vti", "solve", idle::never},
      {"run", "COMMAND",
       "Your program, with {u}, {f} and {out} for its files, and {nx}, {ny}, {nz} for the sizes; no shell "
       "reads it",
       "probe", idle::never},
      {"part", "cycle|sweep", "What the program does (cycle)", "probe", idle::never},
      {"arrays", "npy|raw|raw-single|text", "The format of the program's files (npy)", "probe",
       idle::without_a_program},
      {"timeout", "SECONDS", "The limit on one call of the program (60)", "probe", idle::without_a_program},
      {"to", "c|cpp|fortran|python|julia|matlab|latex|mtx", "What to write", "export", idle::never},
      {"title", "TEXT", "The title of the page or plot", "report analyze design explore solve verify probe",
       idle::without_a_picture},
      {"plot", "FILE", "Write the main picture as .svg, .png or .pdf",
       "analyze design explore solve verify probe", idle::never},
      {"format", "text|json|csv|markdown|latex", "Default: by the ending of --output, else text", printing,
       idle::never},
      {"output", "PATH", "Write here instead of to stdout; the folder for report",
       printing + " report export import", idle::never},
      {"threads", "N", "Default: all cores", printing + " report export import", idle::never}};
}

}  // namespace

const std::vector<OptionInfo>& option_infos() {
  static const std::vector<OptionInfo> options = [] {
    std::vector<OptionInfo> all = method_options();
    for (const OptionInfo& option : task_options()) all.push_back(option);
    return all;
  }();
  return options;
}

bool OptionInfo::belongs_to(const std::string& command) const {
  return contains(" " + commands + " ", " " + command + " ");
}

Arguments::Arguments(const std::string& command, std::map<std::string, std::vector<std::string>> values)
    : command_(command) {
  for (auto& given : values) {
    const auto known = std::find_if(
        option_infos().begin(), option_infos().end(),
        [&](const OptionInfo& option) { return option.name == given.first && option.belongs_to(command); });
    if (known == option_infos().end())
      fail("{0} has no option --{1} (`lfa-design {0} --help` shows them all)", command, excerpt(given.first));
    if (known->kind == OptionInfo::Kind::value && (given.second.size() != 1 || given.second[0].empty()))
      fail("--{} needs one value", given.first);
    if (known->kind != OptionInfo::Kind::flag || given.second.empty() ||
        is_on(given.first, given.second.back()))
      values_[given.first] = std::move(given.second);
  }
}

std::vector<std::string> Arguments::all(const std::string& name) const {
  return has(name) ? values_.at(name) : std::vector<std::string>{};
}

std::string Arguments::text(const std::string& name) const {
  return all(name).empty() ? "" : values_.at(name).back();
}

std::optional<int> Arguments::integer(const std::string& name, int least, int most) const {
  return has(name) ? std::optional(read_integer("--" + name, text(name), least, most)) : std::nullopt;
}

std::optional<double> Arguments::number(const std::string& name) const {
  return has(name) ? std::optional(read_number("--" + name, text(name)).to_double()) : std::nullopt;
}

Method Arguments::method() const {
  Method method = method_from(values_);
  if (const auto example = integer("example", 1, 3); example && method.op.empty() && method.file.empty())
    method.op = *example == 3 ? "laplace3d" : "laplace2d";
  return method;
}

Sampling Arguments::sampling() const {
  return {integer("samples", 1, limits::samples).value_or(0), number("shift").value_or(0)};
}

}  // namespace lfa::detail
