#pragma once

#include <optional>
#include <span>

#include "lfa/fourier/landscape.hpp"
#include "lfa/fourier/symbol.hpp"
#include "lfa/model/hierarchy.hpp"
#include "lfa/numerics/matrix.hpp"

/// The factors of a method. Each takes the fast path where the structure allows it, else the general one.
namespace lfa::detail {

enum class Measure { radius, norm, real_part };  // the last is the largest Re λ

/// One base frequency of each set of harmonics, with these symmetries and conjugation.
Region base_box(int dimension, const Offset& period, const Group& group);

/// ρ(Q Sᵛ)^(1/ν) for the ν sweeps of a level, with Q the projection on the high frequencies.
Landscape smoothing_landscape(const Level& level);
/// ρ or ‖·‖₂ of the error operator of one cycle. Symmetries that are `known` may save a search for them.
Landscape cycle_landscape(const Hierarchy& hierarchy, Measure measure = Measure::radius,
                          const Group& known = {});

/// The landscape of a cycle, for each factor on the weights of the levels that `is_weighted` marks.
std::function<Landscape(double)> weighted_cycle_landscapes(const Hierarchy& hierarchy,
                                                           const std::vector<bool>& is_weighted);

/// ρ of an operator such as M A, which is made from the level's own.
Landscape iteration_landscape(const Operator& op, const Level& level);

/// The general path, for any square operator.
Landscape operator_landscape(const Operator& op, Measure measure, std::vector<double> parameters = {});
Landscape high_frequency_landscape(const Operator& op, const Offset& coarsening, int sweeps = 1);

/// The fast path's view of any scalar function on the high frequencies, of about the given trigonometric
/// degree.
Landscape scalar_high_landscape(FrequencyFunction height, int dimension, const Offset& coarsening,
                                const Group& group, int degree);

/// Moves a sampled base frequency to its worst harmonic, and into [0, π] where symmetry allows.
Peak smoothing_peak(const Level& level, const Sampling& sampling);

struct Interval {
  double low;
  double high;
};
/// The range of the real part of a symbol on the high frequencies; on all for a zero `coarsening`.
Interval real_range(const Stencil& stencil, const Offset& coarsening);

/// The range of the real parts of an operator's eigenvalues. An end within rounding of zero is zero.
Interval real_spectrum(const Operator& op, const Sampling& sampling);

/// min |Ã| on the high frequencies over max |Ã|, with the determinant for a system, and where the minimum is.
/// Empty for varying coefficients.
std::optional<Peak> h_ellipticity(const SystemStencil& op, const Offset& coarsening);

}  // namespace lfa::detail
