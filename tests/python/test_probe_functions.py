"""`probe` on functions: cycles on SciPy's matrices, PyAMG's, and our own solver's."""

import lfa_design as lfa
import numpy as np
import pyamg
import pytest
from meshes import poisson
from own_cycles import MatrixCycle

VERTICES, CELLS = (63, 63), (64, 64)
JACOBI = {"smoother": "jacobi", "omega": 0.8}
SOUND = [
    {},
    {"smoother": "gs"},
    {"visits": 2},
    {"smoother": "chebyshev"},
    {"varying": True},
    {"single": True},
    JACOBI,
]


def probed(step, shape, **options):
    found = lfa.probe(step, shape[::-1], **options)
    assert found.calls <= 150
    return found


@pytest.mark.parametrize(
    ("shape", "faces"),
    [
        (VERTICES, "dirichlet"),
        (CELLS, "neumann"),
        (CELLS, "periodic"),
        ((255,), "dirichlet"),
        ((16, 16, 16), "dirichlet"),
    ],
)
def test_sound_cycles_get_no_cause(shape, faces):
    for variant in SOUND + [{"constant": True}] * (shape == CELLS):
        found = probed(MatrixCycle(shape, faces, **variant), shape)
        assert (found.diagnosis["cause"], found.bc) == ("none", faces), variant
        assert (found.precision == "single") == ("single" in variant)


@pytest.mark.parametrize(
    ("shape", "faults", "cause", "grid"),
    [
        (VERTICES, {"smoother": "jacobi"}, "smoother", 1),
        ((255,), {"smoother": "jacobi", "omega": 1.2}, "smoother", 1),
        ((31, 63), {"weak": 0.02}, "anisotropy", 1),
        (VERTICES, {"skips_last_row": True}, "wall", 1),
        (CELLS, {"coarse_faces": "zero ghost"}, "wall", 2),
        (CELLS, {"faces": "neumann", "coarse_faces": "dirichlet"}, "wall", 2),
        (CELLS, {"faces": "periodic", "shift": 1, "shifted": "interpolation"}, "transfers", 1),
        (VERTICES, {"skips_corners": True, **JACOBI}, "transfers", 1),
        (VERTICES, {"injects": True, **JACOBI}, "transfers", 1),
        (VERTICES, {"grids": 3, "single": True}, "coarsest-grid", 3),
        ((15, 15, 15), {"scale": 0.25, "scaled_grid": 1}, "correction-scale", 1),
        ((127, 127), {"scale": 4, "scaled_grid": 3}, "correction-scale", 3),
        (CELLS, {"faces": "neumann", "scale": -1, "scaled_grid": 1}, "correction-scale", 1),
    ],
)
def test_faults_are_named_with_their_grid(shape, faults, cause, grid):
    found = probed(MatrixCycle(shape, **faults), shape)
    assert (found.diagnosis["cause"], found.diagnosis["grid"]) == (cause, grid)
    if "scale" in faults:
        assert found.correction_scale == pytest.approx(faults["scale"], rel=0.2)


def test_the_rate_and_the_symmetry_are_those_of_the_matrices():
    for variant in ({"smoother": "gs"}, {"smoother": "jacobi", "omega": 0.7}):
        cycle, unit = MatrixCycle((15, 15), **variant), np.eye(225)
        error = np.array([cycle(column, 0 * column) for column in unit])
        inverse = np.array([cycle(0 * column, column) for column in unit])
        found = probed(cycle, (15, 15))
        assert found.rate == pytest.approx(max(abs(np.linalg.eigvals(error))), abs=0.002)
        assert found.is_symmetric == np.allclose(inverse, inverse.T)


def test_a_slow_cycle_is_told_how_fast_ours_is():
    found = probed(MatrixCycle(VERTICES, sweeps=(1, 0), **JACOBI), VERTICES, omega=0.8, pre=1, post=0)
    assert found.diagnosis["cause"] == "none" and "slow" in found.diagnosis["reason"]
    assert found.rate == pytest.approx(found.predicted, abs=0.01) and found.ours["rate"] < 0.05


def weaken_restriction(hierarchy):
    hierarchy.levels[0].R = hierarchy.levels[0].R / 4


UNDAMPED = ("jacobi", {"omega": 1.0, "withrho": False})


@pytest.mark.parametrize(
    ("make", "options", "edit", "cause"),
    [
        (pyamg.ruge_stuben_solver, {}, None, "none"),
        (pyamg.smoothed_aggregation_solver, {}, None, "none"),
        (
            pyamg.smoothed_aggregation_solver,
            {"presmoother": "chebyshev", "postsmoother": "chebyshev"},
            None,
            "none",
        ),
        (pyamg.ruge_stuben_solver, {}, weaken_restriction, "correction-scale"),
        (pyamg.ruge_stuben_solver, {"presmoother": UNDAMPED, "postsmoother": UNDAMPED}, None, "smoother"),
        (
            pyamg.ruge_stuben_solver,
            {"max_levels": 3, "coarse_solver": ("gauss_seidel", {"iterations": 2})},
            None,
            "coarsest-grid",
        ),
    ],
)
def test_pyamg(make, options, edit, cause):
    np.random.seed(1)  # PyAMG estimates spectra from random vectors
    hierarchy = make(poisson(*VERTICES), **options)
    if edit:
        edit(hierarchy)
    found = probed(lambda u, f: hierarchy.solve(f.ravel(), u.ravel(), maxiter=1, tol=0), VERTICES)
    assert found.diagnosis["cause"] == cause


@pytest.mark.parametrize(
    ("operator", "options", "cause"),
    [
        ("laplace2d", {"smoother": "m9"}, "none"),
        ("fem2d", {"smoother": "chebyshev", "cycle": "W"}, "none"),
        ("laplace2d", {"smoother": "jacobi", "omega": 1}, "smoother"),
        ("anisotropic2d:eps=0.01", {"smoother": "gs"}, "anisotropy"),
        ("laplace2d", {"smoother": "gs", "coarsest": 32, "coarsest_sweeps": 2}, "coarsest-grid"),
        (
            "laplace2d",
            {"smoother": "gs", "restriction": "1/4*[1 2 1; 2 4 2; 1 2 1]", "levels": 2},
            "correction-scale",
        ),
        (
            "laplace2d",
            {"smoother": "gs", "restriction": "1/16*[0 0 1 2 1; 0 0 2 4 2; 0 0 1 2 1]"},
            "transfers",
        ),
    ],
)
def test_our_own_solver(operator, options, cause):
    solver = lfa.Solver(operator, n=64, max_iterations=1, tol=0, **options)

    def step(u, f):
        return solver.solve(np.pad(f, 1), np.pad(u, 1))[0][1:-1, 1:-1]

    assert probed(step, VERTICES).diagnosis["cause"] == cause


CUBIC_AT_THE_EDGE = np.prod(1 - 0.9 * 0.5 / (1.25 + 0.75 * np.cos(np.pi * np.array([1, 3, 5]) / 6)))


@pytest.mark.parametrize(
    ("shape", "variant", "name", "factor"),
    [
        ((31, 31), {"smoother": "jacobi", "omega": 0.7}, "jacobi", 0.65),
        ((32, 32), {"faces": "periodic"}, "red-black", 0.25),
        ((41, 41), {"smoother": "gs"}, "gs", 0.5),
        ((15, 15, 15), {}, "red-black", 4 / 9),
        ((63,), {"smoother": "jacobi", "omega": 2 / 3}, "jacobi", 1 / 3),
        ((31, 31), {"smoother": "chebyshev", "omega": 0.9}, None, CUBIC_AT_THE_EDGE),
    ],
)
def test_a_sweep_is_identified(shape, variant, name, factor):
    code = MatrixCycle(shape, **variant)
    found = probed(lambda u, f: code.sweep(u.ravel(), f.ravel()), shape, part="sweep")
    assert found.smoother == name and found.smoothing_factor == pytest.approx(factor, abs=1e-6)
    assert found.omega == (name and pytest.approx(code.omega, abs=1e-6))


def test_two_sweeps_count_as_two():
    code = MatrixCycle((31, 31), omega=1.15)
    found = probed(
        lambda u, f: code.sweep(code.sweep(u.ravel(), f.ravel()), f.ravel()), (31, 31), part="sweep"
    )
    assert (found.smoother, found["sweeps"], found.omega) == ("red-black", 2, pytest.approx(1.15))


def test_steps_that_are_not_linear():
    cycle, kept = MatrixCycle((15, 15)), np.zeros(225)

    def remembers(u, f):
        kept[:] = cycle(u, f) + 0.1 * kept
        return kept

    for step, part in [
        (lambda u, f: np.maximum(cycle(u, f), 0), "sum"),
        (lambda u, f: cycle(u, f + 1), "u = 0"),
        (remembers, "again"),
    ]:
        found = probed(step, (15, 15))
        assert (
            found.diagnosis["cause"] == "nonlinear"
            and part in found.diagnosis["evidence"]
            and found.rate is None
        )


def test_a_function_that_misbehaves():
    with pytest.raises(ZeroDivisionError):
        lfa.probe(lambda u, f: 1 / 0, 9)
    with pytest.raises(ValueError, match=r"shape \(7, 9\)"):
        lfa.probe(lambda u, f: u.T, (9, 7))
    with pytest.raises(ValueError, match="NaN"):
        lfa.probe(lambda u, f: u * np.nan, 9)
