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

/// The bytes of a file, or of standard input for "-". Standard input and pipes can be read repeatedly.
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

using ByteSink = std::function<void(std::string_view)>;

/// Writes beside `path` and renames, so a failure leaves an earlier file as it was.
void write_file(const std::string& path, const std::function<void(const ByteSink&)>& produce);
void write_file(const std::string& path, std::string_view content);

/// Replaces no file until all are written.
void write_files(const std::map<std::string, std::string_view>& contents);

/// Fails now if `path` could not be written later, so that no work is lost.
void require_writable(const std::string& path);
void make_folder(const std::string& path);

}  // namespace lfa::detail
