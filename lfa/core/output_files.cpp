#include "lfa/core/output_files.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <filesystem>
#include <list>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

using Path = std::filesystem::path;

[[noreturn]] void cannot_write(const std::string& path, int cause = errno) {
  fail("cannot write {}: {}", path, std::strerror(cause));
}

Path folder_of(const Path& path) { return path.parent_path() / "."; }

/// Where a name leads: to one of this process's descriptors, or to a path that is no link and may not exist.
struct Destination {
  Path path;
  int descriptor = -1;
  struct stat status {};
  bool exists = false;

  explicit Destination(const std::string& name) : path(name) {
    if (contains(name, {"\0", 1})) cannot_write(name, EINVAL);
    std::error_code ignored;
    for (int links = 0;; ++links) {
      const std::string last = path.filename().string();
      if (!last.empty() && last.size() < 9 && std::all_of(last.begin(), last.end(), is_digit) &&
          std::filesystem::equivalent(folder_of(path), "/dev/fd", ignored)) {
        descriptor = std::stoi(last);
        return;
      }
      if (!std::filesystem::is_symlink(path, ignored)) break;
      if (links == 40) cannot_write(name, ELOOP);
      path = path.parent_path() / std::filesystem::read_symlink(path, ignored);
    }
    exists = stat(path.c_str(), &status) == 0;
    if (!exists && errno != ENOENT) cannot_write(name);
  }
};

/// An output that is under way. A regular file is written beside its place and renamed; where that would
/// change more than its content, it is held in memory and then written over the old one, once there is room.
class Draft {
 public:
  explicit Draft(const std::string& name) : name_(name), to_(name) {
    if (to_.descriptor >= 0) {
      file_ = fcntl(to_.descriptor, F_DUPFD_CLOEXEC, 0);
    } else if (!to_.exists || (S_ISREG(to_.status.st_mode) && to_.status.st_nlink == 1)) {
      open_beside();
    }
    if (file_ < 0 && to_.exists) {
      file_ = open(to_.path.c_str(), O_WRONLY | O_CLOEXEC);
      in_place_ = S_ISREG(to_.status.st_mode);
    }
    if (file_ < 0) cannot_write(name_);
  }
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft() { discard(); }

  void append(std::string_view bytes) {
    if (in_place_)
      held_.append(bytes);
    else
      write_out(bytes);
  }

  /// Does all that can still fail for want of room.
  void secure() {
    if (!in_place_) return close_file();
    if (rlimit limit{}; getrlimit(RLIMIT_FSIZE, &limit) == 0 && held_.size() > limit.rlim_cur)
      cannot_write(name_, EFBIG);
    const auto size = static_cast<off_t>(held_.size());
    if (size > to_.status.st_size && fallocate(file_, FALLOC_FL_KEEP_SIZE, 0, size) != 0 &&
        errno != EOPNOTSUPP)
      cannot_write(name_);
  }

  void publish() {
    if (in_place_) {
      write_out(held_);
      if (ftruncate(file_, static_cast<off_t>(held_.size())) != 0) cannot_write(name_);
      close_file();
    } else if (!beside_.empty()) {
      if (std::rename(beside_.c_str(), to_.path.c_str()) != 0) cannot_write(name_);
      beside_.clear();
    }
  }

 private:
  void open_beside() {
    static std::atomic<unsigned> count = 0;
    do {
      beside_ = folder_of(to_.path) / fmt::format(".lfa-design-{}-{}.part", getpid(), count++);
      file_ = open(beside_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file_ < 0 && errno == EEXIST);
    if (file_ < 0)
      beside_.clear();
    else if (to_.exists && (fchown(file_, to_.status.st_uid, to_.status.st_gid) != 0 ||
                            fchmod(file_, to_.status.st_mode & 07777) != 0))
      discard();
  }

  void write_out(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ssize_t written = write(file_, bytes.data(), bytes.size());
      if (written < 0 && errno != EINTR) cannot_write(name_);
      bytes.remove_prefix(std::max<ssize_t>(written, 0));
    }
  }

  void close_file() {
    if (close(std::exchange(file_, -1)) != 0) cannot_write(name_);
  }

  void discard() {
    if (file_ >= 0) close(std::exchange(file_, -1));
    if (!beside_.empty()) unlink(std::exchange(beside_, {}).c_str());
  }

  std::string name_;
  Destination to_;
  int file_ = -1;
  Path beside_;
  bool in_place_ = false;
  std::string held_;
};

}  // namespace

void write_file(const std::string& path, const std::function<void(const ByteSink&)>& produce) {
  Draft draft(path);
  produce([&](std::string_view bytes) { draft.append(bytes); });
  draft.secure();
  draft.publish();
}

void write_file(const std::string& path, std::string_view content) { write_files({{path, content}}); }

void write_files(const std::map<std::string, std::string_view>& contents) {
  std::list<Draft> drafts;
  for (const auto& [path, content] : contents) {
    drafts.emplace_back(path).append(content);
    drafts.back().secure();
  }
  for (Draft& draft : drafts) draft.publish();
}

void require_writable(const std::string& path) {
  const Destination to(path);
  if (to.descriptor >= 0) {
    const int mode = fcntl(to.descriptor, F_GETFL);
    if (mode < 0 || (mode & O_ACCMODE) == O_RDONLY) cannot_write(path, EBADF);
    return;
  }
  if (to.exists && S_ISDIR(to.status.st_mode)) fail("cannot write {}: it is a folder", path);
  if (access((to.exists ? to.path : folder_of(to.path)).c_str(), W_OK) != 0) cannot_write(path);
}

void make_folder(const std::string& path) {
  std::error_code problem;
  std::filesystem::create_directories(path, problem);
  if (problem) fail("cannot create the folder {}: {}", path, problem.message());
  if (access(path.c_str(), W_OK) != 0) cannot_write(path);
}

}  // namespace lfa::detail
