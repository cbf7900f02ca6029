#include "optimize/check/proof_file.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"

namespace lfa::detail {
namespace {

constexpr std::size_t longest_list = 2000;

Json surd_stencil_json(const SurdStencil& stencil, int dimension) {
  Json list = Json::array();
  for (const auto& [offset, value] : stencil)
    list.push_back({{"offset", offset_json(offset, dimension)}, {"value", to_string(value)}});
  return list;
}

Json point_json(const TrigPoint& point, const Claim& claim) {
  Json result{{"cos", Json::array()}, {"sin", Json::array()}};
  for (int axis = 0; axis < claim.op.dimension(); ++axis) {
    result["cos"].push_back(to_string(point[axis]));
    result["sin"].push_back(claim.is_even_on(axis) ? Json() : Json(to_string(point[axis + 3])));
  }
  return result;
}

Json certificate_json(const Certificate& certificate, const Claim& claim) {
  const int dimension = claim.op.dimension();
  Json result{{"witnesses", Json::array()},
              {"stencil", surd_stencil_json(certificate.stencil, dimension)},
              {"upper", to_string(certificate.upper)},
              {"cutoff", Json::array()},
              {"touching", Json::array()}};
  for (const auto& [point, weight] : certificate.witnesses)
    result["witnesses"].emplace_back(point_json(point, claim))["weight"] = to_string(weight);
  for (int axis = 0; axis < dimension; ++axis)
    result["cutoff"].push_back(to_string(certificate.cutoff[axis]));
  for (const TrigPoint& point : certificate.touching) result["touching"].push_back(point_json(point, claim));
  if (const auto& reduction = certificate.reduction) {
    result["reduction"] = {{"polynomial", Json::array()},
                           {"low", to_string(reduction->low)},
                           {"high", to_string(reduction->high)}};
    for (const Surd& coefficient : reduction->polynomial)
      result["reduction"]["polynomial"].push_back(to_string(coefficient));
  }
  return result;
}

void add_closed_form(Json& forms, const char* key, const char* polynomial_key, const ClosedForm& form,
                     const Surd& low, const Surd& high) {
  if (form.value) forms[key] = to_string(*form.value);
  if (form.minimal_polynomial.empty()) return;
  Json& polynomial = forms[polynomial_key] = {{"coefficients", Json::array()},
                                              {"interval", Json::array({to_string(low), to_string(high)})}};
  for (const Rational& coefficient : form.minimal_polynomial)
    polynomial["coefficients"].push_back(coefficient.to_string());
}

const Json& bounded_list(const Json& object, std::string_view key, std::size_t size = 0) {
  const Json& list = list_member(object, key);
  if (size != 0 && list.size() != size) fail("\"{}\" must have {} entries", key, size);
  if (list.size() > longest_list) fail("\"{}\" has more entries than the limit of {}", key, longest_list);
  return list;
}

}  // namespace

Json theorem_json(const Theorem& theorem) {
  const Claim& claim = theorem.claim;
  const int dimension = claim.op.dimension();
  const Certificate& proved = theorem.bounds;
  Json bounds{{"lower", to_string(proved.lower)}, {"upper", to_string(proved.upper)}};
  const bool found = theorem.factor.value || !theorem.factor.minimal_polynomial.empty();
  Json forms{{"status", theorem.exact ? "proved" : (found ? "identified" : "none")},
             {"degree_searched", theorem.degree_searched}};
  add_closed_form(forms, "smoothing_factor", "minimal_polynomial", theorem.factor, proved.lower,
                  proved.upper);
  if (!claim.whole_pattern) {
    const auto [low, high] = weight_interval(claim, proved);
    // Outwards to short fractions.
    const Rational unit = power(2, -140) * magnitude(proved.stencil.begin()->second.rational_part() /
                                                     claim.family.entries().begin()->second);
    const Rational from = simplest_near(low.rational_part() - unit, unit);
    const Rational to = simplest_near(high.rational_part() + unit, unit);
    bounds["omega_lower"] = from.to_string();
    bounds["omega_upper"] = to.to_string();
    add_closed_form(forms, "omega", "omega_minimal_polynomial", theorem.weight, from, to);
  } else if (theorem.weight.value) {
    forms["omega"] = to_string(*theorem.weight.value);
  }
  if (theorem.stencil) forms["stencil"] = surd_stencil_json(*theorem.stencil, dimension);
  Json proof{{"dimension", dimension},
             {"coarsening", offset_json(claim.coarsening, dimension)},
             {"operator", stencil_json(claim.op, true)},
             {claim.whole_pattern ? "pattern" : "smoother", stencil_json(claim.family, true)},
             {"rational", certificate_json(proved, claim)}};
  if (theorem.exact) proof["exact"] = certificate_json(*theorem.exact, claim);
  return {{"bounds", bounds}, {"closed_form", forms}, {"proof", proof}};
}

Surd read_exact(const Json& value) {
  if (!value.is_string() && !value.is_number()) fail("'{}' is not a number", excerpt(value.dump()));
  return read_surd(value.is_string() ? value.get<std::string>() : value.dump());
}

const Json& ProofReader::take(const Json& value) { return **taken_.insert(&value).first; }

Surd ProofReader::number(const Json& value, QuadraticField& field) {
  return field.admit(read_exact(take(value)));
}

Rational ProofReader::fraction(const Json& object, const std::string& key) {
  const Surd value = read_exact(take(member(object, key)));
  if (!value.is_rational()) fail("\"{}\" must be a fraction or a decimal", key);
  return value.rational_part();
}

SurdStencil ProofReader::stencil(const Json& object, const std::string& key, int dimension,
                                 QuadraticField& field, const std::string& value_key) {
  SurdStencil result;
  for (const Json& entry : bounded_list(object, key))
    if (!result
             .emplace(read_offset(take(member(entry, "offset")), dimension),
                      number(member(entry, value_key), field))
             .second)
      fail("the offset {} appears twice", entry["offset"].dump());
  std::erase_if(result, [](const auto& entry) { return entry.second.is_zero(); });
  return result;
}

Stencil ProofReader::rational_stencil(const Json& proof, const std::string& key, int dimension) {
  Stencil result(dimension);
  QuadraticField field;
  for (const auto& [offset, value] : stencil(proof, key, dimension, field)) {
    if (!value.is_rational() || bit_size(value.rational_part()) > limits::number_bits)
      fail("\"{}\" must hold fractions of moderate length", key);
    result.add(offset, value.rational_part());
  }
  return result;
}

TrigPoint ProofReader::point(const Json& object, const Claim& claim, QuadraticField& field) {
  TrigPoint result;
  const int dimension = claim.op.dimension();
  for (int axis = 0; axis < dimension; ++axis) {
    result[axis] = number(bounded_list(object, "cos", dimension)[axis], field);
    if (const Json& sine = take(bounded_list(object, "sin", dimension)[axis]); !sine.is_null())
      result[axis + 3] = number(sine, field);
  }
  for (const Surd& coordinate : result)
    if (bit_size(coordinate.rational_part()) > limits::number_bits)
      fail("a coordinate is longer than the limit of {} bits", limits::number_bits);
  return result;
}

Claim ProofReader::claim() {
  const Json& proof = member(file_, "proof");
  const int dimension = integer_member(proof, "dimension", 1, 3);
  take(proof["dimension"]);
  const bool whole_pattern = !proof.contains("smoother");
  if (!whole_pattern && proof.contains("pattern"))
    fail("the proof has both a \"pattern\" and a \"smoother\"");
  Claim result{rational_stencil(proof, "operator", dimension),
               read_offset(take(member(proof, "coarsening")), dimension),
               rational_stencil(proof, whole_pattern ? "pattern" : "smoother", dimension), whole_pattern};
  for (int axis = 0; axis < 3; ++axis) {
    if (axis >= dimension) result.coarsening[axis] = 1;
    require_range("a coarsening factor", result.coarsening[axis], 1, limits::coarsening);
  }
  return result;
}

Certificate ProofReader::certificate(const std::string& key, const Claim& claim, QuadraticField& field) {
  const Json& written = member(member(file_, "proof"), key);
  const int dimension = claim.op.dimension();
  Certificate result;
  result.upper = number(member(written, "upper"), field);
  for (const Json& witness : bounded_list(written, "witnesses"))
    result.witnesses.push_back({point(witness, claim, field), number(member(witness, "weight"), field)});
  result.stencil = stencil(written, "stencil", dimension, field);
  for (int axis = 0; axis < dimension; ++axis)
    result.cutoff[axis] = number(bounded_list(written, "cutoff", dimension)[axis], field);
  for (const Json& hint : take(bounded_list(written, "touching")))
    result.touching.push_back(point(hint, claim, field));
  if (written.contains("reduction")) {
    const Json& reduction = written["reduction"];
    result.reduction = {
        {}, number(member(reduction, "low"), field), number(member(reduction, "high"), field)};
    for (const Json& coefficient : bounded_list(reduction, "polynomial"))
      result.reduction->polynomial.push_back(number(coefficient, field));
  }
  return result;
}

bool ProofReader::list_untaken(const Json& value, const std::string& path,
                               std::vector<std::string>& paths) const {
  if (taken_.contains(&value)) return true;
  const std::size_t before = paths.size();
  bool any = false;
  if (value.is_structured())
    for (const auto& item : value.items())
      any = list_untaken(item.value(), (path.empty() ? "" : path + ".") + excerpt(item.key()), paths) || any;
  if (any) return true;
  paths.resize(before);
  if (!value.is_structured() || !value.empty()) paths.push_back(path);
  return false;
}

std::vector<std::string> ProofReader::untaken() const {
  std::vector<std::string> paths;
  list_untaken(file_, "", paths);
  return paths;
}

}  // namespace lfa::detail
