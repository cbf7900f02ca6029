"""Multigrid codes as users write them, with faults that can be switched on."""

from dataclasses import dataclass, field
from functools import reduce

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sla


def remembered(method):
    def lookup(self, *arguments):
        key = (method.__name__, *arguments)
        if key not in self.known:
            self.known[key] = method(self, *arguments)
        return self.known[key]

    return lookup


@dataclass(frozen=True)
class MatrixCycle:
    """A geometric cycle on sparse matrices. An even side has cells, and an odd one vertices."""

    shape: tuple
    faces: str = "dirichlet"
    smoother: str = "red-black"
    omega: float = 1.0
    sweeps: tuple = (1, 1)
    visits: int = 1
    constant: bool = False  # the interpolation on cells
    varying: bool = False
    weak: float = 1.0  # the coupling along x
    single: bool = False
    scale: float = 1.0
    scaled_grid: int = 0  # 0 is all of them
    grids: int = 99
    coarse_faces: str = ""
    shift: int = 0
    shifted: str = "restriction"
    injects: bool = False
    skips_corners: bool = False
    skips_last_row: bool = False
    known: dict = field(default_factory=dict)

    def sides(self, level):
        vertex_ends = self.faces == "neumann" and self.shape[0] % 2
        return [(n >> level) + (1 if vertex_ends and level else 0) for n in self.shape]

    def coefficient(self, x):
        """k is the product of these along the axes."""
        return np.exp(self.varying * np.sin(2 * np.pi * x))

    @remembered
    def line(self, n, level):
        """The differences to the faces between the points, and the weight of each face."""
        faces = self.coarse_faces if level and self.coarse_faces else self.faces
        difference = sp.diags([1.0, -1.0], [0, -1], (n + 1, n)).tolil()
        weights = np.ones(n + 1)
        if faces == "periodic":
            difference[0, n - 1], weights[n] = -1, 0
        elif faces == "neumann":
            weights[[0, n]] = 0
        elif self.shape[0] % 2 == 0 and faces != "zero ghost":
            weights[[0, n]] = 2
        weights *= self.coefficient(np.arange(n + 1) / n)
        return sp.csr_matrix(difference.T @ sp.diags(weights) @ difference) / 4**level

    @remembered
    def operator(self, level):
        sides = self.sides(level)
        across = [sp.diags(self.coefficient((np.arange(n) + 0.5) / n)) for n in sides]
        terms = [
            [self.line(n, level) if i == axis else across[i] for i, n in enumerate(sides)]
            for axis in range(len(sides))
        ]
        weights = [1] * (len(sides) - 1) + [self.weak]
        return sp.csr_matrix(
            sum(weight * reduce(sp.kron, term) for weight, term in zip(weights, terms, strict=True))
        )

    def interpolation_along(self, fine, coarse, constant):
        p = sp.lil_matrix((fine, coarse))
        cells = self.shape[0] % 2 == 0
        for i in range(fine):
            place = (i - 0.5) / 2 if cells else (i - 1) / 2
            for j in (int(np.floor(place)), int(np.floor(place)) + 1):
                weight = (j == i // 2) if constant else 1 - abs(place - j)
                if 0 <= j < coarse or self.faces == "periodic":
                    p[i, j % coarse] += weight
                elif cells:
                    p[i, min(max(j, 0), coarse - 1)] += weight * (1 if self.faces == "neumann" else -1)
        return sp.csr_matrix(p)

    @remembered
    def transfers(self, level):
        pairs = list(zip(self.sides(level), self.sides(level + 1), strict=True))
        cells = self.shape[0] % 2 == 0
        up = [self.interpolation_along(*pair, self.constant) for pair in pairs]
        down = [self.interpolation_along(*pair, cells).T / 2 for pair in pairs]
        if self.injects:
            down = [sp.csr_matrix(2 * one == 1, dtype=float) for one in map(sp.csr_matrix, down)]
        move = sp.eye(pairs[-1][0], k=self.shift)
        if self.shifted == "restriction":
            down[-1] = down[-1] @ move
        else:
            up[-1] = move @ up[-1]
        p = reduce(sp.kron, up).tocsr()
        if self.skips_corners:
            p = sp.diags(1.0 * (p.max(axis=1).toarray().ravel() > 0.3)) @ p
        return p, reduce(sp.kron, down).tocsr()

    @remembered
    def triangle(self, level):
        a = self.operator(level)
        return sla.splu(sp.csc_matrix(sp.tril(a, -1) + sp.diags(a.diagonal() / self.omega)), "NATURAL", 0)

    def sweep(self, u, f, level=0):
        a = self.operator(level)
        if self.smoother == "gs":
            return u + self.triangle(level).solve(f - a @ u)
        indices = np.indices(self.sides(level)).reshape(len(self.shape), -1)
        weights = self.omega / a.diagonal() * (indices[0] < self.sides(level)[0] - self.skips_last_row)
        colours = [indices.sum(axis=0) % 2 == colour for colour in (0, 1)]
        roots = 1.25 + 0.75 * np.cos(np.pi * np.array([0.5, 1.5, 2.5]) / 3)
        for factor in {"jacobi": [1], "red-black": colours, "chebyshev": 1 / roots}[self.smoother]:
            u = u + factor * weights * (f - a @ u)
        return u

    def cycle(self, u, f, level=0):
        if level + 1 == self.grids:
            return self.sweep(self.sweep(u, f, level), f, level)
        if min(self.sides(level)) < 4:
            return np.linalg.pinv(self.operator(level).toarray(), 1e-10) @ f
        for _ in range(self.sweeps[0]):
            u = self.sweep(u, f, level)
        p, r = self.transfers(level)
        coarse_f = r @ (f - self.operator(level) @ u)
        e = np.zeros_like(coarse_f)
        for _ in range(self.visits):
            e = self.cycle(e, coarse_f, level + 1)
        u = u + (self.scale if self.scaled_grid in (0, level + 1) else 1) * (p @ e)
        for _ in range(self.sweeps[1]):
            u = self.sweep(u, f, level)
        return u.astype(np.float32).astype(float) if self.single else u

    def __call__(self, u, f):
        return self.cycle(u.ravel(), f.ravel())
