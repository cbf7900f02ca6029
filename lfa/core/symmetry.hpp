#pragma once

#include <vector>

#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {

/// A permutation of the axes with reflections: (g v)_i = sign_i v_{source_i}.
struct Symmetry {
  Offset source{0, 1, 2};
  Offset sign{1, 1, 1};

  template <class T>
  std::array<T, 3> operator()(const std::array<T, 3>& v) const {
    return {sign[0] * v[source[0]], sign[1] * v[source[1]], sign[2] * v[source[2]]};
  }
  /// Moves the axes without reflecting, as sizes need.
  template <class T>
  std::array<T, 3> permute(const std::array<T, 3>& v) const {
    return {v[source[0]], v[source[1]], v[source[2]]};
  }
  friend bool operator==(const Symmetry&, const Symmetry&) = default;
};

using Group = std::vector<Symmetry>;

/// The 2, 8 or 48 symmetries of the cube that keep `sizes`.
Group cube_group(int dimension, const Offset& sizes = unit_box);
Stencil moved(const Stencil& stencil, const Symmetry& g);
/// The members of `group` that leave the stencil unchanged.
Group stabilizer(Group group, const Stencil& stencil);
/// Adds θ → -θ, which conjugates the symbol of any real stencil and so keeps every modulus.
Group with_conjugation(Group group, int dimension);

/// One stencil of ones for each orbit of the offsets, nearest the centre first.
std::vector<Stencil> orbit_basis(int dimension, std::vector<Offset> offsets, const Group& group);

}  // namespace lfa::detail
