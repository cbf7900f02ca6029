#pragma once

#include <algorithm>
#include <vector>

#include "mg/grid/shape.hpp"

/// A pass runs several operations over a grid while each plane is in the cache. This is their order, and the
/// place of what they leave for each other.
///
/// Each operation trails the one before by the radius it reads, in z and in y, so fields are updated in
/// place. Intermediate fields live in rings of a few planes. Threads take slabs in z and stop short of each
/// other's planes; the wedges left at the seams are filled in afterwards.
///
/// What is in flight must fit the cache. So a 3D grid is cut into tiles of rows, and the caller's 2D grid
/// into strips. Only strips compute anything twice: they overlap, as a vector cannot trail by a single point.
namespace lfa::detail {

/// The fields of a pass. Residuals take the numbers from `first_residual` on.
enum FieldId { no_field = -1, caller_u, correction, right_side, first_residual };

enum class OperationKind {
  stencil,      // out = base_weight · base + stencil · source
  load,         // out = the residual of the caller's u, scaled
  commit,       // the caller's u += source, unscaled
  interpolate,  // out += P (coarse correction)
  restrict      // coarse right side = R source
};

/// What an operation reads and writes.
struct Access {
  OperationKind kind;
  int out = no_field;
  int source = no_field;
  int reach = 0;  // into the source
  int base = no_field;
};

/// How far each operation trails the front.
std::vector<int> lags_of(const std::vector<Access>& accesses);

/// A smoothing stage that would trail further starts a new pass.
int longest_lag(const Shape& shape);

struct IndexRange {
  int begin = 0;
  int end = 0;

  bool empty() const { return begin >= end; }
};

struct Schedule {
  /// The use of one field. If it is an intermediate one, the rest says where it lives, in rows of the rings.
  struct Field {
    int first = -1;  // the lag at which it is first used
    int last = 0;    // and the furthest back that it is read
    bool in_ring = false;
    int depth = 0;   // planes in the ring
    int handed = 0;  // rows that a tile leaves for the next
    std::ptrdiff_t seams = 0;
    std::ptrdiff_t planes = 0;
    std::ptrdiff_t edges = 0;
  };

  /// `on_top` says that the grid holds the caller's arrays.
  Schedule(const std::vector<Access>& accesses, const Shape& grid, bool on_top, std::size_t value_bytes);

  int slabs() const { return static_cast<int>(cuts.size()) - 1; }
  bool tiled() const { return tile_rows < shape.points(1); }
  /// The planes and the rows of an operation, when the front and its tile start at `front` and `top`.
  IndexRange planes(int slab, int front, int lag) const {
    return {std::max(front - lag, cuts[slab] + (slab > 0 ? lag : 0)),
            std::min(front + band - lag, cuts[slab + 1] - (slab + 1 < slabs() ? lag : 0))};
  }
  IndexRange rows(int top, int lag) const {
    return {std::max(shape.first(1), top - lag),
            tiled() ? std::min(shape.end(1), top + tile_rows - lag) : shape.end(1)};
  }
  /// The columns of a strip, in the grid.
  IndexRange window(int strip) const;
  /// The columns of that window whose results count.
  IndexRange columns(int strip, const Access& access) const;

  /// Calls place(rows, first) for the runs of rows of plane k that follow each other in the rings.
  template <class Place>
  void place_plane(const Field& field, int slab, int k, const Place& place) const {
    const auto run = [&](int begin, int end, std::ptrdiff_t first) {
      const int skipped = std::max(shape.first(1) - begin, 0);
      place(IndexRange{begin + skipped, std::min(end, shape.end(1))}, first + skipped);
    };
    // Planes near a seam are kept whole, for the wedges.
    for (int cut = std::max(slab, 1); cut <= slab + 1 && cut < slabs(); ++cut)
      if (const int index = k - cuts[cut] + field.last; index >= 0 && index < 2 * field.last)
        return run(0, shape.end(1), field.seams + (2L * (cut - 1) * field.last + index) * shape.points(1));
    // A tile hands its last rows on in the slot that it has just finished reading, which is in the cache.
    const int slots = cuts[slab + 1] - cuts[slab] + field.depth;
    const std::ptrdiff_t first_slot = cuts[slab] + 1L * slab * field.depth;
    const std::ptrdiff_t own = field.planes + (1L * slab * field.depth + k % field.depth) * tile_rows;
    int slot = k - cuts[slab];
    for (int top = tiled() ? -field.first : 0; top < shape.end(1); top += tile_rows) {
      const int edge = top + tile_rows - field.handed;
      run(top, edge, own);
      run(edge, edge + field.handed, field.edges + (first_slot + slot) * field.handed);
      slot += slot < field.depth ? slots - field.depth : -field.depth;
    }
  }

  Shape shape;
  std::vector<int> lags;
  std::vector<Field> fields;
  std::vector<int> cuts;  // the first plane of each slab, and the end
  int band = 1;           // planes in one step of the front
  int tile_rows = 0;
  int strips = 1;
  int strip_width = 0;
  std::ptrdiff_t ring_rows = 0;
};

}  // namespace lfa::detail
