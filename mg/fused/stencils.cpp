#include "mg/fused/stencils.hpp"

#include <algorithm>

#include "mg/fused/grid.hpp"

namespace lfa::detail {
namespace {

std::vector<Offset> cross_offsets(int dimension) {
  std::vector<Offset> offsets(2 * dimension + 1);
  for (int i = 1; i <= 2 * dimension; ++i) offsets[i][(i - 1) / 2] = i % 2 == 1 ? -1 : 1;
  return offsets;
}

}  // namespace

template <class Real>
FusedStencil<Real> even_box_weights(const Stencil& stencil) {
  FusedStencil<Real> fused{Form::even_box};
  for (int i = 0; i < 8; ++i)
    fused.weights[i] = static_cast<Real>(stencil.at(point_in({2, 2, 2}, i)).to_double());
  return fused;
}

Form form_of(const Stencil& stencil, const Colouring& colour) {
  int steps = 0;
  for (const Offset& o : support(stencil))
    steps = std::max(steps, std::abs(o[0]) + std::abs(o[1]) + std::abs(o[2]));
  if (steps <= 1) return steps == 0 ? Form::point : Form::cross;
  return is_even_box(stencil) && colour.modulus == unit_box ? Form::even_box : Form::any;
}

template <class Real>
FusedStencil<Real> fused_stencil(const Stencil& stencil, const Shape& shape, const Colouring& colour) {
  FusedStencil<Real> fused{form_of(stencil, colour), plane_step(shape)};
  if (fused.form == Form::any) {
    for (const auto& [o, value] : stencil.entries())
      fused.taps.push_back({o[0], o[1] + o[2] * fused.plane_step, static_cast<Real>(value.to_double())});
    return fused;
  }
  const std::vector<Offset> offsets =
      fused.form == Form::even_box ? points_of({2, 2, 2}) : cross_offsets(shape.dimension);
  std::transform(offsets.begin(), offsets.end(), fused.weights.begin(),
                 [&](const Offset& offset) { return static_cast<Real>(stencil.at(offset).to_double()); });
  return fused;
}

CallerStencil caller_stencil(const Stencil& stencil, const Shape& shape) {
  CallerStencil caller{{}, form_of(stencil) == Form::cross};
  for (const Offset& offset : caller.is_cross ? cross_offsets(shape.dimension) : support(stencil))
    caller.taps.push_back({shape.index(streamed(offset, shape.dimension)), stencil.at(offset).to_double()});
  return caller;
}

std::array<Halves, 2> halves_of(const Colouring& colour) {
  std::array<Halves, 2> halves{};
  for (const Offset& point : points_of({2, 2, 2}))
    if (colour.contains(point)) halves[point[2]][point[1]] |= 1 << point[0];
  return halves;
}

template FusedStencil<float> fused_stencil(const Stencil&, const Shape&, const Colouring&);
template FusedStencil<double> fused_stencil(const Stencil&, const Shape&, const Colouring&);

template FusedStencil<float> even_box_weights(const Stencil&);
template FusedStencil<double> even_box_weights(const Stencil&);

}  // namespace lfa::detail
