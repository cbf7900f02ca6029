"""What is promised for a matrix, against two-grid cycles that SciPy runs on it with the exported M."""

from functools import reduce
from pathlib import Path

import lfa_design as lfa
import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg as sla
import skfem
from meshes import basis_of, laplace, poisson, two_grids


def line(n, ends):
    """Stiffness, mass and linear interpolation on n points, which are periodic or have free ends."""
    step = sp.eye(n, k=1) + (sp.eye(n, k=1 - n) if ends == "periodic" else 0)
    beside = step + step.T
    degree = sp.diags(np.asarray(beside.sum(axis=1)).ravel())
    return degree - beside, degree / 3 + beside / 6, sp.csr_matrix(sp.eye(n) + beside / 2)[:, ::2]


def elements(n, dimension, ends, lumped=False):
    k, m, p = line(n, ends)
    factors = [
        [k if i == axis else sp.eye(n) if lumped else m for i in range(dimension)]
        for axis in range(dimension)
    ]
    return sp.csr_matrix(sum(reduce(sp.kron, row) for row in factors)), reduce(sp.kron, [p] * dimension)


def two_grid_rate(a, m, p):
    coarse = np.linalg.pinv((p.T @ a @ p).toarray(), 1e-15 * a.shape[0], hermitian=True)
    e = np.random.default_rng(1).standard_normal(a.shape[0])
    for _ in range(150):
        e -= e.mean() * (abs(a.sum()) < 1e-9)
        e /= np.sqrt(e @ (a @ e))
        e -= m @ (a @ e)
        e -= p @ (coarse @ (p.T @ (a @ e)))
        e -= m @ (a @ e)
    return np.sqrt(e @ (a @ e))


def penalised(penalty):
    a, p = elements(17, 2, "free")
    return a + sp.diags(penalty * np.pad(np.zeros((15, 15)), 1, constant_values=1).ravel()), p


def triangles(eliminate):
    problem = two_grids("p2", 12, eliminate)
    return problem.pop("operator"), problem["interpolation"], problem, {}


PROBLEMS = {
    "periodic, 5 points": lambda: (*elements(24, 2, "periodic", True), {}, {"pattern": 9}),
    "periodic, 9 points": lambda: (*elements(24, 2, "periodic"), {}, {}),
    "periodic, 7 points": lambda: (*elements(12, 3, "periodic", True), {}, {"pattern": 27}),
    "periodic, 27 points": lambda: (*elements(12, 3, "periodic"), {}, {}),
    "natural": lambda: (*elements(21, 2, "free"), {}, {}),
    "penalty 1e3": lambda: (*penalised(1e3), {}, {}),
    "penalty 1e8": lambda: (*penalised(1e8), {}, {}),
    "quadratic triangles": lambda: triangles(True),
    "quadratic triangles, natural": lambda: triangles(False),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_exported_smoother_keeps_its_promise(name):
    a, p, layout, how = PROBLEMS[name]()
    design = lfa.design(a, **layout, **how)
    m = lfa.smoother_matrix(a, design, **layout)
    rate = two_grid_rate(a, m, p)
    assert rate <= 1.25 * design.convergence_factor + 0.01
    assert design.measured_factor == pytest.approx(rate, abs=0.01)
    assert lfa.verify(a, design, **layout).measured == pytest.approx(rate, abs=0.01)
    assert abs(m - m.T).max() < 1e-12 * abs(m).max()


@pytest.mark.parametrize("smoother", ["red-black", "zebra:axis=y", "chebyshev:degree=3"])
def test_a_sweep_of_several_stages_is_exported_as_it_runs(smoother):
    a, p = elements(17, 2, "free", True)
    a = sp.csr_matrix(a + sp.eye(17 * 17) * 1e-6)
    m = lfa.smoother_matrix(a, smoother).toarray()
    sweep = np.eye(len(m)) - m @ a
    correction = np.eye(len(m)) - p @ np.linalg.solve((p.T @ a @ p).toarray(), (p.T @ a).toarray())
    rate = max(abs(np.linalg.eigvals(sweep @ correction @ sweep)))
    assert lfa.analyze(a, smoother).measured_factor == pytest.approx(rate, abs=0.003)


def test_rows_off_the_lattice_are_solved_and_smoothed():
    mesh = basis_of("p1", 20).mesh
    corner = np.nonzero(mesh.p[:, mesh.t].mean(axis=1).max(axis=0) < 0.1)[0]
    basis = skfem.Basis(mesh.refined(corner), skfem.ElementTriP1())
    inner = basis.complement_dofs(basis.get_dofs())
    a, points = laplace.assemble(basis)[inner][:, inner], basis.doflocs.T[inner]
    f = np.ones(len(inner))
    run = lfa.solve(a, rhs=f, points=points, krylov="cg")
    assert run.iterations < 15 and np.allclose(run.solution, sla.spsolve(a.tocsc(), f))
    design = lfa.design(a, points=points)
    # The coarse grid is four times as coarse as the refined corner, which the measurement must show.
    assert design.convergence_factor < design.measured_factor < 0.4
    assert max(design["slowest_error"]["place"]) < 0.15


@pytest.mark.parametrize(
    ("kind", "columns", "lines", "coupling"),
    [
        ("wall", range(30), [0], [[0, 5], [-5, 0]]),
        ("region", range(8, 22), range(13, 18), [[50, -50], [-50, 50]]),
    ],
)
def test_the_slow_error_is_located(kind, columns, lines, coupling):
    a = poisson(31, 31).tolil()
    for row in (31 * y + x for y in lines for x in columns):
        a[row : row + 2, row : row + 2] += np.array(coupling)
    found = lfa.analyze(a.tocsr(), "jacobi", plot="error.svg")
    assert found.measured_factor > 0.6 and found["slowest_error"]["kind"] == kind
    assert found["slowest_error"]["place"][1] in lines
    assert "The slowest error" in Path("error.svg").read_text()


def test_a_large_matrix_is_not_measured():
    found = lfa.analyze(poisson(48, 48, 48), "jacobi")
    assert found.measured_factor is None and "would take long" in " ".join(found.notes)
