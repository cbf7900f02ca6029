#include "tools/cli/parse.hpp"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>

#include "api/commands.hpp"
#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/source.hpp"

namespace lfa::detail {
namespace {

using Kind = OptionInfo::Kind;

void add_option(CLI::App& command, const OptionInfo& info) {
  CLI::Option* option =
      info.kind == Kind::flag
          ? command.add_flag("--" + info.name)
          : command.add_option(info.kind == Kind::positional ? info.name : "--" + info.name);
  option->description(info.help);
  if (info.kind == Kind::flag) return;
  option->type_name(info.value);
  if (info.kind == Kind::repeated) option->take_all();
  if (info.kind == Kind::optional_value) option->expected(0, 1);
}

/// CLI11 from 2.5 on refuses the options -h and --h side by side, so it gets only --help.
void spell_out_help(std::vector<std::string>& words) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    const auto takes_it = [&](const OptionInfo& option) {
      return option.kind != Kind::flag && words[i - 1] == "--" + option.name;
    };
    if (words[i] == "-h" && (i == 0 || std::ranges::none_of(option_infos(), takes_it))) words[i] = "--help";
  }
}

}  // namespace

Invocation parse_command_line(std::vector<std::string> words) {
  CLI::App app("Local Fourier analysis and smoother design for multigrid.", "lfa-design");
  app.set_help_flag("--help", "Print this help; also -h");
  spell_out_help(words);
  app.add_flag("--version")->description("Print the version");
  app.add_flag("--manual")->description("Print the manual page");
  app.add_flag("--completion")->description("Print the completion script for bash");
  app.footer("`lfa-design COMMAND --help` shows a command's options, with an example.");
  app.require_subcommand(0, 1);
  app.get_formatter()->column_width(32);
  if (words.empty())
    fail("no command given\n\n{}",
         "The commands are " + join(names_of(command_infos()), ", ") + ". Try `lfa-design --help`.");
  if (!words[0].starts_with('-'))
    words[0] = command_infos()[find_name("command", words[0], names_of(command_infos()))].name;
  for (const CommandInfo& info : command_infos()) {
    CLI::App* command = app.add_subcommand(info.name, info.summary);
    command->footer("Example:\n  lfa-design " + info.example);
    command->allow_extras();
    for (const OptionInfo& option : option_infos())
      if (option.belongs_to(info.name)) add_option(*command, option);
  }
  std::reverse(words.begin(), words.end());  // as CLI11 wants them
  try {
    app.parse(words);
  } catch (const CLI::CallForHelp&) {
    return {.text = app.help()};
  } catch (const CLI::ParseError& error) {
    fail("{}", error.what());
  }
  if (app.count("--manual") > 0) return {.text = manual_page()};
  if (app.count("--completion") > 0) return {.text = bash_completion()};
  if (app.count("--version") > 0) return {.text = "lfa-design " LFA_VERSION "\n"};
  if (app.get_subcommands().empty()) fail("no command given; try `lfa-design --help`");

  const CLI::App& command = *app.get_subcommands().front();
  Invocation invocation{command.get_name()};
  for (const std::string& extra : command.remaining()) {
    if (!extra.starts_with("--"))
      fail(
          "unexpected '{}'; a value needs its option before it, such as --operator, and quotes if it has "
          "spaces",
          excerpt(extra));
    Arguments(invocation.command, {{extra.substr(2, extra.find('=') - 2), {}}});  // names the unknown option
  }
  for (const CLI::Option* option : command.get_options())
    if (option->count() > 0) invocation.values[option->get_single_name()] = option->results();
  return invocation;
}

}  // namespace lfa::detail
