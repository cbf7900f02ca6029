"""One multigrid cycle with a designed smoother, as the preconditioner of SciPy's conjugate gradients."""

import lfa_design as lfa
import numpy as np
import scipy.sparse.linalg

n = 128
A = n**2 * lfa.Stencil("laplace2d").to_sparse(n)
cycle = lfa.Solver("laplace2d", lfa.design("laplace2d", pattern=9), n=n).as_linear_operator()

b = np.ones(A.shape[0])
steps: list[object] = []
x, failed = scipy.sparse.linalg.cg(A, b, M=cycle, rtol=1e-9, callback=steps.append)
print(f"{len(steps)} iterations, residual {np.linalg.norm(b - A @ x) / np.linalg.norm(b):.1e}")
