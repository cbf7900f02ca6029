#include "lfa/support/files.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <list>
#include <memory>
#include <mutex>

#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

namespace fs = std::filesystem;
using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

std::mutex guard;
std::map<std::string, std::string> streams;
std::set<std::set<std::string>*> open_logs;

std::string read_stream(std::FILE* stream, const std::string& name, std::size_t most_bytes) {
  std::string content;
  std::string block(std::size_t{1} << 16, '\0');
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), stream)) {
    content.append(block, 0, got);
    if (content.size() > most_bytes) fail("{}: larger than the limit of {} MiB", name, most_bytes >> 20);
  }
  if (std::ferror(stream) != 0) fail("cannot read {}: {}", name, std::strerror(errno));
  return content;
}

}  // namespace

bool path_exists(const std::string& path) {
  return !contains(path, {"\0", 1}) && access(path.c_str(), F_OK) == 0;
}

InputLog::InputLog() {
  const std::lock_guard lock(guard);
  open_logs.insert(&paths_);
}

InputLog::~InputLog() {
  const std::lock_guard lock(guard);
  open_logs.erase(&paths_);
  for (const std::string& path : paths_) streams.erase(path);
}

void InputLog::require_untouched(const std::string& output) const {
  const std::lock_guard lock(guard);
  std::error_code ignored;
  for (const std::string& input : paths_)
    if (fs::is_regular_file(output, ignored) &&
        fs::equivalent(output, input == "-" ? "/dev/stdin" : input, ignored))
      fail("{} is an input of this command, so it will not be overwritten", output);
}

std::string read_file(const std::string& path, std::size_t most_bytes) {
  const std::lock_guard lock(guard);
  for (std::set<std::string>* log : open_logs) log->insert(path);
  if (const auto seen = streams.find(path); seen != streams.end()) return seen->second;
  if (path == "-") return streams[path] = read_stream(stdin, "stdin", most_bytes);
  const File file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) fail("cannot read {}: {}", path, std::strerror(errno));
  std::string content = read_stream(file.get(), path, most_bytes);
  if (!fs::is_regular_file(path)) streams[path] = content;
  return content;
}

}  // namespace lfa::detail
