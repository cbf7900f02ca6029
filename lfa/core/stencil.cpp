#include "lfa/core/stencil.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"

namespace lfa {
namespace {

void require_same_dimension(const Stencil& a, const Stencil& b) {
  if (a.dimension() != b.dimension())
    detail::fail("cannot combine a {}D stencil with a {}D one", a.dimension(), b.dimension());
}

}  // namespace

Stencil Stencil::identity(int dimension) { return detail::single_entry(dimension, {}); }

Rational Stencil::at(const Offset& offset) const {
  const auto found = entries_.find(offset);
  return found == entries_.end() ? Rational() : found->second;
}

void Stencil::add(const Offset& offset, const Rational& value) {
  if ((dimension_ < 3 && offset[2] != 0) || (dimension_ < 2 && offset[1] != 0))
    detail::fail("the offset ({}, {}, {}) lies outside a {}D stencil", offset[0], offset[1], offset[2],
                 dimension_);
  if (!value.is_zero() && (entries_[offset] += value).is_zero()) entries_.erase(offset);
}

Stencil operator+(Stencil a, const Stencil& b) {
  require_same_dimension(a, b);
  for (const auto& [offset, value] : b.entries()) a.add(offset, value);
  return a;
}

Stencil operator-(const Stencil& a, const Stencil& b) { return a + Rational(-1) * b; }

Stencil operator*(const Rational& factor, const Stencil& a) {
  Stencil result(a.dimension());
  for (const auto& [offset, value] : a.entries()) result.add(offset, factor * value);
  return result;
}

Stencil operator*(const Stencil& a, const Stencil& b) {
  require_same_dimension(a, b);
  Stencil result(a.dimension());
  for (const auto& [outer, left] : a.entries())
    for (const auto& [inner, right] : b.entries()) result.add(detail::plus(outer, inner), left * right);
  return result;
}

std::string to_string(const Stencil& stencil) {
  std::vector<std::string> planes;
  for (const auto& plane : detail::layout(stencil, &Rational::to_string)) {
    std::vector<std::string> rows;
    rows.reserve(plane.size());
    for (const auto& row : plane) rows.push_back(detail::join(row, " "));
    planes.push_back(detail::join(rows, "; "));
  }
  return fmt::format("[{}]", detail::join(planes, " | "));
}

}  // namespace lfa
