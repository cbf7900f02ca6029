import _thread
import pickle
import runpy
import signal
import threading
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

import lfa_design as lfa
import numpy as np
import pytest
import sympy
from direct import Box
from program import ROOT, run

LAPLACE = np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]])


def test_design_prove_and_check():
    proof = lfa.prove(LAPLACE / 3, pattern=9)
    exact = (9 + 8 * sympy.sqrt(10)) / 215
    assert sympy.simplify(proof.to_sympy() - exact) == 0
    assert (
        isinstance(proof.bounds["lower"], Fraction)
        and proof.bounds["lower"] <= exact <= proof.bounds["upper"]
    )
    assert proof.operator.entries[0, 0] == Fraction(4, 3)
    np.testing.assert_array_equal(proof.integer_stencil, [[3, 10, 3], [10, 44, 10], [3, 10, 3]])
    assert lfa.check(proof).valid and "<table>" in proof._repr_html_() and "0.159526611" in repr(proof)
    assert lfa.analyze(LAPLACE, proof).smoothing_factor == pytest.approx(float(exact))


def test_options_take_python_values():
    swept = lfa.analyze(
        "anisotropic2d", set={"eps": Fraction(1, 2)}, coarsening=(1, 2), sweep={"omega": [0.5, 0.7]}
    )
    assert [row["omega"] for row in swept.rows] == [0.5, 0.7] and swept.method["parameters"] == {"eps": 0.5}
    assert "def lfa_sweep" in lfa.export("laplace2d", "m9", to="python")


def test_errors_carry_the_message_of_the_command_line():
    with pytest.raises(ValueError) as caught:
        lfa.analyze("laplace2d", "m8")
    assert f"error: {caught.value}\n" == run("analyze --operator laplace2d --smoother m8", 2).stderr
    with pytest.raises(ValueError, match="no option --colour"):
        lfa.design("laplace2d", colour=1)
    with pytest.raises(ValueError, match="but the grid needs"):
        lfa.Solver("laplace2d", n=16).solve(np.zeros((3, 3)))


def test_symbols_and_matrices():
    theta = np.linspace(-3, 3, 7)
    stencil = lfa.Stencil([[0, -2, 0], [-1, 3, 0], [0, 0, 0]])
    np.testing.assert_allclose(
        stencil.symbol(theta[:, None], theta),
        3 - np.exp(-1j * theta[:, None]) - 2 * np.exp(1j * theta),
        atol=1e-14,
    )
    np.testing.assert_array_equal(stencil.to_sparse(4).toarray()[4], [0, 0, 0, -1, 3, 0, 0, -2, 0])


def test_a_solver_takes_walls_and_a_new_coefficient():
    box = Box((12, 9), (1.5, 1), False, ["dirichlet", "neumann", "periodic", "periodic"])
    options = {"size": (1.5, 1), "bc": box.faces}
    kx, ky = np.exp(np.random.default_rng(1).normal(size=(2, 9, 12)))
    solver = lfa.Solver("diffusion2d", coefficient=kx, **options)
    f = np.ones(solver.shape)
    for k in ([kx, kx], [kx, ky]):
        expected = box.solution(k, 0, f, lambda _: 0, lambda _: 0)
        np.testing.assert_allclose(solver.solve(f)[0], expected, atol=1e-9)
        solved = lfa.solve("diffusion2d", coefficient=k, rhs=f, **options)
        np.testing.assert_allclose(solved.solution, expected, atol=1e-9)
        solver.set_coefficient(kx, ky)
    assert solver.as_linear_operator().shape == (108, 108)
    with pytest.raises(ValueError, match="not that of the grid's cells"):
        solver.set_coefficient(kx.T)


def test_the_algebra():
    fine = lfa.Grid(2)
    coarse = fine.coarsened()
    A, one, P, R = (
        lfa.Operator(LAPLACE),
        lfa.identity(fine),
        lfa.interpolation(coarse, fine),
        lfa.restriction(fine, coarse),
    )
    S = one - np.float64(0.8) * A.diagonal().inverse() @ A
    E = S**4 * (one - P * (R * A * P).inverse() * R * A)
    assert (S.smoothing_factor(), E.spectral_radius()) == pytest.approx((0.6, 0.1296))
    assert E.symbol([0.1, 0.2], 0.3).shape == (2, 4, 4)
    with pytest.raises(ValueError, match="spacing 2x2"):
        A * R


def test_arrays_go_in_and_out():
    y, x = np.mgrid[0:17, 0:33] / 32
    found = lfa.solve("laplace2d", n=(32, 16), rhs=np.full(x.shape, -2), exact=x**2 + y)
    np.testing.assert_allclose(found.solution, x**2 + y, atol=1e-8)
    solver = lfa.Solver("laplace2d", n=(32, 16))
    for scale in (1, 5):
        u, convergence = solver.solve(
            np.full(x.shape, -2 * scale), scale * (x**2 + y + np.pad(np.ones((15, 31)), 1))
        )
        assert convergence.converged
        np.testing.assert_allclose(u, scale * (x**2 + y), atol=1e-8)


def test_a_long_call_releases_the_gil_and_can_be_interrupted():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        lfa.analyze("laplace3d", "gs", samples=128, levels=3, output="finished.txt")
    assert not Path("finished.txt").exists()


@pytest.mark.parametrize(("name", "most"), [("scipy_cg", 8), ("pyamg_smoother", 11)])
def test_examples(name, most, capsys):
    runpy.run_path(ROOT / f"examples/python/{name}.py")
    words = capsys.readouterr().out.split()
    assert int(words[0]) <= most and float(words[-1]) <= 1e-9


def test_a_notebook_shows_the_picture_without_gnuplot(monkeypatch):
    monkeypatch.setenv("PATH", "")
    results = [
        lfa.design("laplace3d", pattern=7),
        lfa.analyze("laplace1d"),
        lfa.analyze("laplace2d", by_depth=True, levels=3),
        lfa.explore("laplace1d"),
        lfa.solve("laplace2d", n=16),
    ]
    for result in results:
        assert pickle.loads(pickle.dumps(result)) == result
        drawn = {element.tag.split("}")[1] for element in ElementTree.fromstring(result.svg)}
        assert (
            result.svg in result._repr_html_()
            and drawn & {"image", "polyline"}
            and "nan" not in result.svg.split("href")[0]
        )
    assert lfa.table().svg == ""


def test_the_weights_of_a_design_are_an_omega():
    designed = lfa.design("laplace1d", smoother="jacobi", distinct_sweeps=True, free=["correction"])
    assert (
        designed.convergence_factor < designed.plain_convergence_factor
        and len(designed.correction_weights) == 1
    )
    listed = lfa.analyze("laplace2d", "red-black", omega=[[1.066, 1.494], [0.864, 1.045]])
    assert listed.convergence_factor == pytest.approx(0.032008, abs=1e-6)
