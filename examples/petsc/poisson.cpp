// The paper's third example as an ordinary PETSc program: -Δu = 3π² sin πx sin πy sin πz on the unit cube,
// from a random start. It knows nothing of lfa-design. N is 4 · 2^k for -da_refine k.
#include <petscdmda.h>
#include <petscksp.h>

#include <array>
#include <cmath>

namespace {

bool on_boundary(const DMDALocalInfo& grid, const MatStencil& p) {
  return p.i == 0 || p.j == 0 || p.k == 0 || p.i == grid.mx - 1 || p.j == grid.my - 1 || p.k == grid.mz - 1;
}

template <class Visit>
PetscErrorCode for_each_point(KSP solver, Visit visit) {
  DM dm = nullptr;
  DMDALocalInfo grid;
  PetscCall(KSPGetDM(solver, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  for (PetscInt k = grid.zs; k < grid.zs + grid.zm; ++k)
    for (PetscInt j = grid.ys; j < grid.ys + grid.ym; ++j)
      for (PetscInt i = grid.xs; i < grid.xs + grid.xm; ++i)
        PetscCall(visit(grid, MatStencil{k, j, i, 0}, 1.0 / (grid.mx - 1)));
  return 0;
}

/// value(point, h) inside, and zero on the boundary.
template <class Value>
PetscErrorCode fill(KSP solver, Vec vector, Value value) {
  PetscScalar* entries = nullptr;
  PetscCall(VecGetArray(vector, &entries));
  PetscScalar* next = entries;
  PetscCall(for_each_point(solver, [&](const DMDALocalInfo& grid, const MatStencil& p, double h) {
    *next++ = on_boundary(grid, p) ? 0 : value(p, h);
    return 0;
  }));
  return VecRestoreArray(vector, &entries);
}

/// The equations are multiplied by h³, so that the transpose of the interpolation is full weighting.
PetscErrorCode assemble(KSP solver, Mat /*unused*/, Mat matrix, void* /*unused*/) {
  PetscCall(for_each_point(solver, [&](const DMDALocalInfo& grid, const MatStencil& p, double h) {
    // The large diagonal of a Dirichlet row keeps coarse corrections off the boundary.
    std::array<MatStencil, 7> columns{p};
    std::array<PetscScalar, 7> values{on_boundary(grid, p) ? 1e8 * h : 6 * h};
    PetscInt count = 1;
    for (int side = 0; side < 6 && !on_boundary(grid, p); ++side) {
      columns[count] = p;
      (side < 2 ? columns[count].i : (side < 4 ? columns[count].j : columns[count].k)) +=
          side % 2 == 0 ? -1 : 1;
      if (!on_boundary(grid, columns[count])) values[count++] = -h;
    }
    return MatSetValuesStencil(matrix, 1, &p, count, columns.data(), values.data(), INSERT_VALUES);
  }));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

PetscErrorCode right_side(KSP solver, Vec f, void* /*unused*/) {
  return fill(solver, f, [](const MatStencil& p, double h) {
    return 3 * M_PI * M_PI * h * h * h * std::sin(M_PI * p.i * h) * std::sin(M_PI * p.j * h) *
           std::sin(M_PI * p.k * h);
  });
}

/// A hash of the point, so that the start does not depend on the number of ranks.
PetscErrorCode random_start(KSP solver, Vec u, void* /*unused*/) {
  return fill(solver, u, [](const MatStencil& p, double /*unused*/) {
    const double noise = 43758.5453 * std::sin(12.9898 * p.i + 78.233 * p.j + 37.719 * p.k);
    return noise - std::floor(noise);
  });
}

}  // namespace

int main(int count, char** words) {
  PetscCall(PetscInitialize(&count, &words, nullptr, nullptr));
  DM grid = nullptr;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE,
                         DMDA_STENCIL_STAR, 5, 5, 5, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1, 1, nullptr,
                         nullptr, nullptr, &grid));
  PetscCall(DMSetFromOptions(grid));
  PetscCall(DMSetUp(grid));
  KSP solver = nullptr;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(KSPSetDM(solver, grid));
  PetscCall(KSPSetComputeOperators(solver, assemble, nullptr));
  PetscCall(KSPSetComputeRHS(solver, right_side, nullptr));
  PetscCall(KSPSetComputeInitialGuess(solver, random_start, nullptr));
  PetscCall(KSPSetType(solver, KSPRICHARDSON));
  PetscCall(KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(solver, 1e-10, 0, PETSC_DEFAULT, 200));
  PetscCall(KSPConvergedDefaultSetUIRNorm(solver));
  PetscCall(KSPMonitorSet(
      solver, [](KSP, PetscInt, PetscReal, void*) { return 0; }, nullptr,
      nullptr));  // so that Richardson tests each cycle
  PetscCall(KSPSetFromOptions(solver));

  const double start = MPI_Wtime();
  PetscCall(KSPSetUp(solver));
  const double ready = MPI_Wtime();
  PetscCall(KSPSolve(solver, nullptr, nullptr));
  PetscInt iterations = 0;
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  PetscCall(KSPGetIterationNumber(solver, &iterations));
  PetscCall(KSPGetConvergedReason(solver, &reason));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "iterations %d, set-up %.3f s, solve %.3f s\n",
                        static_cast<int>(iterations), ready - start, MPI_Wtime() - ready));
  PetscCall(KSPDestroy(&solver));
  PetscCall(DMDestroy(&grid));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 1;
}
