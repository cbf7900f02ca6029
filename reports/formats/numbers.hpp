#pragma once

#include <string>

#include "optimize/check/surd.hpp"
#include "reports/formats/document.hpp"

namespace lfa::detail {

/// To so many decimal places, without the zeros at the end. Very large and small numbers get an exponent.
std::string fixed(double value, int places);
/// The shortest text that reads back as the same double.
std::string full(double value);
/// "(π, 0.5π)".
std::string frequency_text(const Frequency& theta, int dimension);
/// A short fraction as it is, anything else as a decimal.
std::string entry_text(const Rational& value);
std::string latex_number(const Surd& value);
/// Turns 1e-05 into mathematics.
std::string latex_decimal(const std::string& number);

/// "M = 1/4 ×", or "M =" for the factor 1.
std::string scaled_label(const std::string& name, const std::string& factor);
/// Adds a stencil, as a factor times small integers where it is that.
void add_stencil(Document& document, const std::string& name, const Stencil& stencil);

}  // namespace lfa::detail
