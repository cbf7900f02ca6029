#include "optimize/design/balance.hpp"

#include <cmath>
#include <utility>

namespace lfa::detail {
namespace {

using Factors = std::vector<Rational>;

SystemStencil between(const Factors& left, SystemStencil a, const Factors& right) {
  for (const SystemStencil::Place& place : a.places())
    a.at(place) = left[place.row] * right[place.column] * a.at(place);
  return a;
}

Factors reciprocals(Factors factors) {
  for (Rational& factor : factors) factor = 1 / factor;
  return factors;
}

/// Minimises Σ w (log10 |A_ij| + r_i + c_j)² over the blocks that are not zero, by rows and columns in turn.
std::array<std::vector<double>, 2> least_squares_exponents(const SystemStencil& op) {
  constexpr double diagonal_weight = 16;
  constexpr int most_rounds = 20000;
  struct Block {
    std::array<int, 2> place;
    double exponent;
    double weight;
  };
  std::vector<Block> blocks;
  for (const SystemStencil::Place& place : op.places())
    if (!op.at(place).entries().empty())
      blocks.push_back({{place.row, place.column},
                        std::log10(largest_entry(op.at(place)).to_double()),
                        place.row == place.column ? diagonal_weight : 1});
  std::array<std::vector<double>, 2> exponents;
  exponents.fill(std::vector<double>(op.rows()));
  double change = 1;
  for (int round = 0; round < most_rounds && std::exchange(change, 0) > 1e-15; ++round)
    for (const int side : {0, 1}) {
      std::vector<double> sums(op.rows());
      std::vector<double> weights(op.rows());
      for (const Block& block : blocks) {
        sums[block.place[side]] -=
            block.weight * (block.exponent + exponents[1 - side][block.place[1 - side]]);
        weights[block.place[side]] += block.weight;
      }
      for (int i = 0; i < op.rows(); ++i)
        if (weights[i] > 0)
          change = std::max(change, std::abs(std::exchange(exponents[side][i], sums[i] / weights[i]) -
                                             sums[i] / weights[i]));
    }
  return exponents;
}

}  // namespace

FieldUnits::FieldUnits(const SystemStencil& op, bool in_decades) {
  const auto exponents = least_squares_exponents(op);
  for (const int side : {0, 1})
    for (const double exponent : exponents[side]) {
      const double own = exponent - exponents[side][0];
      const Rational factor = Rational::from_double(std::pow(10, own));
      (side == 0 ? rows_ : columns_)
          .push_back(in_decades ? power(10, static_cast<int>(own))
                                : simplest_near(factor, factor * power(10, -12)));
    }
}

Hierarchy FieldUnits::balanced(Hierarchy hierarchy) const {
  for (Level& level : hierarchy.levels) {
    level.op = between(rows_, level.op, columns_);
    if (&level == &hierarchy.levels.back()) break;
    level.interpolation = between(reciprocals(columns_), level.interpolation, columns_);
    level.restriction = between(rows_, level.restriction, reciprocals(rows_));
  }
  return hierarchy;
}

SystemStencil FieldUnits::smoother_in_given_units(const SystemStencil& smoother) const {
  return between(columns_, smoother, rows_);
}

}  // namespace lfa::detail
