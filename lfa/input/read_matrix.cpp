#include "lfa/input/read_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/files.hpp"
#include "lfa/core/text.hpp"
#include "lfa/matrices/matrix_file.hpp"
#include "lfa/structure/matrix_operator.hpp"

namespace lfa::detail {
namespace {

/// The table may also have one column for each unknown, as scikit-fem and PETSc keep it.
std::vector<Point> read_points(const std::string& path, int count, const char* of) {
  const Array table = parse_table(read_file(path, limits::matrix_file_bytes), path);
  const bool by_columns = table.shape[0] != static_cast<std::size_t>(count) && table.shape[0] <= 3;
  const std::size_t found = table.shape[by_columns ? 1 : 0];
  const std::size_t axes = table.shape[by_columns ? 0 : 1];
  if (found != static_cast<std::size_t>(count))
    fail("{}: it lists {} points, but {} {}; give one for each, and repeat a point for each of its fields",
         path, found, of, count);
  if (axes > 3) fail("{}: a point has {} coordinates; the limit is 3", path, axes);
  std::vector<Point> points(count);
  for (std::size_t i = 0; i < found; ++i)
    for (std::size_t axis = 0; axis < axes; ++axis)
      if (!(std::abs(points[i][axis] = table.values[by_columns ? axis * found + i : i * axes + axis]) < 1e30))
        fail("{}: point {} is not finite, or too large", path, i + 1);
  return points;
}

/// Leaves out the coordinates that are the same for all points, such as the z of a plane mesh.
void keep_varying_axes(MatrixInput& input) {
  Point extents{};
  for (const Point& x : input.points)
    for (int axis = 0; axis < 3; ++axis)
      extents[axis] = std::max(extents[axis], std::abs(x[axis] - input.points[0][axis]));
  std::vector<int> kept;
  for (int axis = 0; axis < 3; ++axis)
    if (extents[axis] > 1e-12 * std::max({extents[0], extents[1], extents[2], 1e-18})) kept.push_back(axis);
  if (kept.empty()) fail("--points: all points are the same");
  input.point_dimension = static_cast<int>(kept.size());
  for (std::vector<Point>* points : {&input.points, &input.coarse_points})
    for (Point& x : *points) {
      const Point whole = std::exchange(x, {});
      for (std::size_t i = 0; i < kept.size(); ++i) x[i] = whole[kept[i]];
    }
}

SparseMatrix matrix_with_notes(std::string bytes, const std::string& origin,
                               std::vector<std::string>& notes) {
  MatrixFile file = parse_matrix(with_other_ranks(std::move(bytes), origin), origin);
  for (const std::string& note : file.notes)
    if (std::ranges::count(notes, note) == 0) notes.push_back(note);
  return std::move(file.matrix);
}

void read_interpolation(const Method& method, MatrixInput& input, std::vector<std::string>& notes) {
  if (!method.restriction.empty() && !same_name(method.restriction, "transpose"))
    fail("with your own interpolation P, the restriction is Pᵀ; drop --restriction");
  if (!method.coarsening.empty()) fail("your own interpolation sets the coarsening; drop --coarsening");
  const std::string path = first_rank_file(method.interpolation);
  const SparseMatrix& p =
      input.interpolation.emplace(matrix_with_notes(read_file(path, limits::matrix_file_bytes), path, notes));
  if (p.rows != input.matrix.rows || p.columns >= p.rows)
    fail("{}: it is {} by {}, but an interpolation needs the operator's {} rows, and fewer columns{}", path,
         p.rows, p.columns, input.matrix.rows,
         p.columns == input.matrix.rows ? "; if this is the restriction, give its transpose" : "");
  if (p.is_complex()) fail("{}: the interpolation must be real", path);
  if (!method.coarse_points.empty())
    input.coarse_points = read_points(method.coarse_points, p.columns, "the interpolation's columns are");
}

}  // namespace

bool has_interpolation_matrix(const Method& method) {
  const std::string path = first_rank_file(method.interpolation);
  return !method.coarse_points.empty() || (path_exists(path) && is_matrix_file(file_start(path)));
}

Discretization read_matrix_operator(Source source, const Method& method) {
  if (!method.shape.empty() && !method.points.empty()) fail("give either --shape or --points");
  if (!method.coarse_points.empty() && method.interpolation.empty())
    fail("--coarse-points places the columns of an interpolation; give that with --interpolation P.mtx");
  if (!method.coarse_points.empty() && method.points.empty())
    fail(
        "--coarse-points needs --points in the same coordinates; give both, or drop it, and the columns of P "
        "are placed by their entries");
  std::vector<std::string> notes;
  MatrixInput input{matrix_with_notes(std::move(source.bytes), source.origin, notes)};
  if (input.matrix.rows != input.matrix.columns)
    fail("{}: it is {} by {}, but an operator is square", source.origin, input.matrix.rows,
         input.matrix.columns);
  if (!method.shape.empty())
    for (const std::string& size :
         split(replace_all(replace_all(lowercase(method.shape), "×", "x"), ",", "x"), "x"))
      input.shape.push_back(read_integer("--shape", size, 1, 1 << 28));
  require_range("the number of axes of --shape", static_cast<long>(input.shape.size()), 0, 3);
  if (has_interpolation_matrix(method)) read_interpolation(method, input, notes);
  if (!method.points.empty()) {
    input.points = read_points(method.points, input.matrix.rows, "the matrix's rows are");
    keep_varying_axes(input);
  }
  Discretization result = at_place(source.origin, [&] { return matrix_operator(std::move(input)); });
  result.notes.insert(result.notes.begin(), notes.begin(), notes.end());
  return result;
}

}  // namespace lfa::detail
