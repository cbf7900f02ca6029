#include "lfa/gallery/operators.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/gallery/elements.hpp"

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

Stencil diffusion(int dimension, const Mesh& h, const Variables& v) {
  Stencil result = v.at("sigma") * Stencil::identity(dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    const auto k = v.find({'k', "xyz"[axis]});
    result = result + (k == v.end() ? 1 : k->second) * second(dimension, axis, h);
  }
  return result;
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

auto scalar(Stencil (*build)(int, const Mesh&, const Variables&)) {
  return [build](Discretization& result) {
    result.is_diffusion = build == diffusion;
    result.at = [build, dimension = result.crystal.dimension](const Mesh& h, const Variables& v) {
      return build(dimension, h, v);
    };
  };
}

/// The degree fixes the unknowns, so it is no parameter that could be set or swept later.
auto elements(ElementKind kind) {
  return [kind](Discretization& result) {
    const Rational degree = result.defaults.contains("degree") ? result.defaults["degree"] : 1;
    if (!is_integer(degree) || magnitude(degree) > 1000 || result.ranges.contains("degree"))
      fail("the degree must be one whole number");
    result.defaults.erase("degree");
    result.parameters.erase("degree");
    set_elements(result, kind, static_cast<int>(degree.to_double()));
  };
}

void helmholtz(Discretization& result) {
  const int dimension = result.crystal.dimension;
  result.crystal = complex_crystal(result.crystal);
  result.at = [dimension](const Mesh& h, const Variables& v) {
    const Stencil shift = -power(v.at("k"), 2) * Stencil::identity(dimension);
    return real_form(laplace(dimension, h, v) + shift, v.at("beta") * shift);
  };
}

/// Each velocity lies on the faces across its axis, and the pressure in the centre.
void staggered_stokes(Discretization& result) {
  const int dimension = result.crystal.dimension;
  result.crystal.unknowns.clear();
  for (int k = 0; k <= dimension; ++k) {
    Unknown& unknown = result.crystal.unknowns.emplace_back(
        Unknown{{k < dimension ? "uvw"[k] : 'p'}, {}, k < dimension ? k : -1});
    for (int axis = 0; axis < dimension; ++axis) unknown.position[axis] = Rational(axis == k ? 0 : 1, 2);
  }
  result.at = [dimension](const Mesh& h, const Variables& v) {
    SystemStencil op(dimension, dimension + 1, dimension + 1);
    for (int axis = 0; axis < dimension; ++axis) {
      op.at({}, axis, axis) = laplace(dimension, h, v);
      op.at({}, axis, dimension) = 1 / h[axis] * along_axis(dimension, axis, -1, {-1, 1});
      op.at({}, dimension, axis) = transposed(op.at({}, axis, dimension));
    }
    return op;
  };
}

}  // namespace

const std::vector<NamedOperator>& named_operators() {
  static const std::vector<NamedOperator> operators{
      {"laplace1d", 1, "", "-u_xx, 3 points", scalar(laplace)},
      {"laplace2d", 2, "", "-Δ, 5 points", scalar(laplace)},
      {"laplace3d", 3, "", "-Δ, 7 points", scalar(laplace)},
      {"fem2d", 2, "", "-3Δ by bilinear elements: 8, and eight times -1", scalar(finite_elements)},
      {"fem3d", 3, "", "-Δ by trilinear elements: (32, 0, -2, -1)/12", scalar(finite_elements)},
      {"mehrstellen2d", 2, "", "-Δ, compact: (20, -4, -1)/6", scalar(mehrstellen)},
      {"mehrstellen3d", 3, "", "-Δ, compact: (24, -2, -1)/6", scalar(mehrstellen)},
      {"anisotropic2d", 2, "eps=0.1", "-eps u_xx - u_yy", scalar(anisotropic)},
      {"anisotropic3d", 3, "eps=0.1,epsy=1", "-eps u_xx - epsy u_yy - u_zz", scalar(anisotropic)},
      {"rotated2d", 2, "eps=0.1,angle=45",
       "anisotropic2d turned anticlockwise; angle in degrees, or radians with pi", scalar(rotated)},
      {"shifted2d", 2, "sigma=1", "-Δ + sigma", scalar(shifted)},
      {"shifted3d", 3, "sigma=1", "-Δ + sigma", scalar(shifted)},
      {"diffusion1d", 1, "sigma=0", "-(k u_x)_x + sigma u, with k from --coefficient", scalar(diffusion)},
      {"diffusion2d", 2, "sigma=0", "-div(k grad u) + sigma u, 5 points", scalar(diffusion)},
      {"diffusion3d", 3, "sigma=0", "-div(k grad u) + sigma u, 7 points", scalar(diffusion)},
      {"upwind2d", 2, "eps=1,bx=1,by=1", "-eps Δ + bx u_x + by u_y, first-order upwind", scalar(upwind)},
      {"biharmonic2d", 2, "", "Δ², 13 points", scalar(biharmonic)},
      {"helmholtz1d", 1, "k=1,beta=0.5", "-Δ - k² (1 + beta i)", helmholtz},
      {"helmholtz2d", 2, "k=1,beta=0.5", "-Δ - k² (1 + beta i)", helmholtz},
      {"helmholtz3d", 3, "k=1,beta=0.5", "-Δ - k² (1 + beta i)", helmholtz},
      {"stokes2d", 2, "", "Stokes on the staggered (MAC) grid", staggered_stokes},
      {"stokes3d", 3, "", "Stokes on the staggered (MAC) grid", staggered_stokes},
      {"lagrange1d", 1, "degree=2,eps=1,sigma=0", "-eps u_xx + sigma u by Q_p elements",
       elements(ElementKind::lagrange)},
      {"lagrange2d", 2, "degree=2,eps=1,sigma=0", "-eps u_xx - u_yy + sigma u by Q_p elements",
       elements(ElementKind::lagrange)},
      {"lagrange3d", 3, "degree=2,eps=1,sigma=0", "-eps u_xx - u_yy - u_zz + sigma u by Q_p elements",
       elements(ElementKind::lagrange)},
      {"mass1d", 1, "degree=2", "the mass matrix of Q_p", elements(ElementKind::mass)},
      {"mass2d", 2, "degree=2", "the mass matrix of Q_p", elements(ElementKind::mass)},
      {"mass3d", 3, "degree=2", "the mass matrix of Q_p", elements(ElementKind::mass)},
      {"elasticity2d", 2, "degree=2,lambda=1,mu=1", "linear elasticity by Q_p elements",
       elements(ElementKind::elasticity)},
      {"elasticity3d", 3, "degree=2,lambda=1,mu=1", "linear elasticity by Q_p elements",
       elements(ElementKind::elasticity)},
      {"taylor-hood2d", 2, "degree=2", "Stokes by Q_p velocities and Q_(p-1) pressures",
       elements(ElementKind::taylor_hood)},
      {"curlcurl2d", 2, "sigma=1", "curl curl + sigma by lowest-order edge elements",
       elements(ElementKind::curl_curl)},
      {"curlcurl3d", 3, "sigma=1", "curl curl + sigma by lowest-order edge elements",
       elements(ElementKind::curl_curl)}};
  return operators;
}

}  // namespace lfa::detail
