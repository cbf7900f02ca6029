#include "mg/fused/pass.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lfa/support/parallel.hpp"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

namespace lfa::detail {
namespace {

/// What the rows in flight may take of a core's second-level cache.
constexpr std::size_t cache_bytes = 450000;

/// Far from a localised source a correction underflows, and subnormal numbers are a hundred times slower.
class FlushToZero {
#ifdef __SSE__
 public:
  FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;
  ~FlushToZero() { _MM_SET_FLUSH_ZERO_MODE(before_); }

 private:
  unsigned before_ = _MM_GET_FLUSH_ZERO_MODE();
#endif
};

/// Where an intermediate field lives, in rows from the start of the grid's rings. Planes near a seam are kept
/// whole, for the wedges. Elsewhere a tile keeps a ring of planes, and hands its last rows to the next tile.
struct Ring {
  int written = -1;  // the lag at which it is first written
  int last = 0;      // and the furthest back that it is read
  int handed = 0;
  std::ptrdiff_t seams = 0;
  std::ptrdiff_t planes = 0;
  std::array<std::ptrdiff_t, 2> edges{};

  int depth() const { return last - written + 1; }
};

std::array<Parity, 2> parities(const Colouring& colour, int k) {
  std::array<Parity, 2> parity{Parity::all, Parity::all};
  for (int j = 0; j < 2 && colour.modulus != unit_box; ++j) {
    const bool even = colour.contains({0, j, k});
    parity[j] = even == colour.contains({1, j, k}) ? (even ? Parity::all : Parity::none)
                                                   : (even ? Parity::even : Parity::odd);
  }
  return parity;
}

template <class Real>
class Pass {
  using Kind = typename Operation<Real>::Kind;

 public:
  Pass(const std::vector<Operation<Real>>& operations, FusedGrid<Real>& grid, const FusedGrid<Real>& coarse,
       const CallerData& caller)
      : operations_(operations),
        grid_(grid),
        shape_(grid.shape),
        coarse_(coarse),
        caller_(caller),
        lags_(lags_of(operations)),
        stride_(RowStore<Real>::stride_for(shape_)),
        rings_(first_residual + operations.size()) {
    for (std::size_t s = 0; s < operations.size(); ++s) {
      const Operation<Real>& operation = operations[s];
      for (const int field : {operation.out, operation.base, operation.source}) {
        if (field == no_field) continue;
        Ring& ring = rings_[field];
        if (ring.written < 0) ring.written = lags_[s];
        ring.last = std::max(ring.last, lags_[s] + (field == operation.source ? operation.reach : 0));
        span_ = std::max(span_, ring.last);
      }
    }
    choose_tiles();
    place_rings();
  }

  double run() {
    parallel_for(slabs(), [&](std::size_t slab) { run_slab(static_cast<int>(slab)); });
    for (int cut = 1; cut < slabs(); ++cut)
      for (std::size_t s = 0; s < operations_.size(); ++s)
        share_rows(shape_, cuts_[cut] - lags_[s], cuts_[cut] + lags_[s], [&](int k, int begin, int end) {
          [[maybe_unused]] const FlushToZero flush;
          run_rows(operations_[s], {cut, 0, k}, {begin, end, shape_.intervals[0]});
        });
    const bool measured = std::any_of(operations_.begin(), operations_.end(),
                                      [](const auto& operation) { return operation.measure; });
    return measured ? std::accumulate(grid_.row_squares.begin(), grid_.row_squares.end(), 0.0) : 0;
  }

 private:
  struct Place {
    int slab;
    int tile;
    int k;
  };

  int slabs() const { return static_cast<int>(cuts_.size()) - 1; }
  bool in_ring(int field) const {
    return field >= (caller_.u != nullptr ? correction : first_residual) && rings_[field].written >= 0;
  }

  void choose_tiles() {
    // Thick slabs keep the seams a small share of the memory and of the work.
    const int planes = shape_.end(2) - shape_.first(2);
    const int count = shape_.size() < 20000 ? 1 : std::clamp(planes / (6 * span_), 1, thread_count());
    for (int slab = 0; slab <= count; ++slab)
      cuts_.push_back(shape_.first(2) + static_cast<int>(1L * planes * slab / count));
    std::size_t bytes = 2 * sizeof(double);  // for each point of a row, through all the planes in flight
    for (std::size_t field = 0; field < rings_.size(); ++field)
      if (rings_[field].written >= 0)
        bytes += rings_[field].depth() * (field == caller_u ? sizeof(double) : sizeof(Real));
    tile_rows_ = std::max(static_cast<int>(cache_bytes / (bytes * shape_.points(0))), std::max(8, span_));
    tiled_ = tile_rows_ < shape_.points(1);
    if (!tiled_) tile_rows_ = shape_.points(1);
  }

  void place_rings() {
    std::ptrdiff_t used = 0;
    const auto take = [&](std::ptrdiff_t rows) { return std::exchange(used, used + rows); };
    for (int field = 0; field < static_cast<int>(rings_.size()); ++field) {
      if (!in_ring(field)) continue;
      Ring& ring = rings_[field];
      ring.handed = tiled_ ? ring.depth() - 1 : 0;
      ring.seams = take(2L * (slabs() - 1) * ring.last * shape_.points(1));
      ring.planes = take(1L * slabs() * ring.depth() * tile_rows_);
      for (std::ptrdiff_t& edge : ring.edges) edge = take(1L * shape_.points(2) * ring.handed);
    }
    // Rows always start at multiples of the stride, so their padding stays zero from pass to pass.
    if (static_cast<std::size_t>(used) > grid_.rings.rows()) grid_.rings = RowStore<Real>(shape_, used);
  }

  Rows<Real> plane(int field, const Place& place, int k) const {
    if (!in_ring(field)) return grid_.plane(field == correction ? grid_.correction : grid_.right_side, k);
    Rows<Real> rows{grid_.rings.data(), grid_.zeros.data(), stride_, shape_.first(1),
                    k < 1 || k >= shape_.end(2) ? 0 : shape_.end(1)};
    const Ring& ring = rings_[field];
    for (int cut = std::max(place.slab, 1); cut <= place.slab + 1 && cut < slabs(); ++cut)
      if (const int index = k - cuts_[cut] + ring.last; index >= 0 && index < 2 * ring.last) {
        rows.origins[2] = (ring.seams + (2L * (cut - 1) * ring.last + index) * shape_.points(1)) * stride_;
        return rows;
      }
    rows.own_begin = tiled_ ? place.tile * tile_rows_ - ring.written : 0;
    rows.own_end = rows.own_begin + tile_rows_ - ring.handed;
    const std::ptrdiff_t edge = 1L * k * ring.handed;
    rows.origins = {
        (ring.edges[(place.tile + 1) % 2] + edge + ring.handed - rows.own_begin) * stride_,
        (ring.planes + (1L * place.slab * ring.depth() + k % ring.depth()) * tile_rows_ - rows.own_begin) *
            stride_,
        (ring.edges[place.tile % 2] + edge - rows.own_end) * stride_};
    return rows;
  }

  CallerPlane caller_plane(const double* array, int k) const {
    return {const_cast<double*>(array) + shape_.index({0, 0, k}), shape_.index({0, 1, 0}),
            shape_.index({0, 0, 1})};
  }

  void run_rows(const Operation<Real>& operation, const Place& place, RowRange range) const {
    const FusedKernels<Real>& kernels = fused_kernels<Real>();
    const int k = place.k;
    if (operation.kind == Kind::restrict && k % 2 != 0) return;
    if (operation.measure) range.squares = &grid_.row_squares[static_cast<std::size_t>(k) * shape_.points(1)];
    thread_local std::array<Rows<Real>, 2 * widest_fused_radius + 1> around;
    Rows<Real>* const source = &around[widest_fused_radius];
    for (int dz = -operation.reach; operation.source > caller_u && dz <= operation.reach; ++dz)
      source[dz] = plane(operation.source, place, k + dz);
    const Rows<Real> out = operation.out > caller_u ? plane(operation.out, place, k) : Rows<Real>{};
    switch (operation.kind) {
      case Kind::stencil:
        return kernels.apply(
            {range, out, operation.base == no_field ? Rows<Real>{} : plane(operation.base, place, k),
             operation.base_weight, source, operation.taps->data(), static_cast<int>(operation.taps->size()),
             parities(operation.colour, k), operation.clears_the_rest});
      case Kind::load:
        return kernels.load_residual(range, out, caller_plane(caller_.f, k), caller_plane(caller_.u, k),
                                     caller_.negative_op->data(),
                                     static_cast<int>(caller_.negative_op->size()), caller_.load_scale);
      case Kind::commit:
        return kernels.commit(range, *source, caller_plane(caller_.u, k), caller_.commit_scale);
      case Kind::interpolate:
        source[0] = coarse_.plane(coarse_.correction, k / 2);
        source[1] = coarse_.plane(coarse_.correction, (k + 1) / 2);
        return kernels.interpolate(range, source, out,
                                   operation.out == caller_u ? caller_plane(caller_.u, k) : CallerPlane{},
                                   caller_.interpolate_scale, scratch());
      case Kind::restrict:
        return kernels.restrict_to(range, source, coarse_.plane(coarse_.right_side, k / 2),
                                   shape_.dimension == 3, scratch());
    }
  }

  Real* scratch() const {
    thread_local RowStore<Real> store;
    thread_local std::ptrdiff_t length = 0;
    if (length < stride_) store = RowStore<Real>(shape_, 6);
    length = std::max(length, stride_);
    return store.data();
  }

  /// What comes next from memory, in pieces of half a row of doubles: each stencil operation fetches one for
  /// each of its rows, so that the arithmetic hides the latency.
  std::array<const char*, 4> pieces_ahead(int front, int row, int rows) const {
    if (front + 2 >= shape_.points(2)) return {};
    const auto bytes = [](const auto* pointer) { return reinterpret_cast<const char*>(pointer); };
    if (caller_.u == nullptr)
      return {bytes(grid_.plane(grid_.right_side, front + 1)[row]),
              bytes(grid_.plane(grid_.correction, front + 1)[row])};
    const char* u = bytes(caller_.u + shape_.index({0, row, front + 1}));
    const char* f = bytes(caller_.f + shape_.index({0, std::max(row - 1, 0), front}));
    const std::ptrdiff_t half = 4L * rows * shape_.points(0);
    return {u, u + half, f, f + half};
  }

  void run_slab(int slab) const {
    [[maybe_unused]] const FlushToZero flush;
    const int last_lag = lags_.back();
    for (int tile = 0; tile == 0 || (tiled_ && tile * tile_rows_ - last_lag < shape_.end(1)); ++tile)
      for (int front = cuts_[slab]; front < cuts_[slab + 1] + last_lag; ++front) {
        const std::array<const char*, 4> ahead = pieces_ahead(
            front, std::clamp(tile * tile_rows_, shape_.first(1), shape_.end(1) - 1), tile_rows_);
        std::size_t fetched = 0;
        for (std::size_t s = 0; s < operations_.size(); ++s) {
          const int lag = lags_[s];
          const int k = front - lag;
          if (k < cuts_[slab] + (slab > 0 ? lag : 0) || k >= cuts_[slab + 1] - (slab + 1 < slabs() ? lag : 0))
            continue;
          RowRange range{shape_.first(1), shape_.end(1), shape_.intervals[0]};
          if (tiled_)
            range = {std::max(range.begin, tile * tile_rows_ - lag),
                     std::min(range.end, (tile + 1) * tile_rows_ - lag), range.n};
          if (operations_[s].kind == Kind::stencil && fetched < ahead.size()) range.fetch = ahead[fetched++];
          range.fetch_stride = 4L * (caller_.u != nullptr ? shape_.points(0) : stride_);
          if (range.begin < range.end) run_rows(operations_[s], {slab, tile, k}, range);
        }
      }
  }

  const std::vector<Operation<Real>>& operations_;
  FusedGrid<Real>& grid_;
  const Shape& shape_;
  const FusedGrid<Real>& coarse_;
  const CallerData& caller_;
  std::vector<int> lags_;
  std::ptrdiff_t stride_;
  std::vector<Ring> rings_;  // by field
  int span_ = 1;
  std::vector<int> cuts_;
  int tile_rows_ = 0;
  bool tiled_ = false;
};

}  // namespace

/// An operation trails whatever wrote its source by its own reach, and whatever read its output by theirs.
template <class Real>
std::vector<int> lags_of(const std::vector<Operation<Real>>& operations) {
  std::vector<int> lags;
  std::vector<int> written(first_residual + operations.size());
  std::vector<int> read(written.size());
  for (const Operation<Real>& operation : operations) {
    int lag = lags.empty() ? 0 : lags.back();
    if (operation.source != no_field) lag = std::max(lag, written[operation.source] + operation.reach);
    if (operation.out != no_field) written[operation.out] = lag = std::max(lag, read[operation.out]);
    if (operation.source != no_field)
      read[operation.source] = std::max(read[operation.source], lag + operation.reach);
    lags.push_back(lag);
  }
  return lags;
}

template <class Real>
std::ptrdiff_t RowStore<Real>::stride_for(const Shape& shape) {
  return (shape.intervals[0] + widest_fused_radius + row_alignment - 1L) / row_alignment * row_alignment;
}

template <class Real>
RowStore<Real>::RowStore(const Shape& shape, std::size_t rows)
    : buffer_((rows * stride_for(shape) + 2L * row_alignment) * sizeof(Real) / sizeof(double)), rows_(rows) {}

template <class Real>
Rows<Real> FusedGrid<Real>::plane(const RowStore<Real>& store, int k) const {
  const std::ptrdiff_t stride = RowStore<Real>::stride_for(shape);
  return {store.data(),
          zeros.data(),
          stride,
          shape.first(1),
          k < 1 || k >= shape.end(2) ? 0 : shape.end(1),
          0,
          0,
          {0, 0, 1L * k * shape.points(1) * stride}};
}

template <class Real>
double run_pass(const std::vector<Operation<Real>>& operations, FusedGrid<Real>& grid,
                const FusedGrid<Real>& coarse, const CallerData& caller) {
  return Pass<Real>(operations, grid, coarse, caller).run();
}

template class RowStore<float>;
template class RowStore<double>;
template struct FusedGrid<float>;
template struct FusedGrid<double>;
template std::vector<int> lags_of(const std::vector<Operation<float>>&);
template std::vector<int> lags_of(const std::vector<Operation<double>>&);
template double run_pass(const std::vector<Operation<float>>&, FusedGrid<float>&, const FusedGrid<float>&,
                         const CallerData&);
template double run_pass(const std::vector<Operation<double>>&, FusedGrid<double>&, const FusedGrid<double>&,
                         const CallerData&);

}  // namespace lfa::detail
