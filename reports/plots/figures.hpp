#pragma once

#include "reports/plots/figure.hpp"
#include "reports/result_json.hpp"

namespace lfa::detail {

/// |S̃(θ)| with the low frequencies and the worst points marked; slices in 3D.
Figure smoothing_figure(const Level& level);
Figure cycle_figure(const Hierarchy& hierarchy);
/// μ and ρ against ω, around the ω that the hierarchy has.
Figure weight_figure(const Hierarchy& hierarchy, double omega);
Figure spectrum_figure(const Hierarchy& hierarchy);
/// The signed error of a stencil smoother against Ã(θ), between the lines ±μ.
Figure equioscillation_figure(const Level& level, const Stencil& smoother);
Figure cost_figure(const ExploreResult& result);
Figure sweep_figure(const SweepResult& result);
Figure rate_figure(const VerifyResult& result);

/// An empty plot of residuals, and a run added to it with the slope of its prediction, if there is one.
Figure history_figure(const std::string& name, const std::string& title);
void add_history(Figure& figure, const std::string& label, const Convergence& run,
                 std::optional<double> predicted);

}  // namespace lfa::detail
