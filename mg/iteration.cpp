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

/// Empty, with u as good a start as before, if `any_size` is not set and the first residual is not moderate.
std::optional<Convergence> try_to_iterate(Multigrid& multigrid, const SolverOptions& options, const double* f,
                                          double* u, bool any_size) {
  const Shape& shape = multigrid.shape();
  Monitor monitor(options, [&] {
    const double u_norm = std::sqrt(ordered_sum(shape.size(), [&](std::size_t i) { return u[i] * u[i]; }));
    return 0x1p-52 * (multigrid.operator_size() * u_norm + norm_on_unknowns(shape, f));
  });
  const auto [first, second] =
      options.full_multigrid ? multigrid.full_cycle(f, u) : std::pair(multigrid.residual_norm(f, u), 0.0);
  if (!is_moderate(first) && !any_size) return std::nullopt;
  bool more = monitor.record(first) && (!options.full_multigrid || monitor.record(second));
  if (more && options.conjugate_gradients) conjugate_gradients(multigrid, monitor, f, u);
  if (more && options.gmres) gmres(multigrid, monitor, f, u);
  while (more && !options.conjugate_gradients && !options.gmres) {
    const bool ahead = monitor.far_from_the_end(multigrid.is_fused() && shape.size() > 1000000);
    more = monitor.record(multigrid.cycle(f, u, ahead));
    // Convergence came as a surprise, with the next cycle begun. Finish it, so that u is the iterate
    // reported.
    if (!more && ahead && monitor.result().converged) more = monitor.record(multigrid.cycle(f, u));
  }
  return monitor.result();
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

Convergence iterate(Multigrid& multigrid, const SolverOptions& options, const double* f, double* u) {
  if (const auto run = try_to_iterate(multigrid, options, f, u, false)) return *run;
  const Shape& shape = multigrid.shape();
  require_finite(shape, f, "the right-hand side", false);
  if (options.full_multigrid)
    for (std::size_t i = 0; i < shape.size(); ++i) u[i] = shape.is_unknown(shape.point(i)) ? 0 : u[i];
  require_finite(shape, u, "the initial guess or boundary value", true);
  const auto [least, most] = std::minmax_element(u, u + shape.size());
  const double size =
      std::max(largest_on_unknowns(shape, f), multigrid.operator_size() * std::max(-*least, *most));
  if (std::isinf(size)) fail("the data is too large: the first residual overflows");
  const int exponent = size == 0 ? 0 : std::ilogb(size);
  const Buffer scaled_u = rescaled(u, shape.size(), -exponent);
  Convergence run =
      *try_to_iterate(multigrid, options, rescaled(f, shape.size(), -exponent).data(), scaled_u.data(), true);
  for (double& norm : run.residuals) norm = std::ldexp(norm, exponent);
  for (std::size_t i = 0; i < shape.size(); ++i)
    if (shape.is_unknown(shape.point(i))) u[i] = std::ldexp(scaled_u.data()[i], exponent);
  if (std::isinf(run.residuals[0]) || (run.converged && std::isinf(largest_on_unknowns(shape, u))))
    fail("the data is too large: the first residual or the solution overflows");
  return run;
}

void precondition(Multigrid& multigrid, const double* r, double* z) {
  const Shape& shape = multigrid.shape();
  std::fill_n(z, shape.size(), 0.0);
  const double size = largest_on_unknowns(shape, r);
  if (size == 0) return;
  if (is_moderate(size)) return multigrid.precondition(r, z);
  multigrid.precondition(rescaled(r, shape.size(), -std::ilogb(size)).data(), z);
  std::transform(z, z + shape.size(), z, [&](double x) { return std::ldexp(x, std::ilogb(size)); });
}

std::optional<std::string> asymmetry(const Hierarchy& hierarchy, const Shape& shape) {
  if (hierarchy.cycle == Cycle::f) return "an F-cycle is not symmetric; use V or W";
  for (const Level& level : hierarchy.levels) {
    if (level.op != transposed(level.op)) return "the operator is not symmetric";
    if (!closure_is_symmetric(level.op, shape))
      return "the boundary closure of a stencil with mixed derivatives is not symmetric";
    if (&level == &hierarchy.levels.back()) break;
    if (level.pre.size() != level.post.size())
      return fmt::format("it has {} pre- and {} post-sweeps", level.pre.size(), level.post.size());
    if (!ratio(level.restriction, transposed(level.interpolation)))
      return "the restriction is no multiple of the interpolation's transpose";
    if (!post_mirrors_pre(level))
      return "the post-smoothing is not the pre-smoothing in reverse; pair red-black with --post-smoother "
             "black-red, or gs with backward-gs, or design with --symmetric-cycle";
  }
  return std::nullopt;
}

}  // namespace lfa::detail
