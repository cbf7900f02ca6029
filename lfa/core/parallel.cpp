#include "lfa/core/parallel.hpp"

#include <omp.h>
#include <pthread.h>

#include <atomic>
#include <exception>
#include <mutex>
#include <utility>

namespace lfa::detail {
namespace {
thread_local std::function<bool()> stop_requested;

#ifndef KMP_VERSION_MAJOR
// A child of fork() would wait for GNU OpenMP's threads, which it does not have. So they are ended before a
// fork, and both processes start new ones. LLVM's run time does this itself.
[[maybe_unused]] const int fork_handler =
    pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
#endif

}  // namespace

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body) {
  if (count == 1) return body(0);
  std::exception_ptr failure;
  std::atomic<std::size_t> failed_at = count;
  std::mutex guard;
#pragma omp parallel for schedule(dynamic) if (!omp_in_parallel())
  for (std::size_t i = 0; i < count; ++i) {
    if (i > failed_at) continue;
    try {
      poll_interrupt();
      body(i);
    } catch (...) {
      const std::lock_guard lock(guard);
      if (i < failed_at) {
        failed_at = i;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

int thread_count() { return omp_in_parallel() != 0 ? 1 : omp_get_max_threads(); }
void set_thread_count(int threads) { omp_set_num_threads(threads); }

InterruptScope::InterruptScope(std::function<bool()> should_stop)
    : outer_(std::exchange(stop_requested, std::move(should_stop))) {}

InterruptScope::~InterruptScope() { stop_requested = std::move(outer_); }

void poll_interrupt() {
  if (stop_requested && stop_requested()) throw Interrupted{};
}

}  // namespace lfa::detail
