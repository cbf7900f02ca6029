#include "lfa/structure/lattice_search.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <tuple>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/structure/repetition.hpp"

namespace lfa::detail {
namespace {

/// Beside the couplings' mean length, a shorter one joins two fields at one position.
constexpr double no_distance = 4e-3;

class LatticeSearch {
 public:
  LatticeSearch(const AssembledMatrix& matrix, int dimension)
      : a_(matrix.entries), points_(matrix.points), is_fixed_(matrix.is_fixed), dimension_(dimension) {
    Point low = points_[0];
    Point high = low;
    for (const Point& x : points_)
      for (int axis = 0; axis < 3; ++axis)
        std::tie(low[axis], high[axis]) =
            std::pair(std::min(low[axis], x[axis]), std::max(high[axis], x[axis]));
    for (int axis = 0; axis < dimension; ++axis) metric_[axis][axis] = std::pow(high[axis] - low[axis], -2);
    const Point centre = shifted(low, 0.5, shifted(high, -1, low));
    set_metric(nearest(centre, 600));
    central_ = nearest(centre, 4000);
    for (int row = 0; row < a_.rows; ++row) diagonals_.push_back(a_.at(row, row));
  }

  /// A few at the centre, some from everywhere, and then the rest of a large cell.
  std::vector<int> seeds() const {
    std::vector<int> rows(central_.begin(),
                          central_.begin() + std::min<long>(40, static_cast<long>(central_.size())));
    for (int i = 0; i < 24; ++i)
      if (const int row = scattered_row(i, a_.rows); is_fixed_[row] == 0)
        rows.insert(rows.begin() + std::min<long>(8, static_cast<long>(rows.size())), row);
    // The centre may lie in a hole. The rows on its rim are like few others, and repeat along the rim only.
    constexpr long rare = 6;
    std::map<int, Point> leanings;
    for (const int row : central_) leanings[row] = leaning(row);
    std::map<int, long> alike;
    long most = 0;
    for (const int row : rows) {
      alike[row] = std::ranges::count_if(leanings, [&, own = leaning(row)](const auto& other) {
        return width(other.first) == width(row) && has_diagonal_of(row, other.first) &&
               length(shifted(other.second, -1, own)) <= 4 * tolerance_;
      });
      most = std::max(most, alike[row]);
    }
    std::stable_partition(rows.begin(), rows.end(), [&](int row) { return rare * alike[row] >= most; });
    return rows;
  }

  std::optional<LatticeFrame> lattice_from(int seed) const {
    LatticeFrame frame{dimension_, points_[seed]};
    std::vector<Point> across;  // orthonormal in the metric, and with the span of the vectors so far
    for (const int row : nearest(points_[seed], 30000)) {
      const Point shift = shifted(points_[row], -1, points_[seed]);
      Point rest = shift;
      for (const Point& known : across) rest = shifted(rest, -dot(products(metric_, known), rest), known);
      if (length(rest) < 2 * tolerance_ + 0.1 * length(shift) || !is_same_row(seed, row)) continue;
      frame.vectors[across.size()] = shift;
      across.push_back(shifted({}, 1 / length(rest), rest));
      if (static_cast<int>(across.size()) < dimension_) continue;
      reduce(frame);
      straighten(frame);
      for (int axis = 0; axis < dimension_; ++axis)
        frame.tolerance = std::min(frame.tolerance, tolerance_ / length(frame.vectors[axis]));
      return frame;
    }
    return std::nullopt;
  }

  /// Least squares on the rows like the seed, over boxes that grow as the vectors gain digits.
  void refine(LatticeFrame& frame, int seed) const {
    bool any_outside = true;
    for (double reach = 2.5; std::exchange(any_outside, false); reach *= 4) {
      const Basis dual = dual_of(frame.vectors);
      Basis nn{};  // the sums of n nᵀ, n eᵀ, n and e, for the cells n and the errors e
      Basis ne{};
      Point n_sum{};
      Point e_sum{};
      double count = 0;
      for (int row = 0; row < a_.rows; ++row) {
        if (!has_diagonal_of(seed, row)) continue;
        const Point x = products(dual, shifted(points_[row], -1, frame.origin));
        const Point n{std::round(x[0]), std::round(x[1]), std::round(x[2])};
        const Point e = shifted(x, -1, n);
        const bool is_outside = dot(n, n) > reach * reach;
        any_outside = any_outside || is_outside;
        if (is_outside || dot(e, e) > frame.tolerance * frame.tolerance) continue;
        for (int i = 0; i < 3; ++i)
          std::tie(nn[i], ne[i]) = std::pair(shifted(nn[i], n[i], n), shifted(ne[i], n[i], e));
        std::tie(n_sum, e_sum, count) = std::tuple(shifted(n_sum, 1, n), shifted(e_sum, 1, e), count + 1);
      }
      for (int i = 0; i < 3; ++i) {
        std::tie(nn[i], ne[i]) =
            std::pair(shifted(nn[i], -n_sum[i] / count, n_sum), shifted(ne[i], -n_sum[i] / count, e_sum));
        nn[i][i] += i < dimension_ ? 0 : 1;
      }
      if (!(determinant_of(nn) > 1e-3)) continue;
      const Basis inverse = dual_of(nn);
      const Basis old = frame.vectors;
      frame.origin = shifted(frame.origin, 1 / count, combination(old, e_sum));
      for (int i = 0; i < dimension_; ++i) {
        const Point change = combination(old, combination(ne, inverse[i]));
        frame.vectors[i] = shifted(old[i], 1, change);
        frame.origin = shifted(frame.origin, -n_sum[i] / count, change);
      }
    }
  }

  /// Puts a vertex of the mesh at the origin: the unknown with most couplings, or the corner of the cell
  /// around a pressure that has a position of its own.
  void move_to_vertex(LatticeFrame& frame) const {
    const auto is_lone_pressure = [&](int row) {
      return diagonals_[row] == 0 && !a_.is_complex() &&
             std::count_if(central_.begin(), central_.end(), [&](int other) {
               return length(shifted(points_[other], -1, points_[row])) < no_distance;
             }) == 1;
    };
    const auto pressure =
        std::find_if(central_.begin(), central_.end(), [&](int row) { return diagonals_[row] == 0; });
    const bool is_staggered = pressure != central_.end() && is_lone_pressure(*pressure);
    const int anchor = is_staggered ? *pressure
                                    : *std::max_element(central_.begin(), central_.end(),
                                                        [&](int a, int b) { return width(a) < width(b); });
    frame.origin = points_[anchor];
    refine(frame, anchor);
    for (int axis = 0; is_staggered && axis < dimension_; ++axis)
      frame.origin = shifted(frame.origin, -0.5, frame.vectors[axis]);
  }

 private:
  static Point combination(const Basis& vectors, const Point& weights) {
    return shifted(shifted(shifted({}, weights[0], vectors[0]), weights[1], vectors[1]), weights[2],
                   vectors[2]);
  }
  std::size_t width(int row) const { return a_.starts[row + 1] - a_.starts[row]; }
  double length(const Point& x) const { return std::sqrt(std::abs(dot(x, products(metric_, x)))); }
  Point edge(int row, std::size_t k) const { return shifted(points_[a_.indices[k]], -1, points_[row]); }

  /// The sum of the ways to a row's neighbours, which tells on what side a neighbour is missing.
  Point leaning(int row) const {
    Point sum{};
    for (std::size_t k = a_.starts[row]; k < a_.starts[row + 1]; ++k) sum = shifted(sum, 1, edge(row, k));
    return sum;
  }

  std::vector<int> nearest(const Point& centre, std::size_t most) const {
    poll_interrupt();
    std::vector<std::pair<double, int>> distances;
    for (int row = 0; row < a_.rows; ++row)
      if (is_fixed_[row] == 0) distances.emplace_back(length(shifted(points_[row], -1, centre)), row);
    const auto end = distances.begin() + static_cast<long>(std::min(most, distances.size()));
    std::nth_element(distances.begin(), end - 1, distances.end());
    std::sort(distances.begin(), end);
    std::vector<int> rows(end - distances.begin());
    std::transform(distances.begin(), end, rows.begin(), [](const auto& entry) { return entry.second; });
    return rows;
  }

  /// The inverse of the covariance of these rows' couplings. Those through a periodic face are left out.
  void set_metric(const std::vector<int>& rows) {
    std::vector<Point> edges;
    for (const int row : rows)
      for (std::size_t k = a_.starts[row]; k < a_.starts[row + 1]; ++k)
        if (a_.key(k) != 0 && length(edge(row, k)) < 0.76) edges.push_back(edge(row, k));
    Basis covariance{};
    for (int i = 0; i < 3; ++i) {
      for (const Point& e : edges)
        covariance[i] = shifted(covariance[i], e[i] / static_cast<double>(edges.size()), e);
      covariance[i][i] += i < dimension_ ? 0 : 1;
    }
    if (!(determinant_of(covariance) > 1e-12 * covariance[0][0] * covariance[1][1] * covariance[2][2]))
      fail(
          "its couplings do not span the {} dimensions of the points, or the mesh is too small to show a "
          "whole cell",
          dimension_);
    metric_ = dual_of(covariance);
    for (const Point& e : edges)
      if (length(e) > no_distance) tolerance_ = std::min(tolerance_, length(e) / 4);
  }

  bool has_diagonal_of(int a, int b) const {
    return is_fixed_[b] == 0 &&
           std::abs(diagonals_[a] - diagonals_[b]) <= 10 * row_tolerance * std::abs(diagonals_[a]) + 1e-300;
  }

  bool is_same_row(int a, int b) const {
    if (!has_diagonal_of(a, b)) return false;
    double scale = 0;
    for (std::size_t k = a_.starts[a]; k < a_.starts[a + 1]; ++k)
      scale = std::max(scale, std::abs(a_.key(k)));
    const auto is_part_of = [&](int part, int whole) {
      for (std::size_t k = a_.starts[part]; k < a_.starts[part + 1]; ++k) {
        bool found = std::abs(a_.key(k)) <= row_tolerance * scale;
        for (std::size_t l = a_.starts[whole]; l < a_.starts[whole + 1] && !found; ++l)
          found = std::abs(a_.key(k) - a_.key(l)) <= row_tolerance * scale &&
                  length(shifted(edge(part, k), -1, edge(whole, l))) <= tolerance_;
        if (!found) return false;
      }
      return true;
    };
    return is_part_of(a, b) && is_part_of(b, a);
  }

  /// Takes whole multiples of each vector from the others, for as long as that shortens one in the metric.
  void reduce(LatticeFrame& frame) const {
    for (bool shortened = true; std::exchange(shortened, false);)
      for (int i = 0; i < dimension_; ++i)
        for (int j = 0; j < dimension_; ++j) {
          const Point& other = frame.vectors[j];
          const double steps =
              std::round(dot(products(metric_, other), frame.vectors[i]) / std::pow(length(other), 2));
          const Point shorter = shifted(frame.vectors[i], -steps, other);
          if (i == j || !(length(shorter) < 0.99 * length(frame.vectors[i]))) continue;
          frame.vectors[i] = shorter;
          shortened = true;
        }
  }

  /// Among the bases that are about as short in the metric, takes the shortest in space, with each vector
  /// along its own axis as far as it can be.
  void straighten(LatticeFrame& frame) const {
    const double cell = std::abs(determinant_of(frame.vectors));
    double longest = 0;
    for (int axis = 0; axis < dimension_; ++axis) longest = std::max(longest, length(frame.vectors[axis]));
    std::vector<Point> candidates;
    for (const Offset& n : offsets_within(on_axes(dimension_, 1, 0)))
      if (const Point v = combination(frame.vectors, {1.0 * n[0], 1.0 * n[1], 1.0 * n[2]});
          n != Offset{} && length(v) <= 1.25 * longest)
        candidates.push_back(v);
    double best = HUGE_VAL;
    Basis basis = frame.vectors;
    for (const Offset& choice : points_of(on_axes(dimension_, static_cast<int>(candidates.size()), 1))) {
      double cost = 0;
      for (int axis = 0; axis < dimension_; ++axis) {
        const Point& v = basis[axis] = candidates[choice[axis]];
        // The last term settles a tie between mirror images.
        cost +=
            std::log(dot(v, v)) - 0.1 * (v[axis] + 0.1 * v[(axis + 1) % dimension_]) / std::sqrt(dot(v, v));
      }
      if (std::abs(std::abs(determinant_of(basis)) / cell - 1) < 0.1 && cost < best)
        std::tie(best, frame.vectors) = std::pair(cost, basis);
    }
  }

  const SparseMatrix& a_;
  const std::vector<Point>& points_;
  const std::vector<char>& is_fixed_;
  int dimension_;
  Basis metric_{};
  double tolerance_ = 0.05;  // in the metric
  std::vector<int> central_;
  std::vector<double> diagonals_;
};

}  // namespace

void offer_lattices(const AssembledMatrix& matrix, int dimension,
                    const std::function<bool(const LatticeFrame&)>& take) {
  constexpr std::size_t most_offers = 8;
  const LatticeSearch search(matrix, dimension);
  std::vector<double> offered;  // the volumes of their cells
  for (const int seed : search.seeds()) {
    std::optional<LatticeFrame> frame = search.lattice_from(seed);
    const double cell = frame ? std::abs(determinant_of(frame->vectors)) : 0;
    if (!frame || std::any_of(offered.begin(), offered.end(),
                              [&](double other) { return std::abs(other / cell - 1) < 0.01; }))
      continue;
    offered.push_back(cell);
    search.move_to_vertex(*frame);
    if (take(*frame) || offered.size() == most_offers) return;
  }
}

}  // namespace lfa::detail
