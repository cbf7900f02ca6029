#pragma once

#include "api/session.hpp"
#include "mg/options.hpp"

namespace lfa::detail {

struct CommandInfo {
  std::string name;
  std::string summary;
  std::string example;
  Outcome (*run)(const Session&);
};

const std::vector<CommandInfo>& command_infos();

/// Runs a command and writes its files.
Outcome run_command(const std::string& command, const Arguments& arguments, const Progress& progress = {},
                    Pictures pictures = Pictures::if_plotted, const StepFunction& step = {});

/// Moves FMG from the method's cycle to the options.
SolverOptions solver_options(const Arguments& arguments, Method& method);

}  // namespace lfa::detail
