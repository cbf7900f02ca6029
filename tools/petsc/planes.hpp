#pragma once

#include <span>
#include <vector>

#include "lfa/core/memory.hpp"

namespace lfa::detail {

/// One number for each point that a rank owns or has as a ghost.
using Plane = std::span<double>;

/// Owns planes of zeros. It takes several at a time, so that they fill huge pages: on small ones, the page
/// faults take much of the set-up.
class PlaneStore {
 public:
  explicit PlaneStore(std::size_t size = 0) : size_(size) {}

  Plane take() {
    constexpr std::size_t at_a_time = 12;
    const std::size_t place = taken_++ % at_a_time;
    if (place == 0) buffers_.emplace_back(at_a_time * size_);
    return {buffers_.back().data() + place * size_, size_};
  }

 private:
  std::size_t size_;
  std::size_t taken_ = 0;
  std::vector<Buffer> buffers_;
};

}  // namespace lfa::detail
