#include "reports/check.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/result_json.hpp"

namespace lfa::detail {
namespace {

void set_data(Document& document, const Verdict& verdict) {
  Json json = start("check");
  json.update(
      {{"valid", verdict.holds}, {"statements", verdict.statements}, {"unchecked", verdict.unchecked}});
  finish(document, json, Json::array({record_with(json, {{"statement", join(verdict.statements, " ")}})}));
}

}  // namespace

Document describe(const Verdict& verdict) {
  Document document{.answer_is_no = !verdict.holds};
  document.heading(verdict.holds ? "The proof holds" : "The proof is invalid");
  for (const std::string& statement : verdict.statements) document.paragraph(statement);
  set_data(document, verdict);
  return document;
}

}  // namespace lfa::detail
