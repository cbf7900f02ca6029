#pragma once

#include "lfa/gallery/transfers.hpp"
#include "lfa/input/method.hpp"

namespace lfa::detail {

enum class Purpose {
  analysis,
  solver,              // it has a mesh size and a number of grids of its own
  choosing_a_smoother  // as `design` and `explore` do; the smoother of a method file is left unread
};

/// Reads all the texts and files of a method. A design file as the smoother stands in for a missing operator,
/// and as the method file for all that the method leaves open.
Problem read_problem(Method method, Purpose purpose = Purpose::analysis);

Transfer read_transfer(TransferRole role, const std::string& value, int dimension);

/// "1.07,1.49:0.86,1.05" has commas between the stages of a sweep, and colons between sweeps.
bool is_weight_list(const std::string& omega);

}  // namespace lfa::detail
