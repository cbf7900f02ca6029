"""Transfers as formulas, and a second operator on the coarse grids or outside the cycle."""

from pathlib import Path

import numpy as np
import pytest
from program import ROOT, result, run

AGGREGATION = f"--method {ROOT}/examples/smoothed-aggregation.toml"
FOURTH = "'1/12*[0 0 1 0 0; 0 0 -16 0 0; 1 -16 60 -16 1; 0 0 -16 0 0; 0 0 1 0 0]'"
DEFECT = f"--operator laplace2d --outer-operator {FOURTH}"


def factor(words):
    return result(f"analyze {words}")["convergence_factor"]


def method(text, dimension=2):
    Path("m.toml").write_text(f"format_version = 1\ndimension = {dimension}\n{text}")
    return "--method m.toml"


def test_a_stencil_in_a_formula_is_read_as_a_transfer_stencil():
    flow, p, r = "1/h*[-3 4 -1]", "[0.2 1 0.8]", "[0.3 0.5 0.2]"
    plain = factor(
        f"--operator '{flow}' --coarse-operator galerkin --interpolation '{p}' --restriction '{r}'"
    )
    file = method(
        f'operator = "{flow}"\ncoarse_operator = "galerkin"\n[define]\nT = "{p}"\nR = "{r}"\n'
        'U = { period = [2], stencils = ["[0.2 1 0.8]", 0] }',
        1,
    )
    for interpolation in ("T", "U", f"(I + 0*A) * {p}"):
        assert factor(f"{file} --interpolation '{interpolation}' --restriction R") == pytest.approx(
            plain, abs=1e-6
        )
    assert abs(factor(f"{file} --interpolation '[0.8 1 0.2]' --restriction R") - plain) > 0.01


def test_smoothing_the_injection_gives_operator_dependent_interpolation():
    file = method('operator = "1/h*[-3 4 -1]"\ncoarse_operator = "galerkin"', 1)
    formula = "--interpolation '(I - black(inverse(diag(A)) * A)) * [0 1 0]' --restriction 'adjoint(P) / 2'"
    assert factor(f"{file} {formula} --levels 3") == pytest.approx(
        factor(f"{file} --interpolation operator-dependent --levels 3"), abs=1e-7
    )


@pytest.mark.parametrize(
    "operator",
    [
        'operator = "helmholtz2d:k=0.5"',
        'fields = ["u", "v"]\noperator = { u.u = "laplace2d", v.v = "laplace2d", u.v = 1 }',
    ],
)
def test_a_scalar_transfer_in_a_formula_acts_on_each_field(operator):
    file = method(operator) + " --omega 0.7"
    for interpolation in ("(I + 0*A) * linear", "(I + 0*A) * [1 2 1; 2 4 2; 1 2 1] / 4"):
        assert factor(f"{file} --interpolation '{interpolation}'") == pytest.approx(factor(file), abs=1e-6)


def test_the_parameter_of_a_transfer_is_designed_with_the_smoother():
    fixed = result(f"design {AGGREGATION} --pattern 5 --objective two-grid")
    run(f"design {AGGREGATION} --pattern 5 --objective two-grid --set w=0..1.5 --output best.json")
    assert factor("--method best.json") < 0.8 * fixed["convergence_factor"]
    assert result("verify --method best.json --bc periodic --n 27")["agrees"]
    assert result("solve --method best.json --n 81 --krylov cg")["iterations"] < 20


def test_values_that_numpy_gives():
    assert factor("--operator mehrstellen2d --coarse-operator laplace2d --smoother gs") == pytest.approx(
        0.168950106, abs=1e-6
    )
    assert factor(f"{DEFECT} --smoother gs") == pytest.approx(0.417575803, abs=1e-6)


@pytest.mark.parametrize(
    "words",
    [
        DEFECT,
        "--operator mehrstellen2d --coarse-operator '-u_xx - u_yy'",
        "--operator lagrange2d --coarse-degrees 1 --coarse-operator laplace2d",
        "--operator '[-1 2+0.1i -1]/h^2' --outer-operator '-u_xx + 0.1*u/h^2'",
    ],
)
def test_the_solver_confirms_a_second_operator_and_a_design_keeps_it(words):
    designed = result(f"design {words} --smoother jacobi --levels 3")
    run(f"design {words} --smoother jacobi --levels 3 --output best.json")
    assert factor("--method best.json") == pytest.approx(designed["convergence_factor"], abs=1e-6)
    assert result(f"verify {words} --smoother jacobi --omega 0.7 --levels 3 --bc periodic --n 16")["agrees"]


def test_the_tree_of_a_deep_cycle_takes_the_outer_operator():
    assert result(f"verify {DEFECT} --smoother m9 --levels 5 --cycle W --bc periodic --n 64")["agrees"]


def test_defect_correction_solves_the_outer_equations():
    data = "--rhs '2*pi^2*sin(pi*x)*sin(pi*y)' --exact 'sin(pi*x)*sin(pi*y)'"
    errors = [result(f"solve {DEFECT} {data} --n {n} --krylov cg")["max_error"] for n in (16, 32)]
    assert errors[0] / errors[1] == pytest.approx(16, rel=0.02)


def test_the_printed_equation_is_the_outer_one():
    assert (
        result("solve --operator laplace2d --outer-operator shifted2d:sigma=3 --n 8")["equation"]
        == "-u_xx - u_yy + 3 u = f"
    )


def test_the_order_belongs_to_the_equation_that_is_solved():
    for inner in ("laplace2d", "'-u_xx - u_yy'"):
        words = f"--operator {inner} --outer-operator '-u_xx - u_yy' --order 4 --smoother gs"
        assert factor(words) == pytest.approx(0.417575803, abs=1e-6)


def test_the_spectrum_is_that_of_the_cycle_times_the_outer_operator():
    own, doubled = (
        result(f"analyze --operator laplace2d --spectrum {outer}")["spectrum"]["cycle"]
        for outer in ("", "--outer-operator '-2*u_xx - 2*u_yy'")
    )
    assert (doubled["smallest"], doubled["largest"]) == pytest.approx(
        (2 * own["smallest"], 2 * own["largest"]), abs=1e-5
    )


def test_the_shifted_laplacian_solves_helmholtzs_equation():
    n, k = 64, 40
    waves = f"--operator helmholtz2d:k={k},beta=0.5 --outer-operator helmholtz2d:k={k},beta=0"
    cycle = "--smoother jacobi --omega 0.5 --krylov gmres"
    run(f"solve {waves} {cycle} --n {n} --rhs '1; 0' --tol 1e-8 --solution u.npy")
    u = np.load("u.npy")
    u = u if np.iscomplexobj(u) else u[0] + 1j * u[1]
    inner = u[1:-1, 1:-1]
    image = n * n * (4 * inner - u[2:, 1:-1] - u[:-2, 1:-1] - u[1:-1, 2:] - u[1:-1, :-2]) - k * k * inner
    assert abs(image - 1).max() < 1e-6


def test_only_parameters_that_are_set_reach_the_second_operator():
    def outer(words):
        return factor(f"--smoother zebra:axis=y --operator anisotropic2d{words}")

    assert outer(":eps=0.5 --outer-operator anisotropic2d") != outer(
        ":eps=0.5 --outer-operator anisotropic2d:eps=0.5"
    )
    assert outer(" --outer-operator anisotropic2d --set eps=0.5") == pytest.approx(
        outer(":eps=0.5"), abs=1e-6
    )


def test_a_system_takes_its_second_operator_from_a_definition():
    file = method(
        'fields = ["u", "v"]\noperator = { u.u = "laplace2d", v.v = "laplace2d", u.v = 1 }\n'
        'outer_operator = "B"\n[define]\nB = { u.u = "laplace2d", v.v = "laplace2d", u.v = 2 }'
    )
    assert result(f"solve {file} --n 16 --exact 'x*y; x+y' --smoother collective-gs")["max_error"] < 1e-8


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("analyze --operator laplace2d --outer-operator laplace3d", "--outer-operator is 3D"),
        ("analyze --operator laplace2d --coarse-operator stokes2d", "has 3 unknown(s) in a cell"),
        ("analyze --operator laplace2d --coarse-operator galerkn", "choose from"),
        (
            "analyze --operator laplace2d --coarsening 1x2 --coarse-operator '[0 -1 0; -1 4 -1; 0 -1 0]'",
            "hx, hy",
        ),
        (
            "solve --operator diffusion2d --coefficient 1+x --coarse-operator laplace2d",
            "constant or periodic",
        ),
        (f"solve --operator {ROOT}/examples/matrices/uniform.mtx --outer-operator laplace2d", "needs a box"),
        (f"analyze {AGGREGATION} --interpolation 'inverse(A) * T'", "needs a stencil"),
        (f"analyze {AGGREGATION} --interpolation '0 * T'", "the transfer is zero"),
    ],
)
def test_refusals(words, cause):
    assert cause in run(words, 2).stderr
