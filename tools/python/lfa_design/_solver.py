from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._options import with_files


class Convergence(NamedTuple):
    converged: bool
    iterations: int
    rate: float
    residuals: list[float]
    obstacle: str


class Solver:
    """Multigrid that is set up once. It takes the options of `solve`, but for its data and outputs.

    Arrays are indexed [z, y, x], after the field of a system. On a vertex grid they include the boundary.
    """

    def __init__(
        self,
        operator: Any = None,
        smoother: Any = None,
        *,
        n: int | tuple[int, ...] | None = None,
        **options: Any,
    ) -> None:
        if unused := options.keys() & {
            "rhs",
            "boundary",
            "exact",
            "flux",
            "initial",
            "seed",
            "solution",
            "output",
            "plot",
            "threads",
        }:
            raise ValueError(f"Solver has no option {min(unused)}")
        with with_files({"operator": operator, "smoother": smoother, "n": n, **options}) as words:
            self._solver = _core.Solver(words)
        self.shape = tuple(self._solver.shape())

    def set_coefficient(self, *k: ArrayLike) -> None:
        """Replaces the k of a diffusion operator: one array on the cells, or one for each axis."""
        if any(np.iscomplexobj(part) for part in k):
            raise ValueError("the coefficient is complex")
        values = np.array(k, dtype=np.float64, order="C")
        cells = values.shape[1:]
        # The core knows the number of cells, but sees no axes.
        if len(cells) != len(self.shape) or any(
            n - m not in (0, 1) for n, m in zip(self.shape, cells, strict=True)
        ):
            raise ValueError(f"the coefficient has shape {cells}, which is not that of the grid's cells")
        self._solver.set_coefficient(values.reshape(-1))

    def _flat(self, name: str, values: ArrayLike) -> NDArray[np.float64]:
        if np.iscomplexobj(values):
            raise ValueError(f"{name} is complex")
        if np.shape(values) != self.shape:
            raise ValueError(f"{name} has shape {np.shape(values)}, but the grid needs {self.shape}")
        return np.require(np.asarray(values), np.float64, ["C", "A"]).reshape(-1)

    def solve(
        self, f: ArrayLike, initial: ArrayLike | None = None
    ) -> tuple[NDArray[np.float64], Convergence]:
        """Returns the solution and how it went. `initial` holds the first guess and the boundary values."""
        u = np.zeros(self.shape).reshape(-1) if initial is None else self._flat("initial", initial).copy()
        return u.reshape(self.shape), Convergence(*self._solver.solve(self._flat("f", f), u))

    def precondition(self, r: ArrayLike) -> NDArray[np.float64]:
        """One cycle on the residual r, from zero."""
        z = np.empty(self.shape)
        self._solver.precondition(self._flat("r", r), z.reshape(-1))
        return z

    def as_linear_operator(self) -> Any:
        """One cycle, as a SciPy preconditioner on the unknowns (no Dirichlet points, x running fastest)."""
        import scipy.sparse.linalg

        unknowns = np.frombuffer(self._solver.unknowns(), dtype=bool).reshape(self.shape)

        def cycle(vector: NDArray[np.float64]) -> NDArray[np.float64]:
            r = np.zeros(self.shape)
            r[unknowns] = vector.reshape(-1)
            return np.asarray(self.precondition(r)[unknowns])

        size = int(unknowns.sum())
        return scipy.sparse.linalg.LinearOperator((size, size), matvec=cycle, dtype=np.float64)
