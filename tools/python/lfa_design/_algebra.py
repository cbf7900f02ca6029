"""Operator algebra: write an error operator as its formula, then ask for its factors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import Grid
from ._options import as_text


class Operator:
    """A linear map between grid functions. `*` and `@` both compose."""

    __array_ufunc__ = None  # so that a NumPy number on the left leaves the product to this class

    def __init__(self, stencil: Any, grid: Grid | None = None) -> None:
        """From a name, text, a file, an array or a Stencil; by default on the finest grid."""
        if isinstance(stencil, _core.Operator):
            self._node = stencil
        else:
            text = as_text(stencil)
            self._node = _core.Operator(text, grid or Grid(_core.Stencil(text).dimension))

    @property
    def input(self) -> Grid:
        return self._node.input()

    @property
    def output(self) -> Grid:
        return self._node.output()

    def __add__(self, other: Operator) -> Operator:
        return Operator(self._node.plus(other._node)) if isinstance(other, Operator) else NotImplemented

    def __sub__(self, other: Operator) -> Operator:
        return self + -other

    def __neg__(self) -> Operator:
        return self * -1

    def __mul__(self, other: Operator | float) -> Operator:
        return Operator(
            self._node.times(other._node) if isinstance(other, Operator) else self._node.scaled(float(other))
        )

    def __rmul__(self, factor: float) -> Operator:
        return self * factor

    def __matmul__(self, other: Operator) -> Operator:
        return self * other

    def __pow__(self, exponent: int) -> Operator:
        return Operator(self._node.power(exponent))

    def inverse(self) -> Operator:
        return Operator(self._node.inverse())

    def adjoint(self) -> Operator:
        return Operator(self._node.adjoint())

    def diagonal(self) -> Operator:
        return Operator(self._node.diagonal())

    def lower(self) -> Operator:
        """The strict lower triangle, in lexicographic order."""
        return Operator(self._node.lower())

    def upper(self) -> Operator:
        return Operator(self._node.upper())

    def component(self, row: str, column: str) -> Operator:
        return Operator(self._node.component(row, column))

    def smoother(self, kind: Any, omega: float = 1) -> Operator:
        """The error operator of one sweep of a named smoother or a stencil on this operator."""
        return Operator(self._node.smoother(as_text(kind), omega))

    def spectral_radius(self, samples: int = 0, shift: float = 0) -> float:
        """The supremum over all frequencies, or with `samples` the maximum on a grid of them."""
        return self._node.spectral_radius(samples, shift)

    def spectral_norm(self, samples: int = 0, shift: float = 0) -> float:
        return self._node.spectral_norm(samples, shift)

    def smoothing_factor(self, coarsening: int | str = 2, samples: int = 0, shift: float = 0) -> float:
        return self._node.smoothing_factor(str(coarsening), samples, shift)

    def symbol(self, *theta: ArrayLike) -> NDArray[np.complex128]:
        """The matrix symbols, in the last two axes. Give one array of frequencies for each axis."""
        if len(theta) != self.input.dimension:
            raise ValueError(
                f"the operator is {self.input.dimension}D, but {len(theta)} frequency array(s) were given"
            )
        points = np.stack(np.broadcast_arrays(*theta, *[0.0] * (3 - len(theta))), axis=-1)
        rows, columns, data = self._node.symbols(points.reshape(-1, 3).tolist())
        return np.frombuffer(data, np.complex128).reshape(*points.shape[:-1], rows, columns)


def identity(grid: Grid) -> Operator:
    return Operator(_core.identity(grid))


def red(grid: Grid) -> Operator:
    """Keeps the points with an even sum of indices."""
    return Operator(_core.red(grid))


def black(grid: Grid) -> Operator:
    return Operator(_core.black(grid))


def interpolation(coarse: Grid, fine: Grid, kind: Any = "linear") -> Operator:
    return Operator(_core.interpolation(coarse, fine, as_text(kind)))


def restriction(fine: Grid, coarse: Grid, kind: Any = "full-weighting") -> Operator:
    return Operator(_core.restriction(fine, coarse, as_text(kind)))


def block(blocks: Sequence[Sequence[Operator]], fields: Sequence[str]) -> Operator:
    """A system: blocks[i][j] maps field j to field i."""
    return Operator(_core.block([[entry._node for entry in row] for row in blocks], fields))


def periodic(stencils: Sequence[Any], period: Sequence[int], grid: Grid) -> Operator:
    """One stencil for each point of the period, with x running fastest."""
    return Operator(_core.periodic([_core.Stencil(as_text(s)) for s in stencils], [*period, 1, 1][:3], grid))
