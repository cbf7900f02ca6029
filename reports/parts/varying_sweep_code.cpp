#include "reports/parts/varying_sweep_code.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/model/carried.hpp"

namespace lfa::detail {
namespace {

/// Arrays are flat, and each statement runs over all points but the outermost layers of the last axis.
class FlatWriter {
 public:
  FlatWriter(const ExportedSmoother& smoother, Language language)
      : smoother_(smoother),
        language_(language),
        axes_(std::string("xyz").substr(0, smoother.op.dimension())) {
    for (int set = 0; set < 1 << axes_.size(); ++set) work_.push_back(g(set));
  }

  std::string write() {
    for (const std::string& remark : smoother_.comment)
      text_ += pick({"// ", "// ", "! ", "# ", "# ", "% "}) + remark + "\n";
    open();
    for (const ExportedStage& one : smoother_.sweeps[0]) stage(one.stencil, one.colour);
    return text_ + pick({"    free(w);\n    return 0;\n}\n", "}\n", "end subroutine\nend module\n",
                         "    whole[...] = u.reshape(whole.shape)\n    return whole\n", "    return u\nend\n",
                         "    u = reshape(u, shape);\nend\n"});
  }

 private:
  std::string pick(const std::array<std::string, 6>& choices) const {
    return choices[static_cast<std::size_t>(language_)];
  }
  bool has_colours() const { return smoother_.sweeps[0][0].colour.modulus != unit_box; }
  void line(const std::string& content) { text_ += "    " + content + "\n"; }
  std::string each_axis(const std::string& pattern) const {
    std::vector<std::string> parts;
    for (const char axis : axes_) parts.push_back(replace_all(pattern, "#", std::string(1, axis)));
    return join(parts, ", ");
  }
  std::string g(int set) const {
    std::string name = "g";
    for (std::size_t axis = 0; axis < axes_.size(); ++axis)
      if ((set >> axis & 1) != 0) name += axes_[axis];
    return name;
  }
  std::string at(const std::string& array, const std::string& shift = "") const {
    return fmt::format(fmt::runtime(pick({"{0}[i{1}]", "{0}[i{1}]", "{0}(a{1}:b{1})", "{0}[a{1}:b{1}]",
                                          "{0}[a{1}:b{1}]", "{0}(a{1}:b{1})"})),
                       array, shift);
  }
  std::string by() const { return pick({" * ", " * ", " * ", " * ", " .* ", " .* "}); }
  std::string number(double value) const {
    const std::string text = fmt::format("{:.16e}", value);
    return language_ == Language::fortran ? replace_all(text, "e", "d") : text;
  }

  /// N_axis applied to an array.
  std::string neighbours(std::size_t axis, const std::string& array) const {
    const std::string coupling{'a', axes_[axis]};
    const std::string stride{'s', axes_[axis]};
    return at(coupling) + by() + at(array, "+" + stride) + " + " + at(coupling, "-" + stride) + by() +
           at(array, "-" + stride);
  }

  /// target = w · Σ terms, or without `scaled` the sum alone.
  void assign(const std::string& target, const std::vector<std::string>& terms, bool scaled) {
    const std::string sum = join(terms, pick({" +", " +", " + &", " +", " +", " + ..."}) + "\n        ");
    line(fmt::format(fmt::runtime(pick({"for (long i = a; i < b; ++i) {} = {}({});",
                                        "for (long i = a; i < b; ++i) {} = {}({});", "{} = {}({})",
                                        "{} = {}({})", "{} = {}({})", "{} = {}({});"})),
                     at(target), scaled ? at("w") + by() : "", sum));
  }

  /// 1 at the points of a colour, and else 0.
  std::string colour_mask(const Colouring& colour) const {
    std::vector<std::string> indices;
    std::vector<std::string> tests;
    const auto rest = [&](const std::string& value, const std::string& modulus) {
      const bool is_function = language_ == Language::fortran || language_ >= Language::julia;
      return fmt::format(
          fmt::runtime(is_function ? (language_ == Language::julia ? "mod.({}, {})" : "mod({}, {})")
                                   : "(({}) % ({}))"),
          value, modulus);
    };
    const std::string equals = language_ == Language::julia ? " .== " : " == ";
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
      const std::string quotient =
          fmt::format(fmt::runtime(pick({"i / s{1}", "i / s{1}", "{0} / s{1}", "{0} // s{1}",
                                         "div.({0}, s{1})", "floor({0} / s{1})"})),
                      at("place"), axes_[axis]);
      // The layer has the index -1, which is 1 modulo 2.
      indices.push_back(rest(quotient, fmt::format("n{} + 2", axes_[axis])) +
                        (language_ == Language::julia ? " .+ 1" : " + 1"));
      tests.push_back("(" + rest(indices.back(), std::to_string(colour.modulus[axis])) + equals +
                      std::to_string(colour.residue[axis]) + ")");
    }
    const std::string next = pick({"", "", " &", "", "", " ..."}) + "\n        ";
    const std::string test =
        colour.checkerboard
            ? rest(join(indices, " +" + next), "2") + equals + std::to_string(colour.residue[0])
            : join(tests, pick({" &&", " &&", " .and.", " &", " .&", " &"}) + next);
    return language_ == Language::fortran ? "merge(1, 0, " + test + ")" : "(" + test + ")";
  }

  void stage(const Stencil& stencil, const Colouring& colour) {
    std::vector<std::string> residual{at("f") + " - " + at("d") + by() + at("u")};
    for (std::size_t axis = 0; axis < axes_.size(); ++axis) residual.push_back(neighbours(axis, "u"));
    assign("g", residual, true);
    if (colour.modulus != unit_box) assign("g", {at("g") + by() + colour_mask(colour)}, false);
    std::vector<std::string> update{at("u")};
    const auto offset_of = [](int set) { return Offset{set & 1, set >> 1 & 1, set >> 2}; };
    for (int set = 0; set < 1 << axes_.size(); ++set) {
      bool is_needed = false;
      for (int larger = set; larger < 8; ++larger)
        is_needed = is_needed || ((larger & set) == set && !stencil.at(offset_of(larger)).is_zero());
      if (!is_needed) continue;
      std::vector<std::string> terms;
      for (std::size_t axis = 0; axis < axes_.size(); ++axis)
        if ((set >> axis & 1) != 0) terms.push_back(neighbours(axis, g(set ^ 1 << axis)));
      if (set != 0) assign(g(set), terms, true);
      const double factor = paths_to(offset_of(set), stencil.at(offset_of(set)), smoother_.op)[0].factor;
      update.push_back("(" + number(terms.size() % 2 == 0 ? factor : -factor) + ") * " + at(g(set)));
    }
    assign("u", update, false);
  }

  void open() {
    const std::string arrays = "u, f, d, " + each_axis("a#");
    const std::string plain = arrays + ", " + each_axis("n#");
    const std::string typed = "double *u, const double *f, const double *d, " +
                              each_axis("const double *a#") + ", " + each_axis("long n#");
    text_ += pick({"// Returns 0, or -1 if there is no memory.\n#include <stdlib.h>\n\nint lfa_sweep(" +
                       typed + ") {\n",
                   "#include <vector>\n\ninline void lfa_sweep(" + typed + ") {\n",
                   "module lfa_smoother\nimplicit none\ncontains\n\nsubroutine lfa_sweep(" + plain + ")\n",
                   "import numpy as np\n\n\ndef lfa_sweep(" + plain + "):\n",
                   "\nfunction lfa_sweep!(" + plain + ")\n", "function u = lfa_sweep(" + plain + ")\n"});
    if (language_ == Language::fortran) {
      line("integer, intent(in) :: " + each_axis("n#"));
      line("double precision, intent(inout) :: u(*)");
      line("double precision, intent(in) :: f(*), d(*), " + each_axis("a#(*)"));
      line("double precision, allocatable, dimension(:) :: w, " + join(work_, ", "));
      line("integer :: " + each_axis("s#") + ", m, a, b");
      if (has_colours()) line("integer, allocatable :: place(:)\n    integer :: i");
    }
    const auto define = [&](const std::string& name, const std::string& value) {
      line(pick({"const long ", "const long ", "", "", "", ""}) + name + " = " + value +
           pick({";", ";", "", "", "", ";"}));
    };
    std::string stride = "1";
    for (const char axis : axes_) {
      define({'s', axis}, stride);
      stride = fmt::format("s{0} * (n{0} + 2)", axis);
    }
    const std::string last{'s', axes_.back()};
    define("m", stride);
    define("a", last + pick({"", "", " + 1", "", " + 1", " + 1"}));
    define("b", "m - " + last);
    if (language_ == Language::python)
      line(
          fmt::format("whole = u  # a slice, or an array in Fortran order, is copied here and written back "
                      "at the end\n    {0} = (array.reshape(-1) for array in ({0}))",
                      arrays));
    if (has_colours() && language_ > Language::cpp)
      line(pick({"", "", "place = [(i, i = 0, m - 1)]", "place = np.arange(m)", "place = 0:m-1",
                 "place = (0:m-1)';"}));
    if (language_ == Language::matlab) line("shape = size(u);");
    for (const std::string& array : split(arrays, ", "))
      if (language_ == Language::matlab) line(fmt::format("{0} = {0}(:);", array));
    line(fmt::format(
        fmt::runtime(pick({"double *w = (double *)calloc({} * m, sizeof(double));\n    if (!w) return -1;",
                           "std::vector<double> w(m);", "allocate(w(m), source=0d0)", "w = np.zeros(m)",
                           "w = zeros(m)", "w = zeros(m, 1);"})),
        work_.size() + 1));
    for (std::size_t i = 0; i < work_.size(); ++i)
      line(fmt::format(fmt::runtime(pick({"double *{0} = w + {1} * m;\n    (void){0};",
                                          "std::vector<double> {0}(m);", "allocate({0}(m), source=0d0)",
                                          "{0} = np.zeros(m)", "{0} = zeros(m)", "{0} = zeros(m, 1);"})),
                       work_[i], i + 1));
    line(pick({"for (long i = 0; i < m; ++i) w[i] = d[i] != 0 ? 1 / d[i] : 0;",
               "for (long i = 0; i < m; ++i) w[i] = d[i] != 0 ? 1 / d[i] : 0;",
               "where (d(1:m) /= 0) w = 1 / d(1:m)", "np.divide(1, d, out=w, where=d != 0)",
               "w .= ifelse.(vec(d) .!= 0, 1 ./ vec(d), 0.0)", "w(d ~= 0) = 1 ./ d(d ~= 0);"}));
  }

  const ExportedSmoother& smoother_;
  Language language_;
  std::string axes_;
  std::vector<std::string> work_;
  std::string text_;
};

}  // namespace

std::string varying_sweep_code(const ExportedSmoother& smoother, Language language) {
  const auto fits = [](const ExportedStage& stage) {
    return is_even_box(stage.stencil) && stage.line_axis < 0;
  };
  if (smoother.sweeps.size() != 1 || !std::all_of(smoother.sweeps[0].begin(), smoother.sweeps[0].end(), fits))
    fail(
        "the form for a coefficient that varies needs equal sweeps without lines, with stencils of radius "
        "1 that are even along each axis");
  return FlatWriter(smoother, language).write();
}

}  // namespace lfa::detail
