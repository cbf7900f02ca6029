#pragma once

#include <vector>

namespace lfa::detail {

/// Brings memory into the second-level cache a little at a time. The kernels call `step` as they go, so that
/// their arithmetic hides the latency; in bursts, the requests would block the loads that the arithmetic
/// needs.
class Fetcher {
 public:
  struct Span {
    const char* begin = nullptr;
    const char* end = nullptr;
  };

  Fetcher() = default;
  /// The spans must outlive this.
  explicit Fetcher(const std::vector<Span>& spans) : next_(spans.data()), last_(next_ + spans.size()) {}

  /// Asks for the next two cache lines.
  void step() {
    if (now_.begin < now_.end) {
      __builtin_prefetch(now_.begin, 0, 2);
      __builtin_prefetch(now_.begin + 64, 0, 2);
      now_.begin += 128;
    } else if (next_ != last_) {
      now_ = *next_++;
    }
  }

 private:
  Span now_;
  const Span* next_ = nullptr;
  const Span* last_ = nullptr;
};

}  // namespace lfa::detail
