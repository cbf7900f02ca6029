#pragma once

#include <functional>
#include <vector>

#include "lfa/fourier/landscape.hpp"

namespace lfa::detail {

using LandscapeAt = std::function<Landscape(const std::vector<double>&)>;

/// The best parameters found inside a box for the highest value of a landscape; never worse than `start`.
/// The search runs on a finite set of frequencies, to which the true worst ones are added in rounds. With
/// several `starts`, the given one and the best of some seeded points each descend first.
std::vector<double> best_parameters(const LandscapeAt& landscape, std::vector<double> start,
                                    const std::vector<double>& low, const std::vector<double>& high,
                                    const Sampling& sampling = {}, int starts = 1);

}  // namespace lfa::detail
