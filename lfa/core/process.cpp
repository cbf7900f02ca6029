#include "lfa/core/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <optional>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

class ChildProcess {
 public:
  explicit ChildProcess(std::vector<std::string> words) {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) fail("cannot make a pipe: {}", std::strerror(errno));
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO})
      posix_spawn_file_actions_adddup2(&files, ends[1], stream);
    posix_spawnattr_t settings;
    posix_spawnattr_init(&settings);
    sigset_t all;
    sigfillset(&all);
    posix_spawnattr_setsigdefault(&settings, &all);
    posix_spawnattr_setflags(&settings, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    std::vector<char*> arguments(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    const int cause = posix_spawnp(&id_, words[0].c_str(), &files, &settings, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&settings);
    close(ends[1]);
    output_ = ends[0];
    if (cause == 0) return;
    close(output_);
    fail("cannot start '{}': {}", words[0], std::strerror(cause));
  }
  ChildProcess(const ChildProcess&) = delete;
  ChildProcess& operator=(const ChildProcess&) = delete;
  /// Until it is waited for, no other group can get its number.
  ~ChildProcess() {
    kill(-id_, SIGKILL);
    kill(id_, SIGKILL);
    while (waitpid(id_, nullptr, 0) < 0 && errno == EINTR) {
    }
    close(output_);
  }

  /// Waits for output, and keeps its end. False if none came.
  bool read_into(std::string& text, int milliseconds) const {
    constexpr std::size_t kept = 4096;
    pollfd source{output_, POLLIN, 0};
    std::array<char, 16 * kept> bytes{};
    const ssize_t count = poll(&source, 1, milliseconds) > 0 ? read(output_, bytes.data(), bytes.size()) : -1;
    if (count == 0 && milliseconds > 0) usleep(200);  // it has closed its output, and will mostly exit now
    if (count <= 0) return false;
    text.append(bytes.data(), count);
    text.erase(0, text.size() - std::min(text.size(), kept));
    return true;
  }

  /// Empty while it runs.
  std::optional<std::string> failure() const {
    siginfo_t end{};
    if (waitid(P_PID, id_, &end, WEXITED | WNOHANG | WNOWAIT) != 0)
      return "";  // the host has taken its status
    if (end.si_pid == 0) return std::nullopt;
    if (end.si_code != CLD_EXITED)
      return fmt::format("is ended by signal {} ({})", end.si_status, strsignal(end.si_status));
    return end.si_status == 0 ? "" : fmt::format("exits with status {}", end.si_status);
  }

 private:
  pid_t id_ = 0;
  int output_ = -1;
};

}  // namespace

std::vector<std::string> command_words(const std::string& command) {
  std::vector<std::string> words;
  bool is_in_word = false;
  char quote = 0;
  for (std::size_t i = 0; i < command.size(); ++i) {
    const char c = command[i];
    if (quote == 0 && contains(" \t\n", {&c, 1})) {
      is_in_word = false;
      continue;
    }
    if (!std::exchange(is_in_word, true)) words.emplace_back();
    if (c == '\\' && quote != '\'' && i + 1 < command.size() &&
        (quote == 0 || contains("\"\\", {&command[i + 1], 1})))
      words.back() += command[++i];
    else if (quote == 0 ? c == '"' || c == '\'' : c == quote)
      quote = quote == 0 ? c : '\0';
    else
      words.back() += c;
  }
  if (quote != 0) fail("a quote is not closed in '{}'", excerpt(command));
  return words;
}

ProcessEnd run_process(const std::vector<std::string>& words, double seconds) {
  constexpr int patience = 10;  // milliseconds between looks at the process
  constexpr int last_reads = 64;
  const auto start = std::chrono::steady_clock::now();
  const ChildProcess child(words);
  ProcessEnd end;
  std::optional<std::string> failure;
  while (!(failure = child.failure())) {
    poll_interrupt();
    if (std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() > seconds)
      return {fmt::format("still runs after {:g} s", seconds), end.output};
    child.read_into(end.output, patience);
  }
  for (int count = 0; count < last_reads && child.read_into(end.output, 0);) ++count;
  end.failure = *failure;
  return end;
}

TemporaryFolder::TemporaryFolder() {
  std::error_code ignored;
  path_ = (std::filesystem::absolute(std::filesystem::temp_directory_path(ignored), ignored) /
           "lfa-design-XXXXXX")
              .string();
  if (mkdtemp(path_.data()) == nullptr)
    fail("cannot make the temporary folder {}: {}", path_, std::strerror(errno));
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

}  // namespace lfa::detail
