#pragma once

#include <cstddef>
#include <functional>

namespace lfa::detail {

/// Runs body(0) ... body(count - 1) on the OpenMP threads, and passes on the exception of the lowest index.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

int thread_count();
void set_thread_count(int threads);

/// Thrown out of long computations when the caller has asked them to stop.
struct Interrupted {};

/// While this lives, long computations on this thread ask `should_stop` from time to time.
class InterruptScope {
 public:
  explicit InterruptScope(std::function<bool()> should_stop);
  InterruptScope(const InterruptScope&) = delete;
  InterruptScope& operator=(const InterruptScope&) = delete;
  ~InterruptScope();

 private:
  std::function<bool()> outer_;
};

void poll_interrupt();

}  // namespace lfa::detail
