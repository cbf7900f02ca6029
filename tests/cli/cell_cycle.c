// A V-cycle on cells with Dirichlet walls and Gauss-Seidel. The macros switch faults on.
#include <stdlib.h>

#ifndef COARSE_GHOST
#define COARSE_GHOST (-1)  // times the value beside it
#endif
#ifndef COARSE_MESH
#define COARSE_MESH 2
#endif
#ifndef COARSEST
#define COARSEST 1
#endif
#ifndef SHIFT
#define SHIFT 0
#endif
#ifndef VISITS
#define VISITS 1
#endif

static double at(const double *u, int n, int i, int j, double ghost) {
  if (i < 0 || i >= n) return ghost * at(u, n, i < 0 ? 0 : n - 1, j, ghost);
  if (j < 0 || j >= n) return ghost * at(u, n, i, j < 0 ? 0 : n - 1, ghost);
  return u[j * n + i];
}

static double residual(const double *u, const double *f, int n, int i, int j, double h, double ghost) {
  const double beside =
      at(u, n, i - 1, j, ghost) + at(u, n, i + 1, j, ghost) + at(u, n, i, j - 1, ghost) + at(u, n, i, j + 1, ghost);
  return f[j * n + i] - (4 * u[j * n + i] - beside) / (h * h);
}

static void sweep(double *u, const double *f, int n, double h, double ghost) {
  for (int j = 0; j < n; ++j)
    for (int i = 0; i < n; ++i) {
      const int walls = (i == 0) + (i == n - 1) + (j == 0) + (j == n - 1);
      u[j * n + i] += h * h / (4 - ghost * walls) * residual(u, f, n, i, j, h, ghost);
    }
}

static void visit(double *u, const double *f, int n, double h, double ghost) {
  sweep(u, f, n, h, ghost);
  if (n > COARSEST) {
    const int m = n / 2;
    double *e = calloc(2 * m * m, sizeof *e), *r = e + m * m;
    for (int j = 0; j < n; ++j)
      for (int i = 0; i + SHIFT < n; ++i) r[j / 2 * m + i / 2] += residual(u, f, n, i + SHIFT, j, h, ghost) / 4;
    for (int k = 0; k < VISITS; ++k) visit(e, r, m, COARSE_MESH * h, COARSE_GHOST);
    for (int j = 0; j < n; ++j)
      for (int i = 0; i < n; ++i) {
        const int a = i / 2, b = j / 2, c = a + (i % 2 ? 1 : -1), d = b + (j % 2 ? 1 : -1);
        u[j * n + i] += (9 * at(e, m, a, b, -1) + 3 * at(e, m, c, b, -1) + 3 * at(e, m, a, d, -1) + at(e, m, c, d, -1)) / 16;
      }
    free(e);
  }
  sweep(u, f, n, h, ghost);
}

void cycle(double *u, const double *f, int n) { visit(u, f, n, 1.0 / n, -1); }
