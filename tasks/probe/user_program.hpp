#pragma once

#include <string>

#include "tasks/probe/subject.hpp"

namespace lfa::detail {

enum class ArrayFormat { npy, raw, raw_single, text };

struct UserProgram {
  /// Words as a shell would split them, with {u}, {f} and {out} for files, and {nx}, {ny} and {nz} for the
  /// sizes.
  std::string command;
  ArrayFormat arrays = ArrayFormat::npy;
  double seconds = 60;  // for one call
};

/// A step that starts the program, with no shell. Its files lie in a temporary folder that lasts as long as
/// the function, and no process that it starts outlives a call. A failure comes with the end of what it
/// printed.
StepFunction program_step(const UserProgram& program, int dimension, const Offset& size);

}  // namespace lfa::detail
