#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "api/effects.hpp"
#include "lfa/core/sampling.hpp"
#include "lfa/input/method.hpp"

/// The options of all commands, described once for the command line, the manual page, the shell
/// completion and Python.
namespace lfa::detail {

struct OptionInfo {
  enum class Kind { value, flag, repeated, optional_value, positional };

  /// No option can be listed without a rule for when it has no effect.
  OptionInfo(const char* its_name, const char* its_value, const char* its_help, std::string its_commands,
             IdleRule rule, Kind its_kind = Kind::value)
      : name(its_name),
        value(its_value),
        help(its_help),
        commands(std::move(its_commands)),
        idle_when(rule),
        kind(its_kind) {}

  std::string name;
  std::string value;  // its name in the help, or the choices with | between them
  std::string help;
  std::string commands;  // separated by spaces
  IdleRule idle_when;
  Kind kind;

  bool belongs_to(const std::string& command) const;
};

const std::vector<OptionInfo>& option_infos();

/// The values of the options that were given, by name. A flag has no value.
class Arguments {
 public:
  /// Fails on an option that the command does not have.
  Arguments(const std::string& command, std::map<std::string, std::vector<std::string>> values);

  const std::string& command() const { return command_; }
  bool has(const std::string& name) const { return values_.contains(name); }
  std::string text(const std::string& name) const;
  std::vector<std::string> all(const std::string& name) const;
  std::optional<int> integer(const std::string& name, int least, int most) const;
  std::optional<double> number(const std::string& name) const;

  /// An example stands in for a missing operator.
  Method method() const;
  Sampling sampling() const;

 private:
  std::string command_;
  std::map<std::string, std::vector<std::string>> values_;
};

}  // namespace lfa::detail
