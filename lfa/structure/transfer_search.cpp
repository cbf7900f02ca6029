#include "lfa/structure/transfer_search.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/gallery/patterns.hpp"
#include "lfa/structure/exact_rows.hpp"

namespace lfa::detail {
namespace {

Point lattice_place(const AssembledMatrix& matrix, int row) {
  const Offset& cell = matrix.placement[row].cell;
  return matrix.shape ? Point{1.0 * cell[0], 1.0 * cell[1], 1.0 * cell[2]} : matrix.points[row];
}

std::vector<Point> column_peaks(const AssembledMatrix& matrix, const SparseMatrix& p) {
  std::vector<double> largest(p.columns);
  for (std::size_t k = 0; k < p.values.size(); ++k)
    largest[p.indices[k]] = std::max(largest[p.indices[k]], std::abs(p.values[k]));
  // An empty column lies nowhere.
  std::vector<Point> peaks(p.columns, {HUGE_VAL, 0, 0});
  std::vector<double> counts(p.columns);
  for (int row = 0; row < p.rows; ++row)
    for (std::size_t k = p.starts[row]; k < p.starts[row + 1]; ++k) {
      const int column = p.indices[k];
      if (p.values[k] == 0 || std::abs(p.values[k]) < (1 - 1e-4) * largest[column]) continue;
      const Point x = lattice_place(matrix, row);
      peaks[column] = ++counts[column] == 1
                          ? x
                          : shifted(peaks[column], 1 / counts[column], shifted(x, -1, peaks[column]));
    }
  return peaks;
}

/// The entries of a column in the rows that lie off the boundary: their row and their value.
using InnerEntries = std::vector<std::pair<int, double>>;

/// Each pair of rows, of `part` and of `whole`, at which the two can be laid on each other so that `whole`
/// has all entries of `part`.
std::vector<std::pair<int, int>> overlays(const Placement& sites, const InnerEntries& part,
                                          const InnerEntries& whole) {
  std::vector<std::pair<int, int>> found;
  for (const auto& anchor : whole) {
    const Offset shift = minus(sites[anchor.first].cell, sites[part[0].first].cell);
    const auto is_in_whole = [&](const std::pair<int, double>& entry) {
      const int row = sites.row_at(plus(sites[entry.first].cell, shift), sites[entry.first].unknown);
      const auto there = std::ranges::lower_bound(whole, row, {}, &std::pair<int, double>::first);
      return there != whole.end() && there->first == row &&
             std::abs(there->second - entry.second) <= 10 * row_tolerance * std::abs(entry.second);
    };
    if (sites[anchor.first].unknown == sites[part[0].first].unknown && std::ranges::all_of(part, is_in_whole))
      found.emplace_back(part[0].first, anchor.first);
  }
  return found;
}

}  // namespace

std::vector<Point> column_places(const AssembledMatrix& matrix, const Repetition& op, const SparseMatrix& p) {
  std::vector<Point> places = column_peaks(matrix, p);
  std::vector<InnerEntries> inner(p.columns);
  std::vector<char> is_cut(p.columns);
  for (int row = 0; row < p.rows; ++row)
    for (std::size_t k = p.starts[row]; k < p.starts[row + 1]; ++k) {
      if (std::abs(p.values[k]) < 1e-9) continue;
      if (op.depth[row] > 1)
        inner[p.indices[k]].emplace_back(row, p.values[k]);
      else
        is_cut[p.indices[k]] = 1;
    }
  // One whole column of each kind whose peak lies between fine points. A wall moves no other peak.
  std::vector<int> kinds;
  for (int column = 0; column < p.columns && kinds.size() < limits::fields; ++column) {
    if (is_cut[column] != 0 || inner[column].empty()) continue;
    const auto is_peak = [&](const auto& entry) {
      return lattice_place(matrix, entry.first) == places[column];
    };
    const auto is_alike = [&](int kind) {
      return !overlays(matrix.placement, inner[column], inner[kind]).empty();
    };
    if (std::ranges::none_of(inner[column], is_peak) && std::ranges::none_of(kinds, is_alike))
      kinds.push_back(column);
  }
  for (int column = 0; column < p.columns; ++column) {
    if (is_cut[column] == 0 || inner[column].empty()) continue;
    const Point peak = places[column];
    double nearest = HUGE_VAL;
    for (const int kind : kinds)
      for (const auto& [own, other] : overlays(matrix.placement, inner[column], inner[kind])) {
        const Point place =
            shifted(places[kind], 1, shifted(lattice_place(matrix, own), -1, lattice_place(matrix, other)));
        const Point apart = shifted(place, -1, peak);
        if (dot(apart, apart) < nearest)
          std::tie(nearest, places[column]) = std::pair(dot(apart, apart), place);
      }
  }
  return places;
}

void align_with_coarse_points(Placement& fine, LatticeFrame& frame, const SparseMatrix& p,
                              const std::vector<Point>& coarse_points) {
  std::vector<int> widths(p.columns);
  for (std::size_t k = 0; k < p.values.size(); ++k)
    widths[p.indices[k]] += std::abs(p.values[k]) > 1e-9 ? 1 : 0;
  const Point& vertex = coarse_points[std::max_element(widths.begin(), widths.end()) - widths.begin()];
  const Point x = products(dual_of(frame.vectors), shifted(vertex, -1, frame.origin));
  if (!(dot(x, x) < 1e18)) fail("the coarse points lie far from the fine ones");
  Offset cell{};
  for (int axis = 0; axis < 3; ++axis) {
    cell[axis] = static_cast<int>(std::floor(x[axis] + frame.tolerance));
    frame.origin = shifted(frame.origin, cell[axis], frame.vectors[axis]);
  }
  std::vector<Site> sites(fine.rows());
  for (int row = 0; row < fine.rows(); ++row) sites[row] = {minus(fine[row].cell, cell), fine[row].unknown};
  fine = {std::move(sites), fine.unknowns()};
}

CoarseGrid repeating_interpolation(const FineMesh& fine, const SparseMatrix& p,
                                   const std::vector<Point>& coarse_points) {
  const int dimension = fine.crystal.dimension;
  std::vector<Offset> boxes;
  for (const Offset& less : points_of(on_axes(dimension, 4, 1))) boxes.push_back(plus(less, unit_box));
  for (const int side : {5, 6, 8}) boxes.push_back(on_axes(dimension, side, 1));
  std::stable_sort(boxes.begin(), boxes.end(),
                   [](const Offset& a, const Offset& b) { return volume(a) < volume(b); });
  for (const Offset& box : boxes) {
    poll_interrupt();
    LatticeFrame frame = fine.frame;
    for (int axis = 0; axis < dimension; ++axis)
      frame.vectors[axis] = shifted({}, box[axis], frame.vectors[axis]);
    frame.tolerance /= std::max({box[0], box[1], box[2]});
    const std::optional<PlacedPoints> coarse = place_points(frame, coarse_points, &fine.crystal);
    if (!coarse || coarse->crystal.size() >= volume(box) * fine.crystal.size()) continue;
    const Repetition found =
        transfer_repetition({p, fine.placement, coarse->placement, box, box}, fine.op, dimension);
    if (found.verdict != Repetition::Verdict::repeats) continue;
    return {coarse->crystal, box,
            [stencil = exact_interpolation(found, fine.crystal, coarse->crystal)] { return stencil; }};
  }
  fail(
      "its rows do not repeat with any box of up to 4 cells a side, or the mesh is too small to show that. "
      "Its rows must be numbered as the operator's, and its columns as --coarse-points");
}

std::optional<CoarseGrid> triangle_interpolation(const SystemStencil& op, const Crystal& crystal) {
  const Stencil pattern = pattern_of(op);
  if (crystal.dimension != 2 || largest_radius(pattern) > 1 ||
      pattern.at({1, 1, 0}) == pattern.at({1, -1, 0}))
    return std::nullopt;
  Stencil weights = Stencil::identity(2);
  for (const Offset& edge : {Offset{1, 0, 0}, {0, 1, 0}, {1, pattern.at({1, 1, 0}).is_zero() ? -1 : 1, 0}})
    for (const Offset& way : {edge, minus({}, edge)}) weights.add(way, Rational(1, 2));
  return CoarseGrid{crystal, {2, 2, 1}, [p = SystemStencil::repeated(weights, crystal.size())] { return p; }};
}

}  // namespace lfa::detail
