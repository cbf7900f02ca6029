#pragma once

#include <complex>
#include <memory>
#include <string>
#include <vector>

#include "lfa/method.hpp"
#include "lfa/model/operator.hpp"
#include "lfa/stencil.hpp"

/// The operator algebra, with the calls that take names and those that give factors.
namespace lfa {

/// Transfers, by name or as a stencil.
Operator interpolation(const Grid& coarse, const Grid& fine, const std::string& kind = "linear");
Operator restriction(const Grid& fine, const Grid& coarse, const std::string& kind = "full-weighting");
/// The error operator of one sweep of a named smoother or a stencil on `a`.
Operator smoother(const Operator& a, const std::string& kind, double omega = 1);

/// sup ρ(symbol) and sup ‖symbol‖₂; infinite where the symbol has a pole.
double spectral_radius(const Operator& a, const Sampling& sampling = {});
double spectral_norm(const Operator& a, const Sampling& sampling = {});
/// sup ρ(Q symbol), with Q the projection on the high frequencies of `coarsening`.
double smoothing_factor(const Operator& a, const std::string& coarsening = "2",
                        const Sampling& sampling = {});

/// The symbols at some frequencies, in one array indexed [frequency][row][column]. Row k·fields + f belongs
/// to field f and the harmonic θ + 2πk/period, with k running fastest in x.
struct Symbols {
  int rows = 0;
  int columns = 0;
  std::vector<std::complex<double>> values;
};
Symbols symbols(const Operator& a, const std::vector<Frequency>& frequencies);

}  // namespace lfa
