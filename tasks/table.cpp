#include "tasks/table.hpp"

#include <fmt/format.h>

#include <cmath>

#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "lfa/fourier/factors.hpp"
#include "lfa/input/read_problem.hpp"
#include "lfa/smoothers/published.hpp"
#include "optimize/proof/closed_form.hpp"
#include "optimize/proof/cycle_prover.hpp"
#include "optimize/proof/prover.hpp"
#include "optimize/tuning.hpp"

namespace lfa::detail {
namespace {

void fill_stencil_row(SmootherRow& row) {
  const TunedMethod method = tune(read_problem({.op = row.op, .smoother = row.smoother}), 2);
  const Level& level = method.hierarchy.levels[0];
  const PreciseOptimum optimum =
      precise_optimum({level.op.scalar(), level.coarsening, *method.stencil, false}, most_refined_digits);
  const Theorem theorem = prove_closed_forms(optimum);
  row.factor = optimum.reported().optimum.factor.to_double();
  row.omega = method.omega;
  row.proved = theorem.exact.has_value();
  if (theorem.factor.value) row.factor_form = to_string(*theorem.factor.value);
  if (theorem.weight.value) row.omega_form = to_string(*theorem.weight.value);
}

void fill_classical_row(SmootherRow& row) {
  const TunedMethod method =
      tune(read_problem({.op = row.op, .smoother = row.smoother, .pre = 1, .post = 0}), 2);
  row.factor = highest(smoothing_landscape(method.hierarchy.levels[0]), {}).value;
  row.omega = method.omega;
  if (const auto form = closed_form(Rational::from_double(row.factor), 12, 2).value)
    row.factor_form = to_string(*form);
}

void fill_two_grid_row(TwoGridRow& row, const Sampling& sampling) {
  Method method{
      .op = row.op, .smoother = row.smoother, .pre = 1, .post = 0, .coarse_operator = row.coarse_operator};
  TunedMethod tuned = tune(read_problem(method), 2);
  row.omega = tuned.omega;
  std::vector<Sweep>& sweeps = tuned.hierarchy.levels[0].pre;
  for (double& factor : row.factors) {
    factor = highest(cycle_landscape(tuned.hierarchy), sampling).value;
    sweeps.push_back(Sweep(sweeps.front()));
  }
  method.omega = "opt-two-grid";
  tuned = tune(read_problem(method), 2);
  row.two_grid_omega = tuned.omega;
  row.two_grid_best = highest(cycle_landscape(tuned.hierarchy), sampling).value;
}

std::vector<std::string> differences(const PaperTables& tables) {
  std::vector<std::string> both, galerkin, rediscretized, said;
  for (std::size_t i = 0; i < tables.two_grid.size(); i += 2) {
    const TwoGridRow& row = tables.two_grid[i];
    const bool other = tables.two_grid[i + 1].matches_print();
    if (row.matches_print() || other)
      (row.matches_print() ? (other ? both : rediscretized) : galerkin)
          .push_back(row.smoother + " on " + row.op);
  }
  if (!galerkin.empty())
    said.push_back(
        fmt::format("The paper's text says rediscretisation, but its Table 1 prints the Galerkin values for "
                    "{}. Its rows for {} are rediscretised.",
                    join(galerkin, " and "), join(rediscretized, " and ")));
  const Method printed{.op = "fem2d", .smoother = "m9-fem", .omega = "1"};
  const double at_one =
      highest(smoothing_landscape(tune(read_problem(printed), 2).hierarchy.levels[0]), {}).value;
  for (const SmootherRow& row : tables.stencils) {
    if (row.smoother == "m9-fem")
      said.push_back(
          fmt::format("m9-fem needs ω = {}, where the paper prints 1. At ω = 1 it diverges, with μ = {:.6f}.",
                      row.omega_form, at_one));
    if (row.smoother == "m7")
      said.push_back(fmt::format("For m7, μ = {} = {:.5f}, which the paper prints as 0.343.", row.factor_form,
                                 row.factor));
  }
  return said;
}

}  // namespace

bool TwoGridRow::matches_print() const {
  for (std::size_t i = 0; i < factors.size(); ++i)
    if (std::abs(factors[i] - printed[i]) > 6e-4) return false;
  return true;
}

std::vector<TwoGridRow> printed_table() {
  // He, Liu and Wang, Table 1.
  const std::vector<TwoGridRow> printed{{"jacobi", "laplace2d", "", 0, {}, {0.600, 0.360, 0.216, 0.137}},
                                        {"m5", "laplace2d", "", 0, {}, {0.220, 0.087, 0.056, 0.044}},
                                        {"m9", "laplace2d", "", 0, {}, {0.160, 0.070, 0.046, 0.035}},
                                        {"jacobi", "laplace3d", "", 0, {}, {0.714, 0.510, 0.364, 0.260}},
                                        {"m7", "laplace3d", "", 0, {}, {0.343, 0.152, 0.107, 0.085}}};
  std::vector<TwoGridRow> rows;
  for (const TwoGridRow& row : printed)
    for (const char* coarse : {"rediscretize", "galerkin"}) rows.emplace_back(row).coarse_operator = coarse;
  return rows;
}

void prove_two_grid_rows(PaperTables& tables, const std::function<void(const std::string&)>& progress) {
  constexpr std::size_t columns = 4;
  for (TwoGridRow& row : tables.two_grid) {
    if (progress) progress(fmt::format("proving {} on {}, {}", row.smoother, row.op, row.coarse_operator));
    row.proved.resize(columns);
    std::array<std::vector<std::string>, columns> notes;
    parallel_for(columns, [&](std::size_t job) {
      const std::size_t i = columns - 1 - job;  // the longest first
      const TunedMethod tuned = tune(read_problem({.op = row.op,
                                                   .smoother = row.smoother,
                                                   .pre = static_cast<int>(i) + 1,
                                                   .post = 0,
                                                   .coarse_operator = row.coarse_operator}),
                                     2);
      row.proved[i] = prove_cycle(tuned.hierarchy, tuned.omega, {{FactorKind::convergence}}, notes[i])
                          .of(FactorKind::convergence);
    });
    for (std::size_t i = 0; i < columns; ++i)
      for (const std::string& note : notes[i])
        tables.notes.push_back(fmt::format("{} on {}, ν = {}: {}", row.smoother, row.op, i + 1, note));
  }
}

PaperTables paper_tables(const Sampling& sampling) {
  PaperTables tables{{{"jacobi", "laplace2d"}}, {}, printed_table(), {}};
  for (const PublishedStencil& entry : published_stencils()) {
    if (entry.dimension == 3 && tables.stencils.back().op != "laplace3d")
      tables.stencils.push_back({"jacobi", "laplace3d"});
    tables.stencils.push_back({entry.name, entry.designed_for});
  }
  for (const char* name : {"gs", "symmetric-gs", "red-black", "multicolor", "line-gs", "zebra",
                           "alternating-zebra", "ilu0", "vanka", "chebyshev"})
    tables.classical.push_back({name, "laplace2d"});
  for (const char* name : {"gs", "red-black", "vanka", "chebyshev"})
    tables.classical.push_back({name, "laplace3d"});

  std::vector<std::function<void()>> jobs;
  for (TwoGridRow& row : tables.two_grid) jobs.emplace_back([&] { fill_two_grid_row(row, sampling); });
  for (SmootherRow& row : tables.stencils) jobs.emplace_back([&] { fill_stencil_row(row); });
  for (SmootherRow& row : tables.classical) jobs.emplace_back([&] { fill_classical_row(row); });
  parallel_for(jobs.size(), [&](std::size_t i) { jobs[i](); });
  tables.differences = differences(tables);
  return tables;
}

}  // namespace lfa::detail
