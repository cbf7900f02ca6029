#pragma once

#include "lfa/gallery/transfers.hpp"
#include "lfa/input/method.hpp"

namespace lfa::detail {

/// `design` and `explore` choose the smoother themselves, and leave that of a method file unread.
enum class Smoothers { read, ignored };

/// Reads all the texts and files of a method. A design file as the smoother stands in for a missing operator.
Problem read_problem(Method method, Smoothers smoothers = Smoothers::read);

Transfer read_transfer(TransferRole role, const std::string& value, int dimension);

/// "1.07,1.49:0.86,1.05" has commas between the stages of a sweep, and colons between sweeps.
bool is_weight_list(const std::string& omega);

}  // namespace lfa::detail
