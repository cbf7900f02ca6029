#include "lfa/model/box.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lfa::detail {

Mesh Box::mesh() const {
  Mesh h;
  const Rational longest =
      std::max({intervals[0] * cell_shape[0], intervals[1] * cell_shape[1], intervals[2] * cell_shape[2]});
  for (int axis = 0; axis < 3; ++axis)
    h[axis] = axis >= dimension ? h[0]
                                : (lengths ? (*lengths)[axis] / intervals[axis] : cell_shape[axis] / longest);
  return h;
}

bool Box::all(Face::Kind kind) const {
  return std::all_of(faces.begin(), faces.begin() + 2L * dimension,
                     [&](const Face& face) { return face.kind == kind; });
}

bool Box::any(Face::Kind kind) const {
  return std::any_of(faces.begin(), faces.begin() + 2L * dimension,
                     [&](const Face& face) { return face.kind == kind; });
}

Box Box::wrapped() const {
  Box box = *this;
  box.faces.fill({Face::Kind::periodic});
  return box;
}

std::string faces_text(const Box& box) {
  const bool same = std::count(box.faces.begin(), box.faces.begin() + 2L * box.dimension, box.faces[0]) ==
                    2L * box.dimension;
  std::string text;
  for (int i = 0; i < (same ? 1 : 2 * box.dimension); ++i) {
    const Face& face = box.faces[i];
    text += i == 0 ? "" : ",";
    text += std::array{"dirichlet", "neumann", "robin", "periodic"}[static_cast<int>(face.kind)];
    if (face.kind == Face::Kind::robin) text += fmt::format(":alpha={}", face.alpha);
  }
  return text;
}

std::string face_name(int face) { return {"xyz"[face / 2], "-+"[face % 2]}; }

}  // namespace lfa::detail
