#pragma once

#include <set>

#include "lfa/notations/json.hpp"
#include "optimize/check/theorem.hpp"

namespace lfa::detail {

/// The keys "bounds", "closed_form" and "proof" of docs/proofs.md.
Json theorem_json(const Theorem& theorem);

/// Reads the parts of a proof file, and records each value that it hands out. Whoever takes a value checks
/// it, so all that was never taken is what a verdict does not vouch for.
class ProofReader {
 public:
  explicit ProofReader(const Json& file) : file_(file) {}

  const Json& file() const { return file_; }
  const Json& take(const Json& value);
  /// From a string, or from the digits of a JSON number.
  Surd number(const Json& value, QuadraticField& field);
  Rational fraction(const Json& object, const std::string& key);
  /// The values stand under `value_key` in each entry.
  SurdStencil stencil(const Json& object, const std::string& key, int dimension, QuadraticField& field,
                      const std::string& value_key = "value");
  Claim claim();
  /// All but the lower bound, which stands elsewhere in the file.
  Certificate certificate(const std::string& key, const Claim& claim, QuadraticField& field);

  /// The paths, such as "method.pre", of the largest parts of the file from which nothing was taken.
  std::vector<std::string> untaken() const;

 private:
  Stencil rational_stencil(const Json& proof, const std::string& key, int dimension);
  TrigPoint point(const Json& object, const Claim& claim, QuadraticField& field);
  /// Returns true if anything was taken from `value`.
  bool list_untaken(const Json& value, const std::string& path, std::vector<std::string>& paths) const;

  const Json& file_;
  std::set<const Json*> taken_;
};

Surd read_exact(const Json& value);

}  // namespace lfa::detail
