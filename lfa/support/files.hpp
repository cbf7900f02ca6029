#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "lfa/support/limits.hpp"

namespace lfa::detail {

/// True for anything that can be opened by this name, pipes included.
bool path_exists(const std::string& path);

/// The bytes of a file, or of standard input for "-". While an InputLog lives, standard input and pipes can
/// be read repeatedly.
std::string read_file(const std::string& path, std::size_t most_bytes = limits::file_bytes);

/// Records the files that are read while it lives, so that no output replaces one of them.
class InputLog {
 public:
  InputLog();
  InputLog(const InputLog&) = delete;
  InputLog& operator=(const InputLog&) = delete;
  ~InputLog();

  void require_untouched(const std::string& output) const;

 private:
  std::set<std::string> paths_;
};

}  // namespace lfa::detail
