#include "reports/parts/worst_row.hpp"

#include <fmt/format.h>

#include "reports/parts/method_text.hpp"

namespace lfa::detail {

void add_worst_row(Table& facts, const Frozen& worst) {
  for (std::vector<std::string>& row : facts.rows) row[0] += ", mean row";
  facts.rows.insert(facts.rows.begin(),
                    {"convergence factor ρ", supremum_text(worst.convergence, 6),
                     fmt::format("estimate, frozen at the worst row, {}", worst.row + 1)});
}

void add_worst_row(Json& json, const Frozen& worst) {
  json["mean_row_convergence_factor"] = Json(json["convergence_factor"]);
  json.update({{"convergence_factor", worst.convergence.value},
               {"factors", "estimate"},
               {"worst_row", worst.row + 1}});
}

}  // namespace lfa::detail
