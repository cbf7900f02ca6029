#pragma once

#include "lfa/fourier/search.hpp"
#include "mg/walls/diffusion.hpp"
#include "optimize/tuning.hpp"

/// What a coefficient that varies means for the method.
namespace lfa::detail {

/// The intervals that the problem's arrays for its coefficient and its domain ask for in this kind of box, if
/// it has any.
std::optional<Offset> coefficient_intervals(const Problem& problem, const Box& box);

/// The problem's coefficient and domain in a box; null if it has none. Fails, with the place, on a value
/// that is negative or not finite.
std::shared_ptr<const Diffusion> sample_coefficient(const Problem& problem, const Box& box);

/// The constant problem in which each axis has the geometric mean of its k, and σ is 0.
Problem typical_problem(Problem problem, const Diffusion& diffusion);
/// The one that smoothers are made for. Where the ratios of the axes vary, it couples all axes alike: a
/// stencil that is carried over from there converges at any ratio, and one from an anisotropic problem does
/// not.
Problem reference_problem(Problem problem, const Diffusion& diffusion);

/// True if a ratio of the axes' coefficients changes by more than this factor from place to place.
bool ratios_vary(const Diffusion& diffusion, double factor);

/// A method as it acts around one place, if the coefficient there held everywhere.
struct Frozen {
  Point place{};
  std::vector<double> k;  // for each axis
  Hierarchy hierarchy;
  Peak convergence;
  int row = -1;  // of a matrix, in place of k
};

/// A place, and what makes a problem the constant one of that place.
struct FrozenPlace {
  Frozen where;
  std::function<void(Problem&)> freeze;
};

/// Those where a ratio of the axes' k, or their size beside σ, is extreme.
std::vector<FrozenPlace> frozen_places(const Diffusion& diffusion, const Box& box);
/// The extreme rows of a matrix; none if its rows repeat.
std::vector<FrozenPlace> frozen_places(const Problem& problem);
/// `method` is tuned for `reference`, and its stencils are carried over as in the solver.
Hierarchy frozen_at(const FrozenPlace& place, Problem reference, const TunedMethod& method);
Frozen worst_frozen(const std::vector<FrozenPlace>& places, const Problem& reference,
                    const TunedMethod& method);
inline Frozen worst_frozen_row(const Problem& problem, const TunedMethod& method) {
  return worst_frozen(frozen_places(problem), problem, method);
}
/// The largest ratio of k between two cells that share a face.
double largest_jump(const Diffusion& diffusion);

}  // namespace lfa::detail
