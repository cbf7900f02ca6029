#include "mg/iteration.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "mg/krylov.hpp"

namespace lfa::detail {
namespace {

/// Norms are sums of squares, which leave the range of a double long before the values do.
bool is_moderate(double size) { return size > 1e-80 && size < 1e80; }

/// 2^exponent times the values, which is exact.
Buffer rescaled(const double* values, std::size_t count, int exponent) {
  Buffer result(count);
  std::transform(values, values + count, result.data(), [=](double x) { return std::ldexp(x, exponent); });
  return result;
}

double largest_on_fields(const Numbering& numbering, const double* values) {
  double largest = 0;
  for (int field = 0; field < numbering.field_count(); ++field)
    largest = std::max(
        largest, largest_on_unknowns(numbering.field(field), values + field * numbering.field(0).size()));
  return largest;
}

void clear_unknowns(const Numbering& numbering, double* u) {
  for (int field = 0; field < numbering.field_count(); ++field)
    map_unknowns(numbering.field(field), u + field * numbering.field(0).size(), 0, 0);
}

void run_until_stopped(Multigrid& multigrid, Monitor& monitor, const SolverOptions& options, double* u) {
  if (options.conjugate_gradients) return conjugate_gradients(multigrid, monitor);
  if (options.gmres) return gmres(multigrid, monitor, u);
  for (bool more = true; more;) {
    double norm = multigrid.cycle(monitor.expects_more(), monitor.negligible_error());
    if (multigrid.keeps_correction() && !monitor.is_routine(norm)) norm = multigrid.commit();
    more = monitor.record(norm);
  }
  if (multigrid.keeps_correction()) multigrid.commit();
}

/// Empty, with u as good a start as before, if `any_size` is not set and the first residual is not moderate.
std::optional<Convergence> try_to_iterate(Multigrid* multigrid, const SolverOptions& options, const double* f,
                                          double* u, Safeguards safeguards, bool any_size) {
  constexpr double blown_up = 1e3;  // the first steps of CG can raise a residual a hundredfold
  Monitor monitor(
      options, [&] { return multigrid->levels().row_wise_norms(); }, safeguards.uneven_rows);
  const double first = multigrid->start(f, u, !options.full_multigrid && !options.gmres);
  if (!is_moderate(first) && !any_size) return std::nullopt;
  if (!monitor.record(first) || (options.full_multigrid && !monitor.record(multigrid->full_cycle())))
    return monitor.result();
  const Equations equations = multigrid->equations();
  Buffer best;  // the best unknowns that a method has left; an iterate that has blown up is worse than zero
  double best_norm = blown_up * first;
  for (double norm = monitor.result().residuals.back();;) {
    monitor.watch(safeguards.slowest_rate, norm);
    run_until_stopped(*multigrid, monitor, options, u);
    if (!safeguards.replace || !monitor.has_stalled()) return monitor.result();
    multigrid = &std::exchange(safeguards.replace, nullptr)(safeguards, monitor.recent_rate());
    norm = multigrid->start(f, u);
    if (best.size() == 0) best = Buffer(equations.numbering.size());
    if (norm < best_norm) {
      equations.gather(u, best.data());
      best_norm = norm;
    } else {
      equations.scatter(best.data(), u);
      best_norm = norm = multigrid->start(f, u);
    }
  }
}

std::vector<Stage> stages_of(const std::vector<Sweep>& sweeps) {
  std::vector<Stage> stages;
  for (const Sweep& sweep : sweeps) stages.insert(stages.end(), sweep.begin(), sweep.end());
  return stages;
}

bool post_mirrors_pre(const Level& level) {
  std::vector<Stage> mirrored = stages_of(level.pre);
  std::reverse(mirrored.begin(), mirrored.end());
  for (Stage& stage : mirrored) {
    const std::optional<Stage> adjoint = adjoint_stage(stage);
    if (!adjoint) return false;
    stage = *adjoint;
  }
  const std::vector<Stage> post = stages_of(level.post);
  // Stages that differ only in their weights commute, as those of a Chebyshev polynomial do.
  const bool commute = std::all_of(post.begin(), post.end(), [&](Stage stage) {
    stage.weight = post[0].weight;
    return stage == post[0] && stage.order() == Visit::simultaneous;
  });
  return commute ? std::is_permutation(post.begin(), post.end(), mirrored.begin(), mirrored.end())
                 : post == mirrored;
}

}  // namespace

bool closure_is_symmetric(const SystemStencil& op, const Shape& shape) {
  for (int own = 0; own < shape.dimension && op.is_scalar(); ++own) {
    const int axis = streamed_axis(own, shape.dimension);
    const bool mirrors = shape.counts()[axis] >= shape.intervals[axis] ||
                         (radius(op)[own] > 1 && shape.outside == Closure::reflection);
    if (shape.has_boundary(axis) && mirrors && !is_even(op.scalar(), own)) return false;
  }
  return true;
}

void require_finite_fields(const Numbering& numbering, const double* values, const char* what,
                           bool with_boundary) {
  for (int field = 0; field < numbering.field_count(); ++field)
    require_finite(numbering.field(field), values + field * numbering.field(0).size(), what, with_boundary);
}

Convergence iterate(Multigrid& multigrid, const SolverOptions& options, const double* f, double* u,
                    const Safeguards& safeguards) {
  const Equations equations = multigrid.equations();  // the multigrid may be replaced
  const Numbering& numbering = equations.numbering;
  if (options.full_multigrid) clear_unknowns(numbering, u);
  if (const auto run = try_to_iterate(&multigrid, options, f, u, safeguards, false)) return *run;
  require_finite_fields(numbering, f, "the right-hand side", false);
  require_finite_fields(numbering, u, "the initial guess or boundary value", true);
  const std::size_t count = equations.array_size();
  const auto [least, most] = std::minmax_element(u, u + count);
  const double size = std::max(largest_on_fields(numbering, f),
                               multigrid.levels().operator_size() * std::max(-*least, *most));
  if (std::isinf(size)) fail("the data is too large: the first residual overflows");
  const int exponent = size == 0 ? 0 : std::ilogb(size);
  const Buffer scaled_u = rescaled(u, count, -exponent);
  Convergence run = *try_to_iterate(&multigrid, options, rescaled(f, count, -exponent).data(),
                                    scaled_u.data(), safeguards, true);
  for (double& norm : run.residuals) norm = std::ldexp(norm, exponent);
  const Buffer unknowns(numbering.size());
  equations.gather(scaled_u.data(), unknowns.data());
  equations.scatter(rescaled(unknowns.data(), unknowns.size(), exponent).data(), u);
  if (std::isinf(run.residuals[0]) || (run.converged && std::isinf(largest_on_fields(numbering, u))))
    fail("the data is too large: the first residual or the solution overflows");
  return run;
}

void precondition(Multigrid& multigrid, const double* r, double* z) {
  const std::size_t count = multigrid.equations().array_size();
  std::fill_n(z, count, 0.0);
  const double size = largest_on_fields(multigrid.equations().numbering, r);
  if (size == 0) return;
  if (is_moderate(size)) return multigrid.precondition(r, z);
  multigrid.precondition(rescaled(r, count, -std::ilogb(size)).data(), z);
  std::transform(z, z + count, z, [&](double x) { return std::ldexp(x, std::ilogb(size)); });
}

std::optional<std::string> asymmetry(const Hierarchy& hierarchy, const Shape& shape) {
  if (hierarchy.cycle == Cycle::f) return "an F-cycle is not symmetric; use V or W";
  for (const Level& level : hierarchy.levels) {
    if (level.op != transposed(level.op)) return "the operator is not symmetric";
    if (level.outer && level.outer != transposed(*level.outer)) return "the outer operator is not symmetric";
    if (!closure_is_symmetric(level.op, shape) || !closure_is_symmetric(level.solved(), shape))
      return "the boundary closure of a stencil with mixed derivatives is not symmetric";
    if (&level == &hierarchy.levels.back()) break;
    if (level.pre.size() != level.post.size())
      return fmt::format("it has {} pre- and {} post-sweeps", level.pre.size(), level.post.size());
    if (!ratio(level.restriction, transposed(level.interpolation)))
      return "the restriction is no multiple of the interpolation's transpose";
    if (!post_mirrors_pre(level))
      return "the post-smoothing is not the pre-smoothing in reverse; pair red-black with --post-smoother "
             "black-red, gs with backward-gs, or zebra with zebra:reverse=true, or design with "
             "--symmetric-cycle";
  }
  return std::nullopt;
}

}  // namespace lfa::detail
