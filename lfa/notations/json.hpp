#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "lfa/core/limits.hpp"
#include "lfa/model/system_stencil.hpp"
#include "lfa/notations/stencil_text.hpp"

namespace lfa::detail {

using Json = nlohmann::ordered_json;

/// The version of the design, proof and result files that this release writes.
constexpr int format_version = 1;

/// Fails with the place of a syntax error, on excessive nesting, on a key that is given twice, and on a later
/// `format_version`.
Json parse_json(const std::string& text, const std::string& origin);
const Json& member(const Json& object, std::string_view key);
const Json& list_member(const Json& object, std::string_view key);
std::string text_member(const Json& object, std::string_view key);
int integer_member(const Json& object, std::string_view key, int least, int most);

Offset read_offset(const Json& list, int dimension);
Json offset_json(const Offset& offset, int dimension);

StencilText stencil_from_json(const Json& value, const std::string& origin);
/// A list of {"offset", "value"}; `exact` writes the values as fractions in strings.
Json stencil_json(const Stencil& stencil, bool exact = false);
/// A list of {"offset", "value"}, where a system's value is a matrix, and a periodic stencil's entries also
/// name their "point". With `exact`, each entry has its fractions under "exact" too.
Json system_json(const SystemStencil& stencil, bool exact = false);

}  // namespace lfa::detail
