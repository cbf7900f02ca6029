#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "lfa/model/problem.hpp"

namespace lfa::detail {

struct ReportRequest {
  /// Without one, the report is about the paper.
  std::optional<Problem> problem;
  std::string title;
  std::optional<Stencil> pattern;  // if given, a smoother is designed on it
  std::optional<Offset> intervals;
  std::function<void(const std::string&)> progress;
};

struct Report {
  std::map<std::string, std::string> files;  // contents by name; the page is index.html
  std::vector<std::string> notes;
};

Report make_report(const ReportRequest& request);

}  // namespace lfa::detail
