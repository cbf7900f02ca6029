#pragma once

#include <array>
#include <map>
#include <string>

#include "lfa/core/rational.hpp"

namespace lfa {

/// (x, y, z); the axes beyond a problem's dimension are 0.
using Offset = std::array<int, 3>;
using Frequency = std::array<double, 3>;

/// A constant scalar stencil with exact entries: (A u)(x) = Σ a_o u(x + o). Zero entries are not stored.
class Stencil {
 public:
  explicit Stencil(int dimension = 1) : dimension_(dimension) {}
  static Stencil identity(int dimension);

  int dimension() const { return dimension_; }
  const std::map<Offset, Rational>& entries() const { return entries_; }
  Rational at(const Offset& offset) const;
  void add(const Offset& offset, const Rational& value);

  friend bool operator==(const Stencil&, const Stencil&) = default;

 private:
  int dimension_;
  std::map<Offset, Rational> entries_;
};

Stencil operator+(Stencil a, const Stencil& b);
Stencil operator-(const Stencil& a, const Stencil& b);
Stencil operator*(const Rational& factor, const Stencil& a);
/// Composition of the two operators.
Stencil operator*(const Stencil& a, const Stencil& b);

/// The inline form, "[0 -1 0; -1 4 -1; 0 -1 0]", which every option that takes a stencil reads.
std::string to_string(const Stencil& stencil);

}  // namespace lfa
