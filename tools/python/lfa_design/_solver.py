from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._options import as_options


class Convergence(NamedTuple):
    converged: bool
    iterations: int
    rate: float
    residuals: list[float]
    obstacle: str


class Solver:
    """Multigrid that is set up once. It takes the options of `solve`, but for its data and outputs.

    Arrays are indexed [z, y, x], and on a Dirichlet grid they include the boundary.
    """

    def __init__(
        self, operator: Any = None, smoother: Any = None, *, n: int | tuple[int, ...], **options: Any
    ) -> None:
        if unused := options.keys() & {
            "rhs",
            "boundary",
            "exact",
            "initial",
            "seed",
            "solution",
            "output",
            "plot",
            "threads",
        }:
            raise ValueError(f"Solver has no option {min(unused)}")
        self._solver = _core.Solver(
            as_options({"operator": operator, "smoother": smoother, "n": n, **options})
        )
        self.shape = tuple(self._solver.shape())
        self._unknowns = (
            slice(None) if str(options.get("bc")).lower() == "periodic" else slice(1, -1),
        ) * len(self.shape)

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
        """One cycle, as a SciPy preconditioner on the unknowns (no boundary, x running fastest)."""
        import scipy.sparse.linalg

        def cycle(vector: NDArray[np.float64]) -> NDArray[np.float64]:
            r = np.zeros(self.shape)
            r[self._unknowns] = vector.reshape(r[self._unknowns].shape)
            return self.precondition(r)[self._unknowns].reshape(-1)

        size = np.empty(self.shape)[self._unknowns].size
        return scipy.sparse.linalg.LinearOperator((size, size), matvec=cycle, dtype=np.float64)
