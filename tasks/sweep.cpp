#include "tasks/sweep.hpp"

#include "lfa/support/fail.hpp"
#include "lfa/support/parallel.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

constexpr int most_analyses = 10000;

std::vector<Rational> read_values(const std::string& name, const std::string& text) {
  std::vector<Rational> values;
  for (const std::string& item : split(text, ",")) {
    const auto colon = item.find(':');
    Variables single;
    std::map<std::string, Range> ranges;
    read_value_or_range(name, item.substr(0, colon), single, ranges);
    const int count = colon == std::string::npos
                          ? 11
                          : read_integer("the count of a sweep", item.substr(colon + 1), 2, most_analyses);
    if (ranges.empty()) values.push_back(single[name]);
    for (int i = 0; !ranges.empty() && i < count; ++i)
      values.push_back(ranges[name].low + (ranges[name].high - ranges[name].low) * Rational(i, count - 1));
  }
  return values;
}

}  // namespace

SweepResult sweep_method(const Method& method, const AnalysisOptions& options,
                         const std::vector<std::string>& sweeps) {
  if (options.prove) fail("--prove and --sweep cannot be combined");
  SweepResult result{{}, {{}}, {}};
  for (const std::string& sweep : sweeps) {
    const auto equals = sweep.find('=');
    if (equals == std::string::npos)
      fail("--sweep '{}': expected NAME=LOW..HIGH:COUNT or NAME=A,B,C", excerpt(sweep));
    const std::vector<Rational> values =
        read_values(result.names.emplace_back(trim(sweep.substr(0, equals))), sweep.substr(equals + 1));
    if (values.size() * result.values.size() > most_analyses)
      fail("--sweep: more combinations than the limit of {}", most_analyses);
    std::vector<std::vector<Rational>> longer;
    for (const std::vector<Rational>& start : result.values)
      for (const Rational& value : values) longer.emplace_back(start).push_back(value);
    result.values = longer;
  }
  const std::set<std::string> parameters = read_problem(method).discretization.parameters;
  result.analyses.resize(result.values.size());
  parallel_for(result.values.size(), [&](std::size_t i) {
    Method varied = method;
    for (std::size_t k = 0; k < result.names.size(); ++k) {
      const std::string& name = result.names[k];
      (name == "h"
           ? varied.h
           : (name == "omega" && !parameters.contains(name) ? varied.omega : varied.parameters[name])) =
          result.values[i][k].to_string();
    }
    result.analyses[i] = analyze_method(varied, options);
  });
  return result;
}

}  // namespace lfa::detail
