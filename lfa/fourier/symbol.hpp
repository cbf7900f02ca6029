#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

#include "lfa/core/lattice.hpp"
#include "lfa/numerics/complex.hpp"

/// Symbols Σ a_o exp(i o·θ), evaluated without cancellation near θ = 0.
///
/// On each axis, with x = sin²(θ/2), the basis is 1, x, x², x² cos θ, x² cos 2θ, ..., each also times sin θ.
/// A stencil is converted to it exactly, so the terms that cancel at θ = 0 are gone before any rounding.
/// Transfers vanish at the harmonics 2πk/c instead. Their factors (sin(cθ/2) / (c sin(θ/2)))² are divided
/// out.
namespace lfa::detail {

/// Tables of the basis on each axis, at the harmonics θ + 2πk/counts (k runs fastest in x).
class Harmonics {
 public:
  void set(const Frequency& theta, const Offset& counts, int reach);
  int size() const { return size_; }
  const double* values(int axis, int function) const {
    return &table_[static_cast<std::size_t>(axis * functions_ + function) * size_];
  }

  /// cos(θ/2).
  const double* half_cosines(int axis) const { return values(axis, functions_ - 1); }

 private:
  int size_ = 0;
  int functions_ = 0;
  std::vector<double> table_;
};

class Symbol {
 public:
  explicit Symbol(const Stencil& stencil);

  int reach() const { return reach_; }
  bool is_real() const { return imaginary_.empty(); }
  /// Values within rounding of zero come out as zero, so that singular symbols can be told.
  void evaluate(const Harmonics& harmonics, std::vector<Complex>& values) const;

  Complex operator()(const Frequency& theta) const;

 private:
  struct Term {
    double coefficient;
    Offset function;
  };
  void add_up(const std::vector<Term>& terms, const Harmonics& harmonics, double* values) const;

  std::vector<Term> real_;
  std::vector<Term> imaginary_;
  std::vector<std::pair<int, int>> kernels_;  // the axis and the c of each factor that was divided out
  int reach_;
};

}  // namespace lfa::detail
