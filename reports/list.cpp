#include "reports/list.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lfa/core/text.hpp"
#include "lfa/gallery/operators.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/input/read_smoother.hpp"
#include "reports/formats/numbers.hpp"
#include "reports/parts/method_text.hpp"
#include "reports/parts/result_json.hpp"

namespace lfa::detail {
namespace {

void set_data(Document& document, const std::vector<std::pair<std::string, Table>>& lists) {
  Json json = start("list");
  Json records = Json::array();
  for (const auto& [key, table] : lists)
    for (const auto& row : table.rows) {
      Json item;
      for (std::size_t i = 0; i < row.size(); ++i) item[table.columns[i]] = row[i];
      json[key].push_back(item);
      records.push_back(record_with({{"kind", key}}, item));
    }
  finish(document, json, records);
}

}  // namespace

Document describe_gallery() {
  std::vector<std::pair<std::string, Table>> lists;
  for (const char* key : {"operators", "smoothers", "patterns", "transfers"})
    lists.emplace_back(key, Table{{"name", "parameters", "description"}, {}});
  for (const NamedOperator& entry : named_operators())
    lists[0].second.rows.push_back({entry.name, entry.parameters, entry.description});
  for (const NamedSmoother& entry : named_smoothers())
    lists[1].second.rows.push_back({entry.name, entry.parameters, entry.description});
  for (int dimension = 1; dimension <= 3; ++dimension) {
    std::vector<std::string> counts;
    for (const int count : pattern_counts(dimension)) counts.push_back(std::to_string(count));
    lists[2].second.rows.push_back({join(counts, ", "), "",
                                    fmt::format("{}D: the offsets nearest the centre{}", dimension,
                                                dimension == 3 ? "; 15 is the star and the corners" : "")});
  }
  lists[2].second.rows.push_back({"star:R", "R", "up to R points along each axis"});
  lists[2].second.rows.push_back({"box:R", "R", "all offsets up to R on every axis"});
  lists[2].second.rows.push_back({"[0 1 0; 1 1 1; 0 1 0]", "", "any stencil or file, as a mask"});
  for (const NamedTransfer& entry : named_transfers())
    lists[3].second.rows.push_back({entry.name, "", entry.description});
  Document document;
  for (const auto& [key, table] : lists) {
    document.heading(static_cast<char>(key[0] - 'a' + 'A') + key.substr(1));
    document.table(table);
  }
  set_data(document, lists);
  return document;
}

}  // namespace lfa::detail
