#include "lfa/input/method_file.hpp"
#include "lfa/notations/npy.hpp"
#include "lfa/notations/stencil_text.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

using namespace std::string_literals;

Stencil stencil_of(const std::string& text) { return parse_stencil(text, "in").evaluate({{"h", 1}}); }
Stencil named(const std::string& name) { return finest_operator(read_problem({.op = name})).scalar(); }

std::string utf16(const std::string& ascii, bool big_endian) {
  std::string bytes = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) bytes += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return bytes;
}

TEST_CASE("every notation gives the clean stencil", "[lfa]") {
  for (
      const std::string& text : std::vector<std::string>{
          "0 -1 0\n-1 4 -1\n0 -1 0\n",
          "\n\n  0\t-1\t0\r\n-1\t4\t-1\r\n0\t-1\t0\r\n\r\n",
          "\xEF\xBB\xBF,-1,\n-1,4,-1\n,-1,",
          "\t-1\t\n-1\t4\t-1\n\t-1\t\n",
          "Laplace, 5 points,,\n,-1,\n-1,4,-1\n,-1,\n,,\n,,\n",
          "0;-1,0;0\n-1,0;4,00;-1\n0;-1;0",
          "\"0\",\"-1,0\",\"0\"\n-1,4,-1\n0,-1,0",
          ",,,\n,,-1,\n,-1,4,-1\n,,-1,\n",
          "# top\n0 -1 0 % north\n# middle\n-1 4 -1\n0 -1 0 // south",
          "0 -1 0; -1 4 -1; 0 -1 0",
          "```\n0,-1,0\n\n-1,4,-1\n0,-1,0\n```",
          "0,-1,0;-1,4,-1;0,-1,0",
          "A = [0, -1, 0; -1, 4, -1; 0, -1, 0]/h^2;",
          "[0 -1 0\n -1 4 -1\n 0 -1 0]",
          "[0 -1//1 0; -1 8//2 -1; 0 -1 0]",
          "[[0, -1, 0], [-1, 4, -1], [0, -1, 0]]",
          "[[ 0. -1.  0.]\n [-1.  4. -1.]\n [ 0. -1.  0.]]",
          "np.array([[0, -1, 0],\n [-1, 4, -1],\n [0, -1, 0]], dtype=float) / h**2",
          "-[0 1 0; 1 -4 1; 0 1 0]",
          "1/h^2 * [0 \u22121 0; \u22121 4 \u22121; 0 \u22121 0]",
          "1/3 * [0 -3 0; -3 1.2D1 -3000e-3; 0 -9/3 0]",
          "[0 -1 0; -1 2 + 2/h^2 -1; 0 (1 - 2) 0]",
          "1/h^2 *\n0 -1 0\n-1 4 -1\n0 -1 0",
          R"(A_h = \frac{1}{h^2}\begin{bmatrix} & -1 & \\ -1 & 4 & -1 \\ & -1 & \end{bmatrix},)",
          R"(\[ \tfrac12 h^{-2} \left[\begin{array}{ccc} 0 & -2 \\ -2 & \frac{16}{2} & -2 \\ 0 & -2 \\ \end{array}\right] \])",
          R"({"stencil": [[0, -1, 0], [-1, 4, -1], [0, -1, 0]]})",
          R"([{"offset": [0, 0], "value": 4}, {"offset": [1, 0], "value": -1}, {"offset": [-1, 0], "value": "-2/2"}, {"offset": [0, 1], "value": -1.0}, {"offset": [0, -1], "value": -1}])",
          utf16("0 -1 0\r\n-1 4 -1\r\n0 -1 0", false),
          utf16("0,-1,0\n-1,4,-1\n0,-1,0", true)}) {
    INFO(text);
    CHECK(complaint_of([&] { CHECK(to_string(stencil_of(text)) == "[0 -1 0; -1 4 -1; 0 -1 0]"); }) ==
          "(accepted)");
  }
  for (const char* text : {"0 0 0\n0 -1 0\n0 0 0\n\n0 -1 0\n-1 6 -1\n0 -1 0\n\n0 0 0\n0 -1 0\n0 0 0",
                           ",,\n,-1,\n,,\n,,\n,-1,\n-1,6,-1\n,-1,\n,,\n,,\n,-1,\n,,",
                           ",,\n,-1,\n,,\n\n,-1,\n-1,6,-1\n,-1,\n\n,,\n,-1,\n,,",
                           "[0 0 0; 0 -1 0; 0 0 0;;; 0 -1 0; -1 6 -1; 0 -1 0;;; 0 0 0; 0 -1 0; 0 0 0]",
                           ("[[[0 0 0]\n [0 -1 0]\n [0 0 0]]\n\n [[0 -1 0]\n [-1 6 -1]\n [0 -1 0]]\n\n [[0 0 "
                            "0]\n [0 -1 0]\n [0 0 0]]]")}) {
    INFO(text);
    CHECK(stencil_of(text) == named("Laplace_3D"));
  }
}

TEST_CASE("the paper's own LaTeX can be pasted", "[lfa]") {
  const Stencil m5 = stencil_of(
      "\\begin{equation}\nM_{\\textrm{5}}= \\frac{8h^2}{41}\\begin{bmatrix}\n& 1 & \\\\\n1 & 6& 1 \\\\\n& 1 "
      "&\n\\end{bmatrix}\n\\end{equation}");
  CHECK(to_string(m5) == "[0 8/41 0; 8/41 48/41 8/41; 0 8/41 0]");
  const std::string outer = R"(\begin{bmatrix} & 0 & \\ 0 & 1& 0 \\ & 0 & \end{bmatrix})";
  const Stencil m7 = stencil_of(R"(M_{\mathrm{7}}= \frac{h^2}{10}\begin{Bmatrix})" + outer +
                                R"(\begin{bmatrix} & 1 & \\ 1 & 8& 1 \\ & 1 & \end{bmatrix})" + outer +
                                R"(\end{Bmatrix}=\mathcal{T}(8/5,2/5),)");
  CHECK(m7 == Rational(14, 10) * Stencil::identity(3) - Rational(1, 10) * named("laplace3d"));
}

TEST_CASE("orientation, exactness and round trips", "[lfa]") {
  const Stencil stencil = stencil_of("[0 1 0; 0 0 2; 0 0 0 | 0 0 0; 0 0.1 0; 0 0 0 | 0 0 0; 0 0 0; 3 0 0]");
  CHECK(stencil.at({0, 1, -1}) == 1);
  CHECK(stencil.at({1, 0, -1}) == 2);
  CHECK(stencil.at({-1, -1, 1}) == 3);
  CHECK(stencil.at({}) == Rational(1, 10));
  Random random(3);
  for (int trial = 0; trial < 12; ++trial) {
    const Stencil op = random_operator(random, 1 + trial % 3, false);
    CHECK(stencil_of(to_string(op)) == op);
  }
  const std::array values{-1.0 / 3, 2.0 / 3, -1.0 / 3};
  CHECK(to_string(stencil_of(npy_header({3}) + std::string(reinterpret_cast<const char*>(values.data()),
                                                           24))) == "[-1/3 2/3 -1/3]");
  CHECK(named("rotated2d:eps=0.3,angle=0") == named("anisotropic2d:eps=0.3"));
  CHECK(named("rotated2d:angle=pi/4") == named("rotated2d:angle=45"));
  CHECK(to_string(named("fem2d")) == "[-1 -1 -1; -1 8 -1; -1 -1 -1]");
}

TEST_CASE("a rounded row sum gets a note, and can be snapped", "[lfa]") {
  Method method{.op = "[-0.3333 -0.3333 -0.3333; -0.3333 2.6667 -0.3333; -0.3333 -0.3333 -0.3333]"};
  CHECK(notes_on(read_problem(method)).at(0).find("--snap") != std::string::npos);
  method.snap = true;
  CHECK(finest_operator(read_problem(method)).scalar() == Rational(1, 3) * named("fem2d"));
  CHECK(notes_on(read_problem(method)).empty());
  CHECK(notes_on(read_problem({.op = "[-1 2.01 -1]", .coarse_operator = "galerkin"})).empty());
}

TEST_CASE("the coarse operator is rediscretised only where that is defined", "[lfa]") {
  CHECK(hierarchy_of("[1 -4 6 -4 1]").levels[1].op.scalar().at({}) == Rational(6, 16));
  CHECK(hierarchy_of("[-1/h^2 2/h^2+s -1/h^2] --set s=3 --h 1/4").levels[1].op.scalar().at({}) == 11);
  for (const std::string options : {"[-1 3 -1]", "[-2 3 -1]", "[0 -1 0; -1 4 -1; 0 -1 0] --coarsening 1x2"}) {
    CHECK(is_galerkin(read_problem(method_of(options))));
    CHECK_REFUSED(read_problem(method_of(options + " --coarse-operator rediscretize")),
                  "cannot rediscretize");
  }
}

TEST_CASE("bad stencils are refused with the cause and the place", "[lfa]") {
  for (const auto& [text, part] : std::vector<std::pair<std::string, std::string>>{
           {"0 -1 0\n-1 4 -1\n0 -1\n", "in:3: this row has 2 entries, but the rows above have 3"},
           {"[1 2; 3 4]", "no centre"},
           {"(1),2,(1)", "negative number"},
           {"1,5", "1,5 is two numbers"},
           {"0 -1,5 0\n-1 5 -1\n0 -1,5 0", "ambiguous"},
           {"", "no stencil"},
           {"[1 x 1]", "in:1: entry 2: 'x' has no value"},
           {"[1 1/0 1]", "division by zero"},
           {"[1 nan 1]", "not a finite"},
           {"[1 1e999 1]", "exponent"},
           {"[1 9^99^99 1]", "limit"},
           {"[1 2 3", "never closed"},
           {"0,#DIV/0!,0", "cannot read"},
           {"[" + std::string(200, '(') + "1" + std::string(200, ')') + "]", "deeper than the limit"},
           {"[[1 2 3] [[1]]]", "notation is unknown"},
           {"1" + std::string(40, ',') + "1", "limit of 16"},
           {"{\"stencil\": ", "not valid JSON"},
           {"\x93NUMPY\1\0\x7F\0{'descr'"s, "cut short"},
           {"\1\0\0"s, "binary"}}) {
    const std::string written = text;
    INFO(written);
    CHECK_REFUSED(stencil_of(written), part);
  }
}

TEST_CASE("bad method files are refused with the line", "[lfa]") {
  const auto read = [](const std::string& text) {
    Method method;
    const Discretization op = read_method_file(text, "m.toml", method).discretization;
    return op.at({1, 1, 1}, op.defaults);
  };
  const std::string head = "format_version = 1\ndimension = 2\n";
  CHECK(read(head + "operator = '2 * L'\n[define]\nL = 'laplace2d'").scalar().at({}) == 8);
  CHECK_REFUSED(read("format_version = 2"), "this release reads version 1");
  CHECK_REFUSED(read(head + "operatr = 1"), "m.toml:3: unknown key");
  CHECK_REFUSED(read(head + "operator = 'B'\n[define]\nB = 'C'\nC = 'B'"), "in terms of itself");
  CHECK_REFUSED(read(head + "fields = ['u', 'p']\n[operator]\nu.q = 1"), "m.toml:5: there is no field 'q'");
  CHECK_REFUSED(read(head + "fields = ['u', 'p']\npositions.p = [0.5, 0]\noperator.u.p = '[1 0 1]'"),
                "half a cell apart");
  CHECK_REFUSED(read(head + "operator = ["), "not valid TOML");
}

}  // namespace
}  // namespace lfa::detail
