#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "lfa/method.hpp"

namespace lfa::detail {

struct ReportOptions {
  std::string title;
  std::string pattern;  // if given, a smoother is designed on it
  std::string n;
  std::function<void(const std::string&)> progress;
};

struct Report {
  std::map<std::string, std::string> files;  // contents by name; the page is index.html
  std::vector<std::string> notes;
};

/// About the method, or about the paper if the method has no operator.
Report make_report(const Method& method, const ReportOptions& options);

}  // namespace lfa::detail
