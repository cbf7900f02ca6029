#include "tasks/solver/solver_setup.hpp"

#include <algorithm>
#include <cmath>

#include "lfa/core/fail.hpp"
#include "lfa/gallery/transfers.hpp"
#include "mg/sparse/sparse_levels.hpp"
#include "mg/varying/varying_levels.hpp"
#include "tasks/solver/automatic.hpp"
#include "tasks/solver/coefficient.hpp"
#include "tasks/solver/matrix_solver.hpp"
#include "tasks/solver/stopwatch.hpp"

namespace lfa::detail {
namespace {

bool any_stage(const Level& level, const std::function<bool(const Stage&)>& test) {
  const std::vector<Sweep> sweeps = all_sweeps(level);
  return std::any_of(sweeps.begin(), sweeps.end(),
                     [&](const Sweep& sweep) { return std::any_of(sweep.begin(), sweep.end(), test); });
}

bool is_line_stage(const Stage& stage) {
  const auto* blocks = stage.as<BlockStage>();
  return blocks != nullptr && blocks->order == Visit::simultaneous && volume(blocks->block) == 0;
}

/// Symmetric and diagonally dominant, with couplings of one sign: what black-box levels solve without fail.
bool is_diffusive(const Stencil& op) {
  const int sign = op.at({}).sign();
  return is_symmetric(op) && row_sum(op).sign() != -sign &&
         std::all_of(op.entries().begin(), op.entries().end(), [&](const auto& entry) {
           return entry.first == Offset{} || entry.second.sign() != sign;
         });
}

/// Decides which kind of level runs a problem, tunes the method for it, and builds it.
class Planner {
 public:
  Planner(const SolverRequest& request, int caller_arrays)
      : setup_{request, request.problem}, box_(request.box), options_(request.options) {
    check_options();
    Problem& problem = setup_.problem;
    problem.h = box_.mesh();
    require_consistent(problem);
    what_ = fmt::format("a grid of {} intervals", sizes_text(box_.intervals, box_.dimension));
    op_ = finest_operator(problem);
    lay_out_fields();
    const int krylov_arrays = options_.conjugate_gradients || options_.gmres ? 3 : 0;
    array_ = sizeof(double) * setup_.fields[0].unknowns() * op_.rows();
    array_bytes_ = array_ * (caller_arrays + krylov_arrays);
    // The least that any method needs, so that a hopeless size is refused before anything else.
    require_memory(array_bytes_ + 2 * array_ / volume(problem.coarsening), what_);
    const Stopwatch sampling;
    setup_.diffusion = sample_coefficient(problem, box_);
    setup_.sampling_seconds = sampling.seconds();
  }

  SolverSetup run() {
    Problem& problem = setup_.problem;
    setup_.grids = grid_sequence(setup_.fields[0], problem.coarsening);
    if (problem.crystal().is_element) lay_out_element_grids();
    choose_smoother();
    if (needs_black_box())
      build_black_box();
    else
      build_hierarchy();
    for (const std::string& note : notes_on(problem)) setup_.notes.push_back(note);
    if (problem.matrix() != nullptr)
      setup_.notes.emplace_back(
          "this runs the matrix's interior operator on a box of its own, and not the matrix itself");
    return std::move(setup_);
  }

 private:
  void check_options() const {
    if (setup_.problem.stated.h) fail("the solver's mesh size is 1/N, or comes from --size; drop --h");
    if (setup_.problem.lacks_transfers()) fail("{}", missing_transfers_text());
    require_solver_options(options_);
  }

  void lay_out_fields() {
    Problem& problem = setup_.problem;
    const Crystal& crystal = problem.crystal();
    if (box_.cells && !crystal.is_collocated())
      fail("the fields of this system have their own positions; drop --grid cell");
    if (crystal.size() == 1 && !box_.cells && !box_.all(Face::Kind::periodic) &&
        (problem.interpolation.cell_centred || problem.restriction.cell_centred ||
         crystal.half_shift(0) != Offset{}))
      fail("the grid is vertex-centred, so cell-centred transfers need --grid cell or --bc periodic");
    for (int axis = 0; axis < box_.dimension; ++axis)
      if (box_.faces[2L * axis].kind == Face::Kind::periodic &&
          box_.intervals[axis] % op_.period()[axis] != 0)
        fail("the operator's period of {} does not divide {}", sizes_text(op_.period(), box_.dimension),
             what_);
    for (int field = 0; crystal.is_element && !box_.all(Face::Kind::periodic) && field < crystal.size();
         ++field)
      if (op_.at({}, field, field).entries().empty() || box_.any(Face::Kind::neumann) ||
          box_.any(Face::Kind::robin))
        fail("elements take periodic faces, or without a pressure Dirichlet ones; use --bc periodic");
    setup_.fields = field_shapes(box_, crystal, op_);
    if (options_.zero_ghosts) setup_.fields[0].outside = Closure::zero;
  }

  /// They end where the mesh no longer divides, or where a method file has no more.
  void lay_out_element_grids() {
    const Problem& problem = setup_.problem;
    const std::vector<CoarseGrid>& given = problem.coarse_grids;
    const bool repeats =
        given.back().coarsening != unit_box &&
        given.back().crystal == (given.size() > 1 ? given[given.size() - 2].crystal : problem.crystal());
    setup_.grids.resize(1);
    for (int level = 0; repeats || level < static_cast<int>(given.size()); ++level) {
      const Offset step = coarsening_at(problem, level);
      const Shape& last = setup_.grids.back();
      if (step != unit_box && (grid_sequence(last, step).size() == 1 ||
                               (level >= problem.levels - 1 && last.intervals[0] < 3 * step[0])))
        break;
      setup_.grids.push_back(last.coarsened(step));
    }
    if (setup_.grids.size() == 1 || !fits_direct_solver(setup_.grids.back()))
      fail("{} does not coarsen far enough; for elements, choose N as a small number times a power of 2",
           what_);
  }

  Problem reference() const {
    return setup_.diffusion ? reference_problem(setup_.problem, *setup_.diffusion) : setup_.problem;
  }
  SystemStencil typical_operator() const {
    return setup_.diffusion ? finest_operator(typical_problem(setup_.problem, *setup_.diffusion)) : op_;
  }
  int fields_on(int level) const {
    const std::vector<CoarseGrid>& given = setup_.problem.coarse_grids;
    return given.empty() ? op_.rows() : given[std::min<std::size_t>(level, given.size()) - 1].crystal.size();
  }
  bool is_compact() const {
    return op_.is_scalar() && !setup_.problem.crystal().is_element && largest_radius(op_.scalar()) <= 1;
  }
  /// What the matrix-free stencil levels take.
  bool is_plain() const {
    return op_.is_scalar() && !setup_.problem.crystal().is_element && !setup_.diffusion && !box_.cells &&
           (box_.all(Face::Kind::dirichlet) || box_.all(Face::Kind::periodic));
  }
  bool has_own_transfers() const {
    const Problem& problem = setup_.problem;
    return (problem.stated.transfers && !problem.interpolation.follows_operator) || problem.galerkin == false;
  }
  /// The last of the nested grids gets black-box levels under it.
  bool has_tail() const {
    const Problem& problem = setup_.problem;
    return is_plain() && is_compact() && is_diffusive(op_.scalar()) && !problem.labels.has_formula &&
           !is_cheap_to_factor(setup_.grids.back()) &&
           !(problem.stated.levels && problem.levels >= static_cast<int>(setup_.grids.size()));
  }
  bool nests() const {
    const Shape& last = setup_.grids.back();
    const bool must = is_plain() || has_own_transfers() || !is_compact() || setup_.request.as_analysed;
    return setup_.grids.size() > 1 &&
           (is_cheap_to_factor(last) || has_tail() || (must && fits_direct_solver(last, op_.rows())));
  }

  void choose_smoother() {
    Problem& problem = setup_.problem;
    constexpr double tolerated_by_points = 8;
    const bool is_hard = setup_.diffusion || problem.crystal().is_element ||
                         !problem.crystal().is_collocated() || (is_compact() && !is_uniform(problem.h));
    if (problem.automatic_smoother || (!problem.smoother && !problem.post_smoother && is_hard))
      setup_.choice =
          choose_method(problem, typical_operator(),
                        {is_plain() && !setup_.fields[0].periodic && nests(), options_.conjugate_gradients,
                         setup_.diffusion && ratios_vary(*setup_.diffusion, tolerated_by_points)});
    problem = or_optimal_smoother(problem);
  }

  bool needs_black_box() const {
    const Problem& problem = setup_.problem;
    const Offset& c = problem.coarsening;
    const bool can = is_compact() && std::max({c[0], c[1], c[2]}) <= 2 && !problem.labels.has_formula &&
                     !has_own_transfers();
    if (problem.automatic_coarsening && !can)
      fail(
          "--coarsening auto needs a scalar operator of radius 1, and brings its own transfers and coarse "
          "operators");
    if (!can) return false;
    if (setup_.diffusion || problem.automatic_coarsening || !nests()) return true;
    if (is_plain()) return false;
    return problem.interpolation.follows_operator ||
           (!setup_.request.as_analysed && (box_.cells || is_galerkin(problem)));
  }

  void tune_method(int count) {
    Problem& problem = setup_.problem;
    const bool automatic = std::exchange(problem.automatic_coarsening, false);
    problem = with_tuned_parameters(problem);
    setup_.method = tune(reference(), count, false);
    problem.automatic_coarsening = automatic;
    const std::optional<std::string> reason = asymmetry(setup_.method.hierarchy, setup_.fields[0]);
    if (options_.conjugate_gradients && reason) fail("--krylov cg needs a symmetric method, but {}", *reason);
    symmetric_ = !reason;
    const auto is_wide = [](const Stage& stage) {
      return stage.as<StencilStage>() != nullptr &&
             largest_radius(stage.as<StencilStage>()->inverse.scalar()) > 1;
    };
    if (setup_.diffusion && any_stage(setup_.method.hierarchy.levels[0], is_wide))
      fail(
          "only stencils of radius 1 carry over to a coefficient that varies: use the 5-, 9-, 7-, 19- or "
          "27-point pattern");
  }

  void set_equations() {
    const Offset reach = radius(op_);
    setup_.equations = {Numbering(setup_.fields),
                        setup_.diffusion ? diffusion_rule(setup_.diffusion, setup_.fields[0])
                                         : stencil_rule(op_, setup_.fields),
                        std::max({reach[0], reach[1], reach[2]})};
    if (options_.zero_ghosts)
      fail("--ghosts data needs a constant scalar stencil on nested Dirichlet vertex grids");
    const bool absorbs = std::any_of(box_.faces.begin(), box_.faces.begin() + 2L * box_.dimension,
                                     std::mem_fn(&Face::absorbs));
    if (!op_.is_scalar() || absorbs || !row_sum(op_.scalar()).is_zero()) return;
    if (!closure_is_symmetric(op_, setup_.fields[0]))
      fail(
          "this problem is singular, and its stencil is not even across the walls, so it is unknown which "
          "data has a solution; make one face Dirichlet or Robin");
    setup_.null = NullFields::scalar();
  }

  void finish(std::unique_ptr<WholeLevels> levels) {
    const int available = static_cast<int>(levels->count());
    setup_.levels = setup_.problem.stated.levels ? setup_.problem.levels : available;
    if (setup_.levels > available)
      fail("--levels {}: {} gives only {} grids", setup_.levels, what_, available);
    setup_.multigrid =
        std::make_shared<Multigrid>(std::move(levels), nullptr, setup_.method.hierarchy, setup_.levels - 1);
  }

  void build_black_box() {
    Problem& problem = setup_.problem;
    problem.interpolation = named_transfer(TransferRole::interpolation, TransferKind::operator_dependent);
    problem.restriction = named_transfer(TransferRole::restriction, TransferKind::transpose);
    problem.labels.interpolation = "operator-dependent";
    problem.labels.restriction = "transpose";
    problem.galerkin = true;
    problem.coarse_grids.clear();
    setup_.grids.resize(1);
    tune_method(2);
    set_equations();
    require_memory(array_bytes_ + array_ * (setup_.equations->needs_no_copy() ? 2 : 4), what_);
    finish(black_box_levels(
        {setup_.method.hierarchy.levels[0], setup_.fields[0], setup_.diffusion, !setup_.null.right.empty(),
         symmetric_, problem.automatic_coarsening ? std::optional(typical_operator().scalar()) : std::nullopt,
         problem.stated.levels ? problem.levels : 100UL}));
  }

  /// For grids that do not nest, down to one that can be factorised.
  void round_grids() {
    Problem& problem = setup_.problem;
    const std::vector<Shape> nested =
        std::exchange(setup_.grids, grid_sequence(setup_.fields[0], problem.coarsening, false));
    const int factor = *std::max_element(problem.coarsening.begin(), problem.coarsening.end());
    if (setup_.grids.size() == 1)
      fail("{} does not coarsen by {}: N must be at least {}", what_,
           sizes_text(problem.coarsening, box_.dimension), 2 * factor);
    if (is_galerkin(problem) || !fits_direct_solver(setup_.grids.back(), op_.rows()))
      fail(
          "{} coarsens only to {} with this method, which is too large to solve directly; choose N as a "
          "small number times a power of {}",
          what_, sizes_text(streamed(nested.back().intervals, box_.dimension), box_.dimension), factor);
    problem.rounded_intervals = box_.intervals;
    setup_.notes.push_back(fmt::format(
        "from grid {} on, N is rounded up, and the transfers between grids that do not nest are linear",
        nested.size() + 1));
  }

  void build_hierarchy() {
    Problem& problem = setup_.problem;
    const bool nested = problem.crystal().is_element || nests();
    bool tail = nested && has_tail();
    if (!nested) round_grids();
    // Named transfers take their cell-centred forms.
    if (box_.cells)
      for (Unknown& unknown : problem.discretization.crystal.unknowns)
        std::fill_n(unknown.position.begin(), box_.dimension, Rational(1, 2));
    const int available = static_cast<int>(setup_.grids.size());
    setup_.levels = problem.stated.levels ? problem.levels : available;
    if (setup_.levels > available)
      fail("--levels {}: {} gives only {} grids", setup_.levels, what_, available);
    // A coarse grid that is cheap to factorise ends the hierarchy; a larger one is solved by further cycles.
    if (setup_.levels < available &&
        fits_direct_solver(setup_.grids[setup_.levels - 1], fields_on(setup_.levels - 1))) {
      setup_.grids.resize(setup_.levels);
      tail = false;
    }
    tune_method(static_cast<int>(setup_.grids.size()));
    const Hierarchy& hierarchy = setup_.method.hierarchy;
    const Level& finest = hierarchy.levels[0];
    const bool is_general = !nested || any_stage(finest, [](const Stage& stage) {
      return stage.as<FormulaStage>() != nullptr || stage.as<PatchStage>() != nullptr;
    });
    const bool is_geometric = !is_general && is_compact() && !setup_.diffusion && !box_.cells &&
                              !is_galerkin(problem) && has_linear_transfers(finest);
    const bool has_lines = any_stage(finest, is_line_stage) && !setup_.fields[0].periodic &&
                           !options_.full_multigrid && !tail && !options_.zero_ghosts;
    if (is_plain() && !is_general && !(is_geometric && has_lines)) {
      require_memory(array_bytes_ + stencil_multigrid_bytes(hierarchy, setup_.grids), what_);
      if (setup_.fields[0].periodic) set_equations();
      setup_.multigrid = std::make_shared<Multigrid>(
          stencil_multigrid(hierarchy, setup_.grids, setup_.levels - 1, SolverPath::fastest,
                            tail ? black_box_cycle : CorrectionOf()));
      return;
    }
    set_equations();
    require_memory(array_bytes_ + 4 * array_, what_);
    if (is_geometric) return finish(geometric_levels(hierarchy, setup_.grids, !setup_.null.right.empty()));
    SparseRequest request{hierarchy,
                          {setup_.equations->numbering},
                          setup_.diffusion,
                          is_galerkin(problem),
                          setup_.request.as_analysed && setup_.fields[0].periodic,
                          symmetric_};
    for (std::size_t i = 1; i < setup_.grids.size(); ++i) {
      const Level& level = hierarchy.levels[i];
      Box coarse = box_;
      coarse.intervals = streamed(setup_.grids[i].intervals, box_.dimension);
      request.grids.push_back(problem.crystal().is_element
                                  ? Numbering(field_shapes(coarse, level.crystal, level.op))
                                  : request.grids.back().coarsened(problem.coarsening));
    }
    finish(sparse_levels(request, setup_.null));
  }

  static bool has_linear_transfers(const Level& level) {
    const Offset& c = level.coarsening;
    return std::max({c[0], c[1], c[2]}) == 2 && level.crystal.half_shift(0) == Offset{} &&
           level.interpolation ==
               named_transfer(TransferRole::interpolation, TransferKind::linear).on(level, {}) &&
           scaled(volume(c), level.restriction) == level.interpolation;
  }

  SolverSetup setup_;
  const Box& box_;
  const SolverOptions& options_;
  std::string what_;
  SystemStencil op_;
  double array_ = 0;  // in bytes: one, and those of the caller and the Krylov method
  double array_bytes_ = 0;
  bool symmetric_ = false;
};

}  // namespace

SolverRequest dirichlet_request(const Problem& problem, const Offset& intervals,
                                const SolverOptions& options) {
  return {problem, {problem.dimension(), intervals}, options};
}

SolverSetup set_up_solver(const SolverRequest& request, int caller_arrays) {
  return runs_on_matrix(request) ? set_up_on_matrix(request) : Planner(request, caller_arrays).run();
}

void require_solver_options(const SolverOptions& options) {
  if (!(options.tolerance >= 0 && options.tolerance < 1)) fail("--tol must be at least 0 and below 1");
  require_range("--max-iterations", options.max_iterations, 1, 1000000);
  if (options.conjugate_gradients && options.gmres) fail("choose either conjugate gradients or GMRES");
}

Offset default_size(const Problem& problem, const Offset& usual) {
  const Offset& c = problem.coarsening;
  const int factor = std::lcm(c[0], std::lcm(c[1], c[2]));
  const int target = usual[problem.dimension() - 1];
  int best = 2 * factor;
  for (const int coarsest : {4, 3, 5, 6, 8})
    for (int n = coarsest * factor; n < 2 * target; n *= factor)
      if (std::abs(n - target) < std::abs(best - target)) best = n;
  const Offset period = finest_operator(problem).period();
  return on_axes(problem.dimension(), std::lcm(best, std::lcm(period[0], std::lcm(period[1], period[2]))), 0);
}

}  // namespace lfa::detail
