#include "mg/grid/setup_kernels.hpp"

#include <random>

#include "lfa/numerics/targets.hpp"
// That chooses the instruction sets.
#include <hwy/targets.h>

#include "tests/support/catch.hpp"

namespace lfa::detail {
namespace {

TEST_CASE("every instruction set spreads the rows of a matrix over arrays", "[mg]") {
  const std::size_t count = GENERATE(2, 5, 7, 27);
  const std::size_t rows = GENERATE(8, 13, 254);
  std::mt19937 random(rows);
  std::vector<double> values(count * rows + 1);
  for (double& value : values) value = static_cast<double>(random() % 7) - 3;
  std::vector<std::vector<double>> expected(count + 1, std::vector<double>(rows + 1));
  for (std::size_t k = 0; k < count * rows; ++k)
    expected[count][k / count] += expected[k % count][k / count] = values[k];
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    INFO(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    std::vector<std::vector<double>> found(count + 1, std::vector<double>(rows + 1));
    std::vector<double*> arrays(count);
    for (std::size_t t = 0; t < count; ++t) arrays[t] = found[t].data();
    spread(arrays.data(), found[count].data(), 1e-12, values.data(), static_cast<int>(count),
           static_cast<int>(rows));
    CHECK(found == expected);
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace lfa::detail
