"""`explore`, `auto` and the diagnosis of a failed solve, each tried on the problem in question."""

import runpy
import shlex

import pytest
from program import PROGRAM, ROOT, result

TOOL = runpy.run_path(ROOT / "tools/benchmarks/advice.py")
FLOW = "--operator=-0.005*(u_xx+u_yy)-0.5*u_x+0.866*u_y --n 256 --rhs 1"


def run_printed(command):
    return result(command.removeprefix("lfa-design "))


@pytest.mark.parametrize("seed", range(200, 210))
def test_advice_holds_on_random_problems(seed):
    problem = TOOL["random_problem"](seed)
    verdict = TOOL["verdict_on"](PROGRAM, problem)
    assert verdict.holds and verdict.stated, f"{shlex.join(problem)}: {verdict}"


@pytest.mark.parametrize(
    ("problem", "most"),
    [
        ("--operator=-0.01*(u_xx+u_yy)+u_x --h 1/128", 20),
        ("--operator laplace2d --h 4,1 --pre 1 --post 0", 12),
        ("--operator lagrange2d:degree=2,eps=0.01 --coarse-degrees 1", 20),
        ("--operator=-u_xx-u_yy+300*u_x-200*u_y --upwind --n 1024 --bc dirichlet,periodic", 25),
        (f"--operator {ROOT}/examples/matrices/stretched.mtx", 15),
    ],
)
def test_explore_recommends_what_it_has_run(problem, most):
    advice = result(f"explore {problem}")["recommendation"]
    assert run_printed(advice["run"])["iterations"] <= min(most, 1.5 * advice["steps"])


@pytest.mark.parametrize(
    ("problem", "most"),
    [
        (FLOW, 15),
        ("--operator helmholtz2d:k=20 --n 128 --rhs '1;0'", 25),
        ("--operator=-u_xx-u_yy-217.5*u --n 200 --rhs 1", 25),
        ("--operator lagrange2d:degree=2,eps=0.01 --coarse-degrees 1", 15),
    ],
)
def test_auto_converges_where_the_usual_method_does_not(problem, most):
    assert result(f"solve {problem} --smoother auto")["iterations"] <= most


def test_auto_moves_on_when_it_stalls_and_says_so():
    problem = "solve --operator diffusion2d --sigma=-900*(x<0.5) --n 128 --rhs 1"
    solved = result(f"{problem} --smoother auto")
    assert any("stalled" in note for note in solved["notes"])
    assert result(f"{problem} {solved['choice']}")["iterations"] < solved["iterations"]
    assert result("solve --operator laplace2d --smoother auto")["notes"] == []


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (
            "--operator anisotropic2d:eps=0.001 --n 64 --smoother jacobi --rhs 1 --max-iterations 40",
            "smoother",
        ),
        (f"{FLOW} --smoother gs", "coarse correction"),
        ("--operator helmholtz2d:k=20 --n 64 --rhs 1 --smoother gs", "indefinite"),
        (
            "--operator laplace2d --n 64 --grid cell --bc neumann --rhs x --remove-mean --max-iterations 2",
            "iteration limit",
        ),
        ("--operator laplace2d --n 64 --rhs 1 --tol 1e-17", "tolerance"),
        ("--operator biharmonic2d --n 64 --smoother jacobi --omega 0.9 --exact x*y", "smoother"),
        (
            f"--operator {ROOT}/examples/matrices/stretched.mtx --smoother jacobi --max-iterations 10",
            "smoother",
        ),
    ],
)
def test_a_failed_solve_names_its_cause_and_a_command_that_converges(problem, cause):
    failed = result(f"solve {problem}", 1)
    mended = run_printed(failed["diagnosis"]["run"])
    assert failed["diagnosis"]["cause"] == cause
    assert mended["iterations"] == failed["diagnosis"]["steps"]
    assert all(mended[key] == failed[key] for key in ("operator", "unknowns"))
    assert mended["residuals"][0] == pytest.approx(failed["residuals"][0])


@pytest.mark.parametrize(("dimension", "order"), [(2, "-x+y"), (2, "-y+x"), (3, "x-y-z"), (3, "-z-x")])
def test_sweeps_in_any_direction_run_as_predicted(dimension, order):
    equation = "-u_xx-u_yy-40*u_x+25*u_y+0.8*u_xy" + "-u_zz-9*u_z" * (dimension == 3)
    n = 32 if dimension == 2 else 8
    method = f"--operator={equation} --upwind --smoother gs:order={order}"
    assert result(f"verify {method} --bc periodic --n {n}")["agrees"]
    # Along the flow, one sweep is an exact solve.
    signs = {axis: "-" if f"-{axis}" in order else "+" for axis in "xyz"[:dimension]}
    flow = "".join(f"{sign}u_{axis}" for axis, sign in signs.items())
    solve = f"solve --operator={flow} --upwind --n {n} --rhs 1 --smoother gs:order={order} --pre 1 --post 0"
    assert result(solve)["iterations"] == 1


def test_planes_smooth_across_a_weak_axis():
    method = "--operator anisotropic3d:eps=0.001 --smoother plane-zebra:axis=x"
    assert result(f"analyze {method}")["convergence_factor"] < 0.07
    assert result(f"verify {method} --bc periodic --n 16")["agrees"]
