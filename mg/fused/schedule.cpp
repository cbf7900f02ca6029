#include "mg/fused/schedule.hpp"

#include <algorithm>
#include <utility>

#include "lfa/core/parallel.hpp"
#include "mg/fused/kernels.hpp"

namespace lfa::detail {
namespace {

/// What the rows in flight may take of a core's second-level cache.
constexpr std::size_t cache_bytes = 650000;
/// The same limit, in 2D. Narrower strips would break up the streams from memory.
constexpr int widest_strip = 1100;
/// A step of the front in 2D takes about this many points, so that the calls of the kernels cost little.
constexpr int band_points = 5500;

void cut_strips(Schedule& schedule) {
  const int n = schedule.shape.intervals[0];
  const int wanted = (n + widest_strip - 1) / widest_strip;
  if (wanted == 1) return;
  schedule.strip_width = (n / wanted + overlap - 1) / overlap * overlap;
  // The last strip gets from two overlaps to a width and two overlaps.
  schedule.strips = (n - 2 * overlap) / schedule.strip_width + 1;
}

void cut_slabs(Schedule& schedule, int span) {
  const Shape& shape = schedule.shape;
  // Thick slabs keep the seams a small share of the memory and of the work.
  const int planes = shape.end(2) - shape.first(2);
  const int count = shape.size() < 20000 ? 1 : std::clamp(planes / (6 * span), 1, thread_count());
  for (int slab = 0; slab <= count; ++slab)
    schedule.cuts.push_back(shape.first(2) + static_cast<int>(1L * planes * slab / count));
}

void cut_tiles(Schedule& schedule, int span, std::size_t value_bytes) {
  const Shape& shape = schedule.shape;
  std::size_t bytes = 2 * sizeof(double);  // for each point of a row, through all the planes in flight
  for (std::size_t field = 0; field < schedule.fields.size(); ++field)
    bytes += schedule.fields[field].depth * (field == caller_u ? sizeof(double) : value_bytes);
  const int rows = std::max({static_cast<int>(cache_bytes / (bytes * shape.points(0))), 8, span});
  schedule.tile_rows = std::min(rows, shape.points(1));
}

void place_rings(Schedule& schedule) {
  const auto take = [&](std::ptrdiff_t rows) {
    return std::exchange(schedule.ring_rows, schedule.ring_rows + rows);
  };
  const std::ptrdiff_t slabs = schedule.slabs();
  for (Schedule::Field& field : schedule.fields) {
    if (!field.in_ring) continue;
    field.handed = schedule.tiled() ? field.last - field.first : 0;
    field.seams = take(2 * (slabs - 1) * field.last * schedule.shape.points(1));
    field.planes = take(slabs * field.depth * schedule.tile_rows);
    field.edges = take((schedule.shape.points(2) + slabs * field.depth) * field.handed);
  }
}

}  // namespace

/// An operation trails whatever wrote its source by its own reach, and whatever read its output by theirs.
std::vector<int> lags_of(const std::vector<Access>& accesses) {
  std::vector<int> lags;
  std::vector<int> written(first_residual + accesses.size());
  std::vector<int> read(written.size());
  for (const Access& access : accesses) {
    int lag = lags.empty() ? 0 : lags.back();
    if (access.source != no_field) lag = std::max(lag, written[access.source] + access.reach);
    if (access.out != no_field) written[access.out] = lag = std::max(lag, read[access.out]);
    if (access.source != no_field) read[access.source] = std::max(read[access.source], lag + access.reach);
    lags.push_back(lag);
  }
  return lags;
}

/// In 3D a longer pass no longer fits the cache. In 2D it would outrun the overlap of the strips, since a
/// residual and a restriction may follow.
int longest_lag(const Shape& shape) { return shape.dimension == 3 ? 10 : overlap / 2 - 3; }

Schedule::Schedule(const std::vector<Access>& accesses, const Shape& grid, bool on_top,
                   std::size_t value_bytes)
    : shape(grid), lags(lags_of(accesses)), fields(first_residual + accesses.size()) {
  if (shape.dimension == 2 && on_top && accesses.size() > 1) cut_strips(*this);
  if (shape.dimension == 2) band = std::clamp(band_points / (shape.intervals[0] / strips), 1, 16);
  int span = 1;
  for (std::size_t s = 0; s < accesses.size(); ++s)
    for (const int id : {accesses[s].out, accesses[s].base, accesses[s].source}) {
      if (id == no_field) continue;
      Field& field = fields[id];
      if (field.first < 0) field.first = lags[s];
      field.last = std::max(field.last, lags[s] + (id == accesses[s].source ? accesses[s].reach : 0));
      field.in_ring = id >= (on_top ? correction : first_residual);
      field.depth = field.last - field.first + band;
      span = std::max(span, field.last);
    }
  cut_slabs(*this, span);
  cut_tiles(*this, span, value_bytes);
  place_rings(*this);
}

IndexRange Schedule::window(int strip) const {
  return {strip * strip_width,
          strip + 1 == strips ? shape.intervals[0] : (strip + 1) * strip_width + overlap};
}

/// Corrections hold from half the overlap on. The caller's u changes in place, so the work on it is staggered
/// instead: interpolation leads, the residual of the overlap is handed on, and a final norm trails the
/// commit.
IndexRange Schedule::columns(int strip, const Access& access) const {
  int start = overlap / 2;
  if (access.kind == OperationKind::interpolate) start = overlap + overlap / 4;
  if (access.kind == OperationKind::load) start = access.out == no_field ? overlap / 4 : overlap;
  return {strip == 0 ? 1 : start,
          strip + 1 == strips ? shape.intervals[0] - strip * strip_width : strip_width + start};
}

}  // namespace lfa::detail
