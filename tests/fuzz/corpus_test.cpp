#include <cstdint>
#include <filesystem>

#include "lfa/core/files.hpp"
#include "tests/support/catch.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size);

TEST_CASE("the fuzzer's seeds and findings, and all their beginnings, are read or refused", "[fuzz]") {
  for (const auto& file : std::filesystem::directory_iterator(LFA_SOURCE "/tests/fuzz/corpus")) {
    INFO(file.path().filename().string());
    const std::string bytes = lfa::detail::read_file(file.path().string());
    for (std::size_t cut = 0; cut <= bytes.size(); cut += 1 + cut / 16)
      CHECK_NOTHROW(
          LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size() - cut));
  }
}
