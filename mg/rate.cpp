#include "mg/rate.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lfa/core/error.hpp"
#include "mg/grid/arrays.hpp"

namespace lfa::detail {
namespace {

void remove_repeating_part(const Shape& shape, const Offset& period, double* u) {
  std::vector<double> sums(volume(period));
  const double share = volume(period) / shape.unknowns();
  for (const bool subtract : {false, true})
    for (std::size_t row = 0; row < shape.size(); row += shape.points(0))
      for (int phase = 0; phase < period[0]; ++phase) {
        double& sum = sums[index_in(period, shape.point(row + phase))];
        for (std::size_t i = row + phase; i < row + shape.points(0); i += period[0]) {
          if (subtract)
            u[i] -= share * sum;
          else
            sum += u[i];
        }
      }
}

}  // namespace

MeasuredRate asymptotic_rate(Multigrid& multigrid, const RateRequest& request, const SolverOptions& options) {
  const Equations& equations = multigrid.equations();
  const Numbering& numbering = equations.numbering;
  const std::size_t points = numbering.field(0).size();
  const Buffer error(equations.array_size());
  const Buffer zero(error.size());
  double* const u = error.data();
  for (int field = 0; field < numbering.field_count(); ++field)
    fill_random(numbering.field(field), request.seed + field, u + field * points);
  MeasuredRate measured{.error = error};
  double norm = multigrid.start(zero.data(), u);
  double logarithms = 0;
  double change = HUGE_VAL;
  for (int k = 1, window_end = 16, window = 16; k <= options.max_iterations; ++k) {
    if (!request.period) equations.remove_means(request.constants, u);
    if (request.project) request.project(u);
    for (int field = 0; request.period && field < numbering.field_count(); ++field) {
      const Shape& own = numbering.field(field);
      remove_repeating_part(own, streamed(*request.period, own.dimension), u + field * points);
    }
    ordered_sum(error.size(), [&](std::size_t i) { return u[i] /= norm; });
    multigrid.measure(true);
    norm = multigrid.cycle();
    if (!std::isfinite(norm)) throw NoSolution("the iterate overflows within one cycle");
    measured.history.push_back(norm);
    if (norm < 1e-13) return {norm, measured.history, error};  // a direct solver
    if (options.progress) options.progress(k, norm);
    logarithms += std::log(norm);
    if (k < window_end && k < options.max_iterations) continue;
    const double before = std::exchange(measured.rate, std::exp(logarithms / (k - (window_end - window))));
    const double earlier_change =
        std::exchange(change, std::abs(measured.rate - before) / std::max(1.0, before));
    // A mode starts with no less than about 1/unknowns of the residual, and gains suspected/rate in each
    // cycle.
    const bool may_hide =
        request.suspected > measured.rate + 6 * request.settled &&
        0.5 * k * std::log(request.suspected / measured.rate) < std::log(100.0 * numbering.size());
    if (k >= 64 && change < request.settled && (change < earlier_change || change < request.settled / 100) &&
        !may_hide)
      break;
    logarithms = 0;
    window = std::exchange(window_end, 2 * window_end);
  }
  return measured;
}

}  // namespace lfa::detail
