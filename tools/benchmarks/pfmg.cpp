// Times hypre's PFMG on the Dirichlet Laplacian, from a random start to a residual reduction of 1e-10.
// With a file of N^d raw doubles k, it times CG with PFMG to 1e-6 for -div(k grad u) = 1 on cells, where only
// the last face is Dirichlet.
// A cell with k = 0 gets an identity row, and a negative RELAXATION asks for SMG.
// Usage: mpirun -n RANKS bench-pfmg DIMENSION N RELAXATION COARSE_OPERATOR SKIP [FILE]
// Prints "result", the seconds for set-up and solve, the iterations, and the reduction reached.
#include <HYPRE_struct_ls.h>
#include <mpi.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <fstream>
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

std::vector<double> read_coefficient(const char* path, int dimension, int n) {
  std::vector<double> k(static_cast<std::size_t>(n) * n * (dimension == 3 ? n : 1));
  if (!std::ifstream(path, std::ios::binary)
           .read(reinterpret_cast<char*>(k.data()), static_cast<std::streamsize>(k.size() * sizeof(double))))
    MPI_Abort(MPI_COMM_WORLD, 2);
  return k;
}

/// Stored as a symmetric matrix, which halves what hypre reads.
HYPRE_StructMatrix diffusion_matrix(HYPRE_StructGrid grid, Box box, int n, const std::vector<double>& k) {
  const auto k_at = [&](const std::array<int, 3>& cell) {
    return k[cell[0] - 1 + n * (cell[1] - 1 + n * (cell[2] - 1L))];
  };
  HYPRE_StructStencil stencil = nullptr;
  HYPRE_StructStencilCreate(box.dimension, box.dimension + 1, &stencil);
  for (HYPRE_Int entry = 0; entry <= box.dimension; ++entry) {
    std::array<HYPRE_Int, 3> offset{};
    if (entry > 0) offset[entry - 1] = -1;
    HYPRE_StructStencilSetElement(stencil, entry, offset.data());
  }
  HYPRE_StructMatrix matrix = nullptr;
  HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &matrix);
  HYPRE_StructMatrixSetSymmetric(matrix, 1);
  HYPRE_StructMatrixInitialize(matrix);
  std::vector<std::vector<double>> values(box.dimension + 1, std::vector<double>(box.size()));
  for (std::size_t i = 0; i < box.size(); ++i) {
    std::array<int, 3> cell{1, 1, 1};
    for (int axis = 0, rest = static_cast<int>(i); axis < box.dimension; ++axis, rest /= n)
      cell[axis] = box.low[axis] + rest % n;
    const double own = k_at(cell);
    for (int face = 0; face < 2 * box.dimension; ++face) {
      std::array<int, 3> next = cell;
      const int at = next[face / 2] += face % 2 * 2 - 1;
      const double mean = at < 1 || at > n || own * k_at(next) == 0 ? 0 : 2 / (1 / own + 1 / k_at(next));
      values[0][i] += at > n && face + 1 == 2 * box.dimension ? 2 * own : mean;
      if (face % 2 == 0) values[face / 2 + 1][i] = -mean;
    }
    if (own == 0) values[0][i] = 1;
  }
  for (HYPRE_Int entry = 0; entry <= box.dimension; ++entry)
    HYPRE_StructMatrixSetBoxValues(matrix, box.low.data(), box.high.data(), 1, &entry, values[entry].data());
  HYPRE_StructMatrixAssemble(matrix);
  return matrix;
}

struct Outcome {
  HYPRE_Int iterations = 0;
  double reduction = 0;
};

Outcome cycles(HYPRE_StructSolver pfmg, HYPRE_StructMatrix matrix, HYPRE_StructVector f,
               HYPRE_StructVector u) {
  HYPRE_StructPFMGSetTol(pfmg, 1e-10);
  HYPRE_StructPFMGSetLogging(pfmg, 1);
  HYPRE_StructPFMGSetup(pfmg, matrix, f, u);
  HYPRE_StructPFMGSolve(pfmg, matrix, f, u);
  Outcome outcome;
  HYPRE_StructPFMGGetNumIterations(pfmg, &outcome.iterations);
  HYPRE_StructPFMGGetFinalRelativeResidualNorm(pfmg, &outcome.reduction);
  return outcome;
}

/// With SMG in the place of a null `pfmg`.
Outcome conjugate_gradients(HYPRE_StructSolver pfmg, HYPRE_StructMatrix matrix, HYPRE_StructVector f,
                            HYPRE_StructVector u) {
  HYPRE_StructSolver cg = nullptr;
  HYPRE_StructPCGCreate(MPI_COMM_WORLD, &cg);
  HYPRE_StructPCGSetTol(cg, 1e-6);
  HYPRE_StructPCGSetTwoNorm(cg, 1);
  HYPRE_StructPCGSetMaxIter(cg, 100);
  HYPRE_StructPCGSetLogging(cg, 1);
  if (pfmg != nullptr) {
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
  } else {
    HYPRE_StructSolver smg = nullptr;
    HYPRE_StructSMGCreate(MPI_COMM_WORLD, &smg);
    HYPRE_StructSMGSetZeroGuess(smg);
    HYPRE_StructSMGSetTol(smg, 0);
    HYPRE_StructSMGSetMaxIter(smg, 1);
    HYPRE_StructPCGSetPrecond(cg, HYPRE_StructSMGSolve, HYPRE_StructSMGSetup, smg);
  }
  HYPRE_StructPCGSetup(cg, matrix, f, u);
  HYPRE_StructPCGSolve(cg, matrix, f, u);
  Outcome outcome;
  HYPRE_StructPCGGetNumIterations(cg, &outcome.iterations);
  HYPRE_StructPCGGetFinalRelativeResidualNorm(cg, &outcome.reduction);
  return outcome;
}

}  // namespace

int main(int count, char** words) {
  if (count != 6 && count != 7) return 2;
  const bool varies = count == 7;
  MPI_Init(&count, &words);
  HYPRE_Init();
  int rank = 0;
  int ranks = 1;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  const int n = std::atoi(words[2]);
  const int last = varies ? n : n - 1;
  Box box{std::atoi(words[1]), {1, 1, 1}, {last, last, last}};
  box.low[box.dimension - 1] = 1 + last * rank / ranks;
  box.high[box.dimension - 1] = last * (rank + 1) / ranks;
  HYPRE_StructGrid grid = nullptr;
  HYPRE_StructGridCreate(MPI_COMM_WORLD, box.dimension, &grid);
  HYPRE_StructGridSetExtents(grid, box.low.data(), box.high.data());
  HYPRE_StructGridAssemble(grid);
  HYPRE_StructMatrix matrix =
      varies ? diffusion_matrix(grid, box, n, read_coefficient(words[6], box.dimension, n))
             : laplacian(grid, box, n);

  std::vector<double> values(box.size());
  HYPRE_StructVector right_side = vector_of(grid, box, std::vector<double>(box.size(), 1));
  HYPRE_StructVector solution = vector_of(grid, box, values);
  if (!varies) {
    // PFMG measures the residual against the right-hand side, so the residual of a random start goes there.
    std::mt19937_64 random(rank);
    for (double& value : values) value = std::uniform_real_distribution()(random);
    HYPRE_StructMatrixMatvec(1, matrix, vector_of(grid, box, values), 0, right_side);
  }

  MPI_Barrier(MPI_COMM_WORLD);
  const double start = MPI_Wtime();
  HYPRE_StructSolver pfmg = nullptr;
  HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
  HYPRE_StructPFMGSetZeroGuess(pfmg);
  HYPRE_StructPFMGSetRelaxType(pfmg, std::atoi(words[3]));
  HYPRE_StructPFMGSetRAPType(pfmg, std::atoi(words[4]));
  HYPRE_StructPFMGSetSkipRelax(pfmg, std::atoi(words[5]));
  const Outcome outcome = (varies ? conjugate_gradients : cycles)(
      varies && std::atoi(words[3]) < 0 ? nullptr : pfmg, matrix, right_side, solution);
  MPI_Barrier(MPI_COMM_WORLD);
  if (rank == 0)
    std::printf("\nresult %g %d %g\n", MPI_Wtime() - start, outcome.iterations, outcome.reduction);
  HYPRE_Finalize();
  return MPI_Finalize();
}
