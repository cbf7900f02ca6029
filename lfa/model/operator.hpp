#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lfa/core/stencil.hpp"

/// Operator algebra. An error operator is written as its formula,
///   post * (I - P * inverse(Ac) * R * A) * pre,
/// and nothing is computed until a factor or a symbol is asked for.
namespace lfa {

namespace detail {
struct OperatorNode;
}

/// An infinite grid, and the fields that live on it.
struct Grid {
  int dimension = 2;
  Offset spacing{1, 1, 1};  ///< in units of the finest mesh
  std::vector<std::string> fields{"u"};

  /// `coarsening` is "2", or for each axis "1x2".
  Grid coarsened(const std::string& coarsening = "2") const;
  friend bool operator==(const Grid&, const Grid&) = default;
};

/// A linear map between grid functions that repeats with some period. Cheap to copy.
class Operator {
 public:
  /// The same stencil on each field of the grid.
  Operator(const Stencil& stencil, const Grid& grid);
  /// A name, an inline stencil or a file, discretised at the grid's spacing.
  Operator(const std::string& stencil, const Grid& grid);
  explicit Operator(std::shared_ptr<const detail::OperatorNode> node) : node_(std::move(node)) {}

  const Grid& input() const;
  const Grid& output() const;
  const detail::OperatorNode& node() const { return *node_; }

 private:
  std::shared_ptr<const detail::OperatorNode> node_;
};

Operator identity(const Grid& grid);

/// A scalar stencil that varies: `stencils` holds one for each point of `period`, x running fastest.
Operator periodic(const std::vector<Stencil>& stencils, const Offset& period, const Grid& grid);

/// A system, from scalar operators: blocks[i][j] maps field j to field i.
Operator block(const std::vector<std::vector<Operator>>& blocks, const std::vector<std::string>& fields);

/// The part of a system that maps field `column` to field `row`.
Operator component(const Operator& a, const std::string& row, const std::string& column);

Operator operator+(const Operator& a, const Operator& b);
Operator operator-(const Operator& a, const Operator& b);
Operator operator*(const Operator& a, const Operator& b);
Operator operator*(double factor, const Operator& a);
Operator inverse(const Operator& a);
Operator adjoint(const Operator& a);
Operator power(const Operator& a, int exponent);

/// Parts of an operator that is a stencil. The triangles are strict, in lexicographic order.
Operator diagonal(const Operator& a);
Operator lower(const Operator& a);
Operator upper(const Operator& a);
/// Keeps the points with an even (red) or an odd (black) sum of indices.
Operator red(const Grid& grid);
Operator black(const Grid& grid);

}  // namespace lfa
