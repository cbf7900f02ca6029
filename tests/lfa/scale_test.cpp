#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lfa/core/text.hpp"
#include "tasks/analyze.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

Stencil operator_of(const Method& method) { return finest_operator(read_problem(method)).scalar(); }

std::string notes_on(const Method& method) { return join(detail::notes_on(read_problem(method)), "\n"); }

TEST_CASE("a stencil that was computed in floating point keeps its order", "[lfa]") {
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    const bool fourth = trial % 4 == 3;
    Stencil exact = random_operator(random, 1 + trial % 2 + (trial % 8 == 0 ? 2 : 0), true);
    if (fourth) exact = exact * exact;
    const double scale = std::pow(10, random.uniform(-3, 3));
    std::vector<std::string> entries;
    for (const auto& [o, value] : exact.entries()) {
      const double x = value.to_double() * scale * (1 + random.integer(-1, 1) * 0x1p-52);
      const std::string digits = std::array{fmt::format("{}", x), fmt::format("{:.18e}", x),
                                            fmt::format("{}", static_cast<float>(x)),
                                            fmt::format("{:.11e}", x), fmt::format("{:.15e}", x)}[trial % 5];
      entries.push_back(
          fmt::format("({},): {}", fmt::join(o.begin(), o.begin() + exact.dimension(), ","), digits));
    }
    const std::string text = "{" + join(entries, ", ") + "}";
    INFO(text);
    const Stencil read = operator_of({.op = text});
    CHECK(differential_order(read).value == (fourth ? 4 : 2));
    CHECK(largest_entry(read - Rational::from_double(scale) * exact) <
          Rational(1, 100000) * largest_entry(read));
  }
  CHECK(row_sum(operator_of({.op = "[-0.1 0.30000000000000004 -0.2]/h^2"})).is_zero());
  CHECK(row_sum(operator_of({.op = "[-cos(1)^2 1 -1+cos(1)^2+sin(1)^2-sin(1)^2]"})).is_zero());
  for (const char* shifted : {"[-1 2.0000001 -1]", "[-1 2+1e-30 -1]",
                              "[-0.3333333333333333 0.6666666667666666 -0.3333333333333333]"})
    CHECK(row_sum(operator_of({.op = shifted})).sign() > 0);
}

TEST_CASE("numbers get a power of h unless they are taken as given, and a doubt gets a note", "[lfa]") {
  Method scaled{.op = "[-4096 8192 -4096]", .h = "1/64"};
  CHECK(operator_of(scaled).at({}) == 8192 * 4096);
  CHECK(contains(notes_on(scaled), "--as-given"));
  scaled.as_given = true;
  CHECK(build_levels(read_problem(scaled), 2).levels[0].op.scalar().at({}) == 8192);
  CHECK(build_levels(read_problem(scaled), 2).levels[1].op.scalar().at({}) == 2048);
  CHECK(notes_on(scaled).empty());
  CHECK(notes_on({.op = "[-1 -4 -1; -4 20 -4; -1 -4 -1]", .h = "1/64"}).empty());
  CHECK(contains(notes_on({.op = "[-1 2.5 -1]", .h = "1/64"}), "no power of h"));
  CHECK_REFUSED(read_problem({.op = "laplace2d", .as_given = true}), "plain numbers");
}

TEST_CASE("each axis may have its own mesh size", "[lfa]") {
  CHECK(operator_of({.op = "laplace2d", .h = "2,1"}) == operator_of({.op = "anisotropic2d:eps=1/4"}));
  CHECK_NEAR(analyze_method(method_of("laplace3d --smoother red-black --h 12,1,7")).smoothing.value, 0.986527,
             1e-6);
  CHECK_REFUSED(read_problem({.op = "[0 -1 0; -1 4 -1; 0 -1 0]", .h = "2,1"}), "cannot tell them apart");
  CHECK_REFUSED(read_problem({.op = "laplace3d", .h = "2,1"}), "has 2 sizes");
  CHECK_REFUSED(read_problem(method_of("[-1 2 -1]/hx^2 --set hx=2")), "give mesh sizes with --h");
}

TEST_CASE("snapping spoils no row sum", "[lfa]") {
  CHECK(to_string(operator_of({.op = "[-1.001 2.002 -1.001]", .snap = true})) ==
        "[-1001/1000 1001/500 -1001/1000]");
  CHECK(row_sum(operator_of({.op = "[-0.3333 0.6666 -0.3333]", .snap = true})).is_zero());
}

}  // namespace
}  // namespace lfa::detail
