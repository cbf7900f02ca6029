#include "tasks/probe/causes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"
#include "lfa/numerics/matrix.hpp"
#include "tasks/probe/gain_model.hpp"

namespace lfa::detail {
namespace {

/// Rates. Up to the first a cycle is sound whatever its marks. Up to the second it is sound if it has none:
/// one damped Jacobi sweep in 3D has 0.72.
constexpr double good_rate = 0.35;
constexpr double poor_rate = 0.8;
/// Constant transfers on cells leave the marks of a wall at rates below this.
constexpr double spoilt_rate = 0.5;

std::string axes_text(const Offset& axes) {
  std::vector<std::string> names;
  for (int axis = 0; axis < 3; ++axis)
    if (axes[axis] != 0) names.emplace_back(1, "xyz"[axis]);
  return join(names, " and ");
}

double second_moment(const Stencil& op, int a, int b) {
  Offset powers{};
  ++powers[a];
  ++powers[b];
  return -moment(op, powers).to_double();
}

/// Each rule looks for the mark of one fault. Earlier faults can leave the marks of later ones too.
class Rules {
 public:
  Rules(const Marks& marks, const std::optional<Stencil>& op, int dimension)
      : marks_(marks), op_(op), dimension_(dimension) {
    const auto is_off = [](const Octave& octave) { return octave.gain < 0.58 || octave.gain > 1.42; };
    // Weak sweeps lower all gains, but then they set the rate themselves.
    const double kept = std::ranges::max(marks.packets, {}, &RoughPacket::kept).kept;
    if (marks.rate > good_rate && kept < 0.85 * marks.rate && gains_explain_the_rate() &&
        std::any_of(marks.octaves.begin() + 1, marks.octaves.end(), is_off))
      fit_ = fitted_fault(marks.octaves, dimension);
  }

  Finding first_that_holds() const {
    if (marks_.rate > good_rate)
      for (const auto rule : {&Rules::rough_errors, &Rules::unsmoothed_wall, &Rules::displaced_correction,
                              &Rules::rough_correction, &Rules::aliasing, &Rules::wall, &Rules::wrong_gain,
                              &Rules::anisotropic_operator, &Rules::rough_slowest_error})
        if (const std::optional<Finding> finding = (this->*rule)()) return *finding;
    if (marks_.rate < poor_rate && !has_wrong_gain())
      return {Cause::none, marks_.rate > good_rate ? "The cycle is sound, but slow." : "The cycle is sound."};
    return {Cause::unknown,
            marks_.rate < 1 ? "The cycle is slow, but shows the marks of no single fault."
                            : "The cycle diverges, but shows the marks of no single fault.",
            fmt::format("The smoothest errors have the gain {:.2g}, and {:.0f}% of the slowest error's "
                        "roughness lies at the walls.",
                        marks_.octaves.back().gain, 100 * marks_.wall_share),
            "Probe one sweep with --part sweep, and then the cycle on two grids with an exact coarse solve. "
            "--plot "
            "shows where the slowest error sits."};
  }

 private:
  using Cause = Finding::Cause;
  using Verdict = std::optional<Finding>;

  /// The share of the strongest coupling that these axes have, at most.
  double strength_of(const Offset& axes) const {
    std::array<double, 2> largest{};
    for (int axis = 0; axis < dimension_; ++axis)
      largest[axes[axis]] = std::max(largest[axes[axis]], std::abs(second_moment(*op_, axis, axis)));
    return largest[1] / std::ranges::max(largest);
  }

  static Finding anisotropy(const std::string& evidence) {
    return {Cause::anisotropy, "The problem is anisotropic, and the smoother misses the weak direction.",
            evidence,
            "Relax lines or planes along the strong axes, or coarsen only those. If the problem should be "
            "isotropic, look for a wrong mesh size on one axis.",
            1};
  }

  /// No coarse grid can hold an error at θ = π, so what is left of it is the smoother's doing.
  Verdict rough_errors() const {
    constexpr double weak = 0.3;
    constexpr double missed = 0.45;
    std::vector<RoughPacket> packets = marks_.packets;
    std::ranges::sort(packets, std::greater(), &RoughPacket::kept);
    const auto evidence = [&](const RoughPacket& packet) {
      return fmt::format(
          "Far from the walls, a cycle leaves {:.3g} of an error that changes its sign from point to point "
          "along {}.",
          packet.kept, axes_text(packet.rough_axes));
    };
    const auto is_weak = [&](const RoughPacket& packet) {
      return packet.kept < 1.02 && (op_ ? strength_of(packet.rough_axes) < weak
                                        : marks_.packets.back().kept < missed && packet.kept >= poor_rate);
    };
    for (const RoughPacket& packet : packets)
      if (packet.kept >= poor_rate && !is_weak(packet))
        return {{Cause::smoother,
                 packet.kept > 1.02 ? "The smoother amplifies rough errors."
                                    : "The smoother does not damp rough errors.",
                 evidence(packet),
                 fmt::format("Look at the sweep's weight and diagonal, and at the range of its loops. Jacobi "
                             "needs ω near {:.2g}, "
                             "and a sweep that is meant as Gauss-Seidel must update u in place.",
                             2.0 * dimension_ / (2 * dimension_ + 1)),
                 1}};
    for (const RoughPacket& packet : packets)
      if (packet.kept >= missed && packet.kept > 0.7 * marks_.rate && is_weak(packet))
        return anisotropy(evidence(packet) +
                          (op_ ? fmt::format(" The coupling there is {:.2g} of the strongest.",
                                             strength_of(packet.rough_axes))
                               : ""));
    return std::nullopt;
  }

  /// With a symmetric operator, only a sequential sweep or a shifted transfer moves a wave, and a sweep less.
  Verdict displaced_correction() const {
    // In radians. In 1D, red-black relaxation on cells leaves the whole residual on one side of each pair.
    const double displaced = dimension_ == 1 ? 0.65 : 0.35;
    const auto largest = std::ranges::max_element(marks_.displacements, {},
                                                  [](const Displacement& d) { return std::abs(d.phase); });
    if (largest == marks_.displacements.end() || !(std::abs(largest->phase) > displaced) || has_flow() ||
        is_smoothed_only())
      return std::nullopt;
    // A shift by one cell of grid g is 2^(g-1) cells, and shows first where that grid takes over.
    const auto first = std::ranges::find_if(marks_.displacements, [&](const Displacement& d) {
      return d.axis == largest->axis && std::abs(d.phase) > std::abs(largest->phase) / 3;
    });
    const double cells = std::abs(first->phase) / first->theta;
    return {{Cause::transfers, "The coarse correction arrives in the wrong place.",
             fmt::format(
                 "The correction of a wave along {} is displaced by {:.2g} cells, which is {:.0f} degrees.",
                 "xyz"[largest->axis], std::abs(largest->phase) / largest->theta,
                 std::abs(largest->phase) * 180 / pi),
             "Look for an index that is off by one in the restriction or the interpolation. Both must put a "
             "coarse point "
             "at the same fine one.",
             1 + std::max(0, static_cast<int>(std::lround(std::log2(cells))))}};
  }

  /// An interpolation that keeps constants turns a smooth correction into a smooth one.
  Verdict rough_correction() const {
    // Constant interpolation is sound, and has a ripple of the order of θ.
    const double rippled = 0.02 + std::ranges::max(marks_.octaves.back().waves[0]) / 2;
    if (marks_.ripple < rippled || is_smoothed_only() || std::abs(marks_.octaves.back().gain) < 0.1)
      return std::nullopt;
    return {
        {Cause::transfers, "The interpolation makes a smooth correction rough.",
         fmt::format("Away from the walls, {:.2g} of the correction of the smoothest wave is ripple from "
                     "point to point.",
                     marks_.ripple),
         "Look for fine points that the interpolation leaves out, and for weights that do not add up to 1.",
         1}};
  }

  Verdict unsmoothed_wall() const {
    if (marks_.unsmoothed_face < 0 || marks_.rate < poor_rate) return std::nullopt;
    return {
        {Cause::wall, "The sweep does not smooth the layer at a wall.",
         fmt::format("A spike on the face {} survives a cycle, although rough errors in the middle do not.",
                     face_name(marks_.unsmoothed_face)),
         "Look at the range of the sweep's loops, and at its diagonal in the last layer. The arrays must "
         "hold unknowns only.",
         1}};
  }

  /// A wall's fault shows in the slowest error, or bends the correction of a smooth wave there.
  Verdict wall() const {
    if (marks_.rate < spoilt_rate) return std::nullopt;
    const bool is_unexplained = marks_.rate > poor_rate && !gains_explain_the_rate();
    const bool sits_there =
        marks_.wall_share > std::max(is_unexplained ? 0.4 : 0.6, (1 + 2 * marks_.wall_cells) / 3);
    // Sequential sweeps alone bend a small correction by up to 0.4.
    const bool bends = marks_.wall_deformation > 1.2 &&
                       marks_.deformation > (std::abs(marks_.octaves.back().gain) < 0.6 ? 0.42 : 0.25);
    if (!sits_there && !bends) return std::nullopt;
    return {
        {Cause::wall, "The trouble is at the boundary; the interior is sound.",
         sits_there ? fmt::format("{:.0f}% of the slowest error's roughness lies within three cells of a "
                                  "wall, most of it at the face {}.",
                                  100 * marks_.wall_share, face_name(marks_.wall_face))
                    : fmt::format("The correction of the smoothest wave departs from its shape by "
                                  "{:.0f}%, and most at the walls.",
                                  100 * marks_.deformation),
         "Look at the ghost values and the boundary conditions of the coarse grids. They must be those of "
         "the "
         "finest, with zero data and at the same place. On cells, a Dirichlet ghost is minus its neighbour.",
         2}};
  }

  /// Under a fault that acts everywhere, some octave keeps about as much as the slowest error does.
  bool gains_explain_the_rate() const {
    return std::ranges::any_of(
        marks_.octaves, [&](const Octave& octave) { return std::abs(1 - octave.gain) > marks_.rate / 2; });
  }

  bool has_wrong_gain() const { return fit_.fault != GainFit::Fault::none; }

  /// Then the sweeps alone decide the phase of the correction.
  bool is_smoothed_only() const {
    const std::vector<Octave>& octaves = marks_.octaves;
    const double ratio = octaves.size() < 3 ? 1 : octaves.back().gain / octaves[octaves.size() - 2].gain;
    return ratio > 0 && ratio < 0.5;
  }

  bool has_flow() const {
    for (int axis = 0; op_ && axis < dimension_; ++axis) {
      Offset power{};
      power[axis] = 1;
      if (std::abs(moment(*op_, power).to_double()) > 0.1 * std::abs(second_moment(*op_, axis, axis)))
        return true;
    }
    return false;
  }

  std::string scale_advice(double scale) const {
    const auto is_near = [&](double factor) { return std::abs(std::log2(scale / factor)) < 0.4; };
    if (scale < 0) return "Look at the sign of the residual, and at whether the correction is added.";
    if (is_near(0.25))
      return "Look for a missing factor 4 = (2h/h)²: the coarse equation must have the coarse mesh size. "
             "Aggregates of three or more points a side fall as short, unless their interpolation is "
             "smoothed.";
    if (is_near(1 << dimension_))
      return fmt::format("Look for a restriction that sums where it should average{}.",
                         std::array{", or injection after red-black",
                                    ", or a factor 4 = (2h/h)² that is applied twice", ""}[dimension_ - 1]);
    if (is_near(4)) return "Look for a factor 4 = (2h/h)² that is applied twice.";
    if (is_near(2))
      return "Look at the weights of the restriction. After red-black, injection needs a factor 1/2.";
    return "Look at the weights of the transfers, and at the mesh size in the coarse equation. Galerkin "
           "operators with constant transfers give 1/2.";
  }

  Verdict wrong_gain() const {
    using Fault = GainFit::Fault;
    constexpr double tolerated_misfit = 0.2;
    if (!has_wrong_gain()) return std::nullopt;
    const GainFit& fit = fit_;
    if (fit.misfit > tolerated_misfit * std::max(1.0, std::log10(marks_.rate))) return std::nullopt;
    const double last = marks_.octaves.back().gain;
    if (fit.fault == Fault::last_grid)
      return {{Cause::coarsest_grid,
               fit.grid == 1 ? "Little or no coarse correction arrives."
                             : fmt::format("The coarsest grid is not solved. It is about grid {}.", fit.grid),
               fmt::format("Below that grid the gain falls by up to 4 with each octave, down to {:.2g}, as "
                           "it does under sweeps alone.",
                           last),
               fit.grid == 1 ? "Look at whether the coarse grids are called, and their correction is added. "
                               "A factor of 1/8 or less on every grid looks the same."
                             : "Coarsen until a few points are left, or solve the last grid exactly, or give "
                               "it as many sweeps as it has points.",
               fit.grid}};
    const bool is_everywhere = fit.fault == Fault::all_corrections;
    return {
        {Cause::correction_scale,
         fmt::format("The coarse correction is {:.2g} times what it should be, {}.", fit.scale,
                     is_everywhere
                         ? "on every grid"
                         : fmt::format("on the way from grid {} to grid {}", fit.grid + 1, fit.grid)),
         is_everywhere
             ? fmt::format("The gain moves further from 1 with each octave, to {:.2g}.", last)
             : fmt::format("The gain of the smooth errors levels off at {:.2g}, and should be near 1.", last),
         scale_advice(fit.scale), fit.grid, fit.scale}};
  }

  /// A restriction should hide the roughest errors from the coarse grid, which takes them for smooth ones.
  Verdict aliasing() const {
    // Red-black relaxation makes the last packet smooth itself, and a wrong gain then magnifies it.
    const auto spread = [&](const RoughPacket& packet) {
      return packet.spread / (&packet == &marks_.packets.back() ? 4 : 1);
    };
    const RoughPacket& worst = *std::ranges::max_element(marks_.packets, {}, spread);
    const double gain = std::abs(marks_.octaves[marks_.octaves.size() * 2 / 3].gain);
    // Without any averaging, the growth goes with the square of the grid's side.
    const bool is_gross =
        worst.spread > std::ldexp(2 * std::max(1.0, gain), static_cast<int>(marks_.octaves.size())) &&
        marks_.rate > 0.6;
    const bool spoils =
        spread(worst) > 1.3 && marks_.rate > poor_rate && !(has_wrong_gain() && std::abs(1 - gain) > 0.3);
    if (!is_gross && !spoils) return std::nullopt;
    return {{Cause::transfers, "The restriction hands rough errors to the coarse grid as smooth ones.",
             fmt::format("An error that changes its sign from point to point along {} comes back smooth, and "
                         "{:.3g} times as large.",
                         axes_text(worst.axes), worst.spread),
             "Look at the weights of the restriction. Full weighting is 1/4, 1/2, 1/4 along each axis, and "
             "injection suits few smoothers. On cells, constant transfers both ways need a strong smoother "
             "or a W-cycle.",
             1}};
  }

  /// Along any direction, and not only the axes.
  Verdict anisotropic_operator() const {
    if (!op_ || dimension_ == 1 || marks_.rate < 0.55) return std::nullopt;
    std::array<Frequency, 3> tensor{};
    for (int i = 0; i < dimension_ * dimension_; ++i)
      tensor[i / dimension_][i % dimension_] = second_moment(*op_, i / dimension_, i % dimension_);
    const auto principal = principal_axes(tensor, dimension_);
    const double ratio = principal.back().first / principal.front().first;
    if (!(ratio < 0.15)) return std::nullopt;
    return anisotropy(fmt::format(
        "The code's stencil couples one direction with {:.2g} of the strength of another.", ratio));
  }

  Verdict rough_slowest_error() const {
    constexpr double rough = 0.3;
    if (marks_.rate < poor_rate || std::ranges::max(marks_.roughness) < rough || has_wrong_gain())
      return std::nullopt;
    return {{Cause::smoother, "The smoother leaves rough errors.",
             "The slowest error changes from point to point, so no coarse grid can hold it.",
             "Look at the sweep's weight and diagonal, and where --plot shows that error.", 1}};
  }

  const Marks& marks_;
  const std::optional<Stencil>& op_;
  int dimension_;
  GainFit fit_;
};

}  // namespace

const char* Finding::cause_name() const {
  return std::array{
      "none",      "nonlinear",        "smoother",      "anisotropy", "wall",
      "transfers", "correction-scale", "coarsest-grid", "unknown"}[static_cast<std::size_t>(cause)];
}

Finding finding_from(const Marks& marks, const std::optional<Stencil>& op, int dimension) {
  return Rules(marks, op, dimension).first_that_holds();
}

}  // namespace lfa::detail
