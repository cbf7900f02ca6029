#include "lfa/input/read_field.hpp"

#include <muParser.h>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/lattice.hpp"
#include "lfa/core/memory.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/matrix_file.hpp"
#include "lfa/notations/decode.hpp"

namespace lfa::detail {
namespace {

/// The parser would take `x=0` as an assignment, and `0<x<1` as a comparison of a truth value with 1.
void refuse_misleading(const std::string& option, const std::string& text) {
  std::vector<bool> has_comparison{false};  // for each open bracket
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (c == '(') has_comparison.push_back(false);
    if (c == ')' && has_comparison.size() > 1) has_comparison.pop_back();
    if (contains("&|?:,", {&c, 1})) has_comparison.back() = false;
    if (!contains("<>=!", {&c, 1})) continue;
    const bool with_equals = text[i + 1] == '=';
    if (c == '=' && !with_equals)
      fail("{}: '{}' has a single '='; write == to compare, and leave out a left-hand side", option,
           excerpt(text));
    if (has_comparison.back())
      fail("{}: '{}' chains two comparisons; write 0<x && x<1 for 0<x<1, or put each in brackets", option,
           excerpt(text));
    has_comparison.back() = true;
    i += with_equals ? 1 : 0;
  }
}

/// A file that is called like a formula, such as x or 1, is not meant.
bool names_a_file(const std::string& text) {
  const std::string ending = lowercase(text.substr(std::min(text.rfind('.'), text.size())));
  if (!ending.empty() && contains(".npy .mtx .txt .dat .csv .bin .gz .m ", ending + " ")) return true;
  return path_exists(text) &&
         std::ranges::count_if(text, is_letter) > (text == "pi" ? 2 : (contains("xyzh", text) ? 1 : 0));
}

struct Formula {
  std::array<double, 3> position{};
  mu::Parser parser;
};

}  // namespace

Field read_field(const std::string& option, const std::string& text, int dimension,
                 const Variables& variables) {
  Field field{option, text};
  if (const std::string path = first_rank_file(text); names_a_file(path)) {
    const std::string bytes =
        with_other_ranks(read_file(path, static_cast<std::size_t>(available_memory() / 4)), path);
    field.array = std::make_shared<const Array>(parse_data(bytes, path));
    return field;
  }
  if (text.size() > limits::expression_length)
    fail("{}: longer than the limit of {} characters", option, limits::expression_length);
  const std::vector<std::string> parts = split(text, ";");
  for (const std::string& part : parts) refuse_misleading(option, part);
  field.formulas = static_cast<int>(parts.size());
  field.formula = [=](double h, int component, int face) -> PointFunction {
    const auto formula = std::make_shared<Formula>();
    try {
      for (int axis = 0; axis < dimension; ++axis)
        formula->parser.DefineVar(std::string(1, "xyz"[axis]), &formula->position[axis]);
      for (int axis = 0; axis < dimension && option == "--flux"; ++axis)
        formula->parser.DefineConst({'n', "xyz"[axis]}, face / 2 == axis ? face % 2 * 2 - 1 : 0);
      formula->parser.DefineConst("pi", pi);
      formula->parser.DefineConst("h", h);
      for (const auto& [name, value] : variables) formula->parser.DefineConst(name, value.to_double());
      formula->parser.SetExpr(replace_all(plain_symbols(parts[component % parts.size()]), "**", "^"));
      formula->parser.Eval();
      if (formula->parser.GetNumResults() != 1)
        fail("{}: '{}' has a comma; write decimal points", option, excerpt(text));
    } catch (const mu::Parser::exception_type& error) {
      fail("{}: cannot read '{}' as a formula in {}: {}", option, excerpt(text),
           std::string("x, y, z").substr(0, 3 * dimension - 2), error.GetMsg());
    }
    return [formula](const Point& point) {
      formula->position = point;
      return formula->parser.Eval();
    };
  };
  for (int component = 0; component < field.formulas; ++component)
    field.formula(1, component, 0);  // a mistake shows now
  return field;
}

}  // namespace lfa::detail
