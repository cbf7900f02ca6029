#include "api/session.hpp"

#include <algorithm>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/output_files.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "reports/parts/result_json.hpp"

namespace lfa::detail {
namespace {

Format output_format(const Arguments& arguments) {
  if (arguments.has("format")) return read_format(arguments.text("format"));
  for (const auto& [ending, format] : {std::pair{".json", Format::json},
                                       {".csv", Format::csv},
                                       {".md", Format::markdown},
                                       {".tex", Format::latex}})
    if (lowercase(arguments.text("output")).ends_with(ending)) return format;
  return Format::text;
}

}  // namespace

Session::Session(const Arguments& given, Progress reporter, Pictures pictures, StepFunction users_step)
    : arguments(given),
      progress(std::move(reporter)),
      needs_picture(pictures == Pictures::always || given.has("plot")),
      step(std::move(users_step)),
      threads_before_(thread_count()) {
  set_thread_count(arguments.integer("threads", 1, 1024).value_or(threads_before_));
}

Session::~Session() { set_thread_count(threads_before_); }

std::vector<std::string> Session::output_paths() const {
  std::vector<std::string> paths{to_file() ? arguments.text("output") : "", arguments.text("plot"),
                                 arguments.text("solution")};
  std::erase(paths, "");
  return paths;
}

void Session::check_outputs() const {
  output_format(arguments);
  std::vector<std::string> paths = output_paths();
  std::for_each(paths.begin(), paths.end(), require_writable);
  std::sort(paths.begin(), paths.end());
  if (const auto twice = std::adjacent_find(paths.begin(), paths.end()); twice != paths.end())
    fail("two outputs go to the same file, {}", *twice);
  if (arguments.has("plot")) picture_format(arguments.text("plot"));
}

Outcome Session::deliver_text(std::string text, Document document, const RunFacts& facts) const {
  add_notes(document, idle_option_notes(arguments, facts));
  return print_or_write(std::move(text), std::move(document));
}

Outcome Session::print_or_write(std::string text, Document document) const {
  for (const std::string& path : output_paths()) require_untouched(path);
  if (to_file()) write_file(arguments.text("output"), std::exchange(text, {}));
  return {std::move(document), std::move(text)};
}

Outcome Session::deliver(Document document, const RunFacts& facts,
                         const std::function<Figure()>& picture) const {
  add_notes(document, idle_option_notes(arguments, facts));
  std::string text = render(document, output_format(arguments));
  Outcome outcome = print_or_write(std::move(text), std::move(document));
  outcome.picture = picture;
  if (!picture || !arguments.has("plot")) return outcome;
  const std::string path = arguments.text("plot");
  Figure figure = picture();
  if (arguments.has("title")) figure.title = arguments.text("title");
  const Picture drawn = draw(figure, picture_format(path));
  if (drawn.obstacle.empty()) {
    write_file(path, drawn.bytes);
    return outcome;
  }
  // A picture that cannot be drawn costs no result: its data is written in its place.
  require_untouched(path + ".csv");
  write_file(path + ".csv", csv_text(figure_data(figure)));
  outcome.document.notes.push_back(fmt::format("the plot's data is in {}.csv, but {}", path, drawn.obstacle));
  return outcome;
}

}  // namespace lfa::detail
