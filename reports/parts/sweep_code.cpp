#include "reports/parts/sweep_code.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>

#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

/// Writes one language. Every one does the same: r = h^p f - A u on the interior, in an array that is zero
/// elsewhere and padded for M, and then u += M r. NumPy and MATLAB use slices where the others loop.
class Writer {
 public:
  Writer(const ExportedSmoother& smoother, Language language)
      : smoother_(smoother),
        language_(language),
        dimension_(smoother.op.dimension()),
        ghost_(std::max(0, largest_radius(smoother.op) - 1)) {
    for (const auto& sweep : smoother.sweeps)
      for (const ExportedStage& one : sweep) {
        pad_ = std::max(pad_, largest_radius(one.stencil) - 1);
        has_lines_ = has_lines_ || one.line_axis >= 0;
      }
  }

  std::string write() {
    for (const std::string& remark : smoother_.comment) comment(remark);
    comment(fmt::format("u and f have n + 1 points on each axis, boundary included; point ({}) is {}.",
                        indices(),
                        is_c() ? element("u", {}, 0)
                               : pick({"", "", "u(" + indices() + ")",
                                       "u[" + axes([](char a) { return std::string(1, a); }, true) + "]",
                                       "u[" + axes([](char a) { return a + std::string("+1"); }) + "]",
                                       "u(" + axes([](char a) { return a + std::string("+1"); }) + ")"})));
    open();
    for (std::size_t number = 0; number < smoother_.sweeps.size(); ++number) {
      if (several())
        begin(fmt::format(
            fmt::runtime(pick({"if (sweep == {}) {{", "if (sweep == {}) {{", "if (sweep == {}) then",
                               "if sweep == {}:", "if sweep == {}", "if sweep == {}"})),
            number + 1));
      for (const ExportedStage& one : smoother_.sweeps[number]) stage(one);
      if (several()) end("end if");
    }
    close();
    return text_;
  }

 private:
  bool is(Language language) const { return language_ == language; }
  bool is_c() const { return is(Language::c) || is(Language::cpp); }
  bool slices() const { return is(Language::python) || is(Language::matlab); }
  bool several() const { return smoother_.sweeps.size() > 1; }
  std::string pick(const std::array<std::string, 6>& choices) const {
    return choices[static_cast<std::size_t>(language_)];
  }
  static std::string shifted(const std::string& name, int by) {
    return by == 0 ? name : fmt::format("{}{:+}", name, by);
  }

  void line(const std::string& content) {
    text_ += (content.empty() ? "" : std::string(4L * depth_, ' ')) + content + "\n";
  }
  void comment(const std::string& remark) { line(pick({"// ", "// ", "! ", "# ", "# ", "% "}) + remark); }
  void begin(const std::string& head) {
    line(head);
    ++depth_;
  }
  void end(const std::string& fortran) {
    --depth_;
    if (!is(Language::python)) line(pick({"}", "}", fortran, "", "end", "end"}));
  }

  std::string axes(const std::function<std::string(char)>& each, bool reversed = false,
                   const char* separator = ", ") const {
    std::vector<std::string> parts;
    parts.reserve(dimension_);
    for (int axis = 0; axis < dimension_; ++axis)
      parts.push_back(each("ijk"[reversed ? dimension_ - 1 - axis : axis]));
    return join(parts, separator);
  }
  std::string indices() const {
    return axes([](char a) { return std::string(1, a); });
  }
  std::string each_axis(const std::string& text, const char* separator = ", ") const {
    return axes([&](char) { return text; }, false, separator);
  }

  /// The point at `offset` from the current one, in an array with `pad` extra points at each end.
  std::string element(const std::string& array, const Offset& offset, int pad) const {
    const auto index = [&](char name) {
      const int by = offset[name - 'i'] + pad;
      if (slices() && name - 'i' == looped_axis_)
        return shifted(std::string(1, name), by + (is(Language::matlab) ? 1 : 0));
      if (is(Language::python)) return fmt::format("{}:{}", 1 + by, shifted("n", by));
      if (is(Language::matlab)) return fmt::format("{}:{}", 2 + by, shifted("n", by));
      return shifted(std::string(1, name),
                     is(Language::fortran) ? by - pad : by + (is(Language::julia) ? 1 : 0));
    };
    if (!is_c())
      return array + (is(Language::python) || is(Language::julia)
                          ? "[" + axes(index, is(Language::python)) + "]"
                          : "(" + axes(index) + ")");
    std::string flat = index("ijk"[dimension_ - 1]);
    for (int axis = dimension_ - 2; axis >= 0; --axis)
      flat = fmt::format("{}*{} + {}", flat.size() > 1 ? "(" + flat + ")" : flat, pad > 0 ? "w" : "s",
                         index("ijk"[axis]));
    return array + "[" + flat + "]";
  }

  std::string value_of_u(const Offset& offset) const {
    if (ghost_ == 0 || slices()) return element(ghost_ == 0 ? "u" : "v", offset, ghost_);
    return fmt::format("lfa_at(u, n, {})",
                       axes([&](char a) { return shifted(std::string(1, a), offset[a - 'i']); }));
  }

  std::string number(const Rational& value) const {
    std::string text = fmt::format("{}", value.to_double());
    if (text.find_first_of(".e") == std::string::npos) text += ".0";
    return !is(Language::fortran) ? text : (contains(text, "e") ? replace_all(text, "e", "d") : text + "d0");
  }

  /// target = first + Σ weight · (the points that share it), over as many lines as it takes.
  void assign(const std::string& target, const std::string& first, const Stencil& stencil,
              const std::function<std::string(const Offset&)>& point) {
    std::map<Rational, std::vector<std::string>> by_weight;
    for (const auto& [offset, value] : stencil.entries()) by_weight[value].push_back(point(offset));
    const std::string next = pick({"", "", " &", "", "", " ..."}) + "\n" + std::string(4L * depth_ + 4, ' ');
    std::string sum = first;
    for (auto group = by_weight.rbegin(); group != by_weight.rend(); ++group) {
      std::string points;
      const std::size_t per_line = std::max<std::size_t>(1, 72 / (group->second[0].size() + 7));
      for (std::size_t i = 0; i < group->second.size(); ++i)
        points += (i == 0 ? "" : (i % per_line == 0 ? next + "    + " : " + ")) + group->second[i];
      sum += fmt::format("{}{} {} * {}", next, group->first.sign() < 0 ? "-" : "+",
                         number(magnitude(group->first)),
                         group->second.size() > 1 ? "(" + points + ")" : points);
    }
    line(fmt::format("{} = ({}){}", target, sum, is_c() || is(Language::matlab) ? ";" : ""));
  }

  /// The test that a point has the colour. With slices, i, j and k are arrays of all interior indices.
  std::string colour_test(const Colouring& colour) const {
    const auto has_rest = [&](const std::string& sum, int modulus, int rest) {
      return fmt::format(fmt::runtime(is(Language::fortran) || is(Language::matlab) ? "(mod({}, {}) == {})"
                                                                                    : "(({}) % {} == {})"),
                         sum, modulus, rest);
    };
    std::vector<std::string> summed;
    for (int axis = 0; axis < dimension_; ++axis)
      if (colour.modulus[axis] > 1) summed.emplace_back(1, "ijk"[axis]);
    if (colour.checkerboard) return has_rest(join(summed, " + "), 2, colour.residue[0]);
    return axes(
        [&](char a) { return has_rest(std::string(1, a), colour.modulus[a - 'i'], colour.residue[a - 'i']); },
        false, pick({" && ", " && ", " .and. ", " & ", " && ", " & "}).c_str());
  }

  /// Over the interior indices.
  std::string loop(char index, bool runs_down) const {
    const std::string c =
        runs_down ? "for (long {0} = n-1; {0} > 0; --{0}) {{" : "for (long {0} = 1; {0} < n; ++{0}) {{";
    return fmt::format(
        fmt::runtime(runs_down ? pick({c, c, "do {0} = n-1, 1, -1", "for {0} in range(n-1, 0, -1):",
                                       "for {0} in n-1:-1:1", "for {0} = n-1:-1:1"})
                               : pick({c, c, "do {0} = 1, n-1", "for {0} in range(1, n):", "for {0} in 1:n-1",
                                       "for {0} = 1:n-1"})),
        index);
  }

  /// The loop along the axis `backwards` runs down.
  void over_interior(const Colouring& colour, const std::function<void()>& body, int backwards = -1) {
    const bool tests = colour.modulus != unit_box && !slices();
    for (int axis = dimension_ - 1; axis >= 0 && !slices(); --axis)
      begin(loop("ijk"[axis], axis == backwards));
    if (tests)
      begin(fmt::format(fmt::runtime(pick({"if ({}) {{", "if ({}) {{", "if ({}) then", "", "if {}", ""})),
                        colour_test(colour)));
    body();
    if (tests) end("end if");
    for (int axis = 0; axis < dimension_ && !slices(); ++axis) end("end do");
  }

  /// Solves the tridiagonal lines for r, in place. All have the same pivots, whose inverses are p.
  void solve_lines(int axis, const Colouring& colour) {
    const std::string index(1, "ijk"[axis]);
    const std::string stop = is_c() || is(Language::matlab) ? ";" : "";
    const auto pivot = [&](int by) {
      const bool from_one = is(Language::julia) || is(Language::matlab);
      const bool is_round = is(Language::fortran) || is(Language::matlab);
      return fmt::format(fmt::runtime(is_round ? "p({})" : "p[{}]"), shifted(index, by + (from_one ? 1 : 0)));
    };
    Offset ahead{};
    ahead[axis] = 1;
    const Offset behind = minus({}, ahead);
    const auto entry = [&](const Offset& o) { return "(" + number(smoother_.op.at(o)) + ")"; };
    begin(loop(index[0], false));
    line(fmt::format("{} = 1 / ({} - {} * {} * {}){}", pivot(0), entry({}), entry(behind), entry(ahead),
                     pivot(-1), stop));
    end("end do");
    looped_axis_ = axis;
    for (const bool runs_down : {false, true}) {
      const std::string r = element("r", {}, pad_);
      if (slices()) begin(loop(index[0], runs_down));
      over_interior(
          colour,
          [&] {
            line(runs_down ? fmt::format("{0} = {0} - {1} * {2} * {3}{4}", r, entry(ahead), pivot(0),
                                         element("r", ahead, pad_), stop)
                           : fmt::format("{0} = ({0} - {1} * {2}) * {3}{4}", r, entry(behind),
                                         element("r", behind, pad_), pivot(0), stop));
          },
          runs_down ? axis : -1);
      if (slices()) end("");
    }
    looped_axis_ = -1;
  }

  void stage(const ExportedStage& one) {
    const Colouring& colour = one.colour;
    if (ghost_ > 0 && is(Language::python))
      line(fmt::format(R"(v = np.pad(u, {}, mode="reflect", reflect_type="odd"))", ghost_));
    if (ghost_ > 0 && is(Language::matlab)) line("v = u;");
    for (int axis = 0; ghost_ > 0 && is(Language::matlab) && axis < dimension_; ++axis) {
      const auto part = [&](const std::string& range) {
        return "v(" + axes([&](char a) { return a - 'i' == axis ? range : ":"; }) +
               (dimension_ == 1 ? ", :)" : ")");
      };
      line(fmt::format("v = cat({}, 2*{} - {}, v, 2*{} - {});", axis + 1, part("1"),
                       part(fmt::format("{}:-1:2", ghost_ + 1)), part("n+1"),
                       part("n:-1:" + shifted("n", 1 - ghost_))));
    }
    const std::string scale = smoother_.order == 0 ? "" : "hp * ";
    over_interior(colour, [&] {
      assign(element("r", {}, pad_), scale + element("f", {}, 0), Rational(-1) * smoother_.op,
             [&](const Offset& o) { return value_of_u(o); });
    });
    if (colour.modulus != unit_box && is(Language::python)) {
      line(fmt::format("{} = np.ix_({})",
                       axes([](char a) { return std::string(1, a); }, true) + (dimension_ == 1 ? "," : ""),
                       each_axis("np.arange(1, n)")));
      line(fmt::format("{} *= {}", element("r", {}, pad_), colour_test(colour)));
    } else if (colour.modulus != unit_box && is(Language::matlab)) {
      line(dimension_ == 1 ? "i = (1:n-1)';" : fmt::format("[{}] = ndgrid(1:n-1);", indices()));
      line(fmt::format("{0} = {0} .* ({1});", element("r", {}, pad_), colour_test(colour)));
    }
    if (one.line_axis >= 0) solve_lines(one.line_axis, colour);
    over_interior(colour, [&] {
      assign(element("u", {}, 0), element("u", {}, 0), one.stencil,
             [&](const Offset& o) { return element("r", o, pad_); });
    });
  }

  /// u at any point, reflected where that lies outside.
  void accessor() {
    const std::string integers = is_c() ? axes([](char a) { return fmt::format("long {}", a); }) : indices();
    begin(pick({"static double lfa_at(const double *u, long n, " + integers + ") {",
                "inline double lfa_at(const double *u, long n, " + integers + ") {",
                "recursive function lfa_at(u, n, " + integers + ") result(v)", "",
                "function lfa_at(u, n, " + integers + ")", ""}));
    if (is_c() && dimension_ > 1) line("const long s = n + 1;");
    if (is(Language::fortran)) {
      line("integer, intent(in) :: n, " + integers);
      line("double precision, intent(in) :: u(" + each_axis("0:n") + ")");
      line("double precision :: v");
    }
    for (int axis = 0; axis < dimension_; ++axis)
      for (const bool below : {true, false}) {
        const char name = "ijk"[axis];
        const auto at = [&](const std::string& index) {
          return fmt::format("lfa_at(u, n, {})",
                             axes([&](char a) { return a == name ? index : std::string(1, a); }));
        };
        const std::string test = fmt::format("{} {}", name, below ? "< 0" : "> n");
        const std::string value = fmt::format("2 * {} - {}", at(below ? "0" : "n"),
                                              at(fmt::format("{}-{}", below ? "" : "2*n", name)));
        line(fmt::format(
            fmt::runtime(pick({"if ({}) return {};", "if ({}) return {};",
                               "if ({}) then; v = {}; return; end if", "", "{} && return {}", ""})),
            test, value));
      }
    line(fmt::format(fmt::runtime(pick({"return {};", "return {};", "v = {}", "", "return {}", ""})),
                     element("u", {}, 0)));
    end("end function");
    line("");
  }

  void open() {
    const std::string sweep = several() ? ", sweep" : "";
    const std::string width = shifted("n", 1 + 2 * pad_);
    if (several()) comment(fmt::format("sweep runs from 1 to {}.", smoother_.sweeps.size()));
    if (is(Language::c)) comment("Returns 0, or -1 if there is no memory for the residual.");
    text_ += pick({"#include <stdlib.h>\n\n", "#include <vector>\n\n",
                   "module lfa_smoother\nimplicit none\ncontains\n\n", "import numpy as np\n\n\n", "\n", ""});
    if (ghost_ > 0 && !slices()) accessor();
    const std::string c_arguments = fmt::format(
        "lfa_sweep(double *u, const double *f, long n, double h{}) {{", several() ? ", int sweep" : "");
    begin(pick({"int " + c_arguments, "inline void " + c_arguments,
                "subroutine lfa_sweep(u, f, n, h" + sweep + ")",
                "def lfa_sweep(u, f, n, h" + sweep + "):", "function lfa_sweep!(u, f, n, h" + sweep + ")",
                "function u = lfa_sweep(u, f, n, h" + sweep + ")"}));
    if (is_c()) {
      line(fmt::format("const long {} = {};", pad_ > 0 ? "w" : "s", width));
      if (pad_ > 0 && dimension_ > 1) line("const long s = n + 1;");
      const std::string size = each_axis(pad_ > 0 ? "w" : "s", " * ");
      line(is(Language::c)
               ? "double *r = calloc((size_t)(" + size + (has_lines_ ? " + n" : "") + "), sizeof *r);"
               : "std::vector<double> r(" + size + ");");
      if (is(Language::c)) line("if (!r) return -1;");
      if (has_lines_) line(is(Language::c) ? "double *p = r + " + size + ";" : "std::vector<double> p(n);");
    } else if (is(Language::fortran)) {
      for (const std::string& declaration :
           {"integer, intent(in) :: n" + sweep,
            "double precision, intent(inout) :: u(" + each_axis("0:n") + ")",
            "double precision, intent(in) :: f(" + each_axis("0:n") + "), h",
            std::string(has_lines_ ? "double precision :: hp, p(0:n)" : "double precision :: hp"),
            "double precision, allocatable :: r(" + each_axis(":") + ")", "integer :: " + indices(),
            "allocate(r(" + each_axis(fmt::format("{}:{}", -pad_, shifted("n", pad_))) + "), source=0d0)"})
        line(declaration);
    } else {
      if (is(Language::matlab) && dimension_ == 1) line("u = u(:); f = f(:);");
      line(
          pick({"", "", "", "r = np.zeros([" + each_axis(width) + "])", "r = zeros(" + each_axis(width) + ")",
                "r = zeros(" + each_axis(width) + (dimension_ == 1 ? ", 1);" : ");")}));
    }
    if (has_lines_ && !is_c())
      line(pick({"", "", "p = 0", "p = np.zeros(n)", "p = zeros(n)", "p = zeros(n, 1);"}));
    const std::string product = join(std::vector<std::string>(smoother_.order, "h"), " * ");
    if (smoother_.order > 0)
      line((is_c() ? "const double hp = " : "hp = ") + product + (is_c() || is(Language::matlab) ? ";" : ""));
    else if (is_c())
      line("(void)h;");
  }

  void close() {
    if (is(Language::c)) line("free(r);");
    if (is(Language::c) || is(Language::python) || is(Language::julia))
      line(is(Language::c) ? "return 0;" : "return u");
    end("end subroutine");
    if (is(Language::fortran)) text_ += "\nend module\n";
  }

  const ExportedSmoother& smoother_;
  Language language_;
  int dimension_;
  int ghost_;    // how far A reaches beyond the boundary
  int pad_ = 0;  // how far M does
  bool has_lines_ = false;
  int looped_axis_ = -1;  // along which slices give way to a loop
  int depth_ = 0;
  std::string text_;
};

}  // namespace

std::string sweep_code(const ExportedSmoother& smoother, Language language) {
  return Writer(smoother, language).write();
}

}  // namespace lfa::detail
