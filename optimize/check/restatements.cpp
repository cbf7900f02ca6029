#include "optimize/check/restatements.hpp"

#include "lfa/core/fail.hpp"
#include "lfa/core/stencil_tools.hpp"

namespace lfa::detail {
namespace {

class Restatements {
 public:
  Restatements(ProofReader& reader, const Proved& proved)
      : reader_(reader),
        file_(reader.file()),
        proved_(proved),
        claim_(proved.claim),
        dimension_(claim_.op.dimension()) {}

  void run() {
    check_problem();
    if (claim_.whole_pattern)
      check_design();
    else
      require_near("smoother", with_surds(claim_.family));
    // A sampled factor, or one at a given ω, is not meant to be the optimum.
    const Json& method = file_["method"];
    if (method.contains("samples") || (!claim_.whole_pattern && text_member(method, "omega") != "opt"))
      return;
    require_between("smoothing_factor", proved_.bounds.lower - slack_, proved_.bounds.upper + slack_);
    if (claim_.whole_pattern) return;
    const auto& [low, high] = proved_.weight;
    require_between("omega", low - slack_ * magnitude(low), high + slack_ * magnitude(high));
    if (bounds_are_tight()) reader_.take(method["omega"]);
  }

 private:
  bool bounds_are_tight() const { return proved_.bounds.upper - proved_.bounds.lower <= 10 * slack_; }

  void require_value(const Json& object, const char* key, const Json& expected) {
    if (object.contains(key))
      require(reader_.take(object[key]) == expected,
              fmt::format("\"{}\" is not {}, as the proof has it", key, expected.dump()));
  }

  void require_between(const char* key, const Surd& low, const Surd& high) {
    const Surd value = reader_.fraction(file_, key);
    require(low <= value && value <= high, fmt::format("\"{}\" lies outside the proved bounds", key));
  }

  void require_near(const char* key, const SurdStencil& exact, const Surd& factor = 1) {
    SurdStencil gap = reader_.stencil(file_, key, dimension_, field_);
    Surd size;
    for (auto& entry : gap) entry.second = entry.second * factor;
    for (const auto& [offset, value] : exact) {
      gap[offset] = gap[offset] - value;
      size = std::max(size, magnitude(value));
    }
    for (const auto& entry : gap)
      require(magnitude(entry.second) <= slack_ * size,
              fmt::format("\"{}\" differs from the one in the proof", key));
  }

  void check_problem() {
    require_value(file_, "command", claim_.whole_pattern ? "design" : "analyze");
    require_near("operator", with_surds(claim_.op));
    require(reader_.stencil(file_, "operator", dimension_, field_, "exact") == with_surds(claim_.op),
            "\"operator\" differs from the one in the proof");
    const Json& method = member(file_, "method");
    member(method, "coarsening");
    require_value(method, "coarsening", offset_json(claim_.coarsening, dimension_));
    require_value(method, "dimension", dimension_);
    require(list_member(method, "fields").size() == 1, "the proof is about one field");
    // Each of these would make the file about another problem than the one that was proved.
    for (const char* key : {"period", "ranges", "post_smoother"})
      require(!method.contains(key), fmt::format("the proof does not cover \"{}\"", key));
    for (const char* key : {"sweeps", "integer_sweeps", "worst_parameters", "rounding_loss", "post_omega",
                            claim_.whole_pattern ? "smoother" : "pattern"})
      require(!file_.contains(key), fmt::format("the proof does not cover \"{}\"", key));
  }

  void check_design() {
    require(reader_.stencil(file_, "pattern", dimension_, field_) == with_surds(claim_.family),
            "\"pattern\" differs from the one in the proof");
    require_value(file_, "objective", "smoothing");
    require_value(file_, "kind", "stencils");
    require_near("stencil", proved_.bounds.stencil);
    if (file_.contains("integer_stencil"))
      require_near("integer_stencil", proved_.bounds.stencil, reader_.fraction(file_, "integer_scale"));
    // A lower bound above the proved one may be true, but only below the upper one, and is not vouched for.
    if (file_.contains("lower_bound")) {
      const Surd bound = read_exact(file_["lower_bound"]);
      require(bound <= proved_.bounds.upper + slack_, "\"lower_bound\" lies above the proved upper bound");
      if (bound <= proved_.bounds.lower + slack_) reader_.take(file_["lower_bound"]);
    }
    if (file_.contains("status") && file_["status"] == "optimal" && bounds_are_tight())
      reader_.take(file_["status"]);
  }

  ProofReader& reader_;
  const Json& file_;
  const Proved& proved_;
  const Claim& claim_;
  int dimension_;
  QuadraticField field_;
  const Surd slack_ = power(10, -9);
};

}  // namespace

void check_restatements(ProofReader& reader, const Proved& proved) { Restatements(reader, proved).run(); }

}  // namespace lfa::detail
