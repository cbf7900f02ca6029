#pragma once

#include <boost/multiprecision/gmp.hpp>

namespace lfa::detail {

using Integer = boost::multiprecision::mpz_int;

/// What a Rational points to. Include this only where GMP is needed directly.
struct Fraction {
  boost::multiprecision::mpq_rational value;
};

}  // namespace lfa::detail
