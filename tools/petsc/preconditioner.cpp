// The preconditioner `lfa`: y = M x with a designed stencil M, on a DMDA. PETSc does all the distribution.
#include <petsc/private/pcimpl.h>

#include <algorithm>

#include "api/lfa_design.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/stencil_tools.hpp"
#include "lfa/core/text.hpp"
#include "mg/grid/kernels.hpp"
#include "tools/petsc/level_stencil.hpp"

namespace lfa::detail {
namespace {

struct State {
  std::array<char, PETSC_MAX_PATH_LEN> pattern{};
  std::array<char, PETSC_MAX_PATH_LEN> design_file{};
  Stencil op;        // over its centre
  Stencil smoother;  // for that
  double centre = 1;
  double smoothing_factor = 0;
  DM ghosted = nullptr;  // the program's grid, with corners and with zeros around it
  LocalGrid local;
  Vec jacobi = nullptr;
  Vec masked = nullptr;
  Vec input = nullptr;
};

State& state_of(PC pc) { return *static_cast<State*>(pc->data); }
MPI_Comm ranks_of(PC pc) { return PetscObjectComm(reinterpret_cast<PetscObject>(pc)); }

/// Every rank designs for itself, with the same result. Returns the complaint, if there is one.
std::string choose_smoother(State& state) {
  const int threads = thread_count();
  set_thread_count(1);  // the other cores belong to other ranks
  std::string complaint;
  try {
    Method method{.op = to_string(state.op), .smoother = state.design_file.data()};
    if (method.smoother.empty()) method.smoother = design(method, {.pattern = state.pattern.data()}).json;
    const Analysis analysis = analyze(method);
    if (analysis.sweeps.empty() || analysis.sweeps.front() != analysis.sweeps.back())
      throw InputError("the design must be a single stencil");
    state.smoother = analysis.sweeps.front();
    state.smoothing_factor = analysis.smoothing_factor;
    if (state.smoothing_factor >= 1)
      complaint = "this stencil does not smooth the level's operator, " + method.op;
  } catch (const std::exception& error) {
    complaint = error.what();
  }
  set_thread_count(threads);
  return complaint;
}

PetscErrorCode reset(PC pc) {
  State& state = state_of(pc);
  for (Vec* vector : {&state.jacobi, &state.masked, &state.input}) PetscCall(VecDestroy(vector));
  return DMDestroy(&state.ghosted);
}

/// A star-shaped DMDA exchanges no corners, so this is a twin with the same ownership.
PetscErrorCode create_ghosted(DM grid, const LocalGrid& local, DM& twin) {
  std::array<PetscInt, 3> ranks{};
  std::array<const PetscInt*, 3> ranges{};
  PetscCall(DMDAGetInfo(grid, nullptr, nullptr, nullptr, nullptr, &ranks[0], &ranks[1], &ranks[2], nullptr,
                        nullptr, nullptr, nullptr, nullptr, nullptr));
  PetscCall(DMDAGetOwnershipRanges(grid, &ranges[0], &ranges[1], &ranges[2]));
  const auto boundary = [&](int axis) {
    return axis >= local.dimension ? DM_BOUNDARY_NONE
                                   : (local.periodic[axis] ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED);
  };
  PetscCall(DMDACreate(PetscObjectComm(reinterpret_cast<PetscObject>(grid)), &twin));
  PetscCall(DMSetDimension(twin, local.dimension));
  PetscCall(DMDASetSizes(twin, local.points[0], local.points[1], local.points[2]));
  PetscCall(DMDASetNumProcs(twin, ranks[0], local.dimension > 1 ? ranks[1] : 1,
                            local.dimension > 2 ? ranks[2] : 1));
  PetscCall(DMDASetBoundaryType(twin, boundary(0), boundary(1), boundary(2)));
  PetscCall(DMDASetDof(twin, 1));
  PetscCall(DMDASetStencilType(twin, DMDA_STENCIL_BOX));
  PetscCall(DMDASetStencilWidth(twin, local.width));
  PetscCall(DMDASetOwnershipRanges(twin, ranges[0], local.dimension > 1 ? ranges[1] : nullptr,
                                   local.dimension > 2 ? ranges[2] : nullptr));
  return DMSetUp(twin);
}

PetscErrorCode set_up(PC pc) {
  State& state = state_of(pc);
  PetscCall(reset(pc));
  DM grid = pc->dm;
  if (grid == nullptr) PetscCall(MatGetDM(pc->pmat, &grid));
  PetscBool is_structured = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(grid), DMDA, &is_structured));
  PetscCheck(is_structured, ranks_of(pc), PETSC_ERR_ARG_WRONG,
             "lfa: the preconditioner needs a DMDA; give it with KSPSetDM");
  PetscCall(read_grid(grid, state.local));
  PetscCall(create_ghosted(grid, state.local, state.ghosted));
  PetscCall(read_grid(state.ghosted, state.local));
  PetscCall(DMCreateGlobalVector(state.ghosted, &state.jacobi));
  PetscCall(VecDuplicate(state.jacobi, &state.masked));
  PetscCall(DMCreateLocalVector(state.ghosted, &state.input));
  // The rows of a symmetric format hold only the upper triangle.
  PetscBool is_half = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompareAny(reinterpret_cast<PetscObject>(pc->pmat), &is_half, MATSEQSBAIJ,
                                      MATMPISBAIJ, ""));
  Mat whole = nullptr;
  if (is_half) PetscCall(MatConvert(pc->pmat, MATAIJ, MAT_INITIAL_MATRIX, &whole));
  const PetscErrorCode status =
      read_level_stencil(is_half ? whole : pc->pmat, state.ghosted, state.op, state.centre, state.jacobi);
  PetscCall(MatDestroy(&whole));
  PetscCall(status);

  const std::string complaint = choose_smoother(state);
  PetscCheck(complaint.empty(), ranks_of(pc), PETSC_ERR_ARG_WRONG, "lfa: %s", complaint.c_str());
  PetscCheck(largest_radius(state.smoother) <= state.local.width, ranks_of(pc), PETSC_ERR_ARG_WRONG,
             "lfa: the smoother reaches %d points, but the DMDA's ghost width is %d; widen it, or choose a "
             "smaller pattern",
             largest_radius(state.smoother), state.local.width);
  return 0;
}

/// The stencil neither reads nor writes the rows that have a Jacobi weight.
template <bool transpose>
PetscErrorCode apply(PC pc, Vec x, Vec y) {
  State& state = state_of(pc);
  const LocalGrid& local = state.local;
  const int size = volume(local.owned);
  const PetscScalar *own = nullptr, *jacobi = nullptr, *input = nullptr;
  PetscScalar* out = nullptr;
  PetscCall(VecGetArrayRead(x, &own));
  PetscCall(VecGetArrayRead(state.jacobi, &jacobi));
  PetscCall(VecGetArrayWrite(state.masked, &out));
  for (int i = 0; i < size; ++i) out[i] = jacobi[i] == 0 ? own[i] : 0;
  PetscCall(VecRestoreArrayWrite(state.masked, &out));
  PetscCall(DMGlobalToLocal(state.ghosted, state.masked, INSERT_VALUES, state.input));

  PetscCall(VecGetArrayRead(state.input, &input));
  PetscCall(VecGetArrayWrite(y, &out));
  std::vector<double> weights;
  std::vector<int> shifts;
  for (const auto& [o, value] : state.smoother.entries()) {
    weights.push_back(value.to_double() / state.centre);
    shifts.push_back((transpose ? -1 : 1) * (o[0] + local.ghosted[0] * (o[1] + local.ghosted[1] * o[2])));
  }
  std::vector<const double*> taps(shifts.size());
  for (int row = 0; row < size; row += local.owned[0]) {
    const double* centre = input + local.local_index(plus(local.start, point_in(local.owned, row)));
    std::transform(shifts.begin(), shifts.end(), taps.begin(), [&](int shift) { return centre + shift; });
    kernels().row_sum({.out = out + row,
                       .taps = taps.data(),
                       .weights = weights.data(),
                       .count = static_cast<int>(taps.size()),
                       .end = local.owned[0]},
                      false);
    for (int i = row; i < row + local.owned[0]; ++i) out[i] = jacobi[i] == 0 ? out[i] : jacobi[i] * own[i];
  }
  PetscCall(VecRestoreArrayWrite(y, &out));
  PetscCall(VecRestoreArrayRead(state.input, &input));
  PetscCall(VecRestoreArrayRead(state.jacobi, &jacobi));
  PetscCall(VecRestoreArrayRead(x, &own));
  return PetscLogFlops(2.0 * size * static_cast<double>(taps.size()));
}

#if PETSC_VERSION_GE(3, 23, 0)
using OptionItems = PetscOptionItems;
#else
using OptionItems = PetscOptionItems*;
#endif

PetscErrorCode set_from_options(PC pc, OptionItems PetscOptionsObject) {
  State& state = state_of(pc);
  PetscOptionsHeadBegin(PetscOptionsObject, "Designed stencil smoother");
  PetscCall(PetscOptionsString("-pc_lfa_pattern",
                               "A point count, star:R or box:R; by default the operator's own", nullptr,
                               state.pattern.data(), state.pattern.data(), state.pattern.size(), nullptr));
  PetscCall(PetscOptionsString("-pc_lfa_design", "A file written by lfa-design design", nullptr,
                               state.design_file.data(), state.design_file.data(), state.design_file.size(),
                               nullptr));
  PetscOptionsHeadEnd();
  PetscCheck(state.pattern[0] == 0 || state.design_file[0] == 0, ranks_of(pc), PETSC_ERR_ARG_INCOMP,
             "lfa: give a pattern or a design file, not both");
  return 0;
}

PetscErrorCode view(PC pc, PetscViewer viewer) {
  const State& state = state_of(pc);
  PetscBool is_text = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &is_text));
  if (!is_text || state.smoother.entries().empty()) return 0;
  PetscCall(PetscViewerASCIIPrintf(viewer,
                                   "  predicted smoothing factor %.9f (computed); stencil, lowest z first:\n",
                                   state.smoothing_factor));
  const auto write = [&](const Rational& value) {
    std::array<char, 32> text{};
    std::snprintf(text.data(), text.size(), "%14.6e", value.to_double() / state.centre);
    return std::string(text.data());
  };
  for (const auto& plane : layout(state.smoother, write))
    for (const auto& row : plane)
      PetscCall(PetscViewerASCIIPrintf(viewer, "  %s%s\n", &row == &plane.front() ? "[" : " ",
                                       join(row, "").c_str()));
  return 0;
}

PetscErrorCode destroy(PC pc) {
  PetscCall(reset(pc));
  delete &state_of(pc);
  pc->data = nullptr;
  return 0;
}

PetscErrorCode create(PC pc) {
  pc->data = new State;
  pc->ops->setup = set_up;
  pc->ops->apply = apply<false>;
  pc->ops->applytranspose = apply<true>;
  pc->ops->setfromoptions = set_from_options;
  pc->ops->view = view;
  pc->ops->reset = reset;
  pc->ops->destroy = destroy;
  return 0;
}

}  // namespace
}  // namespace lfa::detail

/// PETSc calls this when -dll_append loads the library.
extern "C" PetscErrorCode PetscDLLibraryRegister_lfapetsc() { return PCRegister("lfa", lfa::detail::create); }
