// The preconditioner `lfa`: y = M x with a designed smoother M, on a DMDA. PETSc does all the distribution.
#include <petsc/private/pcimpl.h>

#include <algorithm>

#include "lfa/core/fail.hpp"
#include "lfa/core/parallel.hpp"
#include "lfa/core/text.hpp"
#include "tools/petsc/irregular_rows.hpp"
#include "tools/petsc/local_stage.hpp"
#include "tools/petsc/stage_matrix.hpp"
#include "tools/petsc/status.hpp"

namespace lfa::detail {
namespace {

using ReadyStage = std::variant<StageMatrix, LocalStage>;

struct State {
  std::array<char, PETSC_MAX_PATH_LEN> pattern{};
  std::array<char, PETSC_MAX_PATH_LEN> design_file{};
  PetscInt sweeps = 0;  // a SmootherWish::Sweeps
  LocalGrid grid;
  std::vector<ReadyStage> stages;
  std::string description;
  PlaneStore store;
  std::vector<Plane> planes;  // one for each field
  Vec residual = nullptr;
  Vec correction = nullptr;
};

State& state_of(PC pc) { return *static_cast<State*>(pc->data); }
MPI_Comm ranks_of(PC pc) { return PetscObjectComm(reinterpret_cast<PetscObject>(pc)); }

ReadyStage ready_stage(const std::variant<StageForm, Stage>& stage, const OwnedRows& matrix,
                       const LevelRows& rows, const LocalGrid& grid) {
  const auto* form = std::get_if<StageForm>(&stage);
  if (form == nullptr) return LocalStage(std::get<Stage>(stage), matrix, rows, grid);
  if (reach_of(*form) > grid.width)
    fail(
        "the smoother reaches {} points, but the DMDA's ghost width is {}; widen it, or choose a smaller "
        "pattern",
        reach_of(*form), grid.width);
  return StageMatrix(*form, rows, grid);
}

/// Returns the complaint, if there is one.
std::string build_stages(State& state, DM grid, const OwnedRows& matrix, const LevelRows& rows) {
  const int threads = thread_count();
  set_thread_count(1);  // the other cores belong to other ranks
  std::string complaint;
  try {
    LevelSmoother smoother = choose_smoother(
        rows,
        {state.pattern.data(), state.design_file.data(), static_cast<SmootherWish::Sweeps>(state.sweeps)},
        state.grid.depth);
    state.description = smoother.description;
    for (auto& stage : smoother.stages) {
      if (auto* form = std::get_if<StageForm>(&stage);
          form != nullptr && reach_of(*form) <= state.grid.width) {
        if (add_own_rows(grid, state.grid, rows, *form) != petsc_success)
          fail("the ranks could not exchange their rows");
        if (!form->own.empty())
          state.description += "  rows that differ from the typical one have entries of their own\n";
      }
      state.stages.push_back(ready_stage(stage, matrix, rows, state.grid));
    }
  } catch (const std::exception& error) {
    complaint = error.what();
  }
  set_thread_count(threads);
  return complaint;
}

PetscErrorCode reset(PC pc) {
  State& state = state_of(pc);
  state.stages.clear();
  state.planes.clear();
  state.store = PlaneStore();
  for (Vec* vector : {&state.residual, &state.correction}) PetscCall(VecDestroy(vector));
  return state.grid.destroy();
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
  PetscCall(state.grid.create(grid));
  PetscInt size = 0;
  PetscCall(MatGetLocalSize(pc->pmat, &size, nullptr));
  PetscCheck(size == volume(state.grid.owned) * state.grid.fields, PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG,
             "lfa: the matrix does not have the rows of the DMDA");
  OwnedRows matrix;
  LevelRows rows;
  PetscCall(matrix.open(pc->pmat));
  PetscCall(read_rows(matrix, state.grid, rows));
  const std::string complaint = build_stages(state, grid, matrix, rows);
  // A singular patch is known to its own rank only, and the others must not wait for that one.
  std::array<int, 2> outcomes{complaint.empty() ? 1 : 0, complaint.empty() ? 0 : 1};
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, outcomes.data(), 2, MPI_INT, MPI_SUM, ranks_of(pc)));
  const auto [succeeded, failed] = outcomes;
  PetscCheck(failed == 0, succeeded == 0 ? ranks_of(pc) : PETSC_COMM_SELF, PETSC_ERR_ARG_WRONG, "lfa: %s",
             complaint.empty() ? "the set-up failed on another rank" : complaint.c_str());
  state.store = state.grid.planes();
  state.planes.resize(state.grid.fields);
  for (Plane& plane : state.planes) plane = state.store.take();
  return state.stages.size() > 1 ? MatCreateVecs(pc->pmat, &state.correction, &state.residual)
                                 : petsc_success;
}

/// Calls copy(index in a vector, value in a plane) for each owned unknown.
template <class Copy>
void pair_up(State& state, const Copy& copy) {
  const LocalGrid& grid = state.grid;
  for (int field = 0; field < grid.fields; ++field)
    for (int line = 0; line < grid.lines(); ++line) {
      double* const values = &state.planes[field][grid.line_index(line)];
      for (int x = 0; x < grid.owned[0]; ++x)
        copy((1L * line * grid.owned[0] + x) * grid.fields + field, values[x]);
    }
}

PetscErrorCode apply_stage(State& state, const ReadyStage& ready, bool transpose, Vec x, Vec y) {
  const auto* stage = std::get_if<StageMatrix>(&ready);
  PetscCheck(stage != nullptr || !transpose, state.grid.ranks(), PETSC_ERR_SUP,
             "lfa: lines, patches and sequences have no transpose; use a method such as GMRES");
  const PetscScalar* in = nullptr;
  PetscScalar* out = nullptr;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArrayWrite(y, &out));
  if (stage == nullptr) {
    std::get<LocalStage>(ready).apply(in, out);
  } else if (transpose) {
    for (Plane& plane : state.planes) std::fill(plane.begin(), plane.end(), 0);
    stage->add_transposed(state.grid, in, state.planes);
    for (Plane& plane : state.planes) PetscCall(state.grid.add_ghosts(plane));
    pair_up(state, [&](long i, double value) { out[i] = value; });
  } else {
    pair_up(state, [&](long i, double& value) { value = in[i]; });
    for (Plane& plane : state.planes) PetscCall(state.grid.fill_ghosts(plane));
    stage->apply(state.grid, state.planes, out);
  }
  PetscCall(VecRestoreArrayWrite(y, &out));
  return VecRestoreArrayRead(x, &in);
}

/// The stages in turn on A y = x, from y = 0.
template <bool transpose>
PetscErrorCode apply(PC pc, Vec x, Vec y) {
  State& state = state_of(pc);
  const std::size_t count = state.stages.size();
  if (count == 0) return VecSet(y, 0);
  PetscCall(apply_stage(state, state.stages[transpose ? count - 1 : 0], transpose, x, y));
  for (std::size_t i = 1; i < count; ++i) {
    PetscCall((transpose ? MatMultTranspose : MatMult)(pc->pmat, y, state.residual));
    PetscCall(VecAYPX(state.residual, -1, x));
    PetscCall(apply_stage(state, state.stages[transpose ? count - 1 - i : i], transpose, state.residual,
                          state.correction));
    PetscCall(VecAXPY(y, 1, state.correction));
  }
  return petsc_success;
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
  const std::array<const char*, 3> sweeps{"all", "pre", "post"};
  PetscCall(PetscOptionsEList("-pc_lfa_sweeps", "Which of a design's distinct sweeps to run", nullptr,
                              sweeps.data(), sweeps.size(), sweeps[state.sweeps], &state.sweeps, nullptr));
  PetscOptionsHeadEnd();
  PetscCheck(state.pattern[0] == 0 || state.design_file[0] == 0, ranks_of(pc), PETSC_ERR_ARG_INCOMP,
             "lfa: give a pattern or a design file, not both");
  return petsc_success;
}

PetscErrorCode view(PC pc, PetscViewer viewer) {
  const State& state = state_of(pc);
  PetscBool is_text = PETSC_FALSE;
  PetscCall(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &is_text));
  if (!is_text || state.description.empty()) return petsc_success;
  for (const std::string& line : split(trim(state.description), "\n"))
    PetscCall(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
  return petsc_success;
}

PetscErrorCode destroy(PC pc) {
  PetscCall(reset(pc));
  delete &state_of(pc);
  pc->data = nullptr;
  return petsc_success;
}

PetscErrorCode create(PC pc) {
  pc->data = new State;
  pc->ops->setup = guarded<set_up>;
  pc->ops->apply = guarded<apply<false>>;
  pc->ops->applytranspose = guarded<apply<true>>;
  pc->ops->setfromoptions = guarded<set_from_options>;
  pc->ops->view = guarded<view>;
  pc->ops->reset = reset;
  pc->ops->destroy = destroy;
  return petsc_success;
}

}  // namespace
}  // namespace lfa::detail

/// PETSc calls this when -dll_append loads the library.
extern "C" PetscErrorCode PetscDLLibraryRegister_lfapetsc() {
  return PCRegister("lfa", lfa::detail::guarded<lfa::detail::create>);
}
