#pragma once

#include <functional>
#include <vector>

#include "lfa/core/lattice.hpp"

namespace lfa::detail {

/// Work on the rows begin ≤ j < end of plane k. A row needs the step before it on the rows and planes beside
/// it, and nothing else.
using RowsStep = std::function<void(int k, int begin, int end)>;

/// Runs the steps over a box in one pass, each a plane and a row behind the last, in strips of rows that stay
/// in the cache; with `whole_planes`, in one strip. Each thread takes a slab, which narrows by a plane with
/// each step. The wedges between the slabs come last.
void run_pipelined(const Offset& size, const Offset& wraps, bool whole_planes,
                   const std::vector<RowsStep>& steps);

}  // namespace lfa::detail
