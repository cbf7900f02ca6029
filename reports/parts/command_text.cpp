#include "reports/parts/command_text.hpp"

#include <algorithm>

#include "lfa/core/text.hpp"
#include "reports/parts/method_text.hpp"

namespace lfa::detail {
namespace {

std::string shell_word(const std::string& text) {
  const auto plain = [](char c) { return is_letter(c) || is_digit(c) || contains("-+=:,./_", {&c, 1}); };
  return std::all_of(text.begin(), text.end(), plain) ? text : "'" + replace_all(text, "'", "'\\''") + "'";
}

}  // namespace

std::string command_text(const std::string& command, const Problem& method, const OptionWords& more) {
  const Labels& labels = method.labels;
  OptionWords options = labels.options;
  for (const auto& option : OptionWords{
           {"smoother", labels.smoother}, {"post-smoother", labels.post_smoother}, {"omega", labels.omega}})
    if (!option.second.empty() && !labels.has_formula) options.push_back(option);
  options.insert(options.end(), {{"pre", std::to_string(method.pre)}, {"post", std::to_string(method.post)}});
  if (method.coarsening != on_axes(method.dimension(), 2, 1) && method.coarsening != unit_box)
    options.emplace_back("coarsening", short_sizes(method.coarsening, method.dimension()));
  if (method.cycle != Cycle::v) options.emplace_back("cycle", cycle_name(method.cycle));
  options.insert(options.end(), more.begin(), more.end());
  std::string text = "lfa-design " + command;
  for (const auto& [option, value] : options)
    text += " --" + option + (value.empty() ? "" : " " + shell_word(value));
  return text;
}

std::string short_sizes(const Offset& sizes, int dimension) {
  return sizes_text(
      sizes, std::count(sizes.begin(), sizes.begin() + dimension, sizes[0]) == dimension ? 1 : dimension);
}

}  // namespace lfa::detail
