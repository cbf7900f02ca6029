#pragma once

#include <array>
#include <cstddef>

/// The loops of the fused path. Each call covers a run of rows in one plane.
///
/// The solver's own rows are aligned to a cache line, start at the boundary point x = 0, and are zero there
/// and from x = n to the next row. So a stencil needs no case for the boundary.
namespace lfa::detail {

constexpr int row_alignment = 16;  // in values
constexpr int most_fused_taps = 125;
constexpr int widest_fused_radius = 4;

/// The rows of one plane. Those of a tile lie in up to three places: the rows handed on by the tile before,
/// its own, and those it hands on. Any other row is a shared row of zeros.
template <class Real>
struct Rows {
  Real* memory = nullptr;
  Real* zeros = nullptr;
  std::ptrdiff_t stride = 0;
  int first = 0;
  int end = 0;
  int own_begin = 0;
  int own_end = 0;
  std::array<std::ptrdiff_t, 3> origins{};  // of row 0, in each place

  Real* operator[](int j) const {
    return j < first || j >= end ? zeros
                                 : memory + (origins[j < own_begin ? 0 : (j < own_end ? 1 : 2)] + j * stride);
  }
};

template <class Real>
struct Tap {
  int dx;
  int dy;
  int dz;
  Real weight;
};

struct RowRange {
  int begin = 0;
  int end = 0;
  int n = 0;  // intervals along x
  /// If set, row j's sum of squares goes to squares[j].
  double* squares = nullptr;
  /// If set, these bytes are fetched into the cache on the way, `fetch_stride` of them with each row.
  const char* fetch = nullptr;
  std::ptrdiff_t fetch_stride = 0;
};

/// Which points of a row a coloured update takes.
enum class Parity { even, odd, all, none };

/// out = base_weight · base + Σ taps · source, on the points of a colour.
template <class Real>
struct StencilCall {
  RowRange rows;
  Rows<Real> out;
  Rows<Real> base;  // without memory, it is left out
  Real base_weight = 1;
  const Rows<Real>* source = nullptr;  // of the same plane, in an array that holds its neighbours
  const Tap<Real>* taps = nullptr;
  int count = 0;
  std::array<Parity, 2> parity{Parity::all, Parity::all};  // of the even and the odd rows
  bool clears_the_rest = false;
};

/// One plane of the caller's array.
struct CallerPlane {
  double* row_zero = nullptr;
  std::ptrdiff_t stride = 0;
  std::ptrdiff_t plane_stride = 0;
};

template <class Real>
struct FusedKernels {
  void (*apply)(const StencilCall<Real>& call);
  /// out = scale · (f + Σ taps · u), in double precision until it is stored. The squares are without the
  /// scale.
  void (*load_residual)(const RowRange& rows, const Rows<Real>& out, CallerPlane f, CallerPlane u,
                        const Tap<double>* taps, int count, double scale);
  /// u += scale · e.
  void (*commit)(const RowRange& rows, const Rows<Real>& e, CallerPlane u, double scale);
  /// Adds the multilinear interpolant of two coarse planes to `e`, or times `scale` to u if that is set.
  /// `scratch` is two zeroed rows.
  void (*interpolate)(const RowRange& rows, const Rows<Real>* coarse, const Rows<Real>& e, CallerPlane u,
                      double scale, Real* scratch);
  /// Full weighting of three fine planes, of which `fine` is the middle one, under the even rows.
  void (*restrict_to)(const RowRange& rows, const Rows<Real>* fine, const Rows<Real>& coarse,
                      bool across_rows, Real* scratch);
};

/// The best ones for this processor.
template <class Real>
const FusedKernels<Real>& fused_kernels();

}  // namespace lfa::detail
