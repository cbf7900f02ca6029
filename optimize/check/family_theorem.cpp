#include "optimize/check/family_theorem.hpp"

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/text.hpp"
#include "optimize/check/cycle_claim.hpp"
#include "optimize/check/proof_file.hpp"

namespace lfa::detail {
namespace {

/// A polynomial in s, whose coefficients are polynomials in the cosines. The parameter is (from + to s)/(1 +
/// s).
using Series = std::vector<Polynomial>;

/// The bottom is a number above 0 for each s > 0.
struct Quotient {
  Series top;
  Series bottom{constant(1)};
};

class FamilyCheck {
 public:
  explicit FamilyCheck(const FamilyTheorem& theorem) : theorem_(theorem) {}

  void run() {
    require(theorem_.from < theorem_.to, "a piece is empty");
    const Quotient factor = quotient_of(theorem_.factor);
    const Quotient one{{constant(1)}};
    const Quotient minus{{constant(-1)}};
    const Quotient error = sum(one, product(product(minus, quotient_of(theorem_.omega)),
                                            product(symbol_of(theorem_.smoother), symbol_of(theorem_.op))));
    require(is_never_negative(sum(one, product(minus, factor)).top, {}),
            "a formula for the smoothing factor may exceed 1");
    for (const Quotient& room : {sum(factor, error), sum(factor, product(minus, error))}) {
      const std::vector<BoxPoint> zeros = high_corners_that_vanish(room.top);
      require(!zeros.empty(), "the error does not reach a formula for the smoothing factor with both signs");
      require(is_never_negative(room.top, zeros), "the error may exceed a formula for the smoothing factor");
    }
  }

 private:
  Series product(const Series& a, const Series& b) {
    Series result(a.size() + b.size());
    for (std::size_t i = 0; i < a.size(); ++i)
      for (std::size_t j = 0; j < b.size(); ++j) {
        work_.spend(1000 * (1 + std::ssize(a[i]) * std::ssize(b[j])));
        result[i + j] = result[i + j] + a[i] * b[j];
      }
    while (!result.empty() && result.back().empty()) result.pop_back();
    return result;
  }

  static Series sum(Series a, const Series& b) {
    a.resize(std::max(a.size(), b.size()));
    for (std::size_t i = 0; i < b.size(); ++i) a[i] = a[i] + b[i];
    return a;
  }

  Quotient product(const Quotient& a, const Quotient& b) {
    return {product(a.top, b.top), product(a.bottom, b.bottom)};
  }

  Quotient sum(const Quotient& a, const Quotient& b) {
    if (a.bottom == b.bottom) return {sum(a.top, b.top), a.bottom};
    return {sum(product(a.top, b.bottom), product(b.top, a.bottom)), product(a.bottom, b.bottom)};
  }

  /// Times (1 + s)^(count - 1).
  Series in_s(const std::vector<Rational>& coefficients, std::size_t count) {
    Series total;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      Series term{constant(coefficients[k])};
      for (std::size_t i = 1; i < count; ++i)
        term = product(term, i <= k ? Series{constant(theorem_.from), constant(theorem_.to)}
                                    : Series{constant(1), constant(1)});
      total = sum(total, term);
    }
    return total;
  }

  Quotient quotient_of(const Formula& formula) {
    const std::size_t count = std::max(formula.top.size(), formula.bottom.size());
    Quotient own{in_s(formula.top, count), in_s(formula.bottom, count)};
    if (!is_never_negative(own.bottom, {})) own = product(own, Quotient{{constant(-1)}, {constant(-1)}});
    require(!formula.is_root && is_never_negative(own.bottom, {}) &&
                !std::ranges::all_of(own.bottom, &Polynomial::empty),
            "a formula may have a pole inside its piece");
    return own;
  }

  Quotient symbol_of(const FormulaStencil& stencil) {
    std::map<Series, Series> by_bottom;
    for (const auto& [offset, formula] : stencil) {
      for (int axis = 0; axis < 3; ++axis) {
        Offset mirrored = offset;
        mirrored[axis] = -offset[axis];
        require(stencil.contains(mirrored) && stencil.at(mirrored) == formula,
                "a stencil of formulas is not even");
      }
      const Quotient entry = quotient_of(formula);
      Series& top = by_bottom[entry.bottom];
      top = sum(top, product(entry.top, Series{symbol_polynomials({{offset, 1}}).first}));
    }
    Quotient total;
    for (const auto& [bottom, top] : by_bottom) total = sum(total, Quotient{top, bottom});
    return total;
  }

  /// Among the frequencies whose parts are 0, π/2 and π.
  std::vector<BoxPoint> high_corners_that_vanish(const Series& series) const {
    std::vector<BoxPoint> corners;
    for (const Offset& k : points_of({3, 3, 3})) {
      const TrigPoint point{1 - k[0], 1 - k[1], 1 - k[2]};
      bool is_high = false;
      for (int axis = 0; axis < 3; ++axis)
        is_high = is_high || (k[axis] > 0 && theorem_.coarsening[axis] == 2);
      if (is_high &&
          std::ranges::all_of(series, [&](const Polynomial& p) { return value_at(p, point).is_zero(); }))
        corners.push_back({point[0], point[1], point[2]});
    }
    return corners;
  }

  /// True if each coefficient is at least 0 on the high frequencies.
  bool is_never_negative(const Series& series, const std::vector<BoxPoint>& zeros) {
    for (int axis = 0; axis < 3; ++axis) {
      if (theorem_.coarsening[axis] == 1) continue;
      BoxPoint high{1, 1, 1};
      high[axis] = 0;
      for (const Polynomial& p : series)
        if (!p.empty() && !is_nonnegative(p, {-1, -1, -1}, high, zeros, work_)) return false;
    }
    return true;
  }

  const FamilyTheorem& theorem_;
  Work work_{checker_work_limit / 10};
};

Json formula_json(const Formula& formula) {
  Json json;
  for (const Rational& coefficient : formula.top) json["top"].push_back(coefficient.to_string());
  for (const Rational& coefficient : formula.bottom) json["bottom"].push_back(coefficient.to_string());
  return json;
}

Formula formula_from(const Json& json) {
  constexpr int most_coefficients = 9;
  Formula formula;
  for (const auto& [key, list] : {std::pair{"top", &formula.top}, {"bottom", &formula.bottom}}) {
    require_range("the number of coefficients", std::ssize(list_member(json, key)), 1, most_coefficients);
    for (const Json& written : json[key]) {
      const Surd value = read_exact(written);
      if (!value.is_rational() || !is_integer(value.rational_part()) || bit_size(value.rational_part()) > 64)
        fail("the coefficients of a formula must be short whole numbers");
      list->push_back(value.rational_part());
    }
  }
  return formula;
}

FamilyTheorem family_from(ProofReader& reader, const Json& piece) {
  constexpr int widest = 4;
  const Json& proof = reader.take(member(piece, "proof"));
  FamilyTheorem theorem{.dimension = integer_member(proof, "dimension", 1, 3),
                        .from = reader.fraction(piece, "from"),
                        .to = reader.fraction(piece, "to"),
                        .omega = formula_from(member(proof, "omega")),
                        .factor = formula_from(member(proof, "smoothing_factor"))};
  if (bit_size(theorem.from) + bit_size(theorem.to) > 400)
    fail("the ends of a piece must be short fractions");
  theorem.coarsening = read_coarsening_by_two(proof, theorem.dimension);
  for (const auto& [key, stencil] : {std::pair{"operator", &theorem.op}, {"smoother", &theorem.smoother}})
    for (const Json& entry : list_member(proof, key)) {
      const Offset offset = read_offset(member(entry, "offset"), theorem.dimension);
      for (const int part : offset) require_range("an offset", part, -widest, widest);
      if (!stencil->emplace(offset, formula_from(entry)).second)
        fail("the offset {} appears twice", entry["offset"].dump());
    }
  return theorem;
}

std::string family_statement(const FamilyTheorem& theorem, const std::string& name) {
  const auto entries = [&](const FormulaStencil& stencil) {
    std::vector<std::string> parts;
    for (const auto& [offset, formula] : stencil)
      parts.push_back(formula.text(name) + " at " + offset_json(offset, theorem.dimension).dump());
    return join(parts, ", ");
  };
  return fmt::format(
      "Proved: for {} < {} < {} and coarsening by {}, the least smoothing factor of I - ω M A is {}, at ω = "
      "{}. A has {}. M has {}.",
      theorem.from.to_string(), name, theorem.to.to_string(),
      sizes_text(theorem.coarsening, theorem.dimension), theorem.factor.text(name), theorem.omega.text(name),
      entries(theorem.op), entries(theorem.smoother));
}

}  // namespace

void check_family(const FamilyTheorem& theorem) { FamilyCheck(theorem).run(); }

Json family_json(const FamilyTheorem& theorem) {
  Json json{{"dimension", theorem.dimension},
            {"coarsening", offset_json(theorem.coarsening, theorem.dimension)},
            {"omega", formula_json(theorem.omega)},
            {"smoothing_factor", formula_json(theorem.factor)}};
  for (const auto& [key, stencil] : {std::pair{"operator", &theorem.op}, {"smoother", &theorem.smoother}})
    for (const auto& [offset, formula] : *stencil)
      json[key].emplace_back(formula_json(formula))["offset"] = offset_json(offset, theorem.dimension);
  return json;
}

std::vector<std::string> check_pieces(ProofReader& reader) {
  std::vector<std::string> said;
  if (!reader.file().contains("in_terms_of")) return said;
  const Json& formulas = reader.file()["in_terms_of"];
  for (const Json& piece : list_member(formulas, "pieces")) {
    if (text_member(piece, "status") != "proved") continue;
    const std::string name = text_member(formulas, "name");
    const auto is_in_a_name = [](char c) { return is_letter(c) || is_digit(c) || c == '_'; };
    if (name.empty() || is_digit(name[0]) || !std::ranges::all_of(name, is_in_a_name))
      fail("'{}' is no name of a parameter", excerpt(name));
    const FamilyTheorem theorem = family_from(reader, piece);
    require(reader.take(member(piece, "smoothing_factor")) == theorem.factor.text(name) &&
                reader.take(member(piece, "omega")) == theorem.omega.text(name),
            "a formula differs from the one in its proof");
    check_family(theorem);
    reader.take(piece["status"]);
    reader.take(formulas["name"]);
    said.push_back(family_statement(theorem, name));
  }
  return said;
}

}  // namespace lfa::detail
