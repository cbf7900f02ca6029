#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "mg/fused/fetcher.hpp"

/// The loops of the fused path. Each call covers a run of rows in one plane; a 2D grid is a single plane.
///
/// The solver's own rows are split: first the even points, then the odd ones. A colour is then a whole half,
/// so no lane of a vector is wasted on the other. Both halves are aligned to a cache line, and are zero at
/// x = 0 and from x = n to the next half. So a stencil needs no case for the boundary.
namespace lfa::detail {

constexpr int row_alignment = 16;  // in values
constexpr int most_fused_taps = 125;
constexpr int widest_fused_radius = 4;

/// Row j of a plane, in a table that holds the neighbouring planes too.
template <class Real>
using Rows = Real* const*;

/// The distance from a row's even half to its odd one, for rows of up to n intervals.
constexpr int half_for(int n) { return (n / 2 + 2 * row_alignment - 1) / row_alignment * row_alignment; }

/// The columns that a pass has in its own rows: n intervals, from the grid's column `origin` on.
struct Window {
  int origin = 0;
  int n = 0;
  int half = 0;
};

struct RowBlock {
  int begin = 0;  // rows
  int end = 0;
  Window window;
  int left = 0;  // the columns of the window that count, for all but a stencil
  int right = 0;
  /// If set, row j's sum of squares times `square_weight` is added to squares[j].
  double* squares = nullptr;
  double square_weight = 1;
  Fetcher* fetcher = nullptr;
};

template <class Real>
struct Tap {
  int dx;
  int row;  // from the output's row to this tap's, in a table of rows
  Real weight;
};

/// The forms that have a kernel of their own.
enum class Form {
  point,
  cross,     // weights: centre, -x, +x, -y, +y, -z, +z
  even_box,  // radius 1, and even along each axis; weights by |dx| + 2 |dy| + 4 |dz|
  any
};

template <class Real>
struct FusedStencil {
  Form form = Form::point;
  int plane_step = 0;  // from a row to the one in the next plane, or 0 in 2D
  std::array<Real, 8> weights{};
  std::vector<Tap<Real>> taps;  // for any other form
};

/// Which halves a coloured update takes, as bits: 1 is the even half, 2 the odd one. One for even rows, one
/// for odd rows.
using Halves = std::array<int, 2>;
constexpr Halves all_halves{3, 3};

/// out = base_weight · base + Σ taps · source, on the points of a colour.
template <class Real>
struct StencilCall {
  Rows<Real> out = nullptr;
  Rows<Real> base = nullptr;  // may be left out
  Real base_weight = 1;
  Rows<Real> source = nullptr;
  const FusedStencil<Real>* stencil = nullptr;
  Halves halves = all_halves;
  bool clears_the_rest = false;
  bool measures_change = false;   // of a cross in place: squares what is added, not the result
  const Real* counted = nullptr;  // a row: 1 where a square counts, else 0
};

/// One plane of the caller's array, from the window's origin on.
struct CallerPlane {
  double* row_zero = nullptr;
  std::ptrdiff_t stride = 0;
};

struct CallerTap {
  std::ptrdiff_t offset;
  double weight;
};

struct CallerStencil {
  std::vector<CallerTap> taps;
  bool is_cross = false;  // then all its taps are there, in the order of Form::cross
};

/// out = scale · (f + Σ taps · u), in double precision until it is stored.
template <class Real>
struct LoadCall {
  Rows<Real> out = nullptr;  // may be left out
  CallerPlane f;
  CallerPlane u;
  const CallerStencil* op = nullptr;
  double scale = 1;
  /// If set, `overlap` values for each row: they fill the columns before `left`, and are then replaced by the
  /// last columns of this window.
  Real* handed = nullptr;
};
constexpr int overlap = 2 * row_alignment;

/// The planes of the next coarser grid that a fine plane lies on or between.
template <class Real>
struct CoarsePlanes {
  Rows<Real> below = nullptr;
  Rows<Real> above = nullptr;
  int half = 0;
};

/// A kernel's `scratch` is this many rows, with room before them.
constexpr int scratch_rows = 3;

template <class Real>
struct FusedKernels {
  void (*apply)(const RowBlock& block, const StencilCall<Real>& call);
  void (*load_residual)(const RowBlock& block, const LoadCall<Real>& call, Real* scratch);
  /// u += scale · e.
  void (*commit)(const RowBlock& block, Rows<Real> e, CallerPlane u, double scale, Real* scratch);
  /// Adds the multilinear interpolant to `e`, or times `scale` to u if that is set.
  void (*interpolate)(const RowBlock& block, const CoarsePlanes<Real>& coarse, Rows<Real> e, CallerPlane u,
                      double scale, Real* scratch);
  /// Restricts under the even rows, into `coarse.below`: by an even box, or if that is null by full
  /// weighting.
  /// Fine planes are `plane_step` rows apart, or 0 in 2D.
  void (*restrict_to)(const RowBlock& block, Rows<Real> fine, int plane_step, const FusedStencil<Real>* box,
                      const CoarsePlanes<Real>& coarse, Real* scratch);
};

/// The best ones for this processor.
template <class Real>
FusedKernels<Real> fused_kernels();

}  // namespace lfa::detail
