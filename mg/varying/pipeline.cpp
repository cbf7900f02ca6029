#include "mg/varying/pipeline.hpp"

#include <algorithm>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {

void run_pipelined(const Offset& size, const Offset& wraps, bool whole_planes,
                   const std::vector<RowsStep>& steps) {
  constexpr int least_for_threads = 10000;
  constexpr int cached_points = 40000;  // with two or three arrays, most of a second-level cache
  const int rows = size[1];
  const int planes = size[2];
  const int depth = static_cast<int>(steps.size());
  if (depth == 0) return;
  const int wanted = volume(size) < least_for_threads ? 1 : thread_count();
  const int slabs = std::min(wanted, planes / (2 * depth));
  if (slabs < wanted) {
    for (const RowsStep& step : steps) {
      if (wanted > 1) parallel_for(planes, [&](std::size_t k) { step(static_cast<int>(k), 0, rows); });
      for (int k = 0; wanted == 1 && k < planes; ++k) step(k, 0, rows);
    }
    return;
  }
  const int strip = whole_planes || wraps[1] != 0 || rows == 1
                        ? rows + depth
                        : std::max(8, cached_points / (depth + 2) / size[0]);
  // Step s covers the planes from low + s · narrows to high - s · narrows, where each end has its own
  // `narrows`.
  const auto run = [&](int low, int low_narrows, int high, int high_narrows) {
    for (int top = 0; top < rows + depth; top += strip)
      for (int front = low; front < high + 2 * depth; ++front)
        for (int s = 0; s < depth; ++s) {
          const int k = front - s;
          const int begin = std::max(top - s, 0);
          const int end = std::min(top + strip - s, rows);
          if (begin < end && k >= low + s * low_narrows && k < high - s * high_narrows)
            steps[s](k < 0 ? k + planes : k, begin, end);
        }
  };
  const auto start = [&](std::size_t slab) { return static_cast<int>(slab * planes / slabs); };
  parallel_for(slabs, [&](std::size_t slab) {
    run(start(slab), wraps[2] != 0 || slab > 0 ? 1 : 0, start(slab + 1),
        wraps[2] != 0 || start(slab + 1) < planes ? 1 : 0);
  });
  parallel_for(slabs, [&](std::size_t slab) {
    if (wraps[2] != 0 || slab > 0) run(start(slab), -1, start(slab), -1);
  });
}

}  // namespace lfa::detail
