#pragma once

#include <vector>

#include "lfa/model/box.hpp"
#include "tasks/probe/subject.hpp"

/// What a linear cycle does to waves, and the error that it removes most slowly.
namespace lfa::detail {

/// Octave k holds the frequencies with π/2^(k+1) < max |θ_i| ≤ π/2^k, which grid k + 1 has to smooth.
struct Octave {
  std::vector<Frequency> waves;
  double gain = 0;  // 1 - ⟨v, E v⟩/⟨v, v⟩, for a random sum v of those waves
};

/// The correction of a wave packet in the middle of the box lags or leads it by this phase.
struct Displacement {
  int axis = 0;
  double theta = 0;
  double phase = 0;
};

/// A packet in the middle of the box that changes its sign from point to point along some axes.
struct RoughPacket {
  Offset axes{};        // 1 along those
  Offset rough_axes{};  // along which its remains do so; red-black relaxation turns one pattern into another
  double kept = 0;      // the rough part of what a cycle leaves, over the packet
  double spread = 0;    // the smooth part
};

struct Marks {
  double rate = 0;
  Values slowest;
  /// Along each axis: the mean of sin²(θ/2) in the slowest error, which is 1 at θ = π.
  Frequency roughness{};
  /// The share of its squared differences within three cells of a wall, that of the cells there, and the face
  /// that has most.
  double wall_share = 0;
  double wall_cells = 0;
  int wall_face = 0;

  /// A face on which a cycle leaves a spike nearly as it is, or -1.
  int unsmoothed_face = -1;

  std::vector<Octave> octaves;
  std::vector<Displacement> displacements;
  std::vector<RoughPacket> packets;
  /// Of the correction of the smoothest wave, as shares of it: the part that is no multiple of the wave, and
  /// the rough part away from the walls.
  double deformation = 0;
  double ripple = 0;
  /// The root mean square of that deformation near the walls, over that elsewhere.
  double wall_deformation = 0;
};

Marks marks_of(Subject& subject, const Box& box);

}  // namespace lfa::detail
