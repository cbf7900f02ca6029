#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/core/stencil.hpp"

namespace lfa::detail {

Offset radius(const Stencil& stencil);
int largest_radius(const Stencil& stencil);
Rational row_sum(const Stencil& stencil);
Rational largest_entry(const Stencil& stencil);
Stencil transposed(const Stencil& stencil);
/// a_o = a_-o, so the symbol is real.
bool is_symmetric(const Stencil& stencil);
/// Unchanged by reflecting this one axis.
bool is_even(const Stencil& stencil, int axis);
/// Of radius 1 or less, and even along each axis.
bool is_even_box(const Stencil& stencil);
Stencil filtered(const Stencil& stencil, const std::function<bool(const Offset&)>& keep);
std::vector<Offset> support(const Stencil& stencil);
Stencil single_entry(int dimension, const Offset& offset, const Rational& value = 1);
/// A one-dimensional stencil laid along `axis`, whose first weight is at offset `first`.
Stencil along_axis(int dimension, int axis, int first, const std::vector<Rational>& weights);

/// The number c with a = c b, if there is one.
std::optional<Rational> ratio(const Stencil& a, const Stencil& b);
/// The positive or negative number that leaves coprime integers with a positive centre.
Rational integer_unit(const Stencil& stencil);

/// The multi-indices p with |p| = order: xx before xy before yy.
std::vector<Offset> derivatives_of_order(int dimension, int order);
/// Σ a_o o^p.
Rational moment(const Stencil& stencil, const Offset& p);
/// |Σ a_o o_i²| for each axis i: twice the diffusion along it.
std::array<Rational, 3> axis_strengths(const Stencil& stencil);

/// The order of the derivative that plain numbers stand for: that of the lowest non-zero moment.
/// Empty, with the reason, where terms of different order may be mixed.
struct Order {
  std::optional<int> value;
  std::string obstacle;
};
Order differential_order(const Stencil& stencil);

/// Entries as text, [plane][row][column]: lowest z first, +y on top.
using Layout = std::vector<std::vector<std::vector<std::string>>>;
Layout layout(const Stencil& stencil, const std::function<std::string(const Rational&)>& write);

}  // namespace lfa::detail
