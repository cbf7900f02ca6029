#include "tasks/probe/gain_model.hpp"

#include <algorithm>
#include <cmath>

namespace lfa::detail {
namespace {

/// Linear up to about this gain, and logarithmic beyond, so that small gains and large ones both count.
double compressed_gain(double gain) { return std::asinh(gain / 0.005); }

class GainModel {
 public:
  GainModel(const std::vector<Octave>& octaves, int dimension, double smoothing, double transfer_power) {
    constexpr std::size_t most_waves = 8;
    for (const Octave& octave : octaves) {
      std::vector<Wave>& waves = octaves_.emplace_back();
      const std::size_t count = std::min(most_waves, octave.waves.size());
      for (std::size_t i = 0; i < count; ++i) {
        Wave& wave = waves.emplace_back();
        for (Frequency theta = octave.waves[(2 * i + 1) * octave.waves.size() / (2 * count)];
             std::ranges::max(theta) <= pi * (1 + 1e-9);) {
          OnGrid& own = wave.emplace_back();
          for (double& part : theta) {
            own.lambda += std::pow(std::sin(part / 2), 2) / dimension;
            own.transferred *= std::pow(std::abs(std::cos(part / 2)), transfer_power);
            part *= 2;
          }
          own.left = std::exp(-smoothing * own.lambda);
        }
      }
    }
  }

  /// With a last grid, `fit.scale` is the c of its sweeps.
  double misfit(const GainFit& fit, const std::vector<double>& measured) const {
    double squares = 0;
    for (std::size_t k = 0; k < octaves_.size(); ++k) {
      double sum = 0;
      for (const Wave& wave : octaves_[k]) sum += gain(wave, fit);
      squares += std::pow(compressed_gain(sum / static_cast<double>(octaves_[k].size())) - measured[k], 2);
    }
    return std::sqrt(squares / static_cast<double>(octaves_.size()));
  }

 private:
  struct OnGrid {
    double lambda = 0;
    double transferred = 1;
    double left = 1;
  };
  using Wave = std::vector<OnGrid>;

  static double gain(const Wave& wave, const GainFit& fit) {
    using Fault = GainFit::Fault;
    double below = 0;
    for (auto grid = static_cast<int>(wave.size()); grid > 0; --grid) {
      const OnGrid& own = wave[grid - 1];
      const bool is_scaled =
          fit.fault == Fault::all_corrections || (fit.fault == Fault::one_correction && grid == fit.grid);
      below = fit.fault == Fault::last_grid && grid == fit.grid
                  ? -std::expm1(-fit.scale * own.lambda)
                  : 1 - own.left * (1 - (is_scaled ? fit.scale : 1) * own.transferred * below);
    }
    return below;
  }

  std::vector<std::vector<Wave>> octaves_;
};

}  // namespace

GainFit fitted_fault(const std::vector<Octave>& octaves, int dimension) {
  using Fault = GainFit::Fault;
  constexpr int steps_in_octave = 12;
  std::vector<double> measured;
  for (const Octave& octave : octaves) measured.push_back(compressed_gain(octave.gain));
  const bool changes_sign = std::ranges::min(measured) < 0;
  GainFit sound;
  GainFit faulty;
  for (const double smoothing : {1.0, 1.4, 2.0, 2.8, 4.0, 5.6, 8.0, 11.0, 16.0})
    for (const double transfer_power : {0.0, 0.5, 1.0, 1.5, 2.0, 3.0}) {
      const GainModel model(octaves, dimension, smoothing, transfer_power);
      const auto consider = [&](GainFit fit) {
        fit.misfit = model.misfit(fit, measured);
        GainFit& own = fit.fault == Fault::none ? sound : faulty;
        if (fit.misfit < own.misfit) own = fit;
      };
      consider({});
      for (int step = -7 * steps_in_octave; step <= 7 * steps_in_octave; ++step) {
        const double scale = std::exp2(1.0 * step / steps_in_octave);
        for (const double signed_scale : changes_sign ? std::vector{scale, -scale} : std::vector{scale}) {
          consider({Fault::all_corrections, 1, signed_scale});
          for (int grid = 1; grid < std::ssize(octaves); ++grid)
            consider({Fault::one_correction, grid, signed_scale});
        }
        // From one sweep on the last grid to some thousands.
        for (int grid = 1; grid <= std::ssize(octaves) && step >= 0 && step % 2 == 0; ++grid)
          consider({Fault::last_grid, grid, scale * scale});
      }
    }
  constexpr double scatter = 0.08;  // of measured gains around the model
  // A correction that hardly arrives leaves the grid above it as the last.
  if (faulty.fault != Fault::last_grid &&
      std::abs(faulty.scale) < (faulty.fault == Fault::all_corrections ? 0.16 : 0.05))
    faulty.fault = Fault::last_grid;
  return sound.misfit < std::max(scatter, 1.5 * faulty.misfit) ? sound : faulty;
}

}  // namespace lfa::detail
