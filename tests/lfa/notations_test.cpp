#include "lfa/core/text.hpp"
#include "lfa/notations/stencil_text.hpp"
#include "tests/support/catch.hpp"

namespace lfa::detail {
namespace {

std::string reading_of(const std::string& text) {
  std::string reading;
  const std::string complaint = complaint_of([&] {
    reading = to_string(parse_stencil(text, "in").evaluate({{"h", 1}}));
  });
  return reading.empty() ? complaint : reading;
}

TEST_CASE("each language's way to write an array gives the same stencil, and says how it lies", "[lfa]") {
  for (const std::string text :
       {"static const double w[3][3] = {{1.0, 2.0, 3.0}, // north\n {4.0, -50.0, 6.0},\n /* south */ {7., "
        "8., 9.}};",
        "#include <cuda.h>\n__constant__ float w[3][3] = {1.f, 2.f, 3.f, 4.f, -5e1f, 6.f, 7.0F, 8.f, 9.f,};",
        "constexpr std::array<std::array<double, 3>, 3> w{{{1, 2, 3}, {4, -50, 6}, {7, 8, 9}}};",
        "double w[3][3]{{1, 2, 3}, {4, -50, 6}, {7, 8, 9}};",
        "(* weights *) {{6, 12, 18}, {24, -3.*^2, 36}, {42, 48, 54}}/(3 Sqrt[4] h^2) // MatrixForm",
        "w = reshape([1, 4, 7, 2, -50, 8, 3, 6, 9], [3, 3])",
        "real(dp), parameter :: w(3,3) = RESHAPE((/ 1.0_dp, 2.d0, 3._8, & ! north\n & 4., -50., 6., &\n 7., "
        "8., 9. /), shape=(/3,3/), order=(/2,1/))",
        "w = transpose(reshape([real :: 2, 4, 6, 8, -100, 12, 14, 16, 18], [3, 3])) / 2",
        "real :: w(-1:1,-1:1) = reshape([7, 8, 9, 4, -50, 6, 1, 2, 3], [3, 3])",
        "reshape([1 4 7 2 -50 8 3 6 9], 3, 3)",
        "| 1 | 2 | 3 |\n|---|:-:|--:|\n| 4 | **-50** | 6 |\n| 7 | 8 | 9 |\n",
        "|  |  |  |\n|--|--|--|\n| 1 | 2 | 3 |\n| 4 | `-50` | 6 |\n| 7 | 8 | 9 |\n",
        "1 | 2 | 3\n4 | -50 | 6\n7 | 8 | 9",
        "| | i-1 | i | i+1 |\n|-|-|-|-|\n| j-1 | 7 | 8 | 9 |\n| j | 4 | -50 | 6 |\n| j+1 | 1 | 2 | 3 |",
        "| west | centre | east |\n|-|-|-|\n| 1 | 2 | 3 |\n| 4 | -50 | 6 |\n| 7 | 8 | 9 |",
        "+---+-----+---+\n| 1 | 2   | 3 |\n+---+-----+---+\n| 4 | -50 | 6 |\n+---+-----+---+\n| 7 | 8   | 9 "
        "|\n+---+-----+---+",
        "=== === ===\n1   2   3\n4   -50 6\n7   8   9\n=== === ===",
        "{(-1, 1): 1, (0, 1): 2, (1, 1): 3, (-1, 0): 4, (0, 0): Fraction(-100, 2), (1, 0): np.float64(6.0), "
        "(-1, -1): 7, (0, -1): 8, (1, -1): 9}",
        "s = [((-1, 1), 1), ((0, 1), 2), ((1, 1), 3), ((-1, 0), 4), ((0, 0), -50), ((1, 0), 6), ((-1, -1), "
        "7), ((0, -1), 8), ((1, -1), 9)]",
        "[(-1, 1, 1), (0, 1, 2), (1, 1, 3), (-1, 0, 4), (0, 0, -50), (1, 0, 6), (-1, -1, 7), (0, -1, 8), (1, "
        "-1, 9)]",
        "Dict((-1, 1) => 1, (0, 1) => 2, (1, 1) => 3, (-1, 0) => 4, (0, 0) => -50, (1, 0) => 6, (-1, -1) => "
        "7, (0, -1) => 8, (1, -1) => 9)",
        "dx,dy,value\n-1,1,1\n0,1,2\n1,1,3\n-1,0,4\n0,0,-50\n1,0,6\n-1,-1,7\n0,-1,8\n1,-1,9",
        "((1, 2, 3), (4, -50, 6), (7, 8, 9))",
        "sp.Matrix([\n[Rational(1, 2), 1, 3/2],\n[2, -25, 3],\n[7/2, 4, 9/2]])*2/h**2",
        "⎡1   2   3⎤\n⎢         ⎥\n⎢4  -50  6⎥\n⎢         ⎥\n⎣7   8   9⎦",
        "[1   2   3]\n[         ]\n[4  -50  6]\n[         ]\n[7   8   9]",
        "julia> A\n3×3 Matrix{Rational{Int64}}:\n 1//1  2//1  3//1\n 4//1  -50//1  6//1\n 7//1  8//1  9//1\n",
        "3×3 OffsetArray(::Matrix{Int64}, -1:1, -1:1) with eltype Int64 with indices -1:1×-1:1:\n 7  4  1\n "
        "8  -50  2\n 9  6  3",
        ">> A\nA =\n\n   1.0e+02 *\n\n   0.0100   0.0200   0.0300\n   0.0400  -0.5000   0.0600\n   0.0700   "
        "0.0800   0.0900\n\n",
        "A =\n\n Columns 1 and 2:\n\n 1 2\n 4 -50\n 7 8\n\n Column 3:\n\n 3\n 6\n 9\n",
        "tensor([[[[  1.,   2.,   3.],\n          [  4., -50.,   6.],\n          [  7.,   8.,   9.]]]], "
        "device='cuda:0', dtype=torch.float64)"}) {
    INFO(text);
    REQUIRE(reading_of(text) == "[1 2 3; 4 -50 6; 7 8 9]");
    CHECK(contains(join(parse_stencil(text, "in").notes, ""), "orientation matters"));
  }
  CHECK(parse_stencil("{{0, 1, 0}, {1, -4, 1}, {0, 1, 0}}", "in").notes.empty());
}

TEST_CASE("printed arrays of one and of three axes are read", "[lfa]") {
  for (const std::string text :
       {"| -1 | 2 | -3 |", "{-1, 2, -3}", "{-1: -1, 0: 2, 1: -3}",
        "3-element Vector{Float32}:\n -1.0\n 2.0\n -3.0", "[-1 2 -3]", "tensor([-1., 2., -3.])"}) {
    INFO(text);
    CHECK(reading_of(text) == "[-1 2 -3]");
  }
  for (const std::string text :
       {"3×3×3 Array{Int64, 3}:\n[:, :, 1] =\n 0 0 0\n 0 1 0\n 0 0 0\n\n[:, :, 2] =\n 0 2 0\n 3 4 5\n 0 6 "
        "0\n\n[:, :, 3] =\n 0 0 0\n 0 7 0\n 0 0 0",
        "A =\n\nans(:,:,1) =\n\n 0 0 0\n 0 1 0\n 0 0 0\n\nans(:,:,2) =\n\n 0 2 0\n 3 4 5\n 0 6 "
        "0\n\nans(:,:,3) =\n\n 0 0 0\n 0 7 0\n 0 0 0\n",
        "0 0 0 | 0 2 0 | 0 0 0\n0 1 0 | 3 4 5 | 0 7 0\n0 0 0 | 0 6 0 | 0 0 0",
        "double w[3][3][3] = {{{0,0,0},{0,1,0},{0,0,0}}, {{0,2,0},{3,4,5},{0,6,0}}, "
        "{{0,0,0},{0,7,0},{0,0,0}}};",
        "{{0,0,-1}->1, {0,1,0}->2, {-1,0,0}->3, {0,0,0}->4, {1,0,0}->5, {0,-1,0}->6, {0,0,1}->7}"}) {
    INFO(text);
    CHECK(reading_of(text) == "[0 0 0; 0 1 0; 0 0 0 | 0 2 0; 3 4 5; 0 6 0 | 0 0 0; 0 7 0; 0 0 0]");
  }
  CHECK(reading_of(
            "3×3 SparseMatrixCSC{Int64, Int64} with 5 stored entries:\n ⋅  -1  ⋅\n -1  4  -1\n ⋅  -1  ⋅") ==
        "[0 -1 0; -1 4 -1; 0 -1 0]");
}

TEST_CASE("code that is unknown or ambiguous is refused as that", "[lfa]") {
  for (const auto& [text, part] : std::vector<std::pair<std::string, std::string>>{
           {"double w[9] = {0, -1, 0, -1, 4, -1, 0, -1, 0};", "ambiguous"},
           {"double w[5][3] = {{0, -1, 0}, {-1, 4, -1}, {0, -1, 0}};", "declared with 15 entries"},
           {"np.flipud([[0, -1, 0], [-1, 4, -1], [0, -1, 0]])", "notation is unknown"},
           {"np.array([[0, -1, 0], [-2, 4, -1], [0, -1, 0]]).T", "notation is unknown"},
           {"u[i-1][j] + u[i+1][j] - 2*u[i][j]", "notation is unknown"},
           {"A = [-1, 2, -1]; B = [1, 2, 1]", "several arrays"},
           {"{(0, 0): 4, (0, 0): 1}", "appears twice"},
           {"reshape([1, 2, 3], [3, 3])", "do not fill"}}) {
    INFO(text << " gives " << reading_of(text));
    CHECK(contains(reading_of(text), part));
  }
}

}  // namespace
}  // namespace lfa::detail
