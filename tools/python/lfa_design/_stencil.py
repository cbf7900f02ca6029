from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._algebra import Operator
from ._options import as_options, as_text

_MATRIX_ENTRY = np.dtype([("row", np.intc), ("column", np.intc), ("value", np.float64)])


class Stencil:
    """A constant scalar stencil with exact entries, from a name, text, a file or an array.

    An array is laid out as a stencil is written: +y in the top row, and in 3D the lowest z first.
    """

    def __init__(self, source: Any) -> None:
        self._stencil = _core.Stencil(as_text(source))

    @property
    def dimension(self) -> int:
        return self._stencil.dimension

    @property
    def entries(self) -> dict[tuple[int, ...], Fraction]:
        """The non-zero entries, by their offset (x, y, z)."""
        return {tuple(offset[: self.dimension]): Fraction(value) for offset, value in self._stencil.entries()}

    @property
    def array(self) -> NDArray[np.float64]:
        planes = np.array(
            [[[float(Fraction(cell)) for cell in row] for row in plane] for plane in self._stencil.layout()]
        )
        return planes.reshape(planes.shape[3 - self.dimension :])

    def symbol(self, *theta: ArrayLike) -> NDArray[np.complex128]:
        """The symbol at the frequencies, given as one array for each axis. The arrays are broadcast."""
        return Operator(self, _core.Grid(self.dimension)).symbol(*theta)[..., 0, 0]

    def to_sparse(self, n: int | tuple[int, ...], periodic: bool = False) -> Any:
        """A SciPy matrix on the unknowns of a grid of n intervals a side, with x running fastest.

        The entries are used as they are, so design with h=1/n for the mesh at hand.
        """
        import scipy.sparse

        size, data = self._stencil.matrix_entries(as_options({"n": n})["n"][0], periodic)
        entries = np.frombuffer(data, _MATRIX_ENTRY)
        return scipy.sparse.csr_matrix(
            (entries["value"], (entries["row"], entries["column"])), shape=(size, size)
        )

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return self.array.astype(dtype or float)

    def _as_text(self) -> str:
        return self._stencil.text()

    def __repr__(self) -> str:
        exact = f"Stencil({self._as_text()!r})"
        return (
            exact
            if len(exact) < 200
            else f"Stencil({np.array2string(self.array, separator=', ', prefix=' ' * 8)})"
        )
