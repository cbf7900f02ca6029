#include "mg/streamed/pipeline.hpp"

#include <algorithm>
#include <atomic>

#include "lfa/core/parallel.hpp"

namespace lfa::detail {
namespace {

constexpr int least_for_threads = 10000;
/// The points of a strip in all planes that are in flight. With a few arrays, they fill a core's share of the
/// last cache. Strips that fit a nearer one are too short for the processor to fetch them ahead.
constexpr int cached_points = 500000;
constexpr int least_strip = 8;
/// Of a slab that is not a worker's only one, in widths of a wedge; and for each worker.
constexpr int least_rooms = 8;
constexpr int most_slabs = 8;

/// A part of an axis, whose ends move inwards by `narrows` for each unit of a step's lag.
struct Trapezoid {
  int low;
  int low_narrows;
  int high;
  int high_narrows;

  int begin(int lag) const { return low + lag * low_narrows; }
  int end(int lag) const { return high - lag * high_narrows; }
};

Trapezoid wedge_at(int seam) { return {seam, -1, seam, -1}; }

class Pipeline {
 public:
  Pipeline(const Offset& size, const std::vector<RowStep>& steps) : size_(size), steps_(steps), lags_(1) {
    // A step must neither read too early, nor overwrite what the one before it still reads.
    for (std::size_t s = 1; s < steps.size(); ++s)
      lags_.push_back(lags_.back() + std::max(steps[s].reach, steps[s - 1].reach));
  }

  int depth() const { return lags_.back(); }

  /// One step after the other, each on all workers.
  void run_in_turn(const std::vector<Trapezoid>& parts, int workers) const {
    for (std::size_t s = 0; s < steps_.size() && !parts.empty(); ++s) {
      const int each = parts[0].end(lags_[s]) - parts[0].begin(lags_[s]);
      const long total = each * static_cast<long>(parts.size());
      if (total == 0) continue;
      parallel_for(workers, [&](std::size_t worker) {
        const long first = total * static_cast<long>(worker) / workers;
        for (long i = first; i < total * static_cast<long>(worker + 1) / workers; ++i) {
          const int k = modulo(parts[i / each].begin(lags_[s]) + static_cast<int>(i % each), size_[2]);
          const auto before = static_cast<int>(std::min(i - first, i % each));
          steps_[s].run({k, 0, size_[1], static_cast<int>(worker), std::max(k - before, 0)});
        }
      });
    }
  }

  void run(const Trapezoid& planes, const Trapezoid& rows, int strip, int worker) const {
    for (int top = rows.low; top < rows.high + (depth() + 1) * (1 - rows.high_narrows); top += strip)
      for (int front = planes.low; front < planes.high + depth() * (1 - planes.high_narrows); ++front)
        for (std::size_t s = 0; s < steps_.size(); ++s) {
          const int lag = lags_[s];
          const int k = front - lag;
          const int begin = std::max(top - lag, rows.begin(lag));
          const int end = std::min(top + strip - lag, rows.end(lag));
          if (begin >= end || k < planes.begin(lag) || k >= planes.end(lag)) continue;
          const int plane = k < 0 ? k + size_[2] : k;
          const int since = begin < 0 ? plane : std::max(plane - (k - planes.begin(lag)), 0);
          if (begin < 0) steps_[s].run({plane, begin + size_[1], size_[1], worker, since});
          steps_[s].run({plane, std::max(begin, 0), end, worker, since});
        }
  }

 private:
  Offset size_;
  const std::vector<RowStep>& steps_;
  std::vector<int> lags_;
};

}  // namespace

void run_pipelined(const Offset& size, const Offset& wraps, bool whole_planes,
                   const std::vector<RowStep>& steps) {
  if (steps.empty()) return;
  const Pipeline pipeline(size, steps);
  const int rows = size[1];
  const int planes = size[2];
  // Wedges must not meet, nor read each other's rows.
  const int room = 2 * (pipeline.depth() + std::ranges::max(steps, {}, &RowStep::reach).reach) + 1;
  const int workers = volume(size) < least_for_threads ? 1 : std::min(thread_count(), planes);
  if (planes < workers * room) return pipeline.run_in_turn({{0, 0, planes, 0}}, workers);
  // More slabs than workers let a quick one relieve a slow one, as long as the wedges stay small beside them.
  const int slabs =
      workers == 1 ? 1 : workers * std::clamp(planes / (workers * room * least_rooms), 1, most_slabs);
  const int most_rows = std::max(least_strip, cached_points / (pipeline.depth() + 2) / size[0]);
  const bool in_strips = !whole_planes && rows > most_rows && (wraps[1] == 0 || rows >= room);
  const int strip = in_strips ? (rows + pipeline.depth()) / (rows / most_rows + 1) + 1 : rows + room;
  const int round = in_strips ? wraps[1] : 0;
  const auto start = [&](std::size_t slab) { return static_cast<int>(slab * planes / slabs); };
  const auto share = [&](int count, const std::function<void(int, int)>& run) {
    std::atomic<int> next = 0;
    parallel_for(workers, [&](std::size_t worker) {
      for (int i = next++; i < count; i = next++) run(i, static_cast<int>(worker));
    });
  };
  const auto run_planes = [&](const Trapezoid& own, int worker) {
    pipeline.run(own, {0, round, rows, round}, strip, worker);
    if (round != 0) pipeline.run(own, wedge_at(0), 2 * room, worker);
  };
  share(slabs, [&](int slab, int worker) {
    run_planes({start(slab), wraps[2] != 0 || slab > 0 ? 1 : 0, start(slab + 1),
                wraps[2] != 0 || slab + 1 < slabs ? 1 : 0},
               worker);
  });
  std::vector<Trapezoid> wedges;
  for (int slab = wraps[2] != 0 ? 0 : 1; slab < slabs; ++slab) wedges.push_back(wedge_at(start(slab)));
  if (std::ssize(wedges) < workers) return pipeline.run_in_turn(wedges, workers);
  share(static_cast<int>(wedges.size()), [&](int wedge, int worker) { run_planes(wedges[wedge], worker); });
}

}  // namespace lfa::detail
