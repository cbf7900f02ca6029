#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "lfa/core/limits.hpp"

namespace lfa::detail {

/// True for anything that can be opened by this name, pipes included.
bool path_exists(const std::string& path);

/// The bytes of a file, or of standard input for "-".
std::string read_file(const std::string& path, std::size_t most_bytes = limits::file_bytes);

/// The same, where the limit depends on how the file starts.
using ByteLimit = std::function<std::size_t(std::string_view start)>;
std::string read_file(const std::string& path, const ByteLimit& limit);

/// The first bytes of a regular file; none of anything else, so that a pipe keeps them.
std::string file_start(const std::string& path);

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
  friend std::string read_file(const std::string& path, const ByteLimit& limit);

  std::map<std::string, std::optional<std::string>> inputs_;
  InputLog* outer_;
};

}  // namespace lfa::detail
