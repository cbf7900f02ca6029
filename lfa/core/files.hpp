#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <string>

#include "lfa/core/limits.hpp"

namespace lfa::detail {

/// True for anything that can be opened by this name, pipes included.
bool path_exists(const std::string& path);

/// The bytes of a file, or of standard input for "-".
std::string read_file(const std::string& path, std::size_t most_bytes = limits::file_bytes);

/// Records the files that this thread reads while it lives, so that no output replaces one of them. It keeps
/// what came from a pipe, for two options that name the same one.
class InputLog {
 public:
  InputLog();
  InputLog(const InputLog&) = delete;
  InputLog& operator=(const InputLog&) = delete;
  ~InputLog();

  void require_untouched(const std::string& output) const;

 private:
  friend std::string read_file(const std::string& path, std::size_t most_bytes);

  std::map<std::string, std::optional<std::string>> inputs_;
  InputLog* outer_;
};

}  // namespace lfa::detail
