#pragma once

#include <map>
#include <string>
#include <vector>

namespace lfa::detail {

/// A command with its options, or else a text to print: the help, the version, the manual or the completion.
struct Invocation {
  std::string command;
  std::map<std::string, std::vector<std::string>> values;
  std::string text;
};

Invocation parse_command_line(std::vector<std::string> words);

std::string manual_page();
std::string bash_completion();

}  // namespace lfa::detail
