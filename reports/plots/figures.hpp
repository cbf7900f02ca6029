#pragma once

#include "lfa/model/hierarchy.hpp"
#include "reports/plots/figure.hpp"

namespace lfa::detail {

Figure::Series level_line(const std::string& label, double from, double to, double y, int colour = -1);

/// |S̃(θ)| with the low frequencies and the worst points marked; slices in 3D.
Figure smoothing_figure(const Level& level);
Figure cycle_figure(const Hierarchy& whole);
/// μ and ρ against ω, around the ω that the hierarchy has.
Figure weight_figure(const Hierarchy& whole, double omega);
Figure spectrum_figure(const Hierarchy& whole);
/// The signed error of a stencil smoother against Ã(θ), between the lines ±μ.
Figure equioscillation_figure(const Level& level, const Stencil& smoother);

}  // namespace lfa::detail
