#pragma once

#include <cstddef>

/// Sizes past which input is refused. docs/input.md lists them for users.
namespace lfa::detail::limits {

constexpr std::size_t file_bytes = std::size_t{16} << 20;
constexpr std::size_t matrix_file_bytes = std::size_t{16} << 30;
constexpr double matrix_rows = 2e8;
constexpr double matrix_entries = 1e9;
/// A penalty may be far larger than any entry of a stencil.
constexpr double matrix_magnitude = 1e150;
constexpr int stencil_radius = 16;
constexpr int stencil_points = 2500;
constexpr int expression_depth = 100;
constexpr int expression_length = 4000;
constexpr int exponent = 400;
constexpr int number_bits = 20000;
constexpr double entry_magnitude = 1e60;
constexpr double frequencies = 3e8;
constexpr int analyses = 10000;
constexpr int samples = 1 << 20;
constexpr int symbol_rows = 512;
/// Symbols that are only applied to vectors, as those of elements are, may be larger than those that are
/// stored.
constexpr int applied_symbol_rows = 4096;
/// The unknowns of overlapping patches, stacked, are many times those of their grid.
constexpr int stacked_rows = 32 * applied_symbol_rows;
/// The symbol of a cycle on many grids is a tree of blocks. Its entries are its rows times those of a block.
constexpr int tree_rows = 1 << 18;
constexpr double tree_entries = 1 << 23;
constexpr int grid_spacing = 4096;
constexpr int cell_unknowns = 512;
constexpr int patch_unknowns = 400;
constexpr int coarsening = 8;
constexpr int complex_degree = 8;  // of a polynomial smoother; its powers of λ lose their digits beyond that
constexpr int sweeps = 32;
constexpr int coarsest = 4096;  // intervals a side
constexpr int coarsest_sweeps = 1000;
constexpr int fields = 16;
constexpr int pattern_points = 125;

}  // namespace lfa::detail::limits
