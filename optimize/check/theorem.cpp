#include "optimize/check/theorem.hpp"

#include "lfa/input/decode.hpp"
#include "lfa/model/stencil_tools.hpp"
#include "lfa/support/fail.hpp"
#include "lfa/support/text.hpp"
#include "optimize/check/proof_file.hpp"

namespace lfa::detail {
namespace {

std::string between(const Surd& low, const Surd& high, const std::string& name) {
  return fmt::format("{} ≤ {} ≤ {}", decimal_bound(low, high, false), name, decimal_bound(low, high, true));
}

class FileCheck {
 public:
  FileCheck(const Json& file, long long work_limit)
      : file_(file),
        proof_(member(file, "proof")),
        forms_(member(file, "closed_form")),
        claim_(read_claim(proof_)),
        proved_(read_certificate(member(proof_, "rational"), claim_)),
        work_(work_limit) {
    proved_.lower = bound("lower");
    if (!proved_.upper.is_rational()) fail("the upper bound of the rational certificate must be a fraction");
  }

  std::vector<std::string> run() {
    check_claim(claim_);
    require(proved_.upper <= bound("upper"),
            "the stated upper bound is below the one that the stencil reaches");
    check_lower_bound(claim_, proved_, work_);
    check_upper_bound(claim_, proved_, work_);
    const int dimension = claim_.op.dimension();
    said_.push_back(fmt::format(
        "For A = {} and coarsening by {}, let μ_opt be the least smoothing factor of I - {}.",
        to_string(claim_.op), sizes_text(claim_.coarsening, dimension),
        claim_.whole_pattern ? "M A over all real stencils M on the pattern " + to_string(claim_.family)
                             : "ω M A over all real ω, for M = " + to_string(claim_.family)));
    said_.push_back("Proved: " + between(proved_.lower, proved_.upper, "μ_opt") +
                    ", and the stated stencil reaches the upper bound.");
    if (!claim_.whole_pattern) {
      const auto [low, high] = weight_interval(claim_, proved_);
      require(bound("omega_lower") <= low && high <= bound("omega_upper"),
              "the witnesses do not confine ω to the stated bounds");
      said_.push_back("Proved: " + between(bound("omega_lower"), bound("omega_upper"), "ω_opt") + ".");
    }
    if (find_name("status", text_member(forms_, "status"), {"proved", "identified", "none"}) == 0)
      check_exact();
    else
      check_identified();
    check_decimals();
    return said_;
  }

 private:
  Surd bound(const char* key) const {
    Surd value = read_exact(member(member(file_, "bounds"), key));
    if (!value.is_rational()) fail("bounds.{} must be a fraction", key);
    return value;
  }

  void check_exact() {
    Certificate exact = read_certificate(member(proof_, "exact"), claim_);
    exact.lower = read_exact(member(forms_, "smoothing_factor"));
    require(exact.lower == exact.upper, "the closed form of μ_opt is not the proved one");
    check_lower_bound(claim_, exact, work_);
    check_upper_bound(claim_, exact, work_);
    said_.push_back("Proved exactly: μ_opt = " + to_string(exact.upper) + ".");
    const int dimension = claim_.op.dimension();
    require(read_exact_stencil(list_member(forms_, "stencil"), dimension) == exact.stencil,
            "the closed-form stencil is not the proved one");
    const Surd weight = read_exact(member(forms_, "omega"));
    if (!claim_.whole_pattern) {
      require(weight_interval(claim_, exact) == std::pair(weight, weight),
              "the closed form of ω is not the proved one");
      said_.push_back("Proved exactly: ω_opt = " + to_string(weight) + ".");
    } else if (file_.contains("integer_stencil")) {
      SurdStencil scaled = read_exact_stencil(list_member(file_, "integer_stencil"), dimension);
      for (auto& entry : scaled) entry.second = entry.second * weight;
      require(scaled == exact.stencil, "ω times the integer stencil is not the proved stencil");
    } else {
      require(weight == 1, "ω is part of the stencil, so its closed form is 1");
    }
  }

  void check_identified() {
    const auto inside = [&](const char* key, const char* polynomial_key, const char* name, const Surd& low,
                            const Surd& high) {
      if (forms_.contains(key)) {
        const Surd value = read_exact(forms_[key]);
        require(low <= value && value <= high,
                fmt::format("the closed form of {} lies outside its bounds", name));
        said_.push_back(fmt::format("Not proved, but inside the bounds: {} = {}.", name, to_string(value)));
      }
      if (!forms_.contains(polynomial_key)) return;
      const Json& coefficients = list_member(forms_[polynomial_key], "coefficients");
      const Json& interval = list_member(forms_[polynomial_key], "interval");
      if (coefficients.size() > 64 || interval.size() != 2) fail("{} is malformed", polynomial_key);
      const TrigPoint from{read_exact(interval[0])};
      const TrigPoint to{read_exact(interval[1])};
      Polynomial p;
      Polynomial slope;
      for (int k = 0; k < static_cast<int>(coefficients.size()); ++k) {
        add_term(p, {k}, read_exact(coefficients[k]));
        if (k > 0) add_term(slope, {k - 1}, k * read_exact(coefficients[k]));
      }
      const int rise = value_at(p, to).sign();
      require(
          low <= from[0] && to[0] <= high && rise * value_at(p, from).sign() < 0 &&
              is_nonnegative(constant(rise) * slope, {from[0], 0, 0}, {to[0], 1, 1}, {}, work_),
          fmt::format("the polynomial for {} does not have exactly one root in an interval inside the bounds",
                      name));
      said_.push_back(
          fmt::format("The stated polynomial has exactly one root in its interval, inside the bounds; that "
                      "this root is {} is not proved.",
                      name));
    };
    inside("smoothing_factor", "minimal_polynomial", "μ_opt", proved_.lower, proved_.upper);
    if (!claim_.whole_pattern)
      inside("omega", "omega_minimal_polynomial", "ω_opt", bound("omega_lower"), bound("omega_upper"));
  }

  /// The rest of the file repeats parts of the theorem as decimals, and those are what people read.
  void check_decimals() const {
    const Surd slack = power(10, -9);
    const auto require_near = [&](const char* key, const SurdStencil& exact, const Surd& factor) {
      SurdStencil gap = read_exact_stencil(list_member(file_, key), claim_.op.dimension());
      Surd size;
      for (auto& entry : gap) entry.second = entry.second * factor;
      for (const auto& [offset, value] : exact) {
        gap[offset] = gap[offset] - value;
        size = std::max(size, magnitude(value));
      }
      for (const auto& entry : gap)
        require(magnitude(entry.second) <= slack * size,
                fmt::format("\"{}\" differs from the one in the proof", key));
    };
    const auto require_within = [&](const char* key, const Surd& low, const Surd& high) {
      const Surd value = read_exact(member(file_, key));
      const Surd room = slack * (1 + magnitude(value));
      require(low - room <= value && value <= high + room,
              fmt::format("\"{}\" lies outside the proved bounds", key));
    };
    require_near("operator", with_surds(claim_.op), 1);
    for (const Json& entry : file_["operator"])
      require(read_exact(member(entry, "exact")) ==
                  claim_.op.at(read_offset(entry["offset"], claim_.op.dimension())),
              "\"operator\" differs from the one in the proof");
    require_near(claim_.whole_pattern ? "stencil" : "smoother",
                 claim_.whole_pattern ? proved_.stencil : with_surds(claim_.family), 1);
    if (claim_.whole_pattern && file_.contains("integer_stencil"))
      require_near("integer_stencil", proved_.stencil, read_exact(member(file_, "integer_scale")));
    const Json& method = member(file_, "method");
    require(read_offset(member(method, "coarsening"), claim_.op.dimension()) ==
                times(claim_.coarsening, on_axes(claim_.op.dimension(), 1, 0)),
            "the method's coarsening differs from the one in the proof");
    if (method.contains("samples") || (!claim_.whole_pattern && text_member(method, "omega") != "opt"))
      return;
    require_within("smoothing_factor", proved_.lower, proved_.upper);
    if (!claim_.whole_pattern) require_within("omega", bound("omega_lower"), bound("omega_upper"));
  }

  const Json& file_;
  const Json& proof_;
  const Json& forms_;
  Claim claim_;
  Certificate proved_;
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

Verdict check_proof(const std::string& text, const std::string& origin, long long work_limit) {
  const Json file = parse_json(at_place(origin, [&] { return decode_text(text); }), origin);
  try {
    return {true, at_place(origin, [&] {
              member(file, "format_version");
              if (!file.contains("proof"))
                fail("there is no proof here; write one with --prove --format json");
              return FileCheck(file, work_limit).run();
            })};
  } catch (const Refuted& refuted) {
    return {false, {"The proof does not hold: " + refuted.reason + "."}};
  } catch (const Work::Exhausted&) {
    return {false,
            {fmt::format("The proof is not accepted: it is undecided at the work limit of {} operations.",
                         work_limit)}};
  }
}

}  // namespace lfa::detail
