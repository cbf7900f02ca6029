// lfa-design probe --shape 63x63 --arrays raw --run "./wrapper {nx} {u} {f} {out}"
#include <stdio.h>
#include <stdlib.h>

void cycle(double *u, const double *f, int n);  // yours, on n by n unknowns

int main(int argc, char **argv) {
  const size_t n = argc == 5 ? atoi(argv[1]) : 0;
  double *u = malloc(2 * n * n * sizeof *u), *f = u + n * n;
  if (n == 0 || fread(u, sizeof *u, n * n, fopen(argv[2], "rb")) != n * n) return 1;
  if (fread(f, sizeof *f, n * n, fopen(argv[3], "rb")) != n * n) return 1;
  cycle(u, f, n);
  return fwrite(u, sizeof *u, n * n, fopen(argv[4], "wb")) != n * n;
}
