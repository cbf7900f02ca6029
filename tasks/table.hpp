#pragma once

#include <array>
#include <functional>
#include <string>
#include <vector>

#include "lfa/core/sampling.hpp"
#include "optimize/check/cycle_claim.hpp"

namespace lfa::detail {

struct SmootherRow {
  std::string smoother;
  std::string op;
  double factor = 0;
  double omega = 0;
  std::string factor_form;  // empty if none was found
  std::string omega_form;
  bool proved = false;
};

/// One smoother of the paper's Table 1, with one coarse operator.
struct TwoGridRow {
  std::string smoother;
  std::string op;
  std::string coarse_operator;
  double omega = 0;                 // of least smoothing factor, which the four factors use
  std::array<double, 4> factors{};  // for ν = 1 to 4
  std::array<double, 4> printed{};
  double two_grid_omega = 0;  // best found for ν = 1
  double two_grid_best = 0;
  std::vector<std::optional<FactorBounds>> proved;  // of the four factors, if that was asked for

  bool matches_print() const;
};

struct PaperTables {
  std::vector<SmootherRow> stencils;   // at the best ω
  std::vector<SmootherRow> classical;  // at their default ω
  std::vector<TwoGridRow> two_grid;
  std::vector<std::string> differences;  // from the paper as printed
  std::vector<std::string> notes;
};

PaperTables paper_tables(const Sampling& sampling = {});

void prove_two_grid_rows(PaperTables& tables, const std::function<void(const std::string&)>& progress = {});

/// The rows of Table 1, with only their names and the printed values filled in.
std::vector<TwoGridRow> printed_table();

}  // namespace lfa::detail
