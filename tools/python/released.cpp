#include <unistd.h>

#include <atomic>
#include <thread>

#include "tools/python/binding.hpp"

namespace lfa::detail {
namespace {

std::atomic<bool> exiting = false;
std::atomic<int> working_threads = 0;  // but for the main one

bool is_main_thread() {
  const py::module_ threading = py::module_::import("threading");
  return threading.attr("get_ident")().equal(threading.attr("main_thread")().attr("ident"));
}

/// If Python ends the thread while it waits for the GIL, it stays here until the process is gone.
void take_the_gil(PyThreadState* state) {
  struct Stay {
    bool ended = true;
    ~Stay() {
      while (ended) pause();
    }
  } stay;
  PyEval_RestoreThread(state);
  stay.ended = false;
}

}  // namespace

Released::Released() : on_main_thread_(is_main_thread()) {
  if (!on_main_thread_ && exiting) throw Interrupted{};
  if (!on_main_thread_) ++working_threads;
  state_ = PyEval_SaveThread();
}

Released::~Released() {
  if (!on_main_thread_) --working_threads;
  take_the_gil(state_);
}

bool Released::should_stop() {
  if (!on_main_thread_) return exiting;
  const auto now = std::chrono::steady_clock::now();
  if (signalled_ || now - last_poll_ < std::chrono::milliseconds(50)) return signalled_;
  last_poll_ = now;
  PyEval_RestoreThread(state_);
  signalled_ = PyErr_CheckSignals() != 0;
  state_ = PyEval_SaveThread();
  return signalled_;
}

void Released::end_all() {
  exiting = true;
  // A thread that waits for a pipe never looks up.
  for (int waits = 0; working_threads > 0 && waits < 1000; ++waits)
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
}

void Released::forget_other_threads() { working_threads = 0; }

}  // namespace lfa::detail
