import numpy as np

import lfa_design as lfa

laplace = np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]])
best = lfa.prove(laplace, pattern=9)
best.stencil.array                   # NumPy, with +y in the top row
best.bounds["lower"]                 # a Fraction
best.to_sympy()                      # 9/215 + 8*sqrt(10)/215
assert lfa.check(best).valid
assert lfa.analyze(laplace, best, pre=2, post=0).convergence_factor < 0.1

theta = np.linspace(-np.pi, np.pi, 65)
symbol = best.stencil.symbol(theta[:, None], theta)

u = lfa.solve("laplace2d", best, n=64, rhs=np.ones((65, 65))).solution

solver = lfa.Solver("laplace2d", best, n=64)       # set up once
u, convergence = solver.solve(np.ones(solver.shape))
preconditioner = solver.as_linear_operator()       # one cycle, for SciPy
M = best.stencil.to_sparse(64) / 64**2             # the smoother as a SciPy matrix, times h²

fine = lfa.Grid(2)
coarse = fine.coarsened()
A, I = lfa.Operator("laplace2d", fine), lfa.identity(fine)
P, R = lfa.interpolation(coarse, fine), lfa.restriction(fine, coarse)
S = I - (A.diagonal() + A.lower()).inverse() * A
E = S * (I - P * (R * A * P).inverse() * R * A) * S
print(S.smoothing_factor(), E.spectral_radius(), E.symbol(0.3, 0.1).shape)

import numpy as np

import lfa_design as lfa

k = np.ones((60, 100))
solver = lfa.Solver("diffusion2d", coefficient=k, grid="cell", bc=("dirichlet", "neumann"), krylov="cg")
k[20:40, 30:50] = 1000
solver.set_coefficient(k)
u, convergence = solver.solve(np.ones(solver.shape))
assert convergence.iterations < 15

import numpy as np
import scipy.sparse as sp

import lfa_design as lfa

line = sp.diags([-1, 2, -1], [-1, 0, 1], (31, 31))
A = sp.kronsum(line, line)
M = lfa.smoother_matrix(A, lfa.design(A, pattern=9))
u = lfa.solve(A, rhs=np.ones(961), krylov="cg").solution
