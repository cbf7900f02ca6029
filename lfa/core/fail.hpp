#pragma once

#include <fmt/format.h>

#include <utility>

#include "lfa/core/error.hpp"

namespace lfa::detail {

template <class... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

/// Runs `work`, and puts `place` in front of any complaint about the input.
template <class Work>
auto at_place(const std::string& place, Work work) {
  try {
    return work();
  } catch (const InputError& error) {
    throw InputError(place + ": " + error.what());
  }
}

}  // namespace lfa::detail
