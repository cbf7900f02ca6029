// A two-grid analysis, written as its formula.
#include <cstdio>
#include <lfa_design.hpp>

int main() {
  const lfa::Grid fine{2};
  const lfa::Grid coarse = fine.coarsened();
  const lfa::Operator A("laplace2d", fine);
  const lfa::Operator Ac("laplace2d", coarse);
  const lfa::Operator I = identity(fine);
  const lfa::Operator P = interpolation(coarse, fine);
  const lfa::Operator R = restriction(fine, coarse);
  const lfa::Operator S = I - 0.8 * inverse(diagonal(A)) * A;
  const lfa::Operator E = S * (I - P * inverse(Ac) * R * A) * S;
  std::printf("Jacobi: smoothing factor %.6f, two-grid factor %.6f\n", smoothing_factor(S),
              spectral_radius(E));
}
