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

[[noreturn]] void cannot_write(const std::string& path) {
  fail("cannot write {}: {}", path, std::strerror(errno));
}

void write_stream(const std::string& target, const std::string& name,
                  const std::function<void(const ByteSink&)>& produce) {
  File file(std::fopen(target.c_str(), "wb"), std::fclose);
  if (!file) cannot_write(name);
  produce([&](std::string_view bytes) {
    if (std::fwrite(bytes.data(), 1, bytes.size(), file.get()) != bytes.size()) cannot_write(name);
  });
  if (std::fclose(file.release()) != 0) cannot_write(name);
}

/// A file under a temporary name, which is removed unless it is published.
class Draft {
 public:
  explicit Draft(const std::string& path) : name_(path), target_(path) {
    std::error_code ignored;
    status_ = fs::status(path, ignored);
    if (fs::is_regular_file(status_)) target_ = fs::canonical(path).string();
    // A device or a pipe must not be replaced by a file.
    draft_ = fs::exists(status_) && !fs::is_regular_file(status_)
                 ? target_
                 : fmt::format("{}.{}.part", target_, getpid());
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() {
    if (draft_ != target_) std::remove(draft_.c_str());
  }

  void write(const std::function<void(const ByteSink&)>& produce) const {
    write_stream(draft_, name_, produce);
  }

  void publish() const {
    if (draft_ == target_) return;
    std::error_code ignored;
    if (fs::exists(status_)) fs::permissions(draft_, status_.permissions(), ignored);
    if (std::rename(draft_.c_str(), target_.c_str()) != 0) cannot_write(name_);
  }

 private:
  std::string name_;
  std::string target_;
  std::string draft_;
  fs::file_status status_;
};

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
  static std::map<std::string, std::string> streams;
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

void write_file(const std::string& path, const std::function<void(const ByteSink&)>& produce) {
  Draft draft(path);
  draft.write(produce);
  draft.publish();
}

void write_file(const std::string& path, std::string_view content) { write_files({{path, content}}); }

void write_files(const std::map<std::string, std::string_view>& contents) {
  std::list<Draft> drafts;
  for (const auto& file : contents)
    drafts.emplace_back(file.first).write([&](const ByteSink& sink) { sink(file.second); });
  for (Draft& draft : drafts) draft.publish();
}

void require_writable(const std::string& path) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) fail("cannot write {}: it is a folder", path);
  const fs::path folder = fs::path(path).parent_path();
  const std::string probe = path_exists(path) ? path : (folder / ".").string();
  if (access(probe.c_str(), W_OK) != 0) cannot_write(path);
}

void make_folder(const std::string& path) {
  std::error_code problem;
  fs::create_directories(path, problem);
  if (problem) fail("cannot create the folder {}: {}", path, problem.message());
  if (access(path.c_str(), W_OK) != 0) cannot_write(path);
}

}  // namespace lfa::detail
