// Feeds the same bytes to every reader. Anything but a result or an InputError is a finding.
#include <cstdint>

#include "lfa/core/error.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/design_file.hpp"
#include "lfa/input/method_file.hpp"
#include "lfa/input/source.hpp"
#include "lfa/matrices/formats.hpp"
#include "lfa/matrices/matrix_file.hpp"
#include "lfa/notations/equation_text.hpp"
#include "lfa/notations/npy.hpp"
#include "lfa/notations/rounding.hpp"
#include "lfa/structure/matrix_operator.hpp"
#include "optimize/check/theorem.hpp"

namespace {

template <class Read>
void attempt(const Read& read) {
  try {
    read();
  } catch (const lfa::InputError&) {
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace lfa::detail;
  const std::string bytes(reinterpret_cast<const char*>(data), size);
  attempt([&] {
    StencilText text = parse_stencil(bytes, "fuzz");
    settle_rounding(text, size % 2 == 0);
    text.evaluate({{"h", 1}});
  });
  attempt([&] { parse_npy(bytes); });
  attempt([&] { parse_choice(bytes); });
  attempt([&] { parse_equation(bytes); });
  attempt([&] { parse_table(bytes, "fuzz"); });
  attempt([&] { parse_data(bytes, "fuzz"); });
  attempt([&] { parse_entry_list(bytes, "fuzz"); });
  is_matrix_file(bytes);
  attempt([&] {
    MatrixInput input{parse_matrix(bytes, "fuzz").matrix};
    if (input.matrix.rows != input.matrix.columns) return;
    // Half the matrices lie on points, five to a row.
    for (int row = 0; size % 2 == 0 && row < input.matrix.rows && input.matrix.rows > 5; ++row) {
      const int line = row / 5;
      input.points.push_back({1.0 * (row % 5), 1.0 * line, 0});
    }
    input.point_dimension = 2;
    matrix_operator(std::move(input));
  });
  attempt([&] { read_design_file(bytes, "fuzz"); });
  attempt([&] { check_proof(bytes, "fuzz", 2000000); });
  attempt([&] {
    lfa::Method method;
    const Discretization op = read_method_file(bytes, "fuzz", method).discretization;
    op.at({1, 1, 1}, op.defaults);
  });
  return 0;
}
