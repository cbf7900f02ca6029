"""Kaczmarz, hybrid Gauss-Seidel and polynomials with complex roots."""

import numpy as np
import pytest
from program import result, run

UPWIND = "--operator '1/h*[-1 1 0]'"


def test_values_that_numpy_gives():
    assert result("analyze --operator laplace2d --smoother kaczmarz")["smoothing_factor"] == pytest.approx(
        0.801899, abs=1e-6
    )
    assert result("analyze --operator laplace2d --smoother hybrid-gs:size=4")[
        "convergence_factor"
    ] == pytest.approx(0.22146, abs=1e-5)


@pytest.mark.parametrize(("l1", "omega"), [("false", 1), ("true", 1 / 2), ("truncated", 2 / 3)])
def test_blocks_of_one_point_are_jacobi_with_the_l1_diagonal(l1, omega):
    hybrid = result(f"analyze --operator laplace2d --smoother hybrid-gs:size=1,l1={l1}")
    jacobi = result(f"analyze --operator laplace2d --omega {omega}")
    assert hybrid["convergence_factor"] == pytest.approx(jacobi["convergence_factor"], abs=1e-6)


@pytest.mark.parametrize(
    "smoother",
    ["hybrid-gs:size=2,l1=true", "hybrid-gs:size=4x1,l1=truncated,reverse=true", "kaczmarz:reverse=true"],
)
def test_the_solver_confirms_them(smoother):
    assert result(f"verify --operator laplace2d --smoother {smoother} --bc periodic --n 32")["agrees"]
    walls = result(f"verify --operator laplace2d --smoother {smoother} --n 64")
    assert walls["measured"] <= walls["predicted"]  # a sequential sweep carries errors out through a wall


def test_hybrid_sweeps_in_both_directions_suit_cg():
    pair = "--smoother hybrid-gs:l1=true --post-smoother hybrid-gs:l1=true,reverse=true"
    assert (
        result(f"solve --operator diffusion2d --coefficient 1+9*x --n 50 --rhs 1 --krylov cg {pair}")[
            "iterations"
        ]
        < 15
    )
    assert "symmetric" in run("solve --operator laplace2d --smoother kaczmarz --krylov cg", 2).stderr


@pytest.mark.parametrize(("degree", "least"), [(2, 1 / 3), (3, 0.1414214), (5, 0.024383)])
def test_the_best_polynomial_for_upwinding_has_complex_roots(degree, least):
    run(f"design {UPWIND} --smoother chebyshev:degree={degree} --objective smoothing --output best.json")
    found = result("analyze --method best.json")
    assert found["smoothing_factor"] == pytest.approx(least, abs=5e-7)
    weights = np.array([complex(*w) for w in found["polynomial_weights"]])
    spectrum = 1 - np.exp(1j * np.linspace(np.pi / 2, np.pi, 20001))
    assert abs(np.prod(1 - np.outer(spectrum, weights), axis=1)).max() == pytest.approx(least, abs=5e-7)
    assert result("verify --method best.json --bc periodic --n 64")["agrees"]
    assert result("solve --method best.json --n 256")["converged"]


def test_on_a_real_spectrum_the_least_polynomial_is_chebyshevs():
    found = result("analyze --operator laplace2d --smoother chebyshev:degree=4,roots=complex")
    assert found["smoothing_factor"] == pytest.approx(1 / np.cosh(4 * np.arccosh(5 / 3)), abs=1e-8)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("laplace2d --smoother chebyshev:roots=complex,upper=2", "takes no kind"),
        ("laplace2d --smoother chebyshev:roots=complex,base=line-jacobi", "as its base"),
        ("lagrange2d --smoother chebyshev:roots=complex", "elements have none"),
        ("shifted2d:sigma=-3 --smoother chebyshev:roots=complex", "no polynomial"),
        ("helmholtz2d --smoother hybrid-gs:l1=true", "no complex operator"),
    ],
)
def test_refusals(words, cause):
    assert cause in run(f"analyze --operator {words}", 1 if cause == "no polynomial" else 2).stderr
