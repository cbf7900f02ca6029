#include <pthread.h>
#include <unistd.h>

#include <cstring>
#include <mutex>

#include "api/commands.hpp"
#include "api/lfa_design.hpp"
#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/input/words.hpp"
#include "mg/grid/direct_solver.hpp"
#include "tools/python/binding.hpp"

namespace lfa::detail {
namespace {

using Options = std::map<std::string, std::vector<std::string>>;

py::str text_of(const std::string& text) {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), static_cast<Py_ssize_t>(text.size()), "replace"));
}

py::dict figure_data(const std::function<Figure()>& make) {
  using namespace pybind11::literals;
  const Figure figure = released(make);
  py::list series;
  for (const Figure::Series& one : figure.series)
    series.append(py::dict("label"_a = text_of(one.label), "colour"_a = one.colour, "points"_a = one.points,
                           "panel"_a = one.panel,
                           "style"_a = std::array{"line", "dashed", "joined_points", "points", "dots",
                                                  "marks"}[static_cast<std::size_t>(one.style)]));
  py::list maps;
  for (const Figure::Map& map : figure.maps)
    maps.append(py::dict("title"_a = map.title, "size"_a = map.size, "values"_a = map.values));
  return py::dict(
      "title"_a = text_of(figure.title), "labels"_a = py::make_tuple(text_of(figure.x_label), figure.y_label),
      "ranges"_a = py::make_tuple(figure.x, figure.y), "logs"_a = py::make_tuple(figure.log_x, figure.log_y),
      "categories"_a = figure.categories, "series"_a = series, "maps"_a = maps);
}

/// `step` takes the bytes of u and f, and returns those of the new u.
StepFunction python_step(const py::object& step) {
  if (step.is_none()) return {};
  return [&step](std::span<double> u, std::span<const double> f) {
    const py::gil_scoped_acquire gil;
    const auto bytes = step(as_bytes(u.data(), u.size()), as_bytes(f.data(), f.size())).cast<std::string>();
    std::memcpy(u.data(), bytes.data(), std::min(bytes.size(), u.size_bytes()));
  };
}

py::dict run(const std::string& command, const Options& options, const py::object& step) {
  const Outcome outcome = released([&, own_step = python_step(step)] {
    return run_command(command, {command, options}, {}, Pictures::always, own_step);
  });
  py::dict result;
  result["json"] = text_of(outcome.document.json);
  result["text"] = text_of(outcome.printed);
  result["html"] = text_of(render(outcome.document, Format::html));
  result["latex"] = text_of(render(outcome.document, Format::latex));
  if (outcome.picture)
    result["figure"] = py::cpp_function([make = outcome.picture] { return figure_data(make); });
  result["shape"] = outcome.shape;
  result["solution"] = as_bytes(outcome.solution.data(), outcome.solution.size());
  return result;
}

/// A mutex that a forked child finds open, whichever of the parent's threads held it.
class ForkSafeMutex {
 public:
  /// Needs the GIL.
  std::mutex& in_this_process() {
    // The parent's mutex may be locked, so a new one is made in its place, and it is never destroyed.
    if (std::exchange(process_, getpid()) != getpid()) std::construct_at(mutex_.get());
    return *mutex_;
  }

 private:
  pid_t process_ = getpid();
  std::unique_ptr<std::mutex> mutex_ = std::make_unique<std::mutex>();
};

/// Python's threads may share a solver, which runs one call at a time.
struct SharedSolver {
  Solver solver;
  ForkSafeMutex guard;

  template <class Call>
  auto on_arrays(const py::buffer& in, const py::buffer& out, const Call& call) {
    const py::buffer_info source = in.request();
    const py::buffer_info target = out.request(true);
    for (const py::buffer_info* array : {&source, &target})
      if (!contains(" d =d @d <d ", " " + array->format + " ") || array->ndim != 1 ||
          array->strides[0] != sizeof(double))
        fail("the arrays must be flat, contiguous float64");
    std::mutex& mutex = guard.in_this_process();
    return released([&] {
      const std::lock_guard lock(mutex);
      return call(std::span(static_cast<const double*>(source.ptr), source.size),
                  std::span(static_cast<double*>(target.ptr), target.size));
    });
  }
};

SharedSolver make_solver(const Options& options) {
  return released([&] {
    const Arguments arguments("solve", options);
    Method method = arguments.method();
    const SolverOptions settings = solver_options(arguments, method);
    return SharedSolver{Solver(method, settings)};
  });
}

Stencil read_stencil(const std::string& text) {
  const InputLog inputs;
  return scalar_operator(read_problem({.op = text}), "a Stencil");
}

py::tuple matrix_entries(const Stencil& stencil, const std::string& n, bool periodic) {
  const int dimension = stencil.dimension();
  const Shape shape{dimension, streamed(read_intervals("n", n, dimension), dimension), periodic};
  if (shape.unknowns() > 2e9) fail("a matrix of {:.3g} rows is too large", shape.unknowns());
  require_memory(4.0 * sizeof(MatrixEntry) * shape.unknowns() * static_cast<double>(stencil.entries().size()),
                 "the matrix");
  const std::vector<MatrixEntry> entries = released([&] { return stencil_matrix(stencil, shape); });
  return py::make_tuple(static_cast<long>(shape.unknowns()), as_bytes(entries.data(), entries.size()));
}

void bind_stencil(py::module_& module) {
  py::class_<Stencil>(module, "Stencil")
      .def(py::init(&read_stencil))
      .def_property_readonly("dimension", &Stencil::dimension)
      .def("text", [](const Stencil& stencil) { return to_string(stencil); })
      .def("layout", [](const Stencil& stencil) { return layout(stencil, &Rational::to_string); })
      .def("matrix_entries", &matrix_entries)
      .def("entries", [](const Stencil& stencil) {
        std::vector<std::pair<Offset, std::string>> entries;
        for (const auto& [offset, value] : stencil.entries()) entries.emplace_back(offset, value.to_string());
        return entries;
      });
}

void bind_solver(py::module_& module) {
  py::class_<SharedSolver>(module, "Solver")
      .def(py::init(&make_solver))
      .def("shape", [](const SharedSolver& own) { return own.solver.shape(); })
      .def("unknowns",
           [](const SharedSolver& own) {
             const std::vector<char> marks = own.solver.unknowns();
             return as_bytes(marks.data(), marks.size());
           })
      .def("set_coefficient",
           [](SharedSolver& own, const py::buffer& k) {
             own.on_arrays(k, k, [&](auto in, auto) {
               own.solver.set_coefficient(in);
               return true;
             });
           })
      .def("solve",
           [](SharedSolver& own, const py::buffer& f, const py::buffer& u) {
             const Convergence run =
                 own.on_arrays(f, u, [&](auto in, auto out) { return own.solver.solve(in, out); });
             return py::make_tuple(run.converged, run.iterations, run.rate, run.residuals, run.obstacle);
           })
      .def("precondition", [](SharedSolver& own, const py::buffer& r, const py::buffer& z) {
        own.on_arrays(r, z, [&](auto in, auto out) {
          own.solver.precondition(in, out);
          return true;
        });
      });
}

}  // namespace
}  // namespace lfa::detail

// InputError is an invalid_argument, which pybind11 turns into ValueError.
PYBIND11_MODULE(_core, module) {
  module.attr("version") = LFA_VERSION;
  using lfa::detail::Released;
  pybind11::module_::import("atexit").attr("register")(pybind11::cpp_function(&Released::end_all));
  pthread_atfork(nullptr, nullptr, &Released::forget_other_threads);
  module.def("run", &lfa::detail::run, pybind11::arg("command"), pybind11::arg("options"),
             pybind11::arg("step") = pybind11::none());
  lfa::detail::bind_stencil(module);
  lfa::detail::bind_solver(module);
  lfa::detail::bind_algebra(module);
}
