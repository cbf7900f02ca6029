#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "optimize/proof/closed_form.hpp"
#include "optimize/proof/prover.hpp"
#include "reports/analyze.hpp"
#include "reports/design.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

DesignResult proved_design(const std::string& options, const std::string& pattern) {
  return design_method(method_of(options), {.pattern = pattern, .prove = true});
}
Surd width_of(const Theorem& theorem) { return theorem.bounds.upper - theorem.bounds.lower; }

TEST_CASE("the optimal stencils are proved exactly", "[optimize]") {
  const auto [op, pattern, form] = GENERATE(table<std::string, std::string, std::string>(
      {{"laplace2d", "5", "9/41"},
       {"laplace2d", "9", "(9+8*sqrt(10))/215"},
       {"laplace2d", "13", "27/365"},
       {"fem2d", "9", "1/17"},
       {"laplace3d", "7", "25/73"},
       {"laplace3d", "19", "(2647488*sqrt(13789)-153657025)/693761279"},
       {"laplace3d", "27", "(938869+25352*sqrt(3169))/12010157"},
       {"laplace1d", "7", "1/577"},
       {"laplace2d --coarsening 4", "5", "(1889+992*sqrt(2))/5537"}}));
  INFO(op << ' ' << pattern);
  const DesignResult result = proved_design(op, pattern);
  const Theorem& theorem = *result.stencils.theorem;
  REQUIRE(theorem.exact.has_value());
  CHECK((*theorem.factor.value == read_surd(form)));
  CHECK((width_of(theorem) <= power(10, -30)));
  CHECK(check_proof(describe(result).json, "proof").holds);
}

TEST_CASE("every closed form of the paper is proved exactly", "[optimize]") {
  const auto [options, factor, omega] = GENERATE(table<std::string, std::string, std::string>(
      {{"laplace2d", "3/5", "4/5"},
       {"laplace3d", "5/7", "6/7"},
       {"laplace2d --smoother vanka9", "7/25", "24/25"},
       {"laplace2d --smoother m5", "9/41", "1/4"},
       {"laplace2d --smoother m9", "(9+8*sqrt(10))/215", "(309-12*sqrt(10))/1720"},
       {"fem2d --smoother m9-fem", "1/17", "1/2"},
       {"laplace3d --smoother m7", "25/73", "20/73"}}));
  const AnalysisResult result = analyze_method(method_of(options), {.prove = true});
  REQUIRE(result.theorem->exact.has_value());
  CHECK(to_string(*result.theorem->factor.value) == factor);
  CHECK(to_string(*result.theorem->weight.value) == omega);
  CHECK(check_proof(describe(result).json, "proof").holds);
}

TEST_CASE("no perturbed stencil beats the lower bound, and no sample exceeds the upper one", "[optimize]") {
  Random random(11);
  for (int trial = 0; trial < 12; ++trial) {
    const int dimension = trial < 10 ? 2 : 3;
    const std::string options = to_string(random_operator(random, dimension, true)) + " --coarsening " +
                                (dimension == 3 ? "2" : std::array{"2", "3", "4", "1x2"}[trial % 4]);
    INFO(options);
    const DesignResult result =
        proved_design(options, dimension == 3 ? "7" : std::array{"5", "9", "13"}[trial % 3]);
    const Theorem& theorem = *result.stencils.theorem;
    CHECK((width_of(theorem) <= power(10, -9)));
    CHECK(check_proof(describe(result).json, "proof").holds);
    Stencil stated(dimension);
    for (const auto& [offset, value] : theorem.bounds.stencil) stated.add(offset, value.rational_part());
    const auto factor = [&](const Stencil& stencil, const Sampling& sampling) {
      return highest(error_landscape(theorem.claim.op, stencil, theorem.claim.coarsening, {Symmetry{}}),
                     sampling)
          .value;
    };
    CHECK(factor(stated, {dimension == 2 ? 240 : 48}) <=
          theorem.bounds.upper.rational_part().to_double() + 1e-14);
    for (const double size : {1e-2, 1e-4, 1e-6}) {
      Stencil perturbed = stated;
      for (const Offset& offset : support(theorem.claim.family))
        perturbed.add(offset, Rational::from_double(random.uniform(-size, size)) * stated.at({}));
      CHECK(factor(perturbed, {}) >= theorem.bounds.lower.rational_part().to_double() - 1e-14);
    }
  }
}

TEST_CASE("at the work limit, the prover widens its bounds and the checker stops", "[optimize]") {
  const DesignResult result = proved_design("laplace3d", "27");
  const Theorem limited = prove(precise_optimum(result.stencils.theorem->claim, most_refined_digits), 300000);
  CHECK((width_of(limited) > power(10, -9) && limited.bounds.upper > result.stencils.theorem->bounds.upper));
  CHECK(contains(limited.notes.at(0), "work limit"));
  const Verdict verdict = check_proof(describe(result).json, "proof", 1000);
  CHECK((!verdict.holds && contains(verdict.statements[0], "work limit")));
}

TEST_CASE("Bernstein bounds decide touching polynomials, and reject slightly negative ones", "[optimize]") {
  const Surd root(0, Rational(1, 2), 2);
  const Polynomial x = variable(0) - constant(root);
  const Polynomial y = variable(1) - constant(Rational(1, 3));
  const std::vector<BoxPoint> zeros{{root, Rational(1, 3), 0}};
  const auto holds = [&](const Polynomial& p) {
    Work work(checker_work_limit);
    return is_nonnegative(p, {0, 0, 0}, {1, 1, 1}, zeros, work);
  };
  const Polynomial bowl = x * x - constant(Rational(19, 10)) * x * y + y * y;
  CHECK(holds(bowl));
  CHECK(holds(bowl + variable(2) * (constant(1) + x)));
  CHECK(!holds(bowl - constant(power(10, -40))));
  CHECK(!holds(bowl - constant(Rational(11, 100)) * x * y));
  CHECK(!holds(bowl + constant(power(10, -20)) * x));
}

TEST_CASE("closed forms come from the digits, and noise has none", "[optimize]") {
  CHECK(to_string(*closed_form((root_below(245, 120) - 3) / 44, 100).value) == "(7*sqrt(5)-3)/44");
  CHECK((closed_form(root_below(2, 120) + root_below(3, 120), 100).minimal_polynomial ==
         std::vector<Rational>{1, 0, -10, 0, 1}));
  Rational many_roots;
  for (const int prime : {2, 3, 5, 7, 11}) many_roots += root_below(prime, 120);
  const ClosedForm none = closed_form(many_roots, 100);
  CHECK((!none.value && none.minimal_polynomial.empty()));
  CHECK(proved_design("mehrstellen2d", "9").stencils.theorem->factor.minimal_polynomial.size() > 3);
}

}  // namespace
}  // namespace lfa::detail
