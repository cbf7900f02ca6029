#pragma once

#include "lfa/model/hierarchy.hpp"
#include "mg/fused/kernels.hpp"
#include "mg/grid/shape.hpp"

/// Turns exact stencils and colours into what the kernels take.
namespace lfa::detail {

/// The fastest kernel for a stencil. That of a box takes whole rows, so it is not for a colour.
Form form_of(const Stencil& stencil, const Colouring& colour = {});

template <class Real>
FusedStencil<Real> fused_stencil(const Stencil& stencil, const Shape& shape, const Colouring& colour = {});
CallerStencil caller_stencil(const Stencil& stencil, const Shape& shape);

/// For the even and the odd planes.
std::array<Halves, 2> halves_of(const Colouring& colour);

/// In the form `even_box`, even where a cheaper one would do.
template <class Real>
FusedStencil<Real> even_box_weights(const Stencil& stencil);

}  // namespace lfa::detail
