#include "optimize/check/proof_file.hpp"

#include "lfa/model/stencil_tools.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"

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

const Json& bounded_list(const Json& object, const std::string& key, std::size_t size = 0) {
  const Json& list = list_member(object, key);
  if (size != 0 && list.size() != size) fail("\"{}\" must have {} entries", key, size);
  if (list.size() > longest_list) fail("\"{}\" has more entries than the limit of {}", key, longest_list);
  return list;
}

Stencil read_rational_stencil(const Json& proof, const std::string& key, int dimension) {
  Stencil stencil(dimension);
  for (const auto& [offset, value] : read_exact_stencil(bounded_list(proof, key), dimension)) {
    if (!value.is_rational() || bit_size(value.rational_part()) > limits::number_bits)
      fail("\"{}\" must hold fractions of moderate length", key);
    stencil.add(offset, value.rational_part());
  }
  return stencil;
}

TrigPoint read_point(const Json& object, const Claim& claim) {
  TrigPoint point;
  const int dimension = claim.op.dimension();
  for (int axis = 0; axis < dimension; ++axis) {
    point[axis] = read_exact(bounded_list(object, "cos", dimension)[axis]);
    if (const Json& sine = bounded_list(object, "sin", dimension)[axis]; !sine.is_null())
      point[axis + 3] = read_exact(sine);
  }
  for (const Surd& coordinate : point)
    if (bit_size(coordinate.rational_part()) > limits::number_bits)
      fail("a coordinate is longer than the limit of {} bits", limits::number_bits);
  return point;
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

SurdStencil read_exact_stencil(const Json& list, int dimension) {
  SurdStencil stencil;
  for (const Json& entry : list)
    if (!stencil.emplace(read_offset(member(entry, "offset"), dimension), read_exact(member(entry, "value")))
             .second)
      fail("the offset {} appears twice", entry["offset"].dump());
  return stencil;
}

Claim read_claim(const Json& proof) {
  const int dimension = integer_member(proof, "dimension", 1, 3);
  const bool whole_pattern = !proof.contains("smoother");
  Claim claim{read_rational_stencil(proof, "operator", dimension),
              read_offset(member(proof, "coarsening"), dimension),
              read_rational_stencil(proof, whole_pattern ? "pattern" : "smoother", dimension), whole_pattern};
  for (int axis = 0; axis < 3; ++axis) {
    if (axis >= dimension) claim.coarsening[axis] = 1;
    require_range("a coarsening factor", claim.coarsening[axis], 1, limits::coarsening);
  }
  return claim;
}

Certificate read_certificate(const Json& certificate, const Claim& claim) {
  const int dimension = claim.op.dimension();
  Certificate result;
  result.upper = read_exact(member(certificate, "upper"));
  for (const Json& witness : bounded_list(certificate, "witnesses"))
    result.witnesses.push_back({read_point(witness, claim), read_exact(member(witness, "weight"))});
  result.stencil = read_exact_stencil(bounded_list(certificate, "stencil"), dimension);
  for (int axis = 0; axis < dimension; ++axis)
    result.cutoff[axis] = read_exact(bounded_list(certificate, "cutoff", dimension)[axis]);
  for (const Json& point : bounded_list(certificate, "touching"))
    result.touching.push_back(read_point(point, claim));
  if (certificate.contains("reduction")) {
    const Json& reduction = certificate["reduction"];
    result.reduction = {{}, read_exact(member(reduction, "low")), read_exact(member(reduction, "high"))};
    for (const Json& coefficient : bounded_list(reduction, "polynomial"))
      result.reduction->polynomial.push_back(read_exact(coefficient));
  }
  return result;
}

}  // namespace lfa::detail
