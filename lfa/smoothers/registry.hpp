#pragma once

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "lfa/input/source.hpp"
#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

/// The part of the spectrum of M A that a polynomial smoother damps.
struct DampedInterval {
  double low = 0;
  double high = 0;
  bool stated = false;  // by the user
};

struct BuiltSmoother {
  /// Usually one sweep; several are used in turn.
  std::vector<Sweep> sweeps;
  std::optional<DampedInterval> interval;
};

/// A smoother that is ready to be built on any level.
struct Smoother {
  std::function<BuiltSmoother(const Level&, const Variables&)> build;
  bool unit_weight = false;  // ω defaults to 1, not to the optimum
  std::set<std::string> parameters;
  std::vector<std::string> notes;
  /// The pre- and post-sweeps that a list of sweeps was designed for.
  std::optional<std::pair<int, int>> sweep_counts;
};

/// What a smoother's own file gets to work with.
struct SmootherRequest {
  const Level& level;
  const NamedChoice& choice;
  const Sweep& base;                        // of the `base` parameter, where there is one
  std::optional<DampedInterval>& interval;  // for a polynomial smoother to fill in
};

struct NamedSmoother {
  std::string name;
  std::string parameters;  // with their defaults
  std::string description;
  bool unit_weight;
  std::function<Sweep(const SmootherRequest&)> build;
};
const std::vector<NamedSmoother>& named_smoothers();

/// Lets the optimiser add the smoothers that need it: `optimal` and design files.
using SmootherExtension = std::function<std::optional<Smoother>(const Source&)>;
Smoother read_smoother(const std::string& option, const std::string& value, int dimension,
                       const SmootherExtension& extension);

/// The stencil of a constant scalar level, for the smoothers that need one.
const Stencil& scalar_operator(const SmootherRequest& request);

Sweep incomplete_lu(const SmootherRequest& request);
Sweep additive_vanka(const SmootherRequest& request);
Sweep least_squares_inverse(const SmootherRequest& request);
Sweep chebyshev(const SmootherRequest& request);
/// Jacobi, Gauss-Seidel, and their coloured, line and block forms.
std::vector<NamedSmoother> block_smoothers();

/// A stencil from the literature: numbers times h², listed from the centre outwards.
struct PublishedStencil {
  std::string name;
  std::string designed_for;
  int dimension;
  Rational scale;
  std::vector<int> weights;
  std::string description;

  Stencil stencil() const;
};
const std::vector<PublishedStencil>& published_stencils();

}  // namespace lfa::detail
