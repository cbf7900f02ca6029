// Times hypre's PFMG on the Dirichlet Laplacian, from a random start to a residual reduction of 1e-10.
// Usage: mpirun -n RANKS bench-pfmg DIMENSION N RELAXATION COARSE_OPERATOR SKIP
// Prints the seconds for set-up and solve, the iterations, and the reduction reached.
#include <HYPRE_struct_ls.h>
#include <mpi.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

struct Box {
  int dimension;
  std::array<HYPRE_Int, 3> low{};
  std::array<HYPRE_Int, 3> high{};

  std::size_t size() const {
    std::size_t points = 1;
    for (int axis = 0; axis < dimension; ++axis) points *= high[axis] - low[axis] + 1;
    return points;
  }
};

HYPRE_StructMatrix laplacian(HYPRE_StructGrid grid, Box box, int n) {
  HYPRE_StructStencil stencil = nullptr;
  HYPRE_StructStencilCreate(box.dimension, 2 * box.dimension + 1, &stencil);
  for (HYPRE_Int entry = 0; entry <= 2 * box.dimension; ++entry) {
    std::array<HYPRE_Int, 3> offset{};
    if (entry > 0) offset[(entry - 1) / 2] = entry % 2 == 1 ? -1 : 1;
    HYPRE_StructStencilSetElement(stencil, entry, offset.data());
  }
  HYPRE_StructMatrix matrix = nullptr;
  HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &matrix);
  HYPRE_StructMatrixInitialize(matrix);
  for (HYPRE_Int entry = 0; entry <= 2 * box.dimension; ++entry) {
    std::vector<double> values(box.size(), entry == 0 ? 2.0 * box.dimension : -1.0);
    HYPRE_StructMatrixSetBoxValues(matrix, box.low.data(), box.high.data(), 1, &entry, values.data());
    if (entry == 0) continue;
    const int axis = (entry - 1) / 2;
    Box face = box;
    face.low[axis] = face.high[axis] = entry % 2 == 1 ? 1 : n - 1;
    values.assign(face.size(), 0.0);
    HYPRE_StructMatrixSetBoxValues(matrix, face.low.data(), face.high.data(), 1, &entry, values.data());
  }
  HYPRE_StructMatrixAssemble(matrix);
  return matrix;
}

HYPRE_StructVector vector_of(HYPRE_StructGrid grid, Box box, std::vector<double> values) {
  HYPRE_StructVector vector = nullptr;
  HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &vector);
  HYPRE_StructVectorInitialize(vector);
  HYPRE_StructVectorSetBoxValues(vector, box.low.data(), box.high.data(), values.data());
  HYPRE_StructVectorAssemble(vector);
  return vector;
}

}  // namespace

int main(int count, char** words) {
  if (count != 6) return 2;
  MPI_Init(&count, &words);
  HYPRE_Init();
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int n = std::atoi(words[2]);
  Box box{std::atoi(words[1]), {1, 1, 1}, {n - 1, n - 1, n - 1}};
  box.low[box.dimension - 1] = 1 + (n - 1) * rank / ranks;
  box.high[box.dimension - 1] = (n - 1) * (rank + 1) / ranks;
  HYPRE_StructGrid grid = nullptr;
  HYPRE_StructGridCreate(MPI_COMM_WORLD, box.dimension, &grid);
  HYPRE_StructGridSetExtents(grid, box.low.data(), box.high.data());
  HYPRE_StructGridAssemble(grid);
  HYPRE_StructMatrix matrix = laplacian(grid, box, n);

  // PFMG measures the residual against the right-hand side, so the residual of a random start goes there.
  std::vector<double> values(box.size());
  HYPRE_StructVector right_side = vector_of(grid, box, values);
  HYPRE_StructVector solution = vector_of(grid, box, values);
  std::mt19937_64 random(rank);
  for (double& value : values) value = std::uniform_real_distribution()(random);
  HYPRE_StructMatrixMatvec(1, matrix, vector_of(grid, box, values), 0, right_side);

  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  HYPRE_StructSolver solver = nullptr;
  HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &solver);
  HYPRE_StructPFMGSetTol(solver, 1e-10);
  HYPRE_StructPFMGSetZeroGuess(solver);
  HYPRE_StructPFMGSetRelaxType(solver, std::atoi(words[3]));
  HYPRE_StructPFMGSetRAPType(solver, std::atoi(words[4]));
  HYPRE_StructPFMGSetSkipRelax(solver, std::atoi(words[5]));
  HYPRE_StructPFMGSetLogging(solver, 1);
  HYPRE_StructPFMGSetup(solver, matrix, right_side, solution);
  HYPRE_StructPFMGSolve(solver, matrix, right_side, solution);
  MPI_Barrier(MPI_COMM_WORLD);
  const double seconds = MPI_Wtime() - start;
  HYPRE_Int iterations = 0;
  double reduction = 0;
  HYPRE_StructPFMGGetNumIterations(solver, &iterations);
  HYPRE_StructPFMGGetFinalRelativeResidualNorm(solver, &reduction);
  if (rank == 0) std::printf("%g %d %g\n", seconds, iterations, reduction);
  HYPRE_Finalize();
  return MPI_Finalize();
}
