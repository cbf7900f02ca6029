#pragma once

#include "lfa/model/problem.hpp"

namespace lfa::detail {

/// Designs for the levels of one hierarchy. Both arguments must outlive it.
///
/// A design is scaled to a level whose operator is a multiple of one it was made for. On any other level of
/// the same operator it is made anew. For a different operator it is taken as the numbers it holds.
class LevelDesigner : public Designer {
 public:
  LevelDesigner(const Problem& problem, const Hierarchy& hierarchy)
      : problem_(problem), hierarchy_(hierarchy) {}

  std::vector<Sweep> sweeps(const OptimalStencil& request, const Level& level) override;
  std::vector<Sweep> sweeps(const StoredDesign& request, const Level& level) override;
  std::vector<std::complex<double>> least_weights(const SystemStencil& m, const Level& level,
                                                  int degree) override;

 private:
  /// Operators, each with the stencils that were designed for it.
  using Known = std::vector<std::pair<SystemStencil, std::vector<SystemStencil>>>;

  static std::optional<std::vector<Sweep>> scaled_to(const Known& known, const Level& level);
  std::vector<Sweep> design_for(const Level& level, const DesignGoal& goal, Known& known) const;

  const Problem& problem_;
  const Hierarchy& hierarchy_;
  std::map<const void*, Known> known_;  // by request
};

}  // namespace lfa::detail
