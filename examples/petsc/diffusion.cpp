// -∇·(k ∇u) = 1 on the unit cube by finite volumes, as an ordinary PETSc program with CG. It knows nothing of
// lfa-design. The faces across z are Dirichlet, and so by default are the others.
//   -refine R    N = 4 · 2^R; multigrid then takes -pc_mg_levels R + 1
//   -jump K      k = K in a ball in the middle, and 1 elsewhere
//   -cells       the unknowns lie at the centres of the cells
//   -neumann     the faces across y are insulated
//   -periodic    the faces across x are joined
//   -fields F    F such equations, each pulled towards the others
#include <petscdmda.h>
#include <petscksp.h>

#include <array>
#include <cmath>
#include <vector>

namespace {

struct Settings {
  PetscReal jump = 1;
  PetscBool cells = PETSC_FALSE;
  PetscBool neumann = PETSC_FALSE;
  PetscBool periodic = PETSC_FALSE;
  PetscInt fields = 1;
};

using Point = std::array<PetscInt, 3>;

/// The equations of one grid. They are integrated over the cells, so restriction is the transpose of
/// interpolation.
class Volumes {
 public:
  Volumes(const Settings& settings, const DMDALocalInfo& grid)
      : settings_(settings),
        sizes_{grid.mx, grid.my, grid.mz},
        h_(1.0 / (settings.cells ? grid.mz : grid.mz - 1)) {}

  double volume() const { return h_ * h_ * h_; }

  bool is_fixed(const Point& p) const {
    for (int axis = 0; axis < 3 && !settings_.cells; ++axis)
      if (is_dirichlet(axis) && (p[axis] == 0 || p[axis] == sizes_[axis] - 1)) return true;
    return false;
  }

  PetscErrorCode set_row(Mat matrix, const Point& p, PetscInt field) const {
    const auto unknown = [](const Point& q, PetscInt c) { return MatStencil{q[2], q[1], q[0], c}; };
    std::vector<MatStencil> columns{unknown(p, field)};
    // The large diagonal of a Dirichlet row keeps coarse corrections off the boundary.
    std::vector<PetscScalar> values{is_fixed(p) ? 1e8 * h_ : 0};
    const auto couple = [&](const MatStencil& to, double strength, bool is_unknown) {
      values[0] += strength;
      if (!is_unknown) return;
      columns.push_back(to);
      values.push_back(-strength);
    };
    for (int side = 0; side < 6 && !is_fixed(p); ++side) {
      const int axis = side / 2;
      Point q = p;
      q[axis] += side % 2 == 0 ? -1 : 1;
      const bool inside = (q[axis] >= 0 && q[axis] < sizes_[axis]) || (axis == 0 && settings_.periodic);
      // A vertex on an insulated face has half a cell.
      const double area = !settings_.cells && axis != 1 && (p[1] == 0 || p[1] == sizes_[1] - 1) ? 0.5 : 1;
      if (inside)
        couple(unknown(q, field), area * h_ * 2 / (1 / k(p) + 1 / k(q)), !is_fixed(q));
      else if (is_dirichlet(axis))
        couple({}, 2 * h_ * k(p), false);
    }
    for (PetscInt other = 0; other < settings_.fields && !is_fixed(p); ++other)
      if (other != field) couple(unknown(p, other), 1e4 * volume(), true);
    return MatSetValuesStencil(matrix, 1, columns.data(), static_cast<PetscInt>(columns.size()),
                               columns.data(), values.data(), INSERT_VALUES);
  }

 private:
  bool is_dirichlet(int axis) const {
    return axis == 2 || !(axis == 0 ? settings_.periodic : settings_.neumann);
  }

  double k(const Point& p) const {
    double squares = 0;
    for (const PetscInt index : p) squares += std::pow((index + (settings_.cells ? 0.5 : 0)) * h_ - 0.5, 2);
    return squares < 0.09 ? settings_.jump : 1;
  }

  const Settings& settings_;
  Point sizes_;
  double h_;
};

template <class Visit>
PetscErrorCode for_each_unknown(KSP solver, void* settings, Visit visit) {
  DM dm = nullptr;
  DMDALocalInfo grid;
  PetscCall(KSPGetDM(solver, &dm));
  PetscCall(DMDAGetLocalInfo(dm, &grid));
  const Volumes volumes(*static_cast<Settings*>(settings), grid);
  for (PetscInt k = grid.zs; k < grid.zs + grid.zm; ++k)
    for (PetscInt j = grid.ys; j < grid.ys + grid.ym; ++j)
      for (PetscInt i = grid.xs; i < grid.xs + grid.xm; ++i)
        for (PetscInt field = 0; field < grid.dof; ++field) PetscCall(visit(volumes, Point{i, j, k}, field));
  return 0;
}

PetscErrorCode assemble(KSP solver, Mat /*unused*/, Mat matrix, void* settings) {
  PetscCall(for_each_unknown(solver, settings, [&](const Volumes& volumes, const Point& p, PetscInt field) {
    return volumes.set_row(matrix, p, field);
  }));
  PetscCall(MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
}

/// Only the first field has a source.
PetscErrorCode right_side(KSP solver, Vec f, void* settings) {
  PetscScalar* entries = nullptr;
  PetscCall(VecGetArray(f, &entries));
  PetscScalar* next = entries;
  PetscCall(for_each_unknown(solver, settings, [&](const Volumes& volumes, const Point& p, PetscInt field) {
    *next++ = volumes.is_fixed(p) || field > 0 ? 0 : volumes.volume();
    return 0;
  }));
  return VecRestoreArray(f, &entries);
}

PetscErrorCode create_grid(Settings& settings, DM& grid) {
  PetscCall(PetscOptionsGetReal(nullptr, nullptr, "-jump", &settings.jump, nullptr));
  PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-cells", &settings.cells, nullptr));
  PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-neumann", &settings.neumann, nullptr));
  PetscCall(PetscOptionsGetBool(nullptr, nullptr, "-periodic", &settings.periodic, nullptr));
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-fields", &settings.fields, nullptr));
  PetscInt refinements = 0;
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-refine", &refinements, nullptr));
  const PetscInt n = 4 << refinements;
  const PetscInt points = settings.cells ? n : n + 1;
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, settings.periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_NONE,
                         DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_STAR,
                         settings.periodic ? n : points, points, points, PETSC_DECIDE, PETSC_DECIDE,
                         PETSC_DECIDE, settings.fields, 1, nullptr, nullptr, nullptr, &grid));
  if (settings.cells) PetscCall(DMDASetInterpolationType(grid, DMDA_Q0));
  PetscCall(DMSetFromOptions(grid));
  return DMSetUp(grid);
}

}  // namespace

int main(int count, char** words) {
  PetscCall(PetscInitialize(&count, &words, nullptr, nullptr));
  Settings settings;
  DM grid = nullptr;
  PetscCall(create_grid(settings, grid));
  KSP solver = nullptr;
  PetscCall(KSPCreate(PETSC_COMM_WORLD, &solver));
  PetscCall(KSPSetDM(solver, grid));
  PetscCall(KSPSetComputeOperators(solver, assemble, &settings));
  PetscCall(KSPSetComputeRHS(solver, right_side, &settings));
  PetscCall(KSPSetType(solver, KSPCG));
  PetscCall(KSPSetNormType(solver, KSP_NORM_UNPRECONDITIONED));
  PetscCall(KSPSetTolerances(solver, 1e-8, 0, PETSC_DEFAULT, 200));
  PetscCall(KSPSetFromOptions(solver));

  const double start = MPI_Wtime();
  PetscCall(KSPSetUp(solver));
  const double ready = MPI_Wtime();
  PetscCall(KSPSolve(solver, nullptr, nullptr));
  const double solving = MPI_Wtime() - ready;
  PetscInt iterations = 0;
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  Vec solution = nullptr;
  PetscReal largest = 0;
  PetscCall(KSPGetIterationNumber(solver, &iterations));
  PetscCall(KSPGetConvergedReason(solver, &reason));
  PetscCall(KSPGetSolution(solver, &solution));
  PetscCall(VecNorm(solution, NORM_INFINITY, &largest));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "iterations %d, set-up %.3f s, solve %.3f s, largest u %.8f\n",
                        static_cast<int>(iterations), ready - start, solving, largest));
  PetscCall(KSPDestroy(&solver));
  PetscCall(DMDestroy(&grid));
  PetscCall(PetscFinalize());
  return reason > 0 ? 0 : 1;
}
