#include "lfa/core/files.hpp"

#include <unistd.h>

#include <sys/stat.h>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

constexpr std::size_t start_bytes = std::size_t{1} << 16;  // enough to tell a format by

thread_local InputLog* current_log = nullptr;

std::string read_stream(std::FILE* stream, const std::string& name, const ByteLimit& limit) {
  std::string block(start_bytes, '\0');
  std::string content(block, 0, std::fread(block.data(), 1, block.size(), stream));
  const std::size_t most_bytes = limit(content);
  const auto make_room = [&](std::size_t size) {
    if (size > most_bytes) fail("{}: larger than the limit of {} MiB", name, most_bytes >> 20);
    if (size <= content.capacity()) return;
    if (size > limits::file_bytes) require_memory(2.0 * static_cast<double>(size), name);
    reserve_large(content, size);
  };
  struct stat status {};
  make_room(fstat(fileno(stream), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size : content.size());
  while (const std::size_t got = std::fread(block.data(), 1, block.size(), stream)) {
    make_room(content.size() + got);
    content.append(block, 0, got);
  }
  if (std::ferror(stream) != 0) fail("cannot read {}: {}", name, std::strerror(errno));
  return content;
}

std::string read_whole(const std::string& path, const ByteLimit& limit) {
  if (path == "-") return read_stream(stdin, "stdin", limit);
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), std::fclose);
  if (!file) fail("cannot read {}: {}", path, std::strerror(errno));
  return read_stream(file.get(), path, limit);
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
  return read_file(path, [most_bytes](std::string_view) { return most_bytes; });
}

std::string read_file(const std::string& path, const ByteLimit& limit) {
  if (current_log == nullptr) return read_whole(path, limit);
  std::optional<std::string>& kept = current_log->inputs_[path];
  std::error_code ignored;
  if (path != "-" && std::filesystem::is_regular_file(path, ignored)) return read_whole(path, limit);
  if (!kept) kept = read_whole(path, limit);
  return *kept;
}

std::string file_start(const std::string& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return "";
  std::string start(start_bytes, '\0');
  start.resize(std::ifstream(path, std::ios::binary).read(start.data(), start_bytes).gcount());
  return start;
}

}  // namespace lfa::detail
