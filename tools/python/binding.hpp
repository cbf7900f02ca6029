#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

#include "lfa/support/parallel.hpp"

namespace lfa::detail {

namespace py = pybind11;

/// Runs `work` without the GIL, and lets Ctrl-C end it with KeyboardInterrupt.
template <class Work>
auto released(const Work& work) {
  using Clock = std::chrono::steady_clock;
  bool signalled = false;
  Clock::time_point last = Clock::now();
  try {
    const py::gil_scoped_release release;
    const InterruptScope scope([&] {
      if (signalled || Clock::now() - last < std::chrono::milliseconds(50)) return signalled;
      last = Clock::now();
      const py::gil_scoped_acquire acquire;
      return signalled = PyErr_CheckSignals() != 0;
    });
    auto result = work();
    if (!signalled) return result;
  } catch (const Interrupted&) {
  }
  throw py::error_already_set();
}

/// Arrays cross as bytes, which NumPy wraps. That keeps the module independent of NumPy's binary interface.
template <class T>
py::bytearray as_bytes(const T* values, std::size_t count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

void bind_algebra(py::module_& module);

}  // namespace lfa::detail
