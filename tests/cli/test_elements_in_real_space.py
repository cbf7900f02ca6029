"""Two-grid matrices, assembled with NumPy alone on a grid where u(x + N) = -u(x).

Its frequencies are the samples with shift 1/2. Patches are cut out by the positions of the unknowns.
"""

from functools import reduce
from itertools import product

import numpy as np
import pytest
from numpy.polynomial import Legendre, Polynomial
from program import result

N = 6


def shape_functions(degree):
    if degree == 0:
        return [0.5], [Polynomial([1])]
    nodes = (np.r_[-1, Legendre.basis(degree).deriv().roots(), 1] + 1) / 2
    others = [Polynomial.fromroots(np.delete(nodes, j)) for j in range(degree + 1)]
    return nodes, [f / f(x) for f, x in zip(others, nodes, strict=True)]


def positions(degree, cells):
    return np.add.outer(np.arange(cells), shape_functions(degree)[0][: max(degree, 1)]).ravel() * N / cells


def values(degree, cells, points, derivative=False):
    """Each basis function of one axis at each point."""
    count = cells * max(degree, 1)
    table = np.zeros((len(points), count))
    for row, x in enumerate(points * cells / N):
        for j, f in enumerate(shape_functions(degree)[1]):
            turns, column = divmod(int(x + 1e-12) * max(degree, 1) + j, count)
            table[row, column] += (-1) ** turns * (f.deriv() if derivative else f)(x - int(x + 1e-12))
    return table


def kron(parts):
    return reduce(np.kron, parts)


def operator(name, space):
    x, w = np.polynomial.legendre.leggauss(6)
    points, weights = np.add.outer(np.arange(N), (x + 1) / 2).ravel(), np.tile(w / 2, N)

    def form(a, i, b, j):
        return kron(
            values(p, N, points, i == axis).T * weights @ values(q, N, points, j == axis)
            for axis, (p, q) in enumerate(zip(space[a], space[b], strict=True))
        )

    def block(a, b):
        axes = range(len(space[0]))
        laplace, mass = sum(form(a, i, b, i) for i in axes), form(a, None, b, None)
        if name == "taylor-hood" and 2 in (a, b):
            return -form(a, a, b, b) * (a != b)
        return {
            "lagrange": lambda: laplace - 0.75 * form(a, 0, b, 0) + 0.5 * mass,
            "mass": lambda: mass,
            "taylor-hood": lambda: laplace * (a == b),
            "elasticity": lambda: laplace * (a == b) + form(a, b, b, a) + 2 * form(a, a, b, b),
            "curlcurl": lambda: (laplace + 0.1 * mass) * (a == b) - form(a, b, b, a),
        }[name]()

    return np.block([[block(a, b) for b in range(len(space))] for a in range(len(space))])


def patches(kind, space):
    """For each anchor, in lexicographic order: the unknowns of its patch."""
    places = [np.array(list(product(*(positions(p, N) for p in degrees)))) for degrees in space]
    is_pressure = np.concatenate([np.full(len(x), kind == "vanka" and c == 2) for c, x in enumerate(places)])
    for anchor in product(range(N), repeat=len(space[0])):
        away = (np.concatenate(places) - anchor[::-1] + N / 2) % N - N / 2
        distance = np.abs(away - 0.5 * (kind == "cell")).max(axis=1)
        reach = np.where(is_pressure, 0, {"cell": 0.5, "star": 0.999, "vanka": 1}[kind])
        yield anchor[::-1], np.flatnonzero(distance <= reach + 1e-9)


def smoother(a, kind, space, omega, colours):
    corrections, counts = {}, np.zeros(len(a))
    for anchor, members in patches(kind, space):
        m = corrections.setdefault(tuple(np.mod(anchor, colours))[::-1], np.zeros_like(a))
        m[np.ix_(members, members)] += np.linalg.inv(a[np.ix_(members, members)])
        counts[members] += 1
    weights = omega / counts[:, None] if colours == 1 else omega
    return reduce(np.matmul, [np.eye(len(a)) - weights * m @ a for _, m in sorted(corrections.items())[::-1]])


@pytest.mark.parametrize(
    ("options", "space", "coarse", "kind", "colours"),
    [
        ("lagrange1d:degree=5,eps=0.25,sigma=0.5 --coarse-degrees 3", [(5,)], [(3,)], "star", 2),
        ("lagrange2d:degree=3,eps=0.25,sigma=0.5", [(3, 3)], None, "star", 1),
        ("lagrange2d:degree=3,eps=0.25,sigma=0.5 --coarse-degrees 2", [(3, 3)], [(2, 2)], "cell", 3),
        ("mass2d --coarse-degrees 1", [(2, 2)], [(1, 1)], "star", 1),
        ("elasticity2d:lambda=2 --coarse-degrees 1", [(2, 2)] * 2, [(1, 1)] * 2, "cell", 1),
        ("taylor-hood2d", [(2, 2), (2, 2), (1, 1)], None, "vanka", 1),
        ("curlcurl2d:sigma=0.1", [(0, 1), (1, 0)], None, "star", 2),
        ("curlcurl3d:sigma=0.1", [(0, 1, 1), (1, 0, 1), (1, 1, 0)], None, "star", 1),
    ],
)
def test_sampled_factors_are_those_of_assembled_matrices(options, space, coarse, kind, colours):
    a = operator(options.split(":")[0].split()[0][:-2], space)
    parts = [
        kron(values(q, N if coarse else N // 2, positions(p, N)) for p, q in zip(fine, wide, strict=True))
        for fine, wide in zip(space, coarse or space, strict=True)
    ]
    p = np.block(
        [
            [part if i == j else np.zeros((len(part), other.shape[1])) for j, other in enumerate(parts)]
            for i, part in enumerate(parts)
        ]
    )
    s = smoother(a, kind, space, 0.7, colours)
    error = (np.eye(len(a)) - p @ np.linalg.solve(p.T @ a @ p, p.T @ a)) @ s
    name = f"schwarz:patch={kind}" + ",order=colored" * (colours > 1)
    found = result(
        f"analyze --operator {options} --smoother {name} --omega 0.7 --post 0 --samples {N} --shift 0.5"
    )
    assert found["convergence_factor"] == pytest.approx(np.abs(np.linalg.eigvals(error)).max(), abs=1e-7)
