#pragma once

#include <vector>

#include "lfa/model/hierarchy.hpp"
#include "mg/fused/kernels.hpp"
#include "mg/shape.hpp"

/// A pass runs several operations over a grid while each plane is in the cache.
///
/// Each operation trails the one before by the radius it reads, in z and in y, so fields are updated in place
/// and nothing is computed twice. Intermediate fields live in rings of a few planes. Threads take slabs in z
/// and stop short of each other's planes; the wedges left at the seams are filled in afterwards.
namespace lfa::detail {

/// The fields of a pass. Residuals take the numbers from `first_residual` on.
enum FieldId { no_field = -1, caller_u, correction, right_side, first_residual };

template <class Real>
struct Operation {
  enum class Kind {
    stencil,      // out = base_weight · base + taps · source
    load,         // out = the residual of the caller's u, scaled
    commit,       // the caller's u += source, unscaled
    interpolate,  // out += P (coarse correction)
    restrict      // coarse right side = R source
  };
  Kind kind;
  int out = no_field;
  int source = no_field;
  int reach = 0;  // into the source, across rows and planes
  const std::vector<Tap<Real>>* taps = nullptr;
  int base = no_field;
  Real base_weight = 1;
  Colouring colour;  // in streamed axes
  bool clears_the_rest = false;
  bool measure = false;
};

/// How far each operation trails the front.
template <class Real>
std::vector<int> lags_of(const std::vector<Operation<Real>>& operations);

/// Zeroed rows in the layout of the kernels.
template <class Real>
class RowStore {
 public:
  RowStore() = default;
  RowStore(const Shape& shape, std::size_t rows);

  static std::ptrdiff_t stride_for(const Shape& shape);
  std::size_t rows() const { return rows_; }
  Real* data() const { return reinterpret_cast<Real*>(buffer_.data()) + row_alignment; }

 private:
  Buffer buffer_;
  std::size_t rows_ = 0;
};

/// The memory of one grid. The correction and the right side are stored whole only where the grid is coarse.
template <class Real>
struct FusedGrid {
  Shape shape;
  RowStore<Real> correction;
  RowStore<Real> right_side;
  RowStore<Real> zeros;
  RowStore<Real> rings;
  std::vector<double> row_squares;

  Rows<Real> plane(const RowStore<Real>& store, int k) const;
};

/// The caller's arrays, for a pass on the grid that holds them.
struct CallerData {
  const double* f = nullptr;
  double* u = nullptr;
  const std::vector<Tap<double>>* negative_op = nullptr;
  double load_scale = 1;
  double commit_scale = 1;
  double interpolate_scale = 1;
};

/// Returns the squared norm of the operation that measures, if there is one; it is scaled unless that is a
/// load.
template <class Real>
double run_pass(const std::vector<Operation<Real>>& operations, FusedGrid<Real>& grid,
                const FusedGrid<Real>& coarse, const CallerData& caller);

}  // namespace lfa::detail
