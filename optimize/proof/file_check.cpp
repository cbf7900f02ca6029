#include "optimize/proof/named_check.hpp"

#include "lfa/input/decode.hpp"
#include "lfa/model/problem.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"
#include "optimize/check/proof_file.hpp"

namespace lfa::detail {

Verdict check_named_proof(const std::string& text, const std::string& origin) {
  Verdict verdict = check_proof(text, origin);
  if (!verdict.holds) return verdict;
  const Json file = parse_json(decode_text(text), origin);
  const Json& method = file["method"];
  return at_place(origin, [&]() -> Verdict {
    const std::string name = method.contains("operator") ? text_member(method, "operator") : "";
    if (!is_named_operator(name)) return verdict;
    Method described{.op = name, .h = text_member(method, "h")};
    for (const auto& item : member(method, "parameters").items())
      described.parameters[item.key()] = item.value().dump();
    // The parameters are stored as doubles, so the comparison allows for their rounding.
    const Stencil named = finest_operator(read_problem(described)).scalar();
    const Stencil proved = read_claim(file["proof"]).op;
    if (named.dimension() == proved.dimension() &&
        largest_entry(named - proved) <= power(10, -12) * largest_entry(proved))
      return verdict;
    return {false,
            {fmt::format("The proof does not hold for {}: it is about another operator.", excerpt(name))}};
  });
}

}  // namespace lfa::detail
