#pragma once

#include "lfa/fourier/factors.hpp"

namespace lfa::detail {

/// The peaks of a deep cycle's landscape, from a few dozen heights. One base frequency there stands for
/// thousands of harmonics, so the fine grids are sampled densely anyway. Poles and narrow ridges are found on
/// the first two grids and on the last two, whose landscapes are cheap.
std::vector<Peak> rough_peaks(const Landscape& landscape, const Hierarchy& hierarchy, Measure measure,
                              int rows);

}  // namespace lfa::detail
