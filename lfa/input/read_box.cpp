#include "lfa/input/read_box.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "lfa/input/source.hpp"
#include "lfa/input/words.hpp"

namespace lfa::detail {
namespace {

Face read_face(const std::string& text) {
  const NamedChoice choice = parse_choice(trim(text));
  Face face{static_cast<Face::Kind>(
      find_name("boundary condition", choice.name, {"dirichlet", "neumann", "robin", "periodic"}))};
  choice.require_keys(face.kind == Face::Kind::robin ? "alpha=" : "");
  if (face.kind != Face::Kind::robin) return face;
  if (choice.get("alpha", "").empty()) fail("--bc robin needs its α: write robin:alpha=2");
  face.alpha = read_number("alpha of robin", choice.get("alpha", "")).to_double();
  if (!(face.alpha >= 0 && face.alpha <= limits::entry_magnitude))
    fail("alpha of robin must be from 0 to {}, not {}", limits::entry_magnitude, face.alpha);
  return face;
}

}  // namespace

Box read_box(const std::string& grid, const std::string& faces, const std::string& size, int dimension) {
  Box box{dimension};
  box.cells = !grid.empty() && find_name("grid", grid, {"vertex", "cell"}) == 1;
  if (!size.empty()) box.lengths = read_mesh(size, dimension, "--size");
  if (faces.empty()) return box;
  const std::vector<std::string> words = split(faces, ",");
  const int count = static_cast<int>(words.size());
  if (count != 1 && count != dimension && count != 2 * dimension)
    fail(
        "--bc '{}' has {} conditions, but a {}D box takes one, one for each axis, or one for each of its {} "
        "faces",
        excerpt(faces), count, dimension, 2 * dimension);
  for (int face = 0; face < 2 * dimension; ++face) {
    box.faces[face] = read_face(words[face * count / (2 * dimension)]);
    if ((box.faces[face].kind == Face::Kind::periodic) !=
        (box.faces[face - face % 2].kind == Face::Kind::periodic))
      fail("--bc: of the faces {} and {}, only one is periodic", face_name(face - 1), face_name(face));
  }
  return box;
}

}  // namespace lfa::detail
