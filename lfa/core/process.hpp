#pragma once

#include <string>
#include <vector>

namespace lfa::detail {

/// Splits at spaces, but not inside quotes or after a backslash. Nothing is expanded.
std::vector<std::string> command_words(const std::string& command);

struct ProcessEnd {
  std::string failure;  // "exits with status 3"; empty after status 0
  std::string output;   // the end of what it wrote to stdout and stderr
};

/// Runs a program with no input, in a process group of its own, which is ended whatever happens. Fails if it
/// cannot be started.
ProcessEnd run_process(const std::vector<std::string>& words, double seconds);

/// A new folder for temporary files, which is removed with all that it holds.
class TemporaryFolder {
 public:
  TemporaryFolder();
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder();

  const std::string& path() const { return path_; }

 private:
  std::string path_;
};

}  // namespace lfa::detail
