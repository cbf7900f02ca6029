// Designs the 27-point smoother, and solves two problems with one solver.
#include <cstdio>
#include <lfa_design.hpp>
#include <vector>

int main() {
  const lfa::Design design = lfa::design({.op = "laplace3d"}, {.pattern = "27"});
  std::printf("smoothing factor %.9f\n", design.smoothing_factor);

  lfa::Solver solver({.op = "laplace3d", .smoother = design.json}, {.n = "32"});
  for (const double source : {1.0, -3.0}) {
    const std::vector<double> f(solver.size(), source);
    std::vector<double> u(solver.size());
    const lfa::Convergence run = solver.solve(f, u);
    std::printf("%d iterations, %.6f in the centre\n", run.iterations, u[u.size() / 2]);
    if (!run.converged) return 1;
  }
}
