#include "lfa/core/text.hpp"
#include "lfa/matrices/formats.hpp"

namespace lfa::detail {
namespace {

/// Its second line counts the cards, and its third starts with a type such as RUA.
bool is_harwell_boeing(std::string_view start) {
  const std::vector<std::string> lines = split(start.substr(0, 400), "\n");
  if (lines.size() < 4 || lines[2].size() < 20 || !trim(lines[3]).starts_with('(')) return false;
  const std::string type = lowercase(lines[2].substr(0, 4));
  return contains("rcpi", {&type[0], 1}) && contains("suhzr", {&type[1], 1}) &&
         contains("ae", {&type[2], 1}) && type[3] == ' ';
}

}  // namespace

std::optional<std::string> conversion_advice(std::string_view start) {
  using namespace std::string_view_literals;
  constexpr std::size_t tar_magic = 257;
  if (start.starts_with("MATLAB 5.0 MAT-file"))
    return "a MATLAB .mat file; convert it with scipy.io.mmwrite(\"A.mtx\", scipy.io.loadmat(FILE)[\"A\"])";
  if (start.starts_with("MATLAB 7.3 MAT-file") || start.starts_with("\x89HDF"))
    return "an HDF5 or MATLAB 7.3 file; write the matrix as triplets, in MATLAB with [i, j, v] = find(A); "
           "writematrix([i j v], \"A.txt\")";
  if (is_harwell_boeing(start))
    return "a Harwell–Boeing file; convert it with scipy.io.mmwrite(\"A.mtx\", scipy.io.hb_read(FILE))";
  if (start.size() > tar_magic && start.substr(tar_magic).starts_with("ustar"))
    return "a tar archive; unpack it with tar xf, and give the .mtx file in it";
  if (start.starts_with("BZh") && start.substr(3).find("1AY&SY") == 1)
    return "a bzip2 file; unpack it with bunzip2";
  if (start.starts_with("\xFD"
                        "7zXZ\0"sv))
    return "an xz file; unpack it with unxz";
  if (start.starts_with("\x28\xB5\x2F\xFD")) return "a Zstandard file; unpack it with unzstd";
  return std::nullopt;
}

}  // namespace lfa::detail
