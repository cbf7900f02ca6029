#include "tasks/probe/user_program.hpp"

#include <fmt/ranges.h>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <memory>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/output_files.hpp"
#include "lfa/core/process.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/npy.hpp"

namespace lfa::detail {
namespace {

template <class Real>
std::string raw_bytes(std::span<const double> values) {
  const std::vector<Real> own(values.begin(), values.end());
  return {reinterpret_cast<const char*>(own.data()), own.size() * sizeof(Real)};
}

template <class Real>
Values raw_values(const std::string& bytes, std::size_t count) {
  if (bytes.size() != count * sizeof(Real))
    fail("it has {} bytes, but {} values take {}{}", bytes.size(), count, count * sizeof(Real),
         bytes.size() == count * sizeof(Real) + 8 ? "; in Fortran, open it with access='stream'"
         : bytes.size() == count * sizeof(float)  ? "; for floats, give --arrays raw-single"
                                                  : "");
  std::vector<Real> own(count);
  std::memcpy(own.data(), bytes.data(), bytes.size());
  return {own.begin(), own.end()};
}

/// Numbers between spaces or commas. Fortran writes D for the exponent.
Values text_values(std::string text) {
  std::ranges::replace_if(
      text, [](char c) { return c == ',' || c == '\t' || c == '\r' || c == '\n'; }, ' ');
  std::ranges::replace_if(
      text, [](char c) { return c == 'd' || c == 'D'; }, 'e');
  Values values;
  for (std::size_t at = 0; (at = text.find_first_not_of(' ', at)) != std::string::npos;) {
    const std::size_t end = std::min(text.find(' ', at), text.size());
    // A number out of range is an underflow, since no linear step makes 1e308 of these inputs.
    const auto [stop, error] =
        std::from_chars(&text[at + (text[at] == '+' ? 1 : 0)], &text[end], values.emplace_back());
    if (stop != &text[end] || error == std::errc::invalid_argument)
      fail("value {} is no number: '{}'", values.size(), excerpt(text.substr(at, end - at)));
    if (error == std::errc::result_out_of_range &&
        text.substr(at + 1, end - at - 1).find('-') == std::string::npos)
      values.back() = HUGE_VAL;
    at = end;
  }
  return values;
}

std::string last_lines(const std::string& output) {
  constexpr std::size_t most = 12;
  std::string text = trim(output);
  std::ranges::replace_if(
      text, [](char c) { return c != '\n' && static_cast<unsigned char>(c) < ' '; }, ' ');
  if (text.empty()) return ". It printed nothing";
  std::vector<std::string> lines = split(text, "\n");
  lines.erase(lines.begin(), lines.end() - static_cast<long>(std::min(lines.size(), most)));
  return ". The end of what it printed:\n  " + join(lines, "\n  ");
}

class ProgramCalls {
 public:
  ProgramCalls(const UserProgram& program, int dimension, const Offset& size)
      : program_(program),
        words_(command_words(program.command)),
        shape_(size.rend() - dimension, size.rend()) {
    for (const char* name : {"{u}", "{f}", "{out}"})
      if (!contains(program.command, name))
        fail(
            "--run lacks {}; it must name the files of u, f and the new u, as in \"./mycode {{u}} {{f}} "
            "{{out}}\"",
            name);
    for (std::string& word : words_) {
      if (word == "<" || word == ">" || word == "|" || word == "&&" || word == ";")
        fail("--run is not given to a shell, so '{}' has no meaning in it; put the command in a script",
             word);
      for (int axis = 0; axis < 3; ++axis)
        word = replace_all(word, fmt::format("{{n{}}}", "xyz"[axis]), std::to_string(size[axis]));
      for (const std::string name : {"u", "f", "out"})
        word = replace_all(word, "{" + name + "}", path_of(name));
    }
  }

  void step(std::span<double> u, std::span<const double> f) {
    ++calls_;
    write_file(path_of("u"), bytes_of(u));
    write_file(path_of("f"), bytes_of(f));
    std::error_code ignored;
    std::filesystem::remove_all(path_of("out"), ignored);
    const ProcessEnd end = run_process(words_, program_.seconds);
    try {
      if (!end.failure.empty())
        fail("the program {}{}", end.failure,
             end.failure.starts_with("still") ? ", and was stopped; see --timeout" : "");
      if (!std::filesystem::is_regular_file(path_of("out"), ignored))
        fail("the program wrote no file {{out}}");
      std::ranges::copy(at_place("its output", [&] { return read_output(u.size()); }), u.begin());
    } catch (const InputError& error) {
      fail("call {} of '{}': {}{}", calls_, words_[0], error.what(), last_lines(end.output));
    }
  }

 private:
  std::string path_of(const std::string& name) const {
    return folder_.path() + "/" + name +
           std::array{".npy", ".bin", ".bin", ".txt"}[static_cast<std::size_t>(program_.arrays)];
  }

  std::string bytes_of(std::span<const double> values) const {
    if (program_.arrays == ArrayFormat::text) return fmt::format("{:.17e}\n", fmt::join(values, "\n"));
    if (program_.arrays == ArrayFormat::raw_single) return raw_bytes<float>(values);
    return (program_.arrays == ArrayFormat::npy ? npy_header(shape_) : "") + raw_bytes<double>(values);
  }

  Values read_output(std::size_t count) const {
    const std::string bytes = read_file(path_of("out"), 256 * count + 65536);
    Values values;
    if (program_.arrays == ArrayFormat::npy) {
      if (!is_npy(bytes)) fail("it is no .npy file; for raw doubles or text, give --arrays");
      Array array = parse_npy(bytes);
      std::erase(array.shape, 1);
      if ((array.shape != shape_ && array.shape != std::vector{count}) || array.has_imaginary_parts())
        fail("it must be real with the shape {}, not {}", shape_text(shape_), shape_text(array.shape));
      values = std::move(array.values);
    } else {
      values =
          program_.arrays == ArrayFormat::text
              ? text_values(bytes)
              : (program_.arrays == ArrayFormat::raw ? raw_values<double> : raw_values<float>)(bytes, count);
    }
    if (values.size() != count) fail("it has {} values, but there are {} unknowns", values.size(), count);
    if (const auto bad = std::ranges::find_if_not(values, [](double x) { return std::isfinite(x); });
        bad != values.end())
      fail("value {} of {} is {}", bad - values.begin() + 1, count, std::isnan(*bad) ? "NaN" : "infinite");
    return values;
  }

  UserProgram program_;
  TemporaryFolder folder_;
  std::vector<std::string> words_;
  std::vector<std::size_t> shape_;  // as NumPy lists it
  int calls_ = 0;
};

}  // namespace

StepFunction program_step(const UserProgram& program, int dimension, const Offset& size) {
  return [calls = std::make_shared<ProgramCalls>(program, dimension, size)](
             std::span<double> u, std::span<const double> f) { calls->step(u, f); };
}

}  // namespace lfa::detail
