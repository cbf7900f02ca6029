#include "lfa/core/files.hpp"

#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <memory>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

thread_local InputLog* current_log = nullptr;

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

std::string read_whole(const std::string& path, std::size_t most_bytes) {
  if (path == "-") return read_stream(stdin, "stdin", most_bytes);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) fail("cannot read {}: {}", path, std::strerror(errno));
  return read_stream(file.get(), path, most_bytes);
}

}  // namespace

bool path_exists(const std::string& path) {
  return !contains(path, {"\0", 1}) && access(path.c_str(), F_OK) == 0;
}

InputLog::InputLog() : outer_(std::exchange(current_log, this)) {}

InputLog::~InputLog() { current_log = outer_; }

void InputLog::require_untouched(const std::string& output) const {
  std::error_code ignored;
  for (const auto& [input, unused] : inputs_)
    if (std::filesystem::is_regular_file(output, ignored) &&
        std::filesystem::equivalent(output, input == "-" ? "/dev/stdin" : input, ignored))
      fail("{} is an input of this command, so it will not be overwritten", output);
}

std::string read_file(const std::string& path, std::size_t most_bytes) {
  if (current_log == nullptr) return read_whole(path, most_bytes);
  std::optional<std::string>& kept = current_log->inputs_[path];
  std::error_code ignored;
  if (path != "-" && std::filesystem::is_regular_file(path, ignored)) return read_whole(path, most_bytes);
  if (!kept) kept = read_whole(path, most_bytes);
  return *kept;
}

}  // namespace lfa::detail
