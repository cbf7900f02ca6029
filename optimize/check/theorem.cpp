#include "optimize/check/theorem.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"
#include "lfa/notations/decode.hpp"
#include "optimize/check/cycle_theorem.hpp"
#include "optimize/check/family_theorem.hpp"
#include "optimize/check/restatements.hpp"

namespace lfa::detail {
namespace {

std::string between(const Surd& low, const Surd& high, const std::string& name) {
  return fmt::format("{} ≤ {} ≤ {}", decimal_bound(low, high, false), name, decimal_bound(low, high, true));
}

class FileCheck {
 public:
  FileCheck(ProofReader& reader, long long work_limit)
      : reader_(reader),
        forms_(member(reader.file(), "closed_form")),
        proved_{reader_.claim()},
        claim_(proved_.claim),
        work_(work_limit) {
    QuadraticField field;
    proved_.bounds = reader_.certificate("rational", claim_, field);
    if (!field.radicand().is_zero()) fail("the rational certificate must hold fractions only");
    proved_.bounds.lower = bound("lower");
  }

  std::vector<std::string> run(const FurtherCheck& further) {
    check_bounds();
    const std::string status = text_member(forms_, "status");
    const std::size_t kind = find_name("status", status, {"proved", "identified", "none"});
    if (kind == 0) check_exact();
    check_root("minimal_polynomial", "μ_opt", {proved_.bounds.lower, proved_.bounds.upper});
    if (!claim_.whole_pattern) check_root("omega_minimal_polynomial", "ω_opt", proved_.weight);
    if (kind != 0)
      check_identified("smoothing_factor", "μ_opt", {proved_.bounds.lower, proved_.bounds.upper});
    if (kind != 0 && !claim_.whole_pattern) check_identified("omega", "ω_opt", proved_.weight);
    check_restatements(reader_, {claim_, proved_.bounds, witnessed_weight_});
    if (further) further(reader_, claim_);
    return said_;
  }

 private:
  Surd bound(const char* key) { return reader_.fraction(member(reader_.file(), "bounds"), key); }

  void check_bounds() {
    const Certificate& bounds = proved_.bounds;
    check_claim(claim_);
    require(bounds.upper <= bound("upper"),
            "the stated upper bound is below the one that the stencil reaches");
    check_lower_bound(claim_, bounds, work_);
    check_upper_bound(claim_, bounds, work_);
    said_.push_back(fmt::format(
        "For A = {} and coarsening by {}, let μ_opt be the least smoothing factor of I - {}.",
        to_string(claim_.op), sizes_text(claim_.coarsening, claim_.op.dimension()),
        claim_.whole_pattern ? "M A over all real stencils M on the pattern " + to_string(claim_.family)
                             : "ω M A over all real ω, for M = " + to_string(claim_.family)));
    said_.push_back("Proved: " + between(bounds.lower, bounds.upper, "μ_opt") +
                    ", and the stated stencil reaches the upper bound.");
    if (claim_.whole_pattern) return;
    proved_.weight = {bound("omega_lower"), bound("omega_upper")};
    const auto [low, high] = weight_interval(claim_, bounds);
    require(proved_.weight.first <= low && high <= proved_.weight.second,
            "the witnesses do not confine ω to the stated bounds");
    said_.push_back("Proved: " + between(proved_.weight.first, proved_.weight.second, "ω_opt") + ".");
    // The decimals are held against what the witnesses give, however wide the stated bounds are.
    witnessed_weight_ = {low, high};
  }

  /// The certificate and all closed forms lie in one field.
  void check_exact() {
    QuadraticField field;
    Certificate exact = reader_.certificate("exact", claim_, field);
    exact.lower = reader_.number(member(forms_, "smoothing_factor"), field);
    require(exact.lower == exact.upper, "the closed form of μ_opt is not the proved one");
    check_lower_bound(claim_, exact, work_);
    check_upper_bound(claim_, exact, work_);
    said_.push_back("Proved exactly: μ_opt = " + to_string(exact.upper) + ".");
    reader_.take(forms_["status"]);

    const int dimension = claim_.op.dimension();
    require(reader_.stencil(forms_, "stencil", dimension, field) == exact.stencil,
            "the closed-form stencil is not the proved one");
    const Surd weight = reader_.number(member(forms_, "omega"), field);
    if (!claim_.whole_pattern) {
      require(weight_interval(claim_, exact) == std::pair(weight, weight),
              "the closed form of ω is not the proved one");
      said_.push_back("Proved exactly: ω_opt = " + to_string(weight) + ".");
    } else if (reader_.file().contains("integer_stencil")) {
      SurdStencil scaled = reader_.stencil(reader_.file(), "integer_stencil", dimension, field);
      for (auto& entry : scaled) entry.second = entry.second * weight;
      require(scaled == exact.stencil, "ω times the integer stencil is not the proved stencil");
    } else {
      require(weight == 1, "ω is part of the stencil, so its closed form is 1");
    }
  }

  /// A closed form without a certificate is not taken: it only must not contradict the bounds.
  void check_identified(const char* key, const char* name, const std::pair<Surd, Surd>& bounds) {
    if (!forms_.contains(key)) return;
    const Surd value = read_exact(forms_[key]);
    require(bounds.first <= value && value <= bounds.second,
            fmt::format("the closed form of {} lies outside its bounds", name));
    said_.push_back(fmt::format("Not proved, but inside the bounds: {} = {}.", name, to_string(value)));
  }

  void check_root(const char* key, const char* name, const std::pair<Surd, Surd>& bounds) {
    if (!forms_.contains(key)) return;
    const Json& coefficients = list_member(forms_[key], "coefficients");
    const Json& interval = list_member(forms_[key], "interval");
    if (coefficients.size() > 64 || interval.size() != 2) fail("{} is malformed", key);
    QuadraticField field;
    const TrigPoint from{field.admit(read_exact(interval[0]))};
    const TrigPoint to{field.admit(read_exact(interval[1]))};
    Polynomial p;
    Polynomial slope;
    for (int k = 0; k < static_cast<int>(coefficients.size()); ++k) {
      const Surd coefficient = field.admit(read_exact(coefficients[k]));
      add_term(p, {k}, coefficient);
      if (k > 0) add_term(slope, {k - 1}, k * coefficient);
    }
    const int rise = value_at(p, to).sign();
    require(
        bounds.first <= from[0] && from[0] < to[0] && to[0] <= bounds.second &&
            rise * value_at(p, from).sign() < 0 &&
            is_nonnegative(constant(rise) * slope, {from[0], 0, 0}, {to[0], 1, 1}, {}, work_),
        fmt::format("the polynomial for {} does not have exactly one root in an interval inside the bounds",
                    name));
    said_.push_back(
        fmt::format("The stated polynomial has exactly one root in its interval, inside the bounds; that "
                    "this root is {} is not proved.",
                    name));
  }

  ProofReader& reader_;
  const Json& forms_;
  Proved proved_;
  const Claim& claim_;
  std::pair<Surd, Surd> witnessed_weight_;
  Work work_;
  std::vector<std::string> said_;
};

}  // namespace

std::string decimal_bound(const Surd& low, const Surd& high, bool upper_end) {
  int digits = 3;
  while (digits < 40 && (high - low) * power(10, digits) < 10) ++digits;
  const Rational scaled = (upper_end ? high : low).rational_part() * power(10, digits);
  const Rational whole = upper_end ? -round_down(-scaled) : round_down(scaled);
  std::string text = fmt::format("{:0>{}}", magnitude(whole).to_string(), digits + 1);
  return (whole.sign() < 0 ? "-" : "") + text.insert(text.size() - digits, ".");
}

Verdict check_proof(const std::string& text, const std::string& origin, long long work_limit,
                    const FurtherCheck& further, const FurtherCycleCheck& further_on_cycle) {
  const Json file = parse_json(at_place(origin, [&] { return decode_text(text); }), origin);
  try {
    return at_place(origin, [&] {
      ProofReader reader(file);
      reader.take(member(file, "format_version"));
      std::vector<std::string> said;
      if (file.contains("proof")) said = FileCheck(reader, work_limit).run(further);
      if (claims_a_cycle(file)) {
        const CycleTheorem theorem = read_cycle_theorem(reader);
        check_cycle_restatements(reader, theorem);
        if (further_on_cycle) further_on_cycle(reader, theorem);
        for (const FactorKind kind : factor_kinds)
          if (const auto& bounds = theorem.of(kind)) {
            check_factor_bounds(theorem.method, kind, *bounds, cycle_work_limit);
            said.push_back("Proved: " + bounds_statement(theorem.method, kind, *bounds));
          }
      }
      std::ranges::copy(check_pieces(reader), std::back_inserter(said));
      if (said.empty()) fail("there is no proof here; write one with --prove --format json");
      const std::vector<std::string> unchecked = reader.untaken();
      if (!unchecked.empty())
        said.push_back("The check does not vouch for these keys of the file: " + join(unchecked, ", ") + ".");
      return Verdict{true, said, unchecked};
    });
  } catch (const Refuted& refuted) {
    return {false, {"The proof does not hold: " + refuted.reason + "."}};
  } catch (const Work::Exhausted&) {
    return {false,
            {fmt::format("The proof is not accepted: it is undecided at the work limit of {} operations.",
                         work_limit)}};
  }
}

}  // namespace lfa::detail
