#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "lfa/error.hpp"
#include "lfa/method.hpp"
#include "lfa/operator.hpp"
#include "lfa/stencil.hpp"
#include "mg/options.hpp"
#include "optimize/options.hpp"

/// The C++ interface of lfa-design. All that is outside namespace `detail` keeps working in later releases.
/// Bad input throws InputError, with the message that the command line prints.
namespace lfa {
namespace detail {
struct SolverSetup;
}

struct Analysis {
  double omega = 0;
  double smoothing_factor = 0;    ///< per sweep; NaN for elements and BDDC, which have none
  double convergence_factor = 0;  ///< per cycle
  std::optional<double> convergence_norm;
  std::optional<double> h_ellipticity;
  Frequency worst_frequency{};
  /// The stencil M of each sweep u += M (f - A u), with ω included. Empty unless all sweeps have that form.
  std::vector<Stencil> sweeps;
  std::vector<std::string> notes;
  std::string json;                       ///< as `--format json` prints it
  std::optional<double> measured_factor;  ///< the rate of the same cycle on an operator that is a matrix
};

Analysis analyze(const Method& method, const AnalysisOptions& options = {});

struct Design {
  /// With ω included: one stencil, or one for each sweep. Empty for a system, whose stencils are in `json`.
  std::vector<Stencil> sweeps;
  double smoothing_factor = 0;
  double convergence_factor = 0;
  bool optimal = false;  ///< or else the best found
  std::vector<std::string> notes;
  std::string json;  ///< serves as Method::smoother, and with `prove` as the input of check()
  std::optional<double> measured_factor;  ///< as in Analysis
};

/// With a named `method.smoother`, it designs that smoother's weights, which are in `json`.
Design design(const Method& method, const DesignOptions& options = {});

struct ProofCheck {
  bool holds = false;
  std::vector<std::string> statements;
};

ProofCheck check(const std::string& json);

struct ProbeOptions {
  std::string shape;   ///< the unknowns along each axis, x first: "127x63"
  bool sweep = false;  ///< the step is one sweep, and not a cycle
  std::string grid;    ///< as --grid and --bc; found if they are empty
  std::string bc;
  std::optional<Method> method;  ///< to set a prediction beside the measurement
};

struct Probe {
  std::string cause;  ///< "none" if the step is sound (docs/probe.md)
  std::string reason;
  bool is_linear = false;
  bool is_symmetric = false;
  std::optional<double> rate;  ///< of a linear cycle
  std::vector<double> gain;    ///< for each octave, from the roughest
  std::optional<double> correction_scale;
  std::optional<double> omega;  ///< of a sweep that is one of ours
  std::optional<double> smoothing_factor;
  std::string json;
};

/// Examines your own cycle or sweep. `step` improves u for the right-hand side f, with zero boundary values.
/// Both hold the unknowns only, with x running fastest.
Probe probe(const std::function<void(std::span<double> u, std::span<const double> f)>& step,
            const ProbeOptions& options);

/// Multigrid that is set up once, and then works on the caller's arrays.
///
/// x runs fastest. On a vertex grid an array has n + 1 points on each axis: u holds the values on Dirichlet
/// faces, and those of f are not read. On a periodic axis or a cell grid it has n. Other boundary data
/// belongs in f (docs/boxes.md). A system's fields follow each other. One solver runs one call at a time.
class Solver {
 public:
  Solver(const Method& method, const SolverOptions& options);
  Solver(Solver&&) noexcept;
  Solver& operator=(Solver&&) noexcept;
  ~Solver();

  /// The points on each axis, slowest axis first, and their product.
  std::vector<std::size_t> shape() const;
  std::size_t size() const;
  /// For each point of an array: 1 if it is an unknown, else 0.
  std::vector<char> unknowns() const;

  /// Gives a diffusion operator a new k: one value for each cell, or that for each axis in turn. If this
  /// throws, the solver keeps the old one.
  void set_coefficient(std::span<const double> k);

  /// Improves u, which holds the initial guess.
  Convergence solve(std::span<const double> f, std::span<double> u);
  /// z = B r, where B is one cycle from zero with zero boundary values.
  void precondition(std::span<const double> r, std::span<double> z);

 private:
  std::unique_ptr<detail::SolverSetup> setup_;
};

}  // namespace lfa
