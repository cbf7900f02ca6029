#include "lfa/fourier/tree_landscape.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/applied_landscape.hpp"
#include "lfa/fourier/rough_search.hpp"
#include "lfa/numerics/arnoldi.hpp"

namespace lfa::detail {
namespace {

/// Power iteration, with the vector kept at length 1.
class Powers {
 public:
  Powers(const CycleTree& tree, const CycleTree::Values& values, bool normal)
      : tree_(tree), values_(values), normal_(normal), x_(generic_vector(tree.size())) {
    advance(1);
  }

  /// Returns the mean growth over these steps.
  double advance(int steps) {
    if (!(growth_ > 0)) return growth_;
    x_ = tree_.apply(values_, x_, steps, 1 / growth_, normal_);
    const double length = length_of(x_);
    for (Complex& entry : x_) entry /= length;
    return growth_ *= std::pow(length, 1.0 / steps);
  }
  const Vector& vector() const { return x_; }

 private:
  const CycleTree& tree_;
  const CycleTree::Values& values_;
  bool normal_;
  Vector x_;
  double growth_ = 1;
};

/// The top of the spectrum is dense. Arnoldi's method runs on a power of E, which spreads it out.
double tree_height(const CycleTree& tree, const Frequency& theta, bool normal, double tolerance) {
  thread_local CycleTree::Values values;
  if (!tree.prepare(theta, values)) return NAN;
  Powers powers(tree, values, normal);
  powers.advance(2);
  const double scale = powers.advance(5);
  if (!(scale > 1e-14)) return scale;
  const int power = search::tree_power;
  const double top = outermost_eigenvalue(
      [&](const Vector& x) { return tree.apply(values, x, power, 1 / scale, normal); }, powers.vector(),
      nullptr, power * tolerance, tree.size() > limits::symbol_rows ? 10 : 6);
  const double radius = scale * std::pow(top, 1.0 / power);
  return normal ? std::sqrt(radius) : radius;
}

/// Those of the smoothers, and the last grid's operator: every other A⁻¹ cancels.
std::vector<Denominator> tree_denominators(const Hierarchy& hierarchy) {
  std::vector<Denominator> all;
  for (const Level& level : hierarchy.levels) {
    const Operator a = stencil_operator(level.op, level.grid());
    for (const Denominator& d : denominators_of(
             &level == &hierarchy.levels.back() ? inverse(a) : sweeps_error(all_sweeps(level), level.op, a)))
      all.push_back(d);
  }
  return all;
}

}  // namespace

bool has_small_pieces(const Hierarchy& hierarchy) {
  return std::ranges::none_of(cycle_pieces(hierarchy), is_better_applied, &CyclePieces::two_grid);
}

bool is_better_as_tree(const Hierarchy& hierarchy, const std::vector<CyclePieces>& pieces) {
  const std::vector<Level>& levels = hierarchy.levels;
  Offset period = unit_box;
  bool is_small = true;
  double largest = 0;
  for (const CyclePieces& own : pieces) {
    const Operator& error = own.two_grid;
    period = common_period(period, error.node().period);
    is_small = is_small && !is_better_applied(error);
    for (const OperatorNode* node : nodes_in_order(error.node()))
      largest = std::max(largest, 1.0 * static_cast<double>(node->output.fields.size()) *
                                      volume(divide(error.node().period, node->output.spacing)));
  }
  const int rows = symbol_size(levels[0].grid(), period, limits::tree_rows);
  if (is_small && rows > search::large_symbol && rows * largest <= limits::tree_entries) return true;
  if (rows <= limits::applied_symbol_rows &&
      (rows <= limits::symbol_rows || levels.size() == 2 || levels[0].crystal.is_element))
    return false;
  if (largest > limits::symbol_rows || rows * largest > limits::tree_entries)
    fail(
        "{} grids of this method need a symbol of {} rows in blocks of {:.0f}, which is too large; use fewer "
        "grids",
        levels.size(), rows, largest);
  return true;
}

Landscape tree_landscape(const Hierarchy& hierarchy, const std::vector<CyclePieces>& pieces, Measure measure,
                         const Group& known) {
  const auto tree = std::make_shared<const CycleTree>(pieces, hierarchy.cycle);
  Landscape landscape;
  landscape.dimension = hierarchy.levels[0].op.dimension();
  landscape.period = tree->period();
  landscape.base = base_box(landscape.dimension, tree->period(), known.empty() ? tree->symmetries() : known);
  landscape.regions = {landscape.base};
  const bool is_rough = tree->size() > limits::symbol_rows;
  landscape.base_height = landscape.height = [=](const Frequency& theta) {
    return tree_height(*tree, theta, measure == Measure::norm,
                       is_rough ? search::rough_accuracy / 4 : search::arnoldi_tolerance);
  };
  const int longest = *std::max_element(tree->period().begin(), tree->period().end());
  landscape.resolution = {pi / std::max(search::matrix_nodes[landscape.dimension - 1] * 2 / 3,
                                        search::tree_nodes[landscape.dimension - 1] * longest),
                          search::graded_large_nodes[landscape.dimension - 1], search::polished_large_peaks,
                          search::large_tolerance, search::tree_direction_tolerance};
  const int shortest =
      *std::min_element(tree->period().begin(), tree->period().begin() + landscape.dimension);
  landscape.resolution.widening = 1.0 * longest / shortest;
  landscape.origin_radius = std::min(search::matrix_origin, search::rough_origin * pi / longest);
  if (is_rough)
    landscape.rough_search = [=, rows = tree->size()](const Landscape& self) {
      return rough_peaks(self, hierarchy, measure, rows);
    };
  else
    landscape.denominators = [hierarchy] { return tree_denominators(hierarchy); };
  return landscape;
}

double softened_radius(const CycleTree& tree, const Frequency& theta, int power) {
  constexpr int run = 8;  // steps between two scalings
  thread_local CycleTree::Values values;
  if (!tree.prepare(theta, values)) return NAN;
  Powers powers(tree, values, false);
  double logarithms = 0;
  for (int done = 0; done < power; done += run) logarithms += std::log(powers.advance(run));
  return std::exp(logarithms * run / power);
}

}  // namespace lfa::detail
