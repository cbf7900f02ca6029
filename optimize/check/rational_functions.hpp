#pragma once

#include <array>
#include <utility>
#include <vector>

#include "lfa/core/fraction.hpp"
#include "optimize/check/bernstein.hpp"
#include "optimize/check/certificate.hpp"

// FLINT defines short macros, so it comes last.
#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>

/// Polynomials and rational functions in four variables, and their matrices. FLINT does the work.
namespace lfa::detail {

class Multivariate {
 public:
  static constexpr int variables = 4;
  using Powers = std::array<ulong, variables>;

  Multivariate() { fmpz_mpoly_init(&value_, ring()); }
  explicit Multivariate(const Integer& coefficient, const Powers& powers = {}) : Multivariate() {
    fmpz_t own;
    fmpz_init(own);
    fmpz_set_mpz(own, coefficient.backend().data());
    fmpz_mpoly_set_coeff_fmpz_ui(&value_, own, powers.data(), ring());
    fmpz_clear(own);
  }
  Multivariate(const Multivariate& other) : Multivariate() { fmpz_mpoly_set(&value_, &other.value_, ring()); }
  Multivariate(Multivariate&& other) noexcept : Multivariate() { std::swap(value_, other.value_); }
  Multivariate& operator=(Multivariate other) {
    std::swap(value_, other.value_);
    return *this;
  }
  ~Multivariate() { fmpz_mpoly_clear(&value_, ring()); }

  long terms() const { return fmpz_mpoly_length(&value_, ring()); }
  bool is_zero() const { return terms() == 0; }
  long degree(int variable) const { return fmpz_mpoly_degree_si(&value_, variable, ring()); }
  /// Its size in machine words, roughly.
  long words() const { return terms() * (1 + std::abs(fmpz_mpoly_max_bits(&value_)) / 128); }
  std::pair<Powers, Integer> term(long index) const {
    std::pair<Powers, Integer> own;
    fmpz_mpoly_get_term_exp_ui(own.first.data(), &value_, index, ring());
    fmpz_get_mpz(own.second.backend().data(), value_.coeffs + index);
    return own;
  }

  friend Multivariate operator+(const Multivariate& a, const Multivariate& b) {
    return made(fmpz_mpoly_add, a, b);
  }
  friend Multivariate operator-(const Multivariate& a, const Multivariate& b) {
    return made(fmpz_mpoly_sub, a, b);
  }
  friend Multivariate operator*(const Multivariate& a, const Multivariate& b) {
    return made(fmpz_mpoly_mul, a, b);
  }
  /// b must divide a.
  friend Multivariate operator/(const Multivariate& a, const Multivariate& b) {
    return made(fmpz_mpoly_divides, a, b);
  }
  friend Multivariate common_factor(const Multivariate& a, const Multivariate& b) {
    return made(fmpz_mpoly_gcd, a, b);
  }

  /// Without the factors that lack this variable.
  Multivariate primitive_in(slong variable) const {
    Multivariate content;
    if (fmpz_mpoly_content_vars(&content.value_, &value_, &variable, 1, ring()) == 0) throw Work::Exhausted{};
    return *this / content;
  }

  /// Each irreducible one once.
  std::vector<Multivariate> factors() const {
    fmpz_mpoly_factor_t found;
    fmpz_mpoly_factor_init(found, ring());
    const bool succeeds = fmpz_mpoly_factor(found, &value_, ring()) != 0;
    std::vector<Multivariate> list(succeeds ? found->num : 0);
    for (std::size_t i = 0; i < list.size(); ++i) std::swap(list[i].value_, found->poly[i]);
    fmpz_mpoly_factor_clear(found, ring());
    return succeeds ? list : std::vector{*this};
  }

  /// With each power of a variable less its `shift`, and then over its `stride`.
  Multivariate deflated(const Powers& shift, const Powers& stride) const {
    // Small values of FLINT's integers are the numbers themselves.
    const auto small = [](const Powers& powers) {
      return std::array<fmpz, variables>{static_cast<fmpz>(powers[0]), static_cast<fmpz>(powers[1]),
                                         static_cast<fmpz>(powers[2]), static_cast<fmpz>(powers[3])};
    };
    Multivariate result;
    fmpz_mpoly_deflate(&result.value_, &value_, small(shift).data(), small(stride).data(), ring());
    return result;
  }

 private:
  static const fmpz_mpoly_ctx_struct* ring() {
    static const fmpz_mpoly_ctx_struct context = [] {
      fmpz_mpoly_ctx_struct own;
      fmpz_mpoly_ctx_init(&own, variables, ORD_LEX);
      return own;
    }();
    return &context;
  }

  template <class Function>
  static Multivariate made(Function function, const Multivariate& a, const Multivariate& b) {
    Multivariate result;
    if constexpr (std::is_void_v<decltype(function(&result.value_, &a.value_, &b.value_, ring()))>)
      function(&result.value_, &a.value_, &b.value_, ring());
    else if (function(&result.value_, &a.value_, &b.value_, ring()) == 0)
      throw Work::Exhausted{};
    return result;
  }

  fmpz_mpoly_struct value_{};
};

/// In lowest terms.
struct RationalFunction {
  Multivariate top;
  Multivariate bottom{1};
};
using FunctionMatrix = std::vector<std::vector<RationalFunction>>;

/// The operations, which count their work.
class FunctionAlgebra {
 public:
  explicit FunctionAlgebra(Work& work) : work_(work) {}

  Multivariate times(const Multivariate& a, const Multivariate& b) {
    constexpr int for_each_pair = 4;
    work_.spend(for_each_pair * a.words() * b.words() + 100);
    return a * b;
  }

  RationalFunction lowest(const Multivariate& top, const Multivariate& bottom) {
    constexpr int for_each_word = 2000;
    if (top.is_zero()) return {};
    work_.spend(bottom.terms() > 1 ? for_each_word * (top.words() + bottom.words()) : top.words());
    Multivariate common = common_factor(top, bottom);
    // The bottom leads with a positive term, so that of a polynomial is 1.
    if (bottom.term(0).second < 0) common = Multivariate() - common;
    return {top / common, bottom / common};
  }

  RationalFunction sum(const RationalFunction& a, const RationalFunction& b) {
    if (a.top.is_zero() || b.top.is_zero()) return a.top.is_zero() ? b : a;
    const RationalFunction shares = lowest(a.bottom, b.bottom);
    return lowest(times(a.top, shares.bottom) + times(b.top, shares.top), times(a.bottom, shares.bottom));
  }

  RationalFunction product(const RationalFunction& a, const RationalFunction& b) {
    if (a.top.is_zero() || b.top.is_zero()) return {};
    const RationalFunction first = lowest(a.top, b.bottom);
    const RationalFunction second = lowest(b.top, a.bottom);
    return {times(first.top, second.top), times(first.bottom, second.bottom)};
  }

  FunctionMatrix sum(FunctionMatrix a, const FunctionMatrix& b) {
    for (std::size_t i = 0; i < a.size(); ++i)
      for (std::size_t j = 0; j < a[i].size(); ++j) a[i][j] = sum(a[i][j], b[i][j]);
    return a;
  }

  FunctionMatrix scaled(const RationalFunction& factor, FunctionMatrix a) {
    for (auto& row : a)
      for (RationalFunction& entry : row) entry = product(factor, entry);
    return a;
  }

  FunctionMatrix product(const FunctionMatrix& a, const FunctionMatrix& b) {
    FunctionMatrix result(a.size(), std::vector<RationalFunction>(b[0].size()));
    work_.spend(100 * std::ssize(a) * std::ssize(b));
    for (std::size_t i = 0; i < a.size(); ++i)
      for (std::size_t k = 0; k < b.size(); ++k)
        for (std::size_t j = 0; j < b[k].size() && !a[i][k].top.is_zero(); ++j)
          if (!b[k][j].top.is_zero()) result[i][j] = sum(result[i][j], product(a[i][k], b[k][j]));
    return result;
  }

  /// Turns `right` into a⁻¹ right by elimination, and returns det a up to its sign.
  RationalFunction solve(FunctionMatrix a, FunctionMatrix& right) {
    RationalFunction determinant{Multivariate(1)};
    right.resize(a.size());
    const bool is_solved = !right[0].empty();
    for (std::size_t k = 0; k < a.size(); ++k) {
      std::size_t pivot = k;
      while (pivot < a.size() && a[pivot][k].top.is_zero()) ++pivot;
      require(pivot < a.size(), "an operator that it inverts is singular at every frequency");
      std::swap(a[k], a[pivot]);
      std::swap(right[k], right[pivot]);
      determinant = product(determinant, a[k][k]);
      for (std::size_t i = is_solved ? 0 : k + 1; i < a.size(); ++i) {
        if (i == k || a[i][k].top.is_zero()) continue;
        const RationalFunction factor =
            product(std::exchange(a[i][k], {}), {Multivariate() - a[k][k].bottom, a[k][k].top});
        for (std::size_t j = k + 1; j < a.size(); ++j) a[i][j] = sum(a[i][j], product(factor, a[k][j]));
        for (std::size_t j = 0; j < right[i].size(); ++j)
          right[i][j] = sum(right[i][j], product(factor, right[k][j]));
      }
    }
    for (std::size_t i = 0; i < a.size(); ++i)
      for (RationalFunction& entry : right[i]) entry = product(entry, {a[i][i].bottom, a[i][i].top});
    return determinant;
  }

 private:
  Work& work_;
};

}  // namespace lfa::detail
