#include "lfa/fourier/factors.hpp"

#include <algorithm>
#include <cmath>
#include <memory>

#include "lfa/core/fail.hpp"
#include "lfa/fourier/applied_landscape.hpp"
#include "lfa/fourier/scalar_symbols.hpp"
#include "lfa/fourier/symbol_plan.hpp"
#include "lfa/fourier/tree_landscape.hpp"
#include "lfa/model/error_operator.hpp"

namespace lfa::detail {
namespace {

/// Null where the symbol is singular. The matrix is valid until the next call on this thread.
using MatrixFunction = std::function<const Matrix*(const Frequency&)>;

Frequency harmonic(Frequency theta, const Offset& period, int index) {
  const Offset k = point_in(period, index);
  for (int axis = 0; axis < 3; ++axis)
    theta[axis] = std::remainder(theta[axis] + 2 * pi * k[axis] / period[axis], 2 * pi);
  return theta;
}

Resolution scalar_resolution(int dimension, int degree) {
  const int per_pi = std::clamp(search::nodes_per_degree * degree, search::least_scalar_nodes[dimension - 1],
                                search::most_scalar_nodes[dimension - 1]);
  return {pi / per_pi, search::graded_scalar_nodes[dimension - 1]};
}

/// Fewer nodes as the matrices grow: a long period also means a small box of base frequencies.
Resolution general_resolution(int dimension, const Offset& period, int rows, int reach) {
  const int longest = std::max({period[0], period[1], period[2]});
  const int usual =
      std::max(search::matrix_nodes[dimension - 1],
               std::min(search::matrix_nodes_per_reach * reach, search::most_matrix_nodes_for_reach));
  if (rows <= search::large_symbol)
    return {pi / std::max(usual, 4 * longest), search::graded_matrix_nodes[dimension - 1],
            search::polished_cycle_peaks, search::cycle_tolerance};
  return {pi / std::max(usual * 2 / 3, (rows > search::huge_symbol ? 2 : 4) * longest),
          search::graded_large_nodes[dimension - 1], search::polished_large_peaks, search::large_tolerance};
}

/// det(z - E) at a generic z is analytic in θ and fixes the spectrum, so a map that keeps it at generic
/// frequencies keeps the spectrum everywhere.
Group find_symmetries(const MatrixFunction& symbol, Measure measure, const Region& box, int dimension,
                      const Offset& period) {
  const Frequency centre = box.centre();
  const auto invariant = [&](const Frequency& from_centre, double& scale) -> Complex {
    const Matrix* value =
        symbol({centre[0] + from_centre[0], centre[1] + from_centre[1], centre[2] + from_centre[2]});
    if (value == nullptr) return NAN;
    Matrix shifted = *value;
    if (measure == Measure::norm) {
      Matrix adjoint;
      set_adjoint(*value, adjoint);
      dense_product(adjoint, *value, shifted);
    }
    if (scale == 0) scale = std::max(largest_eigenvalue_modulus(shifted), 1e-100);
    for (Complex& entry : shifted.entries) entry *= Complex(0.31, 0.43) / scale;
    for (int i = 0; i < shifted.rows; ++i) shifted(i, i) += 1;
    return determinant(shifted);
  };
  Group group = cube_group(dimension, period);
  for (const Frequency& generic : {Frequency{0.8371, 0.3119, 0.5743}, Frequency{0.1733, -0.6907, 0.4211}}) {
    Frequency probe{};
    for (int axis = 0; axis < dimension; ++axis)
      probe[axis] = generic[axis] * (box.high[axis] - centre[axis]);
    double scale = 0;
    const Complex expected = invariant(probe, scale);
    std::erase_if(group, [&](const Symmetry& g) {
      return g != Symmetry{} &&
             !(std::abs(invariant(g(probe), scale) - expected) <= 1e-11 * std::abs(expected));
    });
  }
  return group;
}

Landscape matrix_landscape(const Operator& op, const Offset& period, Region box, const MatrixFunction& symbol,
                           Measure measure, double exponent) {
  const Grid& grid = op.input();
  if (grid != op.output()) inverse(op);  // fails, naming both grids
  Landscape landscape;
  landscape.dimension = grid.dimension;
  landscape.period = period;
  landscape.resolution =
      general_resolution(grid.dimension, period, symbol_size(grid, period), op.node().reach);
  box.symmetries = find_symmetries(symbol, measure, box, grid.dimension, period);
  landscape.base = box;
  landscape.regions = {box};
  landscape.base_height = landscape.height = [=](const Frequency& theta) -> double {
    const Matrix* value = symbol(theta);
    if (value == nullptr) return NAN;
    return std::pow(
        measure == Measure::radius ? largest_eigenvalue_modulus(*value) : largest_singular_value(*value),
        exponent);
  };
  return landscape;
}

bool has_long_period(const Operator& smoothing) {
  return volume(divide(smoothing.node().period, smoothing.input().spacing)) >= search::long_smoother_period;
}

/// The level's operator where it stands in a formula, so that its symbol is evaluated once.
std::optional<Operator> operator_in(const Operator& formula, const Level& level) {
  for (const OperatorNode* node : nodes_in_order(formula.node()))
    for (const Operator& operand : node->operands)
      if (operand.input() == level.grid() && operand.output() == level.grid() &&
          operand.node().stencil == level.op)
        return operand;
  return std::nullopt;
}

}  // namespace

Region base_box(int dimension, const Offset& period, const Group& group) {
  Region box{{}, {}, with_conjugation(group, dimension)};
  for (int axis = 0; axis < dimension; ++axis) {
    box.high[axis] = pi / period[axis];
    box.low[axis] = -box.high[axis];
  }
  return box;
}

Interval real_spectrum(const Operator& op, const Sampling& sampling) {
  // The search wants positive heights.
  const double shift = highest(operator_landscape(op, Measure::radius), sampling).value;
  if (std::isinf(shift)) return {-shift, shift};
  const auto end = [&](double sign) {
    const Operator shifted = sign * op + scaled(Rational::from_double(2 * shift), identity(op.input()));
    const double value =
        sign * (highest(applied_landscape(shifted, Measure::real_part), sampling).value - 2 * shift);
    return std::abs(value) < search::promised_accuracy * shift ? 0 : value;
  };
  return {end(-1), end(1)};
}

Landscape scalar_high_landscape(FrequencyFunction height, int dimension, const Offset& coarsening,
                                const Group& group, int degree) {
  Landscape landscape;
  landscape.dimension = dimension;
  landscape.regions = high_frequency_regions(dimension, coarsening, group);
  landscape.resolution = scalar_resolution(dimension, degree);
  landscape.height = height;
  if (coarsening == Offset{}) return landscape;
  landscape.period = coarsening;
  landscape.base = base_box(dimension, coarsening, group);
  landscape.base_height = [height = std::move(height), coarsening](const Frequency& theta) {
    double largest = NAN;
    for (int k = 1; k < volume(coarsening); ++k)
      largest = std::fmax(largest, height(harmonic(theta, coarsening, k)));
    return largest;
  };
  return landscape;
}

Landscape operator_landscape(const Operator& op, Measure measure, std::vector<double> parameters) {
  if (parameters.empty() && is_better_applied(op)) return applied_landscape(op, measure);
  const Offset& period = op.node().period;
  const MatrixFunction symbol = [plan = std::make_shared<const SymbolPlan>(op, period),
                                 parameters](const Frequency& theta) {
    thread_local SymbolPlan::Workspace work;
    return plan->evaluate(theta, work, parameters);
  };
  Landscape landscape =
      matrix_landscape(op, period, base_box(op.input().dimension, period, {}), symbol, measure, 1);
  landscape.origin_radius = search::matrix_origin;
  landscape.denominators = [op, parameters = std::move(parameters)] {
    return denominators_of(op, parameters);
  };
  return landscape;
}

Landscape high_frequency_landscape(const Operator& op, const Offset& coarsening, int sweeps) {
  const Grid& grid = op.input();
  const Offset coarse_spacing = times(grid.spacing, coarsening);
  const Offset period = common_period(op.node().period, coarse_spacing);
  const Offset counts = divide(period, grid.spacing);
  // Choose the box so that no harmonic crosses from low to high inside it.
  Region box = base_box(grid.dimension, period, {});
  for (int axis = 0; axis < grid.dimension; ++axis)
    if (coarsening[axis] > 1 && period[axis] / coarse_spacing[axis] % 2 == 0) {
      box.low[axis] = 0;
      box.high[axis] *= 2;
    }
  const int rows = symbol_size(grid, period);
  const Frequency middle = box.centre();
  const int fields = static_cast<int>(grid.fields.size());
  std::vector<int> high;
  std::vector<int> low_harmonics;
  for (int row = 0; row < rows; ++row) {
    const Frequency on_grid{middle[0] * grid.spacing[0], middle[1] * grid.spacing[1],
                            middle[2] * grid.spacing[2]};
    const Frequency theta = harmonic(on_grid, counts, row / fields);
    bool is_high = false;
    for (int axis = 0; axis < grid.dimension; ++axis)
      is_high = is_high || (coarsening[axis] > 1 && std::abs(theta[axis]) > pi / coarsening[axis]);
    if (is_high) high.push_back(row);
    if (!is_high && row % fields == 0) low_harmonics.push_back(row / fields);
  }
  if (has_long_period(op)) return applied_high_landscape(op, period, box, low_harmonics, 1.0 / sweeps);
  // Q S has the non-zero eigenvalues of Q S Q.
  const MatrixFunction symbol = [plan = std::make_shared<const SymbolPlan>(op, period),
                                 high](const Frequency& theta) -> const Matrix* {
    thread_local SymbolPlan::Workspace work;
    thread_local Matrix part;
    const Matrix* whole = plan->evaluate(theta, work);
    if (whole == nullptr) return nullptr;
    const int size = static_cast<int>(high.size());
    part.set_zero(size, size);
    for (int j = 0; j < size; ++j)
      for (int i = 0; i < size; ++i) part(i, j) = (*whole)(high[i], high[j]);
    return &part;
  };
  Landscape landscape = matrix_landscape(op, period, box, symbol, Measure::radius, 1.0 / sweeps);
  landscape.denominators = [op] { return denominators_of(op); };
  return landscape;
}

Landscape smoothing_landscape(const Level& level) {
  const std::vector<Sweep> sweeps = all_sweeps(level);
  const int count = static_cast<int>(sweeps.size());
  if (const auto scalar = ScalarSmoothing::of(level)) {
    const auto symbol = std::make_shared<const ScalarSmoothing>(*scalar);
    const auto height = [symbol, count](const Frequency& theta) {
      const double size = std::sqrt(squared((*symbol)(theta)));
      return count == 1 ? size : std::pow(size, 1.0 / count);
    };
    Landscape landscape = scalar_high_landscape(height, level.op.dimension(), level.coarsening,
                                                scalar->symmetries(), scalar->degree());
    landscape.denominators = [symbol] { return symbol->denominators(); };
    return landscape;
  }
  return high_frequency_landscape(sweeps_error(sweeps, level.op, stencil_operator(level.op, level.grid())),
                                  level.coarsening, count);
}

Peak smoothing_peak(const Level& level, const Sampling& sampling) {
  const Landscape landscape = smoothing_landscape(level);
  Peak peak = highest(landscape, sampling);
  if (const auto scalar = ScalarSmoothing::of(level); scalar && sampling.samples > 0) {
    const Frequency base = peak.theta;
    for (int k = 1; k < volume(landscape.period); ++k)
      if (landscape.height(harmonic(base, landscape.period, k)) >= peak.value)
        peak.theta = harmonic(base, landscape.period, k);
  } else if (!scalar && std::isfinite(peak.value)) {
    // Name the high harmonic that the worst eigenvector is largest on.
    const Operator error =
        sweeps_error(all_sweeps(level), level.op, stencil_operator(level.op, level.grid()));
    SymbolPlan::Workspace work;
    Matrix symbol = *SymbolPlan(error, landscape.period).evaluate(peak.theta, work);
    const int fields = level.op.rows();
    for (int row = 0; row < symbol.rows; ++row) {
      const Frequency theta = harmonic(landscape.base.centre(), landscape.period, row / fields);
      bool low = true;
      for (int axis = 0; axis < 3; ++axis)
        low = low && std::abs(theta[axis]) <= pi / level.coarsening[axis] + 1e-9;
      for (int column = 0; low && column < symbol.columns; ++column) symbol(row, column) = 0;
    }
    const Vector mode = leading_eigenvalues(symbol, 1).front().right;
    const auto strongest = std::max_element(mode.begin(), mode.end(),
                                            [](Complex a, Complex b) { return squared(a) < squared(b); });
    peak.theta = harmonic(peak.theta, landscape.period, static_cast<int>(strongest - mode.begin()) / fields);
  }
  for (int axis = 0; axis < landscape.dimension; ++axis) {
    Frequency mirrored = peak.theta;
    mirrored[axis] = std::abs(mirrored[axis]);
    if (sampling.samples == 0 && landscape.regions[0].low != landscape.base.low &&
        std::abs(landscape.height(mirrored) - peak.value) <= 1e-14)
      peak.theta = mirrored;
  }
  return peak;
}

Landscape iteration_landscape(const Operator& op, const Level& level) {
  return is_better_applied(op) ? applied_landscape(op, Measure::radius, {}, operator_in(op, level))
                               : operator_landscape(op, Measure::radius);
}

Landscape cycle_landscape(const Hierarchy& hierarchy, Measure measure, const Group& known) {
  const Level& fine = hierarchy.levels.front();
  const auto scalar = measure == Measure::radius ? ScalarTwoGrid::of(hierarchy) : std::nullopt;
  if (!scalar) {
    const bool is_long =
        hierarchy.levels.size() == 2 && fine.op.is_scalar() &&
        has_long_period(sweeps_error(all_sweeps(fine), fine.op, stencil_operator(fine.op, fine.grid())));
    if (const std::vector<CyclePieces> pieces = cycle_pieces(hierarchy);
        !is_long && is_better_as_tree(hierarchy, pieces))
      return tree_landscape(hierarchy, pieces, measure, known);
    const Operator error = cycle_error(hierarchy);
    return is_long || is_better_applied(error)
               ? applied_landscape(error, measure, known, operator_in(error, fine))
               : operator_landscape(error, measure);
  }
  Landscape landscape;
  landscape.dimension = fine.op.dimension();
  landscape.period = fine.coarsening;
  landscape.base = base_box(landscape.dimension, fine.coarsening, scalar->symmetries());
  landscape.regions = {landscape.base};
  landscape.resolution = scalar_resolution(landscape.dimension, scalar->degree());
  landscape.resolution.tolerance = search::cycle_tolerance;
  landscape.resolution.most_polished = search::polished_cycle_peaks;
  const auto symbol = std::make_shared<const ScalarTwoGrid>(*scalar);
  landscape.base_height = landscape.height = [symbol](const Frequency& theta) { return (*symbol)(theta); };
  landscape.denominators = [symbol] { return symbol->denominators(); };
  landscape.origin_radius = differential_order(fine.op.scalar()).value.value_or(0) > 2
                                ? search::high_order_origin
                                : search::scalar_origin;
  return landscape;
}

std::function<Landscape(double)> weighted_cycle_landscapes(const Hierarchy& hierarchy,
                                                           const std::vector<bool>& is_weighted) {
  const std::vector<Level>& levels = hierarchy.levels;
  // In a sequence, the weight is also inside what the stage inverts.
  const auto is_linear = [](const Level& level) {
    return std::ranges::all_of(all_sweeps(level), [](const Sweep& sweep) {
      return std::ranges::all_of(sweep,
                                 [](const Stage& stage) { return stage.order() == Visit::simultaneous; });
    });
  };
  if (levels[0].op.rows() > search::largest_stored_action && std::ranges::all_of(levels, is_linear)) {
    const Operator error = cycle_error(hierarchy, [&](const Level& level, const Operator& a) {
      const bool is_open = is_weighted[&level - levels.data()];
      const Operator pre = sweeps_error(level.pre, level.op, a, is_open);
      return std::pair(pre, level.pre == level.post ? pre : sweeps_error(level.post, level.op, a, is_open));
    });
    return applied_landscapes(error, Measure::radius, {}, operator_in(error, levels[0]));
  }
  const auto at = [=](double factor, const Group& known) {
    Hierarchy trial = hierarchy;
    for (std::size_t i = 0; i + 1 < trial.levels.size(); ++i)
      for (std::vector<Sweep>* side : {&trial.levels[i].pre, &trial.levels[i].post})
        for (Sweep& sweep : *side) sweep = weighted(std::move(sweep), is_weighted[i] ? factor : 1);
    return cycle_landscape(trial, Measure::radius, known);
  };
  return [at, symmetries = at(search::generic_weight, {}).base.symmetries](double factor) {
    return at(factor, symmetries);
  };
}

Interval real_range(const Stencil& stencil, const Offset& coarsening) {
  const Symbol symbol(stencil);
  const int dimension = stencil.dimension();
  const Group group =
      stabilizer(cube_group(dimension, coarsening == Offset{} ? unit_box : coarsening), stencil);
  const PeakSearch search(high_frequency_regions(dimension, coarsening, group),
                          scalar_resolution(dimension, symbol.reach()));
  const auto top = [&](double sign) {
    return search.peaks([&](const Frequency& theta) { return sign * symbol(theta).real(); }).front().value;
  };
  return {-top(-1), top(1)};
}

std::optional<Peak> h_ellipticity(const SystemStencil& op, const Offset& coarsening) {
  if (op.period() != unit_box) return std::nullopt;
  const int dimension = op.dimension();
  Group group = cube_group(dimension, coarsening);
  std::vector<Symbol> blocks;
  for (const Stencil& block : op.blocks()) {
    blocks.emplace_back(block);
    group = stabilizer(group, block);
  }
  const auto size = [&](const Frequency& theta) {
    if (blocks.size() == 1) return squared(blocks[0](theta));
    Matrix matrix{op.rows(), op.rows(), {}};
    for (const Symbol& block : blocks) matrix.entries.push_back(block(theta));
    return squared(determinant(matrix));
  };
  const Offset reach = radius(op);
  const Resolution resolution =
      scalar_resolution(dimension, op.rows() * std::max({reach[0], reach[1], reach[2]}));
  const double largest =
      PeakSearch(high_frequency_regions(dimension, {}, group), resolution).peaks(size).front().value;
  Peak least = PeakSearch(high_frequency_regions(dimension, coarsening, group), resolution)
                   .peaks([&](const Frequency& theta) { return -size(theta); })
                   .front();
  least.value = largest > 0 ? std::sqrt(std::abs(least.value) / largest) : 0;
  // A real symbol that changes sign has a zero, however well the search closed in on it.
  if (op.is_scalar() && least.value < 1e-4 && blocks[0].is_real()) {
    const Interval range = real_range(op.scalar(), coarsening);
    if (range.low <= 0 && range.high >= 0) least.value = 0;
  }
  if (least.value < (blocks[0].is_real() && op.is_scalar() ? 1e-14 : 1e-9)) least.value = 0;
  return least;
}

}  // namespace lfa::detail
