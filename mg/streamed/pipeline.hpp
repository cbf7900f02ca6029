#pragma once

#include <functional>
#include <vector>

#include "lfa/core/lattice.hpp"

namespace lfa::detail {

/// The rows begin ≤ j < end of plane k.
struct RowRun {
  int k;
  int begin;
  int end;
  int worker = 0;  // less than the number of threads; runs that overlap in time have different ones
  int since = k;   // the worker has just done this step on these rows of all planes from here to k
};

struct RowStep {
  /// It reads what earlier steps left within this many rows and planes, and writes only its own rows.
  int reach;
  std::function<void(const RowRun&)> run;
};

/// Runs the steps over a box in one pass. Each trails the last by its reach, in strips of rows that stay in
/// the cache; with `whole_planes`, in one strip. The threads take slabs of planes, which narrow with each
/// step. The wedges between the slabs, and those at periodic faces, come last.
void run_pipelined(const Offset& size, const Offset& wraps, bool whole_planes,
                   const std::vector<RowStep>& steps);

}  // namespace lfa::detail
