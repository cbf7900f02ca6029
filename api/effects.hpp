#pragma once

#include <string>
#include <vector>

#include "lfa/model/problem.hpp"

/// When an option has no effect. Each row of the table of options names one of these rules.
namespace lfa::detail {

class Arguments;

/// What a command has found out, as far as it decides whether an option mattered.
struct RunFacts {
  const Problem* problem = nullptr;
  int grids = 0;  // of the cycle that was analysed or run; 0 if there was none
  bool starts_at_random = true;
  bool is_singular = true;
  bool depends_on_n = true;  // exported code that scales with h does not
};

/// Returns why the option had no effect in this run, or nothing if it may have had one.
using IdleRule = std::string (*)(const Arguments&, const RunFacts&);

namespace idle {

/// For an option that always acts, or else is refused with an error.
std::string never(const Arguments& arguments, const RunFacts& facts);
std::string without_a_picture(const Arguments& arguments, const RunFacts& facts);
std::string without_free_parameters(const Arguments& arguments, const RunFacts& facts);
std::string without_a_random_start(const Arguments& arguments, const RunFacts& facts);
std::string without_a_cycle(const Arguments& arguments, const RunFacts& facts);
std::string on_two_grids(const Arguments& arguments, const RunFacts& facts);
std::string on_one_mesh(const Arguments& arguments, const RunFacts& facts);
std::string with_one_sweep(const Arguments& arguments, const RunFacts& facts);
std::string without_pre_sweeps(const Arguments& arguments, const RunFacts& facts);
std::string without_post_sweeps(const Arguments& arguments, const RunFacts& facts);
std::string omega_when_swept(const Arguments& arguments, const RunFacts& facts);
std::string parameter_when_swept(const Arguments& arguments, const RunFacts& facts);
std::string h_when_swept_or_as_given(const Arguments& arguments, const RunFacts& facts);
std::string for_a_matrix(const Arguments& arguments, const RunFacts& facts);
std::string without_decimals(const Arguments& arguments, const RunFacts& facts);
std::string without_convection(const Arguments& arguments, const RunFacts& facts);
std::string where_code_takes_n(const Arguments& arguments, const RunFacts& facts);
std::string for_an_exact_analysis(const Arguments& arguments, const RunFacts& facts);
std::string without_a_program(const Arguments& arguments, const RunFacts& facts);
std::string unless_singular(const Arguments& arguments, const RunFacts& facts);
std::string for_a_narrow_stencil(const Arguments& arguments, const RunFacts& facts);

}  // namespace idle

/// One note for each option that was given and had no effect.
std::vector<std::string> idle_option_notes(const Arguments& arguments, const RunFacts& facts);

}  // namespace lfa::detail
