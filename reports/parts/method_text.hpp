#pragma once

#include "lfa/fourier/search.hpp"
#include "reports/formats/document.hpp"
#include "tasks/solver/solver_setup.hpp"

/// The words for a method and its numbers. Every number says what it is: proved, computed, sampled, measured
/// or best found.
namespace lfa::detail {

std::string operator_name(const Problem& problem);
std::string smoother_name(const Problem& problem);
/// "opt", "opt-two-grid" or the number, as the option was written.
std::string omega_choice(const Problem& problem, const TunedMethod& method);
std::string cycle_name(Cycle cycle);
/// "V(1,1) on 3 grids, coarsening 2x2, Galerkin".
std::string cycle_text(const Problem& problem, const Level& level, int levels);
std::string grid_text(const SolverSetup& setup);
std::string coarse_grids_name(const Plan& plan);

std::string factor_kind(const Sampling& sampling);
std::string supremum_text(const Peak& peak, int places);
std::vector<std::string> omega_row(const Problem& problem, const TunedMethod& method);
/// ω, after the interval of a Chebyshev smoother.
TextRows weight_rows(const Problem& problem, const TunedMethod& method);
/// The weights of a polynomial whose roots may be complex; no row for another smoother.
TextRows polynomial_rows(const Level& level);

/// Each non-zero block, under its fields and its place in the period.
void add_system(Document& document, const std::string& name, const SystemStencil& stencil,
                const std::vector<std::string>& fields);

}  // namespace lfa::detail
