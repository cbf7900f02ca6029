#pragma once

#include "lfa/model/hierarchy.hpp"

namespace lfa::detail {

/// Units for a system's equations and unknowns: the balanced operator is D_r A D_c, and a smoother M for that
/// is D_c M D_r for A. Both have the same factors, but only the balanced one has entries of one size to
/// search.
class FieldUnits {
 public:
  /// The units that bring the logarithms of the blocks' sizes nearest to 0 (Curtis and Reid, 1972), those on
  /// the diagonal above all. The balanced operator then does not depend on the units that `op` came in. With
  /// `in_decades` they are powers of 10, which leave integers readable.
  FieldUnits(const SystemStencil& op, bool in_decades);

  Hierarchy balanced(Hierarchy hierarchy) const;
  SystemStencil smoother_in_given_units(const SystemStencil& smoother) const;

 private:
  std::vector<Rational> rows_;
  std::vector<Rational> columns_;
};

}  // namespace lfa::detail
