#pragma once

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace lfa::detail {

/// Runs body(0) ... body(count - 1) on the OpenMP threads, and passes on the exception of the lowest index.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& body);

/// Enough light work to be worth a task.
constexpr int range_length = 16384;

/// Runs work(begin, end) on ranges that cover 0 ≤ i < count. They do not depend on the number of threads.
template <class Index, class Work>
void for_ranges(Index count, const Work& work, Index length = range_length) {
  parallel_for((count + length - 1) / length, [&](std::size_t task) {
    const Index begin = static_cast<Index>(task) * length;
    work(begin, begin + std::min(count - begin, length));
  });
}

/// The same, and returns the results in their order.
template <class Index, class Work>
auto map_ranges(Index count, const Work& work, Index length = range_length) {
  std::vector<decltype(work(count, count))> results((count + length - 1) / length);
  for_ranges(
      count, [&](Index begin, Index end) { results[begin / length] = work(begin, end); }, length);
  return results;
}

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
