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

}  // namespace

Verdict check_proof_file(const std::string& text, const std::string& origin) {
  return check_proof(text, origin, checker_work_limit, [](ProofReader& reader, const Claim& claim) {
    const std::optional<Problem> problem = check_operator(reader, claim);
    if (!claim.whole_pattern) check_smoother(reader, claim, problem);
    check_factor(reader, claim);
  });
}

}  // namespace lfa::detail
