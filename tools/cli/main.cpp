#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <mutex>
#include <new>

#include "api/commands.hpp"
#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "tools/cli/parse.hpp"

namespace {

using namespace lfa::detail;

constexpr int done = 0;
constexpr int answer_is_no = 1;
constexpr int bad_input = 2;
constexpr int internal_error = 3;
constexpr int interrupted = 130;

std::atomic<bool> stop_requested = false;

/// The first Ctrl-C asks the work to stop; a second one ends the process.
void request_stop(int signal) {
  stop_requested = true;
  std::signal(signal, SIG_DFL);
}

void print(const std::string& text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() || std::fflush(stdout) != 0)
    fail("cannot write to stdout: {}", std::strerror(errno));
}

/// One line of progress on a terminal, which is cleared at the end.
class StatusLine {
 public:
  StatusLine() = default;
  StatusLine(const StatusLine&) = delete;
  StatusLine& operator=(const StatusLine&) = delete;
  ~StatusLine() {
    if (used_) std::fputs("\r\033[K", stderr);
  }

  Progress progress() {
    if (isatty(STDERR_FILENO) == 0) return {};
    return [this](const std::string& text) {
      const std::lock_guard lock(guard_);
      used_ = true;
      std::fprintf(stderr, "\r\033[K%.70s", text.c_str());
    };
  }

 private:
  std::mutex guard_;
  bool used_ = false;
};

int run(const std::vector<std::string>& words) {
  const Invocation invocation = parse_command_line(words);
  if (invocation.command.empty()) {
    print(invocation.text);
    return done;
  }
  std::signal(SIGINT, request_stop);
  // A probe has processes and files to clear away.
  for (const int signal : {SIGTERM, SIGHUP})
    if (invocation.command == "probe") std::signal(signal, request_stop);
  std::signal(SIGXFSZ, SIG_IGN);  // so that a file size limit is an error like a full disk
  const InterruptScope scope([] { return stop_requested.load(); });
  const Outcome outcome =
      run_command(invocation.command, {invocation.command, invocation.values}, StatusLine().progress());
  print(outcome.printed);
  for (const std::string& note : outcome.document.notes) std::fprintf(stderr, "note: %s\n", note.c_str());
  return outcome.interrupted ? interrupted : (outcome.document.answer_is_no ? answer_is_no : done);
}

int complain(const char* message, int status) {
  std::fprintf(stderr, "error: %s\n", message);
  return status;
}

}  // namespace

int main(int count, char** words) {
  try {
    return run({words + 1, words + count});
  } catch (const lfa::NoSolution& error) {
    return complain(error.what(), answer_is_no);
  } catch (const lfa::InputError& error) {
    return complain(error.what(), bad_input);
  } catch (const Interrupted&) {
    return complain("interrupted", interrupted);
  } catch (const std::bad_alloc&) {
    return complain("not enough memory for this problem", bad_input);
  } catch (const std::exception& error) {
    return complain((std::string("internal: ") + error.what()).c_str(), internal_error);
  }
}
