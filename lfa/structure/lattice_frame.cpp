#include "lfa/structure/lattice_frame.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "lfa/core/limits.hpp"

namespace lfa::detail {
namespace {

Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

double farthest_axis(const Point& a, const Point& b) {
  return std::max({std::abs(a[0] - b[0]), std::abs(a[1] - b[1]), std::abs(a[2] - b[2])});
}

/// The points at one position of their cells.
struct PointCluster {
  Point first;
  Point sum{};
  double spread = 0;
  int count = 0;
  int fields = 0;  // the commonest number of them in one cell; 0 if the position is rare
  CellPosition position;
  int first_unknown = 0;
};

/// Each site's unknown is the number of its cluster.
std::vector<Site> clustered(const LatticeFrame& frame, const std::vector<Point>& points,
                            std::vector<PointCluster>& clusters) {
  const Basis dual = dual_of(frame.vectors);
  std::vector<Site> sites(points.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    Point x = products(dual, shifted(points[i], -1, frame.origin));
    if (!(farthest_axis(x, {}) < 1e9)) continue;
    for (int axis = 0; axis < 3; ++axis)
      x[axis] -= sites[i].cell[axis] = static_cast<int>(std::floor(x[axis] + frame.tolerance));
    auto own = std::find_if(clusters.begin(), clusters.end(), [&](const PointCluster& c) {
      return farthest_axis(c.first, x) <= frame.tolerance;
    });
    if (own == clusters.end() && clusters.size() == 4UL * limits::cell_unknowns) continue;
    if (own == clusters.end()) own = clusters.insert(own, {x});
    own->sum = shifted(own->sum, 1, x);
    own->spread = std::max(own->spread, farthest_axis(own->first, x));
    ++own->count;
    sites[i].unknown = static_cast<int>(own - clusters.begin());
  }
  return sites;
}

CellPosition exact_position(const PointCluster& cluster, double tolerance, const Crystal* like) {
  const Point mean = shifted({}, 1.0 / cluster.count, cluster.sum);
  for (int k = 0; like != nullptr && k < like->size(); ++k)
    if (const CellPosition& p = like->unknowns[k].position;
        farthest_axis(mean, {p[0].to_double(), p[1].to_double(), p[2].to_double()}) < tolerance)
      return p;
  CellPosition position;
  for (int axis = 0; axis < 3; ++axis)
    position[axis] =
        simplest_near(Rational::from_double(mean[axis]), Rational::from_double(1e-9 + 2 * cluster.spread));
  return position;
}

/// On a lattice that is too fine, an unknown is never in two neighbouring cells.
bool fills_its_cells(const Placement& placement, int dimension) {
  std::vector<int> counts(placement.unknowns());
  std::vector<Offset> followed(placement.unknowns());
  for (int row = 0; row < placement.rows(); ++row) {
    const auto& [cell, unknown] = placement[row];
    if (unknown < 0) continue;
    ++counts[unknown];
    for (int axis = 0; axis < dimension; ++axis) {
      Offset next = cell;
      ++next[axis];
      followed[unknown][axis] += placement.row_at(next, unknown) >= 0 ? 1 : 0;
    }
  }
  for (int k = 0; k < placement.unknowns(); ++k)
    if (4 * *std::min_element(followed[k].begin(), followed[k].begin() + dimension) < counts[k]) return false;
  return true;
}

}  // namespace

double determinant_of(const Basis& vectors) { return dot(vectors[0], cross(vectors[1], vectors[2])); }

Basis dual_of(const Basis& vectors) {
  Basis dual{};
  for (int i = 0; i < 3; ++i)
    dual[i] = shifted({}, 1 / determinant_of(vectors), cross(vectors[(i + 1) % 3], vectors[(i + 2) % 3]));
  return dual;
}

std::optional<PlacedPoints> place_points(const LatticeFrame& frame, const std::vector<Point>& points,
                                         const Crystal* like) {
  std::vector<PointCluster> clusters;
  std::vector<Site> sites = clustered(frame, points, clusters);
  int most = 0;
  for (const PointCluster& cluster : clusters) most = std::max(most, cluster.count);
  // Three cubes have 8 inner vertices and 27 centres, and a vertex may hold fewer fields than a centre.
  for (Site& site : sites)
    if (site.unknown >= 0 && 12 * clusters[site.unknown].count < most) site.unknown = -1;
  const auto is_placed = [](const Site& site) { return site.unknown >= 0; };
  if (most < 2 || !Placement::is_compact(sites, static_cast<int>(clusters.size())) ||
      2 * std::count_if(sites.begin(), sites.end(), is_placed) <= static_cast<long>(sites.size()))
    return std::nullopt;

  // The last row at a place stands for all of them.
  const Placement places(sites, static_cast<int>(clusters.size()));
  const auto last_at = [&](int row) { return places.row_at(places[row].cell, places[row].unknown); };
  std::vector<int> counts(sites.size());
  std::vector<int> ranks(sites.size());
  std::vector<std::map<int, int>> votes(clusters.size());
  for (int row = 0; row < places.rows(); ++row) {
    if (!is_placed(sites[row])) continue;
    ranks[row] = counts[last_at(row)]++;
    if (last_at(row) == row) votes[sites[row].unknown][counts[row]] += counts[row];
  }
  std::vector<PointCluster*> kept;
  for (std::size_t i = 0; i < clusters.size(); ++i) {
    if (votes[i].empty()) continue;
    clusters[i].fields = std::max_element(votes[i].begin(), votes[i].end(), [](const auto& a, const auto& b) {
                           return a.second < b.second;
                         })->first;
    clusters[i].position = exact_position(clusters[i], frame.tolerance, like);
    kept.push_back(&clusters[i]);
  }
  std::sort(kept.begin(), kept.end(), [](const PointCluster* a, const PointCluster* b) {
    return std::lexicographical_compare(a->position.rbegin(), a->position.rend(), b->position.rbegin(),
                                        b->position.rend());
  });
  Crystal crystal{frame.dimension, unit_box, {}};
  for (PointCluster* cluster : kept) {
    cluster->first_unknown = crystal.size();
    if (crystal.size() + cluster->fields > limits::cell_unknowns) return std::nullopt;
    crystal.unknowns.insert(crystal.unknowns.end(), cluster->fields, {"", cluster->position});
  }
  name_unknowns(crystal);
  for (int row = 0; row < places.rows(); ++row) {
    if (!is_placed(sites[row])) continue;
    const PointCluster& cluster = clusters[sites[row].unknown];
    sites[row].unknown = counts[last_at(row)] == cluster.fields ? cluster.first_unknown + ranks[row] : -1;
  }
  if (!Placement::is_compact(sites, crystal.size())) return std::nullopt;
  PlacedPoints placed{crystal, {std::move(sites), crystal.size()}};
  return fills_its_cells(placed.placement, frame.dimension) ? std::optional(std::move(placed)) : std::nullopt;
}

void name_unknowns(Crystal& crystal) {
  for (int k = 0; k < crystal.size(); ++k)
    crystal.unknowns[k].name = crystal.size() == 1 ? "u" : "u" + std::to_string(k + 1);
}

}  // namespace lfa::detail
