#include "lfa/input/method_words.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/limits.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {

Method method_from(const OptionValues& values) {
  const auto all = [&](const std::string& name) {
    return values.contains(name) ? values.at(name) : std::vector<std::string>{};
  };
  const auto text = [&](const std::string& name) { return all(name).empty() ? "" : all(name).back(); };
  const auto integer = [&](const std::string& name, int least, int most) {
    return values.contains(name) ? std::optional(read_integer("--" + name, text(name), least, most))
                                 : std::nullopt;
  };
  Method method{.op = text("operator"),
                .smoother = text("smoother"),
                .post_smoother = text("post-smoother"),
                .omega = text("omega"),
                .pre = integer("pre", 0, limits::sweeps),
                .post = integer("post", 0, limits::sweeps),
                .coarsening = text("coarsening"),
                .coarse_operator = text("coarse-operator"),
                .levels = integer("levels", 2, 30),
                .cycle = text("cycle"),
                .interpolation = text("interpolation"),
                .restriction = text("restriction"),
                .h = text("h"),
                .file = text("method"),
                .snap = values.contains("snap"),
                .as_given = values.contains("as-given"),
                .coefficient = all("coefficient"),
                .coarse_degrees = text("coarse-degrees"),
                .shape = text("shape"),
                .points = text("points"),
                .coarse_points = text("coarse-points"),
                .order = integer("order", 1, 12),
                .upwind = values.contains("upwind"),
                .solid = text("solid"),
                .fixed = text("fixed"),
                .sigma = text("sigma"),
                .coarsest = integer("coarsest", 2, limits::coarsest),
                .coarsest_sweeps = integer("coarsest-sweeps", 1, limits::coarsest_sweeps),
                .outer_operator = text("outer-operator")};
  for (const std::string& setting : all("set")) {
    const auto equals = setting.find('=');
    if (equals == std::string::npos) fail("--set '{}': expected NAME=VALUE", excerpt(setting));
    method.parameters[trim(setting.substr(0, equals))] = setting.substr(equals + 1);
  }
  return method;
}

}  // namespace lfa::detail
