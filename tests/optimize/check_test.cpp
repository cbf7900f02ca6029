#include "tasks/check.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/json.hpp"
#include "optimize/check/proof_file.hpp"
#include "optimize/convex/convex.hpp"
#include "reports/analyze.hpp"
#include "reports/design.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/methods.hpp"

namespace lfa::detail {
namespace {

/// Empty if the file is refused, as false or as malformed.
std::optional<Verdict> accepted(const Json& file) {
  try {
    const Verdict verdict = check_proof_file(file.dump(), "proof");
    return verdict.holds ? std::optional(verdict) : std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Json edited(const Json& leaf, Random& random) {
  const int choice = random.integer(0, 3);
  if (leaf.is_boolean()) return !leaf.get<bool>();
  if (leaf.is_number_integer()) return leaf.get<int>() + (choice < 2 ? 1 : -1);
  if (leaf.is_number()) return leaf.get<double>() * std::array{1.00001, 0.5, -1.0, 0.99999}[choice] + 1e-7;
  if (!leaf.is_string()) return "1/3";
  const std::string text = leaf.get<std::string>();
  if (is_letter(text[0]) && !text.starts_with("sqrt"))
    return std::array{"fem2d", "m5", "two-grid", "1"}[choice];
  return std::array{"(" + text + ")*1001/1000", "(" + text + ")-1/1000", "-(" + text + ")-1",
                    "(" + text + ")+sqrt(7)/1000"}[choice];
}

/// The optimum of the file's claim, in floating point.
double optimum_of(const Json& file) {
  const Claim claim = ProofReader(file).claim();
  return solve_convex(claim.whole_pattern ? pattern_problem({claim.op}, claim.family, claim.coarsening)
                                          : weight_problem(claim.op, claim.family, claim.coarsening))
      .upper;
}

TEST_CASE("each edit of each leaf of a proof is refused, or leaves a true theorem", "[optimize]") {
  Random random(13);
  const Json proof = Json::parse(GENERATE(
      describe(design_method(method_of("laplace2d"), {.pattern = "5", .prove = true})).json,
      describe(analyze_method(method_of("laplace2d --smoother m9"), {.prove = true})).json,
      describe(design_method(method_of("[-1 2 -1] --coarsening 3"), {.pattern = "3", .prove = true})).json));
  REQUIRE(accepted(proof));
  const Json leaves = proof.flatten();
  int refused = 0;
  for (const auto& leaf : leaves.items()) {
    const Json::json_pointer path(leaf.key());
    if (proof[path].is_structured()) continue;
    Json file = proof;
    file[path] = edited(proof[path], random);
    if (file == proof) continue;
    const std::optional<Verdict> verdict = accepted(file);
    refused += verdict ? 0 : 1;
    if (!verdict) continue;
    INFO(leaf.key() << " = " << file[path].dump());
    const double optimum = optimum_of(file);
    const auto number = [](const Json& value) { return approximate(read_exact(value), 20).to_double(); };
    CHECK(number(file["bounds"]["lower"]) <= optimum + 1e-9);
    CHECK(number(file["bounds"]["upper"]) >= optimum - 1e-9);
    if (file["closed_form"]["status"] == "proved")
      CHECK_NEAR(number(file["closed_form"]["smoothing_factor"]), optimum, 1e-9);
    // Outside the proof, an edit passes only where the verdict says that it does not vouch, or as a weaker
    // bound.
    const std::string key = replace_all(leaf.key().substr(1), "/", ".") + ".";
    const bool disowned = std::any_of(verdict->unchecked.begin(), verdict->unchecked.end(),
                                      [&](const std::string& part) { return key.starts_with(part + "."); });
    CHECK((disowned || key.starts_with("proof.") || key.starts_with("bounds.") || key == "lower_bound."));
  }
  CHECK(refused > 40);
}

TEST_CASE("two fields never meet, not even in terms that are never added", "[optimize]") {
  const Polynomial mixed = constant(Surd(0, 1, 2)) - constant(Surd(0, 1, 5)) * variable(0);
  Work work(checker_work_limit);
  CHECK_REFUSED(is_nonnegative(mixed, {0, 0, 0}, {1, 1, 1}, {}, work), "cannot be mixed");
}

TEST_CASE("a proof's file cannot state what the proof does not", "[optimize]") {
  const std::string text = read_file(LFA_SOURCE "/tests/stored/version1/proof.json");
  const Json proof = Json::parse(text);
  for (const char* patch :
       {R"({"smoothing_factor": 0.001, "method": {"samples": null}})",
        R"({"smoothing_factor": 0.001, "method": {"samples": 64, "shift": 0}})", R"({"lower_bound": 0.5})",
        R"({"pattern": [{"offset": [0, 0], "value": 1}]})", R"({"objective": "two-grid"})",
        R"({"sweeps": []})", R"({"method": {"operator": "[-1 -1 -1; -1 8 -1; -1 -1 -1]"}})",
        R"({"smoothing_factor": 0.001, "bounds": {"lower": "0"}})"}) {
    INFO(patch);
    Json file = proof;
    file.update(Json::parse(patch), true);
    CHECK(!accepted(file));
  }
  Json boastful = proof;
  boastful["also_optimal_for"] = "fem2d";
  CHECK(accepted(boastful).value().unchecked.back() == "also_optimal_for");
  CHECK_REFUSED(check_proof_file("{\"status\": \"best found\"," + text.substr(1), "proof"), "given twice");
}

}  // namespace
}  // namespace lfa::detail
