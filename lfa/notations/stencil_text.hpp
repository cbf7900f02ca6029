#pragma once

#include <array>
#include <set>
#include <string>
#include <vector>

#include "lfa/core/stencil.hpp"
#include "lfa/notations/expression.hpp"

namespace lfa::detail {

/// A stencil as the user wrote it, whose entries may still depend on h and on parameters.
struct StencilText {
  struct Entry {
    Offset offset;
    Expression value;
    std::string place;
  };
  int dimension = 1;
  std::vector<Entry> entries;
  Expression factor = constant_expression(1);
  std::string origin;
  std::vector<std::string> notes;

  /// The entries' relative error. Moments that vanish within it are made to vanish.
  Rational rounding;

  std::set<std::string> names() const;
  bool is_complex() const;
  /// The real or the imaginary part.
  StencilText part(bool imaginary) const;
  Stencil evaluate(const Variables& variables) const;
};

struct ReadOptions {
  std::set<std::string> names{"h", "hx", "hy", "hz"};
  /// Where the input field lies relative to the output field, in half cells. Along an axis where this is
  /// odd, the stencil has an even number of entries.
  Offset half_shift{};
};

/// Reads any of the notations of docs/input.md. `origin` names the text in messages.
StencilText parse_stencil(std::string_view bytes, const std::string& origin, const ReadOptions& options = {});

/// The bytes of a stencil's file as text that reads as the same stencil.
std::string stencil_file_text(std::string_view bytes);

/// The JSON notation: a list of {"offset", "value"}, alone or under the key "stencil".
StencilText json_stencil(const std::string& text, const std::string& origin);

}  // namespace lfa::detail
