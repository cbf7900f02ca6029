#include "lfa/operator.hpp"
#include "tools/python/binding.hpp"

namespace lfa::detail {

void bind_algebra(py::module_& module) {
  py::class_<Grid>(module, "Grid", "An infinite grid, and the fields that live on it.")
      .def(py::init([](int dimension, const std::vector<std::string>& fields) {
             return Grid{dimension, {1, 1, 1}, fields};
           }),
           py::arg("dimension") = 2, py::arg("fields") = Grid{}.fields)
      .def_readonly("dimension", &Grid::dimension)
      .def_readonly("spacing", &Grid::spacing)
      .def_readonly("fields", &Grid::fields)
      .def(
          "coarsened",
          [](const Grid& grid, const py::object& factors) { return grid.coarsened(py::str(factors)); },
          py::arg("coarsening") = 2);

  py::class_<Operator>(module, "Operator")
      .def(py::init<const std::string&, const Grid&>())
      .def("input", &Operator::input)
      .def("output", &Operator::output)
      .def("plus", [](const Operator& a, const Operator& b) { return a + b; })
      .def("times", [](const Operator& a, const Operator& b) { return a * b; })
      .def("scaled", [](const Operator& a, double factor) { return factor * a; })
      .def("power", [](const Operator& a, int exponent) { return lfa::power(a, exponent); })
      .def("inverse", &inverse)
      .def("adjoint", &adjoint)
      .def("diagonal", &diagonal)
      .def("lower", &lower)
      .def("upper", &upper)
      .def("component", &component)
      .def("smoother", &smoother)
      .def("spectral_radius",
           [](const Operator& a, int samples, double shift) {
             return released([&] { return spectral_radius(a, {samples, shift}); });
           })
      .def("spectral_norm",
           [](const Operator& a, int samples, double shift) {
             return released([&] { return spectral_norm(a, {samples, shift}); });
           })
      .def("smoothing_factor",
           [](const Operator& a, const std::string& coarsening, int samples, double shift) {
             return released([&] { return smoothing_factor(a, coarsening, {samples, shift}); });
           })
      .def("symbols", [](const Operator& a, const std::vector<Frequency>& frequencies) {
        const Symbols result = released([&] { return symbols(a, frequencies); });
        return py::make_tuple(result.rows, result.columns,
                              as_bytes(result.values.data(), result.values.size()));
      });

  module.def("identity", &identity);
  module.def("red", &red);
  module.def("black", &black);
  module.def("block", &block);
  module.def("periodic", &periodic);
  module.def("interpolation", &interpolation);
  module.def("restriction", &restriction);
}

}  // namespace lfa::detail
