#include "mg/walls/numbering.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"

namespace lfa::detail {

Numbering::Numbering(std::vector<Shape> fields) : fields_(std::move(fields)) {
  for (const Shape& shape : fields_) {
    if (const double total = starts_.back() + shape.unknowns(); total > 2e9)
      fail("a problem of this kind may have 2e9 unknowns, not {:.3g}", total);
    starts_.push_back(starts_.back() + volume(shape.counts()));
  }
}

int Numbering::index(int field, const Offset& point) const {
  const Shape& shape = fields_[field];
  const Offset inside = wrapped(shape, point);
  if (!shape.is_unknown(inside)) return -1;
  const Offset p = minus(inside, shape.first());
  const Offset counts = shape.counts();
  return starts_[field] + p[0] + counts[0] * (p[1] + counts[1] * p[2]);
}

std::pair<int, Offset> Numbering::place(int index) const {
  const int field =
      static_cast<int>(std::upper_bound(starts_.begin(), starts_.end(), index) - starts_.begin()) - 1;
  return {field, plus(fields_[field].first(), point_in(fields_[field].counts(), index - starts_[field]))};
}

Numbering Numbering::coarsened(const Offset& coarsening) const {
  std::vector<Shape> coarse = fields_;
  for (Shape& shape : coarse) shape = shape.coarsened(coarsening);
  return Numbering(coarse);
}

}  // namespace lfa::detail
