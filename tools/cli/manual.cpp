#include <fmt/format.h>

#include "api/commands.hpp"
#include "lfa/core/text.hpp"
#include "lfa/gallery/operators.hpp"
#include "lfa/gallery/transfers.hpp"
#include "lfa/input/read_smoother.hpp"
#include "tools/cli/parse.hpp"

namespace lfa::detail {
namespace {

std::string roff(const std::string& text) { return replace_all(text, "-", "\\-"); }

std::string value_words(const OptionInfo& option) {
  if (contains(option.value, "|")) return replace_all(option.value, "|", " ");
  if (option.name == "operator") return join(names_of(named_operators()), " ");
  if (option.name.ends_with("smoother")) return join(names_of(named_smoothers()), " ");
  if (option.name == "interpolation" || option.name == "restriction")
    return join(names_of(named_transfers()), " ");
  return option.name == "omega" ? "opt opt-two-grid" : "";
}

}  // namespace

std::string manual_page() {
  std::string page =
      ".TH LFA\\-DESIGN 1 \"\" \"lfa-design " LFA_VERSION
      "\"\n.SH NAME\nlfa\\-design \\- local Fourier analysis and smoother design for multigrid\n"
      ".SH SYNOPSIS\n.B lfa\\-design\n.I COMMAND\n.RI [ OPTIONS ]\n.SH COMMANDS\n";
  for (const CommandInfo& command : command_infos())
    page += fmt::format(".TP\n.B {}\n{}\n.br\nExample: lfa\\-design {}\n", command.name,
                        roff(command.summary), roff(command.example));
  page += ".SH OPTIONS\n";
  for (const OptionInfo& option : option_infos())
    page += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}.\n.br\nIn: {}.\n",
                        option.kind == OptionInfo::Kind::positional ? "" : roff("--" + option.name),
                        roff(option.value), roff(option.help), replace_all(option.commands, " ", ", "));
  return page +
         ".SH EXIT STATUS\n0 if done; 1 if it ran and the answer is no; 2 for bad input or usage; 130 if "
         "interrupted.\n"
         ".SH SEE ALSO\nThe full manual is in share/doc/lfa\\-design, under the prefix of the "
         "installation.\n";
}

std::string bash_completion() {
  std::string values;
  std::string options;
  for (const OptionInfo& option : option_infos())
    if (!value_words(option).empty())
      values += fmt::format("    --{}) words='{}' ;;\n", option.name, value_words(option));
  for (const CommandInfo& command : command_infos()) {
    std::string names = "--help";
    for (const OptionInfo& option : option_infos())
      if (option.belongs_to(command.name) && option.kind != OptionInfo::Kind::positional)
        names += " --" + option.name;
    options += fmt::format("      {}) words='{}' ;;\n", command.name, names);
  }
  return fmt::format(R"sh(_lfa_design() {{
  local current=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[COMP_CWORD - 1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then
    words='{} --help --version'
  elif [[ $current == -* ]]; then
    case ${{COMP_WORDS[1]}} in
{}    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}}
complete -o default -F _lfa_design lfa-design
)sh",
                     values, join(names_of(command_infos()), " "), options);
}

}  // namespace lfa::detail
