import numpy as np
import pytest
import tomllib
from direct import Box
from program import ROOT, result, run

WALLS = "--rhs '-2*exp(x+y)' --exact 'exp(x+y)'"
BALL = "--operator diffusion2d --grid cell --rhs 1 --coefficient '1+999*((x-0.45)^2+(y-0.55)^2<0.06)'"


def random_box(random, dimension):
    faces = []
    for _ in range(dimension):
        walls = [["dirichlet", "neumann", 0.5, 300][i] for i in random.integers(4, size=2)]
        faces += ["periodic"] * 2 if random.random() < 0.25 else walls
    n = random.integers(2, [0, 400, 45, 14][dimension], size=dimension)
    return Box(n, np.round(n * random.uniform(0.02, 0.03, dimension), 3), random.random() < 0.5, faces)


@pytest.mark.parametrize("seed", range(48))
def test_random_boxes_have_the_direct_solution(seed):
    random = np.random.default_rng(seed)
    dimension = 1 + seed % 3
    box = random_box(random, dimension)
    k = np.exp(random.normal(0, seed % 2, (dimension, *box.n[::-1])))
    k[:] = k[0] if seed % 8 != 1 else k
    f = random.normal(size=box.shape[::-1])
    sigma = 3 if set(box.faces) <= {"neumann", "periodic"} or seed % 5 == 0 else 0
    np.save("f.npy", f)
    options = f"--operator diffusion{dimension}d:sigma={sigma} {box.options()} --rhs f.npy --tol 1e-11"
    for axis in range(dimension if seed % 8 == 1 else seed % 2):
        np.save(f"k{axis}.npy", k[axis])
        options += f" --coefficient k{axis}.npy"
    options += " --boundary 1+x" * ("dirichlet" in box.faces)
    options += " --flux 2-x" * bool(set(box.faces) - {"dirichlet", "periodic"})
    method = random.choice(
        ["", " --smoother auto --krylov cg", " --smoother gs --krylov gmres", " --smoother zebra --cycle W"]
        + [
            " --smoother chebyshev --krylov cg",
            " --smoother ilu0 --cycle FMG",
            " --smoother alternating-zebra",
        ]
    )
    options += method if dimension > 1 else method.replace("ilu0", "gs")
    assert result(f"solve {options} --solution u.npy")["iterations"] < 70
    expected = box.solution(k, sigma, f, lambda p: 1 + p[0], lambda p: 2 - p[0])
    np.testing.assert_allclose(np.load("u.npy"), expected, atol=1e-7 * np.abs(expected).max())


@pytest.mark.parametrize(
    ("options", "error"),
    [
        (f"--operator laplace2d --grid cell --n 101 {WALLS}", 8.965474081e-05),
        (f"--operator laplace2d --n 101 {WALLS}", 3.528457648e-06),
        (
            f"--operator laplace2d --n 128 --bc dirichlet,neumann,dirichlet,neumann"
            f" --flux 'exp(x+y)' {WALLS}",
            6.767721474e-05,
        ),
        (f"{BALL} --n 150 --exact 0 --smoother optimal:pattern=9", 0.05673911066),
        (
            "--operator laplace2d --grid cell --n 128 --bc periodic,dirichlet --size 16,1 --rhs 1 --exact 0",
            0.125,
        ),
    ],
)
def test_errors_are_those_of_scipys_direct_solve(options, error):
    solved = result(f"solve {options}")
    assert solved["max_error"] == pytest.approx(error, abs=2e-8) and solved["iterations"] <= 18


@pytest.mark.parametrize("grid", ["cell", "vertex"])
@pytest.mark.parametrize(
    "options",
    [
        f"--operator laplace2d --bc neumann --flux '(nx+ny)*exp(x+y)' --remove-mean --krylov cg {WALLS}",
        f"--operator mehrstellen2d --bc robin:alpha=2,dirichlet --flux '(2+nx)*exp(x+y)' {WALLS}",
        "--operator diffusion2d --coefficient 'exp(x)' --coefficient 2 --bc dirichlet,robin:alpha=1"
        " --flux '(1+2*ny)*exp(x+y)' --rhs '-2*exp(2*x+y)-2*exp(x+y)' --exact 'exp(x+y)'",
        "--operator '[1 -16 30 -16 1]/12' --bc neumann,dirichlet --rhs 'cos(pi*x/2)*pi^2/4'"
        " --exact 'cos(pi*x/2)' --smoother gs",
    ],
)
def test_solutions_are_at_least_of_second_order(options, grid):
    coarse, fine = (result(f"solve {options} --grid {grid} --n {n}")["max_error"] for n in (27, 54))
    assert coarse / fine > 3.6


@pytest.mark.parametrize(("dimension", "pattern"), [(2, 5), (2, 9), (3, 7), (3, 19), (3, 27)])
def test_designed_smoothers_keep_their_rate_across_a_jump(dimension, pattern):
    options = f"--operator diffusion{dimension}d --grid cell --n 33 --rhs 1 --bc dirichlet --krylov cg"
    iterations = [
        result(f"solve {options} --smoother optimal:pattern={pattern} --coefficient {k} --tol 1e-8")[
            "iterations"
        ]
        for k in ("1", "'1+9999*((x-0.45)^2+(y-0.55)^2<0.06)'")
    ]
    assert iterations[1] <= iterations[0] + 4 <= 14


def test_a_designed_smoother_converges_where_the_anisotropy_varies():
    options = "--operator diffusion2d --coefficient 1 --coefficient 1+9*x --n 32"
    for smoother in ("m9", "optimal:pattern=9"):
        assert result(f"solve {options} --smoother {smoother}")["iterations"] < 50


def test_a_singular_problem_gets_mean_zero_or_is_refused_with_the_amount():
    options = "solve --operator laplace2d --bc neumann --n 20x30 --rhs '3+cos(pi*y)'"
    assert "needs mean zero, not 3;" in run(options, 2).stderr
    assert "mean of 3 is removed" in run(f"{options} --remove-mean --solution u.npy").stderr
    assert abs(np.load("u.npy").mean()) < 1e-15 and np.load("u.npy").max() == pytest.approx(
        np.pi**-2, rel=1e-2
    )


def test_the_size_comes_from_an_array():
    np.save("f.npy", np.ones((21, 34)))
    assert result("solve --operator laplace2d --rhs f.npy")["method"]["n"] == [33, 20]
    assert result("solve --operator laplace2d --rhs f.npy --bc periodic,dirichlet")["method"]["n"] == [34, 20]
    assert result("solve --operator diffusion2d --coefficient f.npy --rhs 1")["method"]["n"] == [34, 21]


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ("--coefficient x-0.5 --n 8", "is negative in cell (0, 0), at x = 0.0625, y = 0.0625"),
        ("--coefficient 1/0 --n 8", "is infinite at grid point (0, 0)"),
        ("--coefficient 1 --coefficient 1 --coefficient 1", "is given 3 times"),
        ("--coefficient 1 --smoother m13", "radius 1"),
        ("--bc periodic,dirichlet,neumann,neumann", "only one is periodic"),
        ("--bc neumann,neumann,neumann", "has 3 conditions"),
        ("--bc robin", "robin:alpha=2"),
        ("--flux 1", "there are none"),
        ("--rhs '1;2'", "has 2 formulas"),
        ("--size 0", "--size must be"),
    ],
)
def test_bad_boxes_are_refused(options, part):
    assert part in run(f"solve --operator diffusion2d {options}", 2).stderr


def test_the_automatic_choice_can_be_repeated():
    for problem in [
        "--operator laplace3d --n 20 --size 1,30,900 --bc dirichlet,neumann,periodic --krylov cg",
        "--operator diffusion2d --n 50 --coefficient 'exp(9*x)' --coefficient 'exp(9*y)'",
        "--operator upwind2d:eps=0.001,bx=-1 --n 63",
        "--operator rotated2d --n 64",
        "--operator stokes2d --n 16",
        "--operator curlcurl2d --n 16",
        "--operator laplace3d --n 44",
    ]:
        chosen = result(f"solve {problem} --smoother auto")
        assert chosen["iterations"] <= 25
        assert result(f"solve {problem} {chosen['choice']}")["residuals"] == chosen["residuals"]


def test_gmres_converges_where_the_cycle_diverges():
    options = "solve --operator shifted2d:sigma=-150 --n 32 --rhs 1 --smoother gs --levels 3"
    assert not result(options, 1)["converged"]
    assert result(f"{options} --krylov gmres")["iterations"] < 30


def test_an_analysis_freezes_the_coefficient_at_its_worst_place():
    frozen = result(
        "analyze --operator diffusion2d --coefficient 1 --coefficient 1+9*x --n 10 --smoother red-black"
    )
    constant = result("analyze --operator anisotropic2d:eps=1/9.55 --smoother red-black")
    assert frozen["factors"] == "estimate" and frozen["worst_place"][0] == 0.95
    assert frozen["convergence_factor"] == pytest.approx(constant["convergence_factor"])
    assert "cannot see" in run(f"analyze {BALL.replace('--grid cell --rhs 1', '')}").stderr


@pytest.mark.parametrize("file", sorted((ROOT / "examples").glob("*.toml")), ids=lambda file: file.stem)
@pytest.mark.parametrize("more", ["", "--levels 3 --coarse-operator galerkin --cycle W"])
def test_every_example_converges_as_predicted(file, more):
    method = tomllib.loads(file.read_text())
    for name, value in method.get("parameters", {}).items():
        if more and isinstance(value, dict):  # tuning on three grids takes long
            more += f" --set {name}={value['start']}"
    n = 27 if method.get("coarsening") == 3 else 16
    assert result(f"verify --method {file} --bc periodic --n {n} {more}")["tolerance"] == 0.002


def test_cell_centred_transfers_converge_as_predicted_with_walls():
    for bc in ("dirichlet", "neumann"):
        verified = result(f"verify --operator laplace2d --grid cell --bc {bc} --smoother m9 --n 64")
        assert verified["method"]["interpolation"] == "linear"


def test_verify_blames_the_walls_with_evidence():
    verified = result(f"verify --method {ROOT}/examples/stokes-distributive.toml --n 32 --post 0", 1)
    assert verified["periodic_rate"] < verified["predicted"] + 0.002 < verified["measured"]
    assert "the walls spoil" in verified["reason"] and verified["slowest_error"]["cells_from_face"] < 2


@pytest.mark.parametrize(
    ("file", "data"),
    [
        ("elasticity", "--exact 'exp(x+y); 0' --rhs '-4*exp(x+y); -2*exp(x+y)'"),
        ("biharmonic", "--exact 'exp(x+y); 2*exp(x+y)' --rhs '0; -4*exp(x+y)'"),
        *[
            (
                f"stokes-{smoother}",
                "--exact 'sin(pi*x)^2*sin(2*pi*y); -sin(2*pi*x)*sin(pi*y)^2; x*y' --rhs"
                " '2*pi^2*sin(2*pi*y)*(1-2*cos(2*pi*x))+y; -2*pi^2*sin(2*pi*x)*(1-2*cos(2*pi*y))+x; 0'"
                " --cycle W",
            )
            for smoother in ("distributive", "braess-sarazin")
        ],
    ],
)
def test_systems_with_walls_are_of_second_order(file, data):
    errors = [
        result(f"solve --method {ROOT}/examples/{file}.toml {data} --n {n}")["max_error"] for n in (21, 42)
    ]
    assert errors[0] / errors[1] > 3.5
