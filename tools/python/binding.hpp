#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {

namespace py = pybind11;

/// A stretch of work without the GIL.
///
/// Python ends a daemon thread that asks for the GIL during shutdown by unwinding its stack, which C++ and
/// OpenMP do not survive, and then destroys what the work still uses. So only the main thread asks for it
/// along the way, and `end_all` stops the others first.
class Released {
 public:
  Released();
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;
  ~Released();

  /// True once Ctrl-C has raised its exception, or the interpreter is about to exit.
  bool should_stop();
  bool was_signalled() const { return signalled_; }
  /// For `atexit`.
  static void end_all();
  static void forget_other_threads();

 private:
  bool on_main_thread_;
  bool signalled_ = false;
  std::chrono::steady_clock::time_point last_poll_ = std::chrono::steady_clock::now();
  PyThreadState* state_;
};

/// Runs `work` without the GIL, and lets Ctrl-C end it with KeyboardInterrupt.
template <class Work>
auto released(const Work& work) {
  try {
    Released stretch;
    const InterruptScope scope([&] { return stretch.should_stop(); });
    auto result = work();
    if (!stretch.was_signalled()) return result;
  } catch (const Interrupted&) {
  }
  if (PyErr_Occurred() == nullptr) PyErr_SetNone(PyExc_SystemExit);
  throw py::error_already_set();
}

/// Arrays cross as bytes, which NumPy wraps. That keeps the module independent of NumPy's binary interface.
template <class T>
py::bytearray as_bytes(const T* values, std::size_t count) {
  return {reinterpret_cast<const char*>(values), count * sizeof(T)};
}

void bind_algebra(py::module_& module);

}  // namespace lfa::detail
