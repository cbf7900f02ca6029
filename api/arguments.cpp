#include "api/arguments.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"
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
  const std::string smoothing = "analyze solve verify report export";
  const std::string cycles = smoothing + " design";
  const std::string methods = cycles + " explore";
  const std::string operators = methods + " import";
  return {
      {"file", "FILE", "JSON written with --prove; - for stdin", "check", Kind::positional},
      {"operator", "STENCIL",
       "A name (anisotropic2d:eps=0.1), a stencil, an equation, a file with a stencil or an assembled "
       "matrix, or - for stdin",
       operators},
      {"shape", "SIZES", "The grid of an assembled matrix's unknowns, x running fastest: 64x48", operators},
      {"points", "FILE", "Or their coordinates, one row for each unknown", operators},
      {"coarse-points", "FILE", "The same for the columns of an --interpolation that is a matrix", operators},
      {"order", "N", "Of the differences for an equation (2)", operators},
      {"upwind", "", "Upwind differences for an equation's first derivatives", operators, Kind::flag},
      {"method", "FILE", "A method file (TOML): systems, periodic stencils, formulas, free parameters",
       methods},
      {"smoother", "STENCIL",
       "The same forms as --operator, a design file, or in the solver auto. Default: jacobi in analyze, "
       "else optimal. In design: the named smoother whose weights to find",
       cycles},
      {"post-smoother", "STENCIL", "The post-smoother, if it differs", smoothing},
      {"omega", "WEIGHT",
       "A number, opt (least smoothing factor), opt-two-grid, or one for each colour and sweep: "
       "1.1,1.5:0.9,1",
       smoothing},
      {"pre", "N", "Sweeps before the coarse-grid correction (1)", methods},
      {"post", "N", "Sweeps after it (1)", methods},
      {"coarsening", "FACTORS", "2 (default), 3, 4, or for each axis 1x2, 2x2x1; in the solver also auto",
       methods},
      {"coarse-operator", "rediscretize|galerkin", "Default: rediscretize, where that is defined", methods},
      {"coarse-degrees", "DEGREES",
       "Of elements, on each further grid: 2,1. The same degree coarsens the mesh", methods},
      {"levels", "N", "Grids: 2 in an analysis, all in solve", cycles},
      {"cycle", "V|W|F|FMG", "The cycle (V); FMG in solve only", cycles},
      {"interpolation", "STENCIL", "A name, a stencil, or with an assembled matrix your own P (linear)",
       operators},
      {"restriction", "STENCIL", "A name or a stencil (full-weighting)", methods},
      {"h", "H", "The mesh size (1), or one for each axis: 12,1,7",
       "analyze design explore report export import"},
      {"as-given", "", "The operator's numbers are the finest matrix itself; apply no power of h", operators,
       Kind::flag},
      {"set", "NAME=VALUE", "A parameter's value, or its range LOW..HIGH", operators, Kind::repeated},
      {"snap", "", "Read rounded decimals in the operator as fractions: 0.3333 as 1/3", operators,
       Kind::flag}};
}

std::vector<OptionInfo> task_options() {
  const std::string printing = "table analyze design check explore solve verify list";
  return {
      {"samples", "N", "Take maxima over the frequencies 2 pi (k + S)/N only", "table analyze design"},
      {"shift", "S", "The shift of the samples (0)", "table analyze design"},
      {"norm", "", "Also give the spectral norm of the cycle", "analyze", Kind::flag},
      {"spectrum", "", "Also give the range of the eigenvalues of M A, for one sweep and for the cycle",
       "analyze", Kind::flag},
      {"by-depth", "", "Also give the factor on 2, 3, ... grids, up to --levels (7 in 2D, 5 in 3D)",
       "analyze", Kind::flag},
      {"symbolic", "", "Print the symbols as exact polynomials", "analyze", Kind::flag},
      {"sweep", "NAME=VALUES", "Tabulate over omega, h or a parameter: LOW..HIGH:COUNT or A,B,C", "analyze",
       Kind::repeated},
      {"pattern", "PATTERN", "A point count, star:R, box:R or a mask. Default: the operator's own",
       "design report"},
      {"objective", "smoothing|two-grid",
       "What to minimise: by default smoothing in design, two-grid for free parameters", "analyze design"},
      {"distinct-sweeps", "", "A different stencil, or different weights, for each sweep", "design",
       Kind::flag},
      {"free", "levels,correction,transfers", "With --smoother: also design these", "design"},
      {"cost", "COSTS", "Another machine's cost model: gpu, or NAME=VALUE,... (see docs/design.md)",
       "explore"},
      {"symmetric-cycle", "", "Keep the cycle symmetric, for use inside CG", "design", Kind::flag},
      {"round", "LOSS", "The simplest integer stencil within this relative loss (1%)", "design",
       Kind::optional_value},
      {"prove", "", "Prove bounds in exact arithmetic, and find closed forms", "analyze design", Kind::flag},
      {"measure", "", "Time the leading candidates in the solver", "explore", Kind::flag},
      {"n", "N", "Intervals a side; 512x256 for a box", "analyze solve verify explore report export"},
      {"coefficient", "DATA", "The k of a diffusion operator, on the cells; repeat it for each axis",
       "analyze solve verify", Kind::repeated},
      {"size", "LENGTHS", "The lengths of the box: 16,1. Default: square cells, and a longest side of 1",
       "analyze solve verify"},
      {"grid", "vertex|cell", "Where the unknowns lie (vertex)", "solve verify"},
      {"bc", "dirichlet|neumann|periodic|robin:alpha=A",
       "One, one for each axis, or one for each face, with commas (dirichlet)", "solve verify"},
      {"tol", "TOL", "The reduction of the residual to reach (1e-10)", "solve"},
      {"max-iterations", "N", "The limit on cycles (500; 4096 in verify)", "solve verify"},
      {"krylov", "none|cg|gmres", "Use the cycle as a preconditioner (none)", "solve"},
      {"initial", "zero|random", "The initial guess: zero with your own data, else random", "solve"},
      {"seed", "N", "Of the random initial guess (1)", "solve verify"},
      {"example", "1|2|3", "One of the paper's examples; implies its operator", "solve verify"},
      {"rhs", "DATA", "The right-hand side: a formula in x, y, z, or a .npy file", "solve"},
      {"boundary", "DATA", "The Dirichlet values; by default those of --exact, or 0", "solve"},
      {"flux", "DATA", "k du/dn on Neumann faces, alpha u + k du/dn on Robin ones (0)", "solve"},
      {"remove-mean", "", "Subtract the mean that keeps a singular problem from having a solution", "solve",
       Kind::flag},
      {"ghosts", "reflect|data", "What a wide stencil sees beyond the boundary (reflect)", "solve"},
      {"exact", "DATA", "The exact solution, for max_error", "solve"},
      {"solution", "FILE", "Write the solution as .npy or .vti", "solve"},
      {"to", "c|cpp|fortran|python|julia|matlab|latex|mtx", "What to write", "export"},
      {"title", "TEXT", "The title of the page or plot", "report analyze design explore solve verify"},
      {"plot", "FILE", "Write the main picture as .svg, .png or .pdf", "analyze design explore solve verify"},
      {"format", "text|json|csv|markdown|latex", "Default: by the ending of --output, else text", printing},
      {"output", "PATH", "Write here instead of to stdout; the folder for report",
       printing + " report export import"},
      {"threads", "N", "Default: all cores", printing + " report export import"}};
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

Arguments::Arguments(const std::string& command, std::map<std::string, std::vector<std::string>> values) {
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
  Method method{text("operator"),
                text("smoother"),
                text("post-smoother"),
                text("omega"),
                integer("pre", 0, limits::sweeps),
                integer("post", 0, limits::sweeps),
                text("coarsening"),
                text("coarse-operator"),
                integer("levels", 2, 30),
                text("cycle"),
                text("interpolation"),
                text("restriction"),
                text("h"),
                {},
                text("method"),
                has("snap"),
                has("as-given"),
                all("coefficient"),
                text("coarse-degrees"),
                text("shape"),
                text("points"),
                text("coarse-points"),
                integer("order", 1, 12),
                has("upwind")};
  for (const std::string& setting : all("set")) {
    const auto equals = setting.find('=');
    if (equals == std::string::npos) fail("--set '{}': expected NAME=VALUE", excerpt(setting));
    method.parameters[trim(setting.substr(0, equals))] = setting.substr(equals + 1);
  }
  if (const auto example = integer("example", 1, 3); example && method.op.empty() && method.file.empty())
    method.op = *example == 3 ? "laplace3d" : "laplace2d";
  return method;
}

Sampling Arguments::sampling() const {
  return {integer("samples", 1, limits::samples).value_or(0), number("shift").value_or(0)};
}

}  // namespace lfa::detail
