"""A designed stencil as the smoother of a PyAMG hierarchy with geometric transfers."""

from functools import partial
from typing import Any

import lfa_design as lfa
import numpy as np
import pyamg


def sweep(M: Any, A: Any, x: Any, b: Any) -> None:
    x += M @ (b - A @ x)


stencil = lfa.design("laplace2d", pattern=9).stencil  # for h = 1
levels = []
for n in (128, 64, 32, 16, 8, 4):
    level = pyamg.MultilevelSolver.Level()
    level.A = n**2 * lfa.Stencil("laplace2d").to_sparse(n)
    level.presmoother = level.postsmoother = partial(sweep, stencil.to_sparse(n) / n**2)
    coarse_points = np.arange((n - 1) ** 2).reshape(n - 1, n - 1)[1::2, 1::2].ravel()
    level.P = lfa.Stencil("1/4 * [1 2 1; 2 4 2; 1 2 1]").to_sparse(n)[:, coarse_points]
    level.R = level.P.T / 4
    levels.append(level)

residuals: list[float] = []
pyamg.MultilevelSolver(levels).solve(np.ones(127**2), tol=1e-9, residuals=residuals)
print(f"{len(residuals) - 1} iterations, residual {residuals[-1] / residuals[0]:.1e}")
