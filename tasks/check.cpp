#include "tasks/check.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/read_operator.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/input/read_smoother.hpp"
#include "lfa/model/error_operator.hpp"
#include "optimize/check/proof_file.hpp"
#include "optimize/convex/convex.hpp"
#include "optimize/proof/exact_method.hpp"

namespace lfa::detail {
namespace {

/// True if a and b are within `tolerance` of each other, relative to b.
bool is_near(const Stencil& a, const Stencil& b, const Rational& tolerance) {
  return a.dimension() == b.dimension() && largest_entry(a - b) <= tolerance * largest_entry(b);
}

/// The parameters are stored as doubles, so the comparison allows for their rounding.
bool is_same(const Stencil& a, const Stencil& b) { return is_near(a, b, power(10, -12)); }

/// The same up to a factor, and up to what --snap may have changed.
bool is_alike(const Stencil& a, const Stencil& b, bool rounded) {
  if (a.entries().empty()) return false;
  const Stencil scaled = largest_entry(b) / largest_entry(a) * a;
  const Rational tolerance = power(10, rounded ? -2 : -12);
  return is_near(scaled, b, tolerance) || is_near(Rational(-1) * scaled, b, tolerance);
}

/// A stencil in brackets. No file is opened for a name in a proof.
bool is_inline(const std::string& text) {
  return contains(text, "[") && contains(text, "]") && !path_exists(text);
}

/// The problem that the file describes in words, if its operator is the proved one.
std::optional<Problem> check_operator(ProofReader& reader, const Claim& claim) {
  const Json& method = reader.file()["method"];
  const std::string text = method.contains("operator") ? text_member(method, "operator") : "";
  const bool named = is_named_operator(text);
  if (!named && !is_inline(text)) return std::nullopt;
  Method described{.op = text, .h = text_member(method, "h"), .as_given = method.contains("as_given")};
  const Json& parameters = member(method, "parameters");
  for (const auto& item : parameters.items()) described.parameters[item.key()] = item.value().dump();
  described.coarsening = sizes_text(claim.coarsening, claim.op.dimension());
  const std::string mismatch = fmt::format("it is about another operator than {}", excerpt(text));
  const Discretization source = read_discretization("operator", text, described);
  require(source.crystal.dimension == claim.op.dimension(), mismatch);
  const auto all_parameters = described.parameters;
  std::erase_if(described.parameters,
                [&](const auto& entry) { return !source.parameters.contains(entry.first); });
  Problem problem = read_problem(described);
  for (const auto& [name, value] : all_parameters) problem.variables.emplace(name, read_number(name, value));
  const Stencil op = scalar_operator(problem, "a proof");
  require(is_same(op, claim.op) || (!named && is_alike(op, claim.op, contains(text, "."))), mismatch);
  if (!is_same(op, claim.op)) return std::nullopt;

  reader.take(method["h"]);
  if (described.as_given && method["as_given"] == true) reader.take(method["as_given"]);
  for (const auto& item : parameters.items())
    if (problem.discretization.parameters.contains(item.key())) reader.take(item.value());
  // With --set, the values in a name need not be those in force.
  described.parameters.clear();
  if (!named || !contains(text, ":") || is_same(finest_operator(read_problem(described)).scalar(), claim.op))
    reader.take(method["operator"]);
  return problem;
}

void check_smoother(ProofReader& reader, const Claim& claim, const std::optional<Problem>& problem) {
  const Json& method = reader.file()["method"];
  const std::string text = text_member(method, "smoother");
  const std::vector<std::string> names = names_of(named_smoothers());
  const auto is_text = [&](const std::string& name) { return same_name(name, text); };
  if (same_name(text, "optimal") || (!is_inline(text) && std::none_of(names.begin(), names.end(), is_text)) ||
      contains(text, ":"))
    return;
  Level level;
  level.crystal.dimension = claim.op.dimension();
  level.coarsening = claim.coarsening;
  level.op = claim.op;
  if (problem) level = build_levels(*problem, 1).levels[0];
  if (!problem && is_inline(text)) return;  // its entries may use h and parameters
  std::vector<std::string> unused;
  const std::vector<Sweep> sweeps = read_smoother("smoother", text, level.crystal, unused)
                                        .build({level, problem ? problem->variables : Variables{}})
                                        .sweeps;
  const std::optional<Stencil> stencil = as_stencil(sweeps[0], level.op);
  require(stencil && is_alike(*stencil, claim.family, false),
          fmt::format("it is about another smoother than {}", excerpt(text)));
  if (is_same(*stencil, claim.family)) reader.take(method["smoother"]);
}

/// The stated factor need not be the optimum, and the proved bounds may be wide, so it is computed again.
void check_factor(ProofReader& reader, const Claim& claim) {
  const Json& file = reader.file();
  const Json& method = file["method"];
  Sampling sampling;
  if (method.contains("samples")) {
    sampling = {integer_member(method, "samples", 1, limits::samples),
                reader.fraction(method, "shift").to_double()};
    reader.take(method["samples"]);
  }
  const Stencil smoother = claim.whole_pattern ? stencil_from_json(file["stencil"], "stencil").evaluate({})
                                               : reader.fraction(file, "omega") * claim.family;
  const Group symmetries = weight_problem(claim.op, smoother, claim.coarsening).symmetries;
  const double factor =
      highest(error_landscape(claim.op, smoother, claim.coarsening, symmetries), sampling).value;
  require(std::abs(reader.fraction(file, "smoothing_factor").to_double() - factor) <= 1e-8 * (1 + factor),
          "\"smoothing_factor\" is not that of the stated smoother");
}

bool is_same(const ExactMethod::Node& a, const ExactMethod::Node& b) {
  const Rational tolerance = power(10, -9);
  const auto is_close = [&](const Stencil& x, const Stencil& y) { return is_near(x, y, tolerance); };
  return a.kind == b.kind && a.operands == b.operands &&
         magnitude(a.factor - b.factor) <= tolerance * magnitude(b.factor) &&
         a.stencil.period() == b.stencil.period() && a.stencil.rows() == b.stencil.rows() &&
         std::ranges::equal(a.stencil.blocks(), b.stencil.blocks(), is_close);
}

bool is_same(const ExactMethod& a, const ExactMethod& b) {
  return a.op == b.op && a.pre == b.pre && a.post == b.post && a.coarse == b.coarse &&
         std::ranges::equal(a.nodes, b.nodes, [](const auto& x, const auto& y) { return is_same(x, y); });
}

/// The method of a file, if its words are names that say all of it.
std::optional<Method> method_in_words(const Json& file, const ExactMethod& proved) {
  const Json& words = file["method"];
  if (!words.contains("operator") || words.contains("post_smoother") || words.contains("elements") ||
      words.contains("as_given") || words.contains("outer_operator") || file.contains("tuned_parameters"))
    return std::nullopt;
  Method method{.op = text_member(words, "operator"),
                .smoother = text_member(words, "smoother"),
                .omega = proved.omega.to_string(),
                .pre = static_cast<int>(proved.pre.size()),
                .post = static_cast<int>(proved.post.size()),
                .coarsening = sizes_text(proved.coarsening, proved.dimension),
                .coarse_operator = text_member(words, "coarse_operator"),
                .interpolation = text_member(words, "interpolation"),
                .restriction = text_member(words, "restriction"),
                .h = text_member(words, "h")};
  const auto is_plain = [](const std::string& name) {
    return name.find_first_of("[:./") == std::string::npos && !path_exists(name);
  };
  if (!is_named_operator(method.op) || same_name(method.smoother, "optimal") || !is_plain(method.smoother) ||
      !is_plain(method.coarse_operator) || !is_plain(method.interpolation) || !is_plain(method.restriction))
    return std::nullopt;
  for (const auto& item : member(words, "parameters").items())
    method.parameters[item.key()] =
        intended_value(read_number(item.key(), item.value().dump()).to_double()).to_string();
  return method;
}

/// The names in the file must stand for the nodes of its proof.
void check_cycle_words(ProofReader& reader, const CycleTheorem& theorem) {
  const std::optional<Method> method = method_in_words(reader.file(), theorem.method);
  if (!method) return;
  const TunedMethod named = tune(read_problem(*method), 2);
  require(is_same(exact_method(named.hierarchy, named.omega), theorem.method),
          "it is about another method than the one that the file names");
  for (const char* key : {"smoother", "coarse_operator", "interpolation", "restriction", "h", "parameters"})
    reader.take(reader.file()["method"][key]);
  // With --set, the values in a name need not be those in force.
  if (!contains(method->op, ":")) reader.take(reader.file()["method"]["operator"]);
}

}  // namespace

Verdict check_proof_file(const std::string& text, const std::string& origin) {
  return check_proof(
      text, origin, checker_work_limit,
      [](ProofReader& reader, const Claim& claim) {
        const std::optional<Problem> problem = check_operator(reader, claim);
        if (!claim.whole_pattern) check_smoother(reader, claim, problem);
        check_factor(reader, claim);
      },
      check_cycle_words);
}

}  // namespace lfa::detail
