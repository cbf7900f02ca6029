#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "mg/multigrid.hpp"
#include "mg/options.hpp"

namespace lfa::detail {

/// Cycles, or preconditioned conjugate gradients, until the tolerance is met or cannot be.
/// Fails with the place of a value that is not finite.
Convergence iterate(Multigrid& multigrid, const SolverOptions& options, const double* f, double* u);

/// Why a cycle is not a symmetric preconditioner; empty if it is one.
std::optional<std::string> asymmetry(const Hierarchy& hierarchy, bool periodic);

struct MeasuredRate {
  double rate = 0;
  std::vector<double> history;  // the reduction of the residual by each cycle
};
/// The power method on the error. Cycles are doubled until the mean rate of the last half changes by less
/// than `settled`, and what it still lacks is then about as small. With a `period`, the functions that repeat
/// with it are taken out of the iterate: they hold the constants, which never decay on a periodic grid, and
/// they are the modes whose coarse symbol is singular.
MeasuredRate asymptotic_rate(Multigrid& multigrid, const std::optional<Offset>& period, std::uint64_t seed,
                             double settled, const SolverOptions& options);

/// Uniform in (0, 1) on the unknowns. Each value depends on the seed and its place only.
void fill_random(const Shape& shape, std::uint64_t seed, double* u);
double mean_value(const Shape& shape, const double* values);
/// Fails, naming the point, on NaN or infinity. Boundary points count only `with_boundary`.
void require_finite(const Shape& shape, const double* values, const std::string& what, bool with_boundary);

}  // namespace lfa::detail
