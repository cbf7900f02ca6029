#include "lfa/gallery/operators.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/input/rounding.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"

namespace lfa::detail {
namespace {

/// -∂²/∂x², for any axis.
Stencil second(int dimension, int axis, const Mesh& h) {
  return power(h[axis], -2) * along_axis(dimension, axis, -1, {-1, 2, -1});
}

Stencil laplace(int dimension, const Mesh& h, const Variables& /*unused*/) {
  Stencil result(dimension);
  for (int axis = 0; axis < dimension; ++axis) result = result + second(dimension, axis, h);
  return result;
}

Stencil finite_elements(int dimension, const Mesh& h, const Variables& /*unused*/) {
  Stencil result(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    Stencil term = second(dimension, axis, h);
    for (int other = 0; other < dimension; ++other)
      if (other != axis) term = Rational(1, 6) * along_axis(dimension, other, -1, {1, 4, 1}) * term;
    result = result + term;
  }
  return Rational(dimension == 2 ? 3 : 1) * result;
}

Stencil mehrstellen(int dimension, const Mesh& h, const Variables& unused) {
  Stencil result = laplace(dimension, h, unused);
  for (int a = 0; a < dimension; ++a)
    for (int b = 0; b < a; ++b)
      result = result - (h[a] * h[a] + h[b] * h[b]) / 12 * second(dimension, a, h) * second(dimension, b, h);
  return result;
}

Stencil anisotropic(int dimension, const Mesh& h, const Variables& v) {
  const Stencil result = laplace(dimension, h, v) + (v.at("eps") - 1) * second(dimension, 0, h);
  return dimension == 3 ? result + (v.at("epsy") - 1) * second(dimension, 1, h) : result;
}

Stencil rotated(int /*dimension*/, const Mesh& h, const Variables& v) {
  // Rounding to 15 places keeps the values at multiples of 15 degrees exact where they are rational.
  const auto rounded = [](double x) { return Rational(std::lround(x * 1e15), 1000000000000000L); };
  const Rational turns = v.at("angle") / 180;
  const double twice = 2 * pi * (turns - round_down(turns + Rational(1, 2))).to_double();
  const Rational mean = (v.at("eps") + 1) / 2;
  const Rational half_gap = (v.at("eps") - 1) / 2;
  const Rational along = half_gap * rounded(std::cos(twice));
  const Stencil mixed =
      1 / (4 * h[0] * h[1]) * along_axis(2, 0, -1, {-1, 0, 1}) * along_axis(2, 1, -1, {-1, 0, 1});
  return (mean + along) * second(2, 0, h) + (mean - along) * second(2, 1, h) -
         2 * half_gap * rounded(std::sin(twice)) * mixed;
}

Stencil shifted(int dimension, const Mesh& h, const Variables& v) {
  return laplace(dimension, h, v) + v.at("sigma") * Stencil::identity(dimension);
}

Stencil upwind(int /*dimension*/, const Mesh& h, const Variables& v) {
  Stencil result = v.at("eps") * laplace(2, h, v);
  for (int axis = 0; axis < 2; ++axis) {
    const Rational& speed = v.at(axis == 0 ? "bx" : "by");
    result = result + speed / h[axis] * along_axis(2, axis, speed.sign() > 0 ? -1 : 0, {-1, 1});
  }
  return result;
}

Stencil biharmonic(int dimension, const Mesh& h, const Variables& v) {
  return laplace(dimension, h, v) * laplace(dimension, h, v);
}

Discretization named_discretization(const NamedChoice& choice) {
  const NamedOperator& entry =
      named_operators()[find_name("operator", choice.name, names_of(named_operators()))];
  choice.require_keys(entry.parameters);
  Discretization result;
  result.dimension = entry.dimension;
  result.at = [&entry](const Mesh& mesh, const Variables& variables) {
    return entry.build(entry.dimension, mesh, variables);
  };
  if (entry.parameters.empty()) return result;
  for (const auto& [name, fallback] : parse_choice(":" + entry.parameters).parameters) {
    result.parameters.insert(name);
    read_value_or_range(name, choice.get(name, fallback), result.defaults, result.ranges);
  }
  return result;
}

}  // namespace

const std::vector<NamedOperator>& named_operators() {
  static const std::vector<NamedOperator> operators{
      {"laplace1d", 1, "", "-u_xx, 3 points", laplace},
      {"laplace2d", 2, "", "-Δ, 5 points", laplace},
      {"laplace3d", 3, "", "-Δ, 7 points", laplace},
      {"fem2d", 2, "", "-3Δ by bilinear elements: 8, and eight times -1", finite_elements},
      {"fem3d", 3, "", "-Δ by trilinear elements: (32, 0, -2, -1)/12", finite_elements},
      {"mehrstellen2d", 2, "", "-Δ, compact: (20, -4, -1)/6", mehrstellen},
      {"mehrstellen3d", 3, "", "-Δ, compact: (24, -2, -1)/6", mehrstellen},
      {"anisotropic2d", 2, "eps=0.1", "-eps u_xx - u_yy", anisotropic},
      {"anisotropic3d", 3, "eps=0.1,epsy=1", "-eps u_xx - epsy u_yy - u_zz", anisotropic},
      {"rotated2d", 2, "eps=0.1,angle=45",
       "anisotropic2d turned anticlockwise; angle in degrees, or radians with pi", rotated},
      {"shifted2d", 2, "sigma=1", "-Δ + sigma", shifted},
      {"shifted3d", 3, "sigma=1", "-Δ + sigma", shifted},
      {"upwind2d", 2, "eps=1,bx=1,by=1", "-eps Δ + bx u_x + by u_y, first-order upwind", upwind},
      {"biharmonic2d", 2, "", "Δ², 13 points", biharmonic}};
  return operators;
}

bool is_named_operator(const std::string& text) {
  return std::any_of(named_operators().begin(), named_operators().end(), [&](const NamedOperator& entry) {
    return same_name(entry.name, text.substr(0, text.find(':')));
  });
}

bool is_mesh_name(const std::string& name) {
  return name == "h" || name == "hx" || name == "hy" || name == "hz";
}

Variables with_mesh(Variables variables, const Mesh& mesh) {
  variables["h"] = variables["hx"] = mesh[0];
  variables["hy"] = mesh[1];
  variables["hz"] = mesh[2];
  return variables;
}

void read_value_or_range(const std::string& name, const std::string& text, Variables& values,
                         std::map<std::string, Range>& ranges) {
  const auto read = [&](const std::string& part) {
    // With pi standing for 180, radians come out as exact degrees.
    return read_number(name, part, name == "angle" ? Variables{{"pi", 180}} : Variables{});
  };
  const auto ends = split(text, "..");
  if (ends.size() > 2) fail("{}: '{}' is neither a number nor a range LOW..HIGH", name, excerpt(text));
  const Range range{read(ends.front()), read(ends.back())};
  if (range.low > range.high) fail("{}: the range {} runs backwards", name, excerpt(text));
  values[name] = (range.low + range.high) / 2;
  if (range.low < range.high) ranges[name] = range;
}

Discretization text_discretization(const StencilText& text) {
  Discretization result;
  result.dimension = text.dimension;
  result.notes = text.notes;
  result.parameters = text.names();
  const bool uses_h = result.parameters.contains("h");
  result.uses_mesh = std::erase_if(result.parameters, is_mesh_name) > 0;
  result.per_axis = result.uses_mesh && !uses_h;
  result.at = [text, plain = !result.uses_mesh](const Mesh& mesh, const Variables& variables) {
    const Stencil stencil = text.evaluate(with_mesh(variables, mesh));
    return plain ? power(mesh[0], -differential_order(stencil).value.value_or(0)) * stencil : stencil;
  };
  return result;
}

Discretization read_discretization(const std::string& option, const std::string& value,
                                   const Method& method) {
  const Source source = open_source(option, value, names_of(named_operators()));
  if (source.choice) return named_discretization(*source.choice);
  ReadOptions options;
  for (const auto& [name, unused] : method.parameters) options.names.insert(name);
  StencilText text = parse_stencil(source.bytes, source.origin, options);
  settle_rounding(text, method.snap);
  return text_discretization(text);
}

}  // namespace lfa::detail
