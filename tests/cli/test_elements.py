import json
from pathlib import Path

import numpy as np
import pytest
from program import ROOT, result, run

EXAMPLES = ROOT / "examples/elements"
STAR = "--smoother schwarz:patch=star"
SEQUENCE = "--smoother schwarz:order=multiplicative,patch"


# Computed independently with NumPy, as suprema.
@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ("lagrange1d:degree=4 --coarse-degrees 2 --omega 0.62", 0.203717),
        ("lagrange2d:degree=4 --coarse-degrees 2 --omega 0.82", 0.388088),
        ("lagrange3d --coarse-degrees 1 --omega 1", 0.312197),
        ("lagrange2d --omega 1", 0.288394),
        (
            "lagrange3d:degree=4 --coarse-degrees 2 --smoother chebyshev:degree=3,upper=2.1993,ratio=10",
            0.111731,
        ),
        (f"lagrange2d --coarse-degrees 1 {STAR} --omega 1", 0.060485),
        ("lagrange2d --coarse-degrees 1 --smoother schwarz --omega 0.8", 0.098351),
        (
            "lagrange2d:degree=4 --coarse-degrees 1"
            " --smoother chebyshev:lower=1,upper=4,base=(schwarz:patch=star,weights=none)",
            0.071422,
        ),
        (f"laplace2d {SEQUENCE}=2x2 --post 0", 0.170784),
        (f"stokes2d {SEQUENCE}=cell --omega 0.7", 0.295901),
        (f"stokes2d {SEQUENCE}=cell,local=diagonal --omega 0.8 --coarse-operator galerkin", 0.16684),
        ("taylor-hood2d --smoother schwarz:patch=vanka --omega 0.6", 0.660484),
        (f"curlcurl2d:sigma=0.01 {SEQUENCE}=star", 0.132339),
        ("curlcurl2d:sigma=0.01 --smoother hiptmair", 0.36),
        ("curlcurl2d:sigma=0.01 --smoother hiptmair:kind=gs", 0.364),
        ("lagrange2d:degree=4 --coarse-degrees 1 --smoother bddc:elements=1 --omega 0.47", 0.2809),
        ("helmholtz1d:k=0.625,beta=0.5 --omega 2/3", 0.249397),
        ("helmholtz2d:k=0.625,beta=0.1 --omega 0.8 --coarse-operator galerkin", 0.782142),
    ],
)
def test_known_factors(options, factor):
    found = result(f"analyze --operator {options}")["convergence_factor"]
    assert found == pytest.approx(factor, abs=5e-4 if "kind=gs" in options else 2e-6)


@pytest.mark.parametrize(("name", "factor"), [("degrees", 0.085092), ("edges", 0.144068)])
def test_known_factors_of_method_files(name, factor):
    assert result(f"analyze --method {EXAMPLES}/{name}.toml")["convergence_factor"] == pytest.approx(
        factor, abs=2e-6
    )


@pytest.mark.parametrize(
    ("options", "largest"),
    [
        ("lagrange2d", 1.552293),
        ("lagrange2d:degree=1 --smoother bddc", 2.351539),
        ("lagrange2d:degree=1 --smoother bddc:kind=lumped", 4.443547),
    ],
)
def test_spectra(options, largest):
    spectrum = result(f"analyze --operator {options} --omega 1 --spectrum")["spectrum"]
    assert spectrum["largest"] == pytest.approx(largest, abs=1e-5)
    assert spectrum["smallest"] == pytest.approx(int("bddc" in options), abs=1e-5) and spectrum["symmetric"]


def test_the_bound_on_cg_holds_in_the_solver():
    analysed = result("analyze --operator laplace2d --omega 0.8 --spectrum")["spectrum"]
    assert analysed["condition"] is None and analysed["cycle"]["condition"] == pytest.approx(
        1 / 0.64, abs=1e-5
    )
    solved = result("solve --operator laplace2d --smoother jacobi --n 32 --levels 2 --krylov cg")
    assert solved["iterations"] <= analysed["cycle"]["cg_steps"] == 11


@pytest.mark.parametrize("unit", ["i", "j", "im"])
def test_complex_entries(unit):
    rest = "--omega 0.5 --coarse-operator galerkin"
    Path("m.toml").write_text(
        f'format_version = 1\ndimension = 2\noperator = "[0 -1 0; -1 3.609375-0.1953125{unit} -1; 0 -1 0]"'
    )
    for source in (f"--operator '[0 -1 0; -1 4-0.390625*(1+0.5{unit}) -1; 0 -1 0]'", "--method m.toml"):
        assert result(f"analyze {source} {rest}")["convergence_factor"] == pytest.approx(0.602783, abs=2e-6)


def test_complex_stencils_as_programs_print_them():
    stencil = np.array([[0, -1, 0], [-1, 3.609375 - 0.1953125j, -1], [0, -1, 0]])
    table = "0,-1,0\n-1,3.609375-0.1953125i,-1\n0,-1,0"
    for text in (str(stencil), repr(stencil), str(stencil.tolist()), str(1e-9 * stencil), table):
        found = result("analyze --operator - --omega 0.5", input=text)["convergence_factor"]
        assert found == pytest.approx(0.602783, abs=2e-6), text
    entries = result("analyze --operator '[-1 2 +0.5j]' --omega 0.5 --samples 4")["operator"]
    assert [entry["value"][1][0] for entry in entries] == [0, 0, 0.5]


def test_a_complex_problem_is_solved():
    run("solve --operator helmholtz1d:k=3,beta=0.5 --n 32 --rhs 1 --smoother gs --solution u.npy")
    a = 32**2 * (2 * np.eye(31) - np.eye(31, k=1) - np.eye(31, k=-1)) - 9 * (1 + 0.5j) * np.eye(31)
    real, imaginary = np.load("u.npy")[:, 1:-1]
    np.testing.assert_allclose(real + 1j * imaginary, np.linalg.solve(a, np.ones(31)), atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        f"--operator lagrange2d:degree=3 --coarse-degrees 1 {STAR}",
        "--operator lagrange2d:degree=4 --coarse-degrees 2,2,1 --smoother chebyshev",
        "--operator lagrange2d --coarse-degrees 1 --smoother bddc:elements=2 --omega 0.4",
        "--operator lagrange3d --coarse-degrees 1 --smoother gs --n 4",
        "--operator elasticity2d --coarse-degrees 1 --smoother schwarz:order=colored --n 6",
        "--operator taylor-hood2d --smoother schwarz:patch=vanka --omega 0.6",
        "--operator curlcurl2d --smoother hiptmair",
        f"--operator curlcurl3d {STAR} --omega 0.8 --n 4",
        f"--operator stokes2d {SEQUENCE}=cell,local=diagonal --omega 0.8",
        "--operator stokes3d --smoother schwarz --omega 0.7 --n 4",
        f"--operator laplace2d {SEQUENCE}=3,stride=2",
        "--operator helmholtz2d:k=5 --smoother red-black",
        *[f"--method {file}" for file in sorted(EXAMPLES.glob("*.toml"))],
    ],
)
def test_the_solver_confirms_it(options):
    assert result(f"verify {options} --bc periodic {'--n 8' * ('--n' not in options)}")["tolerance"] == 0.002


@pytest.mark.parametrize(
    ("problem", "what", "at_most"),
    [
        ("--operator lagrange2d --coarse-degrees 1", STAR, None),
        ("--operator lagrange2d --coarse-degrees 1", "--smoother chebyshev:degree=2", None),
        ("--operator lagrange2d --coarse-degrees 1", "", 0.230068),
        ("--operator laplace2d", "--smoother red-black --distinct-sweeps", 0.032),
    ],
)
def test_a_design_is_a_file_that_the_solver_confirms(problem, what, at_most):
    run(f"design {problem} {what} --output d.json")
    design = json.loads(Path("d.json").read_text())
    factor = design["convergence_factor"]
    assert factor < (at_most or design["plain_convergence_factor"])
    assert result(f"analyze {problem} --smoother d.json")["convergence_factor"] == pytest.approx(factor)
    assert result(f"verify {problem} --smoother d.json --bc periodic --n 16")["measured"] <= factor + 0.002
    assert result(f"solve {problem} --smoother d.json --n 16")["iterations"] <= 14


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ("analyze --operator lagrange3d:degree=9", "from 1 to 8"),
        ("analyze --operator lagrange2d:degree=2.5", "whole number"),
        ("analyze --operator elasticity3d:degree=6", "the limit is 512"),
        ("analyze --operator lagrange2d:degree=16 --levels 4", "the limit is 3 grid"),
        (f"analyze --operator lagrange2d:degree=11 {STAR}", "the limit is 400"),
        ("analyze --operator lagrange2d --coarse-degrees 3", "from 1 to 2"),
        ("analyze --operator laplace2d --coarse-degrees 1", "needs elements"),
        ("analyze --operator lagrange2d --omega opt", "no smoothing factor"),
        ("analyze --operator lagrange2d --interpolation cubic", "embedding"),
        ("analyze --operator laplace2d --smoother schwarz:patch=2,stride=3", "leave some unknowns out"),
        ("analyze --operator laplace2d --smoother schwarz:patch=vanka", "one pressure"),
        ("analyze --operator laplace2d --smoother bddc", "element matrices"),
        ("analyze --operator laplace2d --smoother hiptmair", "on the edge"),
        ("analyze --operator laplace2d --omega 0.5i", "imaginary"),
        ("solve --operator lagrange2d --smoother gs --rhs 1", "as an array"),
        ("solve --operator lagrange2d --smoother gs --bc neumann", "periodic"),
    ],
)
def test_limits_and_mistakes_are_refused(options, part):
    assert part in run(options, 2).stderr


def test_a_mask_gives_one_patch_at_each_point():
    cross = "--operator laplace2d --smoother 'schwarz:patch=[0 1 0; 1 1 1; 0 1 0]"
    assert result(f"analyze {cross}' --omega 0.9")["smoothing_factor"] == pytest.approx(0.44, abs=1e-9)
    assert result(f"verify {cross},order=multiplicative' --bc periodic --n 32")["agrees"]


@pytest.mark.parametrize(("operator", "size"), [("stokes2d", 5), ("taylor-hood2d", 51)])
def test_a_coupled_patch_holds_the_row_of_its_pressure(operator, size):
    method = f"--operator {operator} --smoother schwarz:patch=coupled --omega 0.6"
    assert result(f"analyze {method}")["patch_size"] == size
    assert result(f"verify {method} --bc periodic --n 16")["agrees"]
