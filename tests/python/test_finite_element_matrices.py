"""Matrices from scikit-fem, which shares nothing with the analysis, against the rates that SciPy measures."""

import lfa_design as lfa
import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg as sla
import skfem
from meshes import basis_of, laplace, two_grids


def measured_rate(problem, m):
    a, p = problem["operator"], problem["interpolation"]
    coarse = sla.splu(sp.csc_matrix(p.T @ a @ p))
    e = np.random.default_rng(1).standard_normal(a.shape[0])
    for _ in range(150):
        e /= np.sqrt(e @ (a @ e))
        e -= m @ (a @ e)
        e -= p @ coarse.solve(p.T @ (a @ e))
        e -= m @ (a @ e)
    return np.sqrt(e @ (a @ e))


def jacobi(problem, omega):
    return sp.diags(omega / problem["operator"].diagonal())


@pytest.mark.parametrize(
    ("name", "cells", "omega", "unknowns"),
    [("p2", 24, 0.8, 4), ("q2", 24, 0.8, 4), ("elasticity", 40, 0.6, 2), ("tetrahedra", 16, 0.8, 1)],
)
def test_the_prediction_is_the_measured_rate(name, cells, omega, unknowns):
    problem = two_grids(name, cells)
    found = lfa.analyze(smoother="jacobi", omega=omega, **problem)
    assert found["structure"]["unknowns_in_cell"] == unknowns
    assert found.convergence_factor == pytest.approx(measured_rate(problem, jacobi(problem, omega)), abs=0.03)


@pytest.mark.parametrize(
    ("name", "how"), [("p2", {}), ("p1", {"pattern": 9}), ("q2", {"smoother": "schwarz:patch=star"})]
)
def test_a_designed_smoother_goes_back_and_beats_jacobi(name, how):
    problem = two_grids(name, 20)
    design = lfa.design(**how, **problem)
    rate = measured_rate(problem, lfa.smoother_matrix(smoother=design, **problem))
    best = lfa.analyze(smoother="jacobi", omega="opt-two-grid", **problem)
    assert rate == pytest.approx(design.convergence_factor, abs=0.03)
    assert rate < 0.6 * measured_rate(problem, jacobi(problem, best.omega))


@pytest.mark.parametrize("walls", ["natural", "identity", "symmetric", "penalty"])
def test_any_boundary_numbering_and_rounding_give_one_factor(walls):
    problem = two_grids("p2", 10, eliminate=False)
    a, boundary = problem["operator"], basis_of("p2", 10).get_dofs().all()
    if walls == "penalty":
        a = skfem.penalize(a, D=boundary, epsilon=1e-20)
    elif walls != "natural":
        a = skfem.enforce(a, D=boundary)
        a = skfem.enforce(a.T.tocsr(), D=boundary) if walls == "symmetric" else a
    order = np.random.default_rng(2).permutation(a.shape[0])
    a = sp.csr_matrix(a)[order][:, order] * np.pi
    a.data = np.array([float(f"{x:.6g}") for x in a.data])
    turn = np.array([[0.8, 0.6], [-0.6, 0.8]]) * [[30], [0.1]]
    found = lfa.analyze(
        a,
        "jacobi",
        omega=0.8,
        points=(problem["points"][order] @ turn + 5).astype(np.float32),
        interpolation=problem["interpolation"][order],
        coarse_points=(problem["coarse_points"] @ turn + 5).astype(np.float32),
    )
    assert found.convergence_factor == pytest.approx(7 / 15, abs=1e-6)


@pytest.mark.parametrize("name", ["p1", "p2", "elasticity", "tetrahedra"])
def test_the_method_file_and_the_solver_agree_with_the_matrix(name):
    problem = two_grids(name, 12)
    with open("method.toml", "w") as file:
        file.write(lfa.import_method(**problem))
    how = {"smoother": "jacobi", "omega": 0.6}
    factor = lfa.analyze(**how, **problem).convergence_factor
    assert lfa.analyze(method="method.toml", **how).convergence_factor == pytest.approx(factor, abs=1e-9)
    assert lfa.verify(**how, **problem).agrees
    f = np.random.default_rng(3).standard_normal(len(problem["points"]))
    run = lfa.solve(rhs=f, **problem)
    assert run.iterations < 25
    assert np.allclose(run.solution, sla.spsolve(problem["operator"].tocsc(), f), atol=1e-7)


def test_without_an_interpolation_the_smoother_is_analysed():
    problem = two_grids("q2", 24)
    a = problem["operator"]
    found = lfa.analyze(a, "jacobi", points=problem["points"])
    assert found.convergence_factor is None
    assert "--interpolation" in " ".join(found.notes)
    largest = sla.eigsh(a, 1, sp.diags(a.diagonal()).tocsc(), return_eigenvectors=False)[0]
    assert found.spectrum["largest"] == pytest.approx(largest, abs=0.01)
    with pytest.raises(ValueError, match="--interpolation"):
        lfa.design(a, points=problem["points"])


def test_geometry_gives_the_transfers_of_triangles_and_of_a_domain_with_a_corner():
    mesh = skfem.MeshTri.init_tensor(*[np.linspace(0, 1, 13)] * 2)
    basis = skfem.Basis(skfem.MeshTri([[1, -0.5], [0, 0.75**0.5]] @ mesh.p, mesh.t), skfem.ElementTriP1())
    found = lfa.analyze(laplace.assemble(basis), "jacobi", omega=0.8, points=basis.doflocs)
    assert found.convergence_factor == pytest.approx(49 / 225, abs=1e-6)
    assert lfa.analyze(smoother="jacobi", **two_grids("p1", 12, eliminate=False)).method["coarsening"] == [
        2,
        2,
    ]
    corner = mesh.remove_elements(mesh.elements_satisfying(lambda x: (x[0] > 0.5) & (x[1] > 0.5)))
    basis = skfem.Basis(corner, skfem.ElementTriP1())
    found = lfa.analyze(laplace.assemble(basis), "jacobi", omega=0.8, points=basis.doflocs)
    assert found.convergence_factor == pytest.approx(0.36, abs=1e-6)


@pytest.mark.parametrize(
    ("mesh", "reason"),
    [
        (skfem.MeshTri.init_circle(4), "unstructured"),
        (skfem.MeshTri.init_tensor(np.linspace(0, 1, 20) ** 2, np.linspace(0, 1, 20)), "stretched"),
        (skfem.MeshTri.init_tensor(*[np.linspace(0, 1, 3)] * 2), "too small"),
    ],
)
def test_meshes_on_which_nothing_repeats_are_refused(mesh, reason):
    basis = skfem.Basis(mesh, skfem.ElementTriP2())
    with pytest.raises(ValueError, match=reason):
        lfa.analyze(laplace.assemble(basis), points=basis.doflocs)
