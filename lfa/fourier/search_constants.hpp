#pragma once

#include <array>
#include <cstddef>

/// The numbers that decide what the search for a supremum can see. Arrays are by dimension. The property
/// tests hold them against dense samples, also on nearly singular methods.
namespace lfa::detail::search {

// ---- The scan of a landscape

/// Nodes for each π of the fast path. A trigonometric polynomial of degree n has peaks about π/n apart, so
/// six nodes for each degree see them all. The least count is for quotients, whose peaks are narrower than
/// their degree says; the largest keeps a scan below a million nodes.
constexpr int nodes_per_degree = 6;
inline constexpr std::array least_scalar_nodes{256, 64, 24};
inline constexpr std::array most_scalar_nodes{4096, 512, 96};
/// The same for matrix symbols, where a node costs ten to a hundred times as much.
inline constexpr std::array matrix_nodes{256, 48, 16};
constexpr int matrix_nodes_per_reach = 8;
constexpr int most_matrix_nodes_for_reach = 32;
/// Eigenvalues cost the cube of the rows. Past these sizes a scan takes seconds, and then minutes, so it is
/// thinned. Such symbols have long periods, and so small boxes of base frequencies.
constexpr int large_symbol = 32;
constexpr int huge_symbol = 128;
/// Nodes that close in on the axes by factors of 4, where the valleys of grid-aligned anisotropy lie.
inline constexpr std::array graded_scalar_nodes{6, 6, 2};
inline constexpr std::array graded_matrix_nodes{6, 4, 1};
inline constexpr std::array graded_large_nodes{1, 1, 0};

/// Symbols that are applied, as those of elements are, vary slowly, since each entry spans a cell or two.
/// These are the nodes in half the box of base frequencies, for small symbols and for large ones.
constexpr int large_action = 48;
inline constexpr std::array action_nodes{64, 12, 6};
inline constexpr std::array large_action_nodes{32, 8, 4};
constexpr std::size_t polished_large_action_peaks = 3;
constexpr double action_tolerance = 1e-4;
constexpr double large_action_tolerance = 2e-3;
/// Blocks and colours with a period of this many points have a dense symbol, whose products cost far more
/// than applying their stencils.
constexpr int long_smoother_period = 128;
/// Up to this size, all eigenvalues cost less than Arnoldi's method for one. That stops at a hundredth of
/// what a factor is promised to.
constexpr int largest_stored_action = 24;
constexpr double arnoldi_tolerance = 1e-8;
/// With more relative noise than this at the origin's radius, limits are extrapolated from one, two and three
/// times this distance, in units of the base frequencies.
constexpr double tolerated_noise = 2e-7;
constexpr double extrapolated_within = 8e-3;

/// Only cells whose node is within this share of the top can hold it, at six nodes for each peak.
constexpr double cell_reach = 0.2;
/// A parabola through three nodes is off by up to this share of their second difference; the rise that it
/// predicts gets a margin too.
constexpr double parabola_error = 0.02;
constexpr double rise_margin = 1.5;
/// On a nearly level ridge, cells are lifted if they come within this share of the top.
constexpr double level_ridge = 1e-4;
/// Among graded nodes the fall to a neighbour says little about the rise of a peak, which gets this share.
constexpr double graded_margin = 1e-3;

/// How many local maxima are polished, and to what distance. At a smooth peak the value's error is the square
/// of that distance; at a kink it is the distance itself.
constexpr std::size_t polished_scalar_peaks = 400;
constexpr std::size_t polished_cycle_peaks = 48;
constexpr std::size_t polished_large_peaks = 6;
constexpr double scalar_tolerance = 1e-9;
constexpr double cycle_tolerance = 1e-7;
constexpr double large_tolerance = 1e-5;
constexpr double direction_tolerance = 1e-5;
constexpr int polish_evaluations_per_axis = 150;

/// A weight at which a cycle has no more symmetry than at any other.
constexpr double generic_weight = 0.9371;

// ---- Cycles on many grids

/// The nodes in half the box of base frequencies, at the least. Each stands for many harmonics.
inline constexpr std::array tree_nodes{8, 4, 3};
/// Along an axis that is not coarsened, the coarse grids have their features at distances from θ = 0 that
/// halve from grid to grid, and are about as wide as they are far. So the spacing grows to this share of the
/// distance.
constexpr int nodes_per_distance = 5;
/// Limits at θ = 0 are smooth in the direction, so their error is the square of this.
constexpr double tree_direction_tolerance = 3e-4;
/// The power of a symbol that Arnoldi's method runs on. It multiplies the relative gaps at the top of the
/// spectrum by as much, and keeps the Krylov space, whose cost is quadratic, small.
constexpr int tree_power = 16;
/// What a factor is promised to past limits::symbol_rows. Its nodes are these, and half as many past
/// `deepest_tree` rows; the climb from the best one may take this many rows in all.
constexpr double rough_accuracy = 1e-3;
inline constexpr std::array rough_nodes{8, 4, 2};
constexpr int deepest_tree = 20000;
constexpr int rough_climb_rows = 200000;
/// Where no depth is given, a look at many grids goes this far, which takes a second or two.
constexpr int surveyed_rows = 4096;
/// Limits are taken at no more than this share of the box, where they are right to its square.
constexpr double rough_origin = 0.01;

// ---- The origin, where a cycle's symbol is 0/0

/// Limits are taken at this distance, unless a denominator still changes there. Most limits are approached
/// like θ², and rounding is divided by θ² in matrix symbols and for operators of order four.
constexpr double scalar_origin = 1e-6;
constexpr double high_order_origin = 5e-4;
constexpr double matrix_origin = 2e-4;
/// No ridge is followed further in than this. Harmonics of θ carry an error of 1e-16/θ, and a determinant
/// with a vanishing pivot one of 1e-16/θ².
constexpr double least_radius = 1e-9;
constexpr double least_determinant_radius = 2e-5;
/// How many of the highest peaks are followed towards the origin.
constexpr std::size_t followed_peaks = 4;
/// A pole at the origin at least doubles the height on each step inwards by this factor.
constexpr double pole_step = 5;

// ---- The valleys of denominators

/// A denominator is sampled on cubes around the origin: at these eighths of its box, and then at halves.
constexpr int outer_shells = 8;
/// Intervals on half an edge of a cube. A denominator is a polynomial of low degree, so its valleys show
/// between any nodes, however narrow their floors are.
inline constexpr std::array shell_intervals{0, 8, 3};
/// The width of a valley is the distance at which the denominator doubles. The scan sees those that are wider
/// than this share of their distance from the origin, and wider than its own spacing.
constexpr double narrow_width = 0.3;
/// Below this share, a width is zero to rounding.
constexpr double zero_width = 1e-13;
/// Derivatives are differences over this share of the distance: both their errors are then about 1e-8.
constexpr double difference_step = 1e-4;
constexpr int newton_steps = 60;
/// A smooth denominator's shape changes by about |θ| from one cube to the next. A change of this many times
/// that means a small parameter, whose own scale has been reached. Changes below the least are over.
constexpr double eventful_change = 8;
constexpr double least_change = 1e-6;
/// Heights are probed across a valley at distances that grow by this factor, from half its width on. A peak
/// of the form x/(1 + x²) then shows nine tenths of its height.
constexpr double across_ratio = 2.5;
constexpr double large_across_ratio = 5;
/// A probe is polished if it has this share of the greatest height: probes show two thirds of a peak or more.
constexpr double promising_share = 0.5;
constexpr std::size_t polished_ridges = 10;
/// Zeros of one denominator that are tested for a pole. A numerator may vanish at some, but not at all.
constexpr std::size_t tested_zeros = 12;
/// A zero is approached until the denominator has fallen by this factor, which leaves it about one digit.
constexpr double deepest_fall = 4e-15;
/// There, a pole has passed this height, and grows by at least this factor as the distance falls by 4.
constexpr double pole_height = 8;
constexpr double pole_growth = 1.8;
/// The residue of a pole at distance r is about r² of its terms, so this close in it can drown in rounding.
constexpr double hidden_pole_radius = 1e-5;
/// A ridge that still climbs at its inner end is a pole from this height on.
constexpr double endless_height = 1e6;
/// What a cycle's factor is promised to. A greater doubt makes the result "at least".
constexpr double promised_accuracy = 1e-6;

}  // namespace lfa::detail::search
