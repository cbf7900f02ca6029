"""Solids, fixed points, a σ that varies, fluxes, and the coarsest grid."""

import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from direct import Box
from program import result, run
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import spsolve


def random_domain(random, dimension):
    faces = []
    for _ in range(dimension):
        walls = [["dirichlet", "neumann", "neumann", 3][i] for i in random.integers(4, size=2)]
        faces += ["periodic"] * 2 if random.random() < 0.25 else walls
    n = random.integers(4, [0, 200, 40, 13][dimension], size=dimension)
    box = Box(n, n / 40, random.random() < 0.7, faces)
    # Near the threshold of percolation there are pockets, channels of one cell, and cells that are alone.
    solid = random.random(n[::-1]) < random.choice([0.1, 0.4, 0.6])
    solid.flat[0] = False
    return box, solid


@pytest.mark.parametrize("seed", range(60))
def test_random_masks_have_the_direct_solution(seed):
    random = np.random.default_rng(seed)
    dimension = [2, 3, 2, 1, 2][seed % 5]
    box, solid = random_domain(random, dimension)
    shape = box.shape[::-1]
    k = np.exp(random.normal(0, seed % 2, solid.shape))
    held = (random.random(shape) < 0.03) & (seed % 3 == 0)
    sigma = 50.0 * (random.random(shape) < 0.02) * (seed % 4 == 0)
    a, b = box.system([k * ~solid] * dimension, sigma, np.zeros(shape), lambda p: 1 + p[0], lambda _: 0, held)
    a.eliminate_zeros()
    # A solution with mean zero on each singular part gives data that can be solved.
    exact = random.normal(size=b.size)
    is_known = (a.getnnz(axis=1) == 1) & (a.diagonal() == 1)
    exact[is_known] = b[is_known]
    _, labels = connected_components(a, directed=False)
    for label in np.unique(labels):
        part = labels == label
        if np.abs(a[part] @ part).max() < 1e-8:
            exact[part] -= exact[part].mean()
    f = np.where(is_known, 7, a @ exact - b)
    for name, array in {"k": k, "solid": solid, "held": held, "sigma": sigma, "f": f.reshape(shape)}.items():
        np.save(name, array)
    options = (
        f"--operator diffusion{dimension}d {box.options()} --coefficient k.npy --solid solid.npy --rhs f.npy"
    )
    options += " --fixed held.npy" * (seed % 3 == 0) + " --sigma sigma.npy" * (seed % 4 == 0)
    options += " --boundary 1+x" * ("dirichlet" in box.faces or seed % 3 == 0)
    method = ["", "--smoother auto", "--smoother gs --krylov gmres", "--smoother optimal --krylov cg"][
        seed // 5 % 4
    ]
    result(f"solve {options} {method} --tol 1e-12 --solution u.npy")
    np.testing.assert_allclose(np.load("u.npy").ravel(), exact, atol=1e-6)


CELLS = "solve --operator diffusion2d --grid cell --n 16"
RING = "--solid 'abs(max(abs(x-0.5),abs(y-0.5))-0.16)<0.03'"


@pytest.mark.parametrize(
    ("options", "part"),
    [
        (f"{RING} --rhs 1", "sealed part of 16 unknowns that holds the point x = 0.40625, y = 0.40625"),
        ("--solid 1", "no unknown is left"),
        ("--solid 'x<0.5' --fixed 'x>0.4'", "no unknown is left: every point is solid or fixed"),
        ("--solid 'x<0.1' --coefficient x-0.5", "negative in cell (2, 0)"),
        ("--sigma 'sqrt(x-0.5)'", "--sigma 'sqrt(x-0.5)' is NaN at grid point (0, 0)"),
        ("--fixed 'sqrt(0.5-y)'", "is NaN at grid point (0, 8)"),
        ("--solid 'x<0.1' --coarsening 4", "the solver's own coarse grids"),
        ("--coarsest 4 --levels 2", "either --coarsest or --levels"),
    ],
)
def test_bad_domains_are_refused_with_the_place(options, part):
    assert part in run(f"{CELLS} {options}", 2).stderr


@pytest.mark.parametrize("grid", ["cell", "vertex"])
def test_fluxes_give_the_conductivity_of_layers_and_balance_the_sources(grid):
    box = f"solve --operator diffusion2d --grid {grid} --n 40x20 --coefficient '1+3*(x>0.5)'"
    fluxes = result(f"{box} --solid 'y<0.1' --bc dirichlet,neumann --boundary x")["fluxes"]
    assert [fluxes[face]["mean"] for face in ("x-", "x+", "y-")] == pytest.approx([-1.28, 1.28, 0], abs=1e-8)
    disc = "(x-0.3)^2+(y-0.2)^2<0.01"
    data = "--boundary y --flux 1+y --rhs '3*(x>0.51)*(x<0.76)'"
    found = result(f"{box} --fixed '{disc}' --bc robin:alpha=2,periodic {data}")
    assert sum(flux["total"] for flux in found["fluxes"].values()) == pytest.approx(-3 * 0.25 * 0.5)


def test_pictures_and_images_show_the_mask():
    run(f"{CELLS} --solid 'x<0.25' --fixed 'y>0.75' --boundary 1 --solution u.vti --plot u.svg")
    assert "solids left blank" in Path("u.svg").read_text()
    head, data = Path("u.vti").read_bytes().split(b'encoding="raw">\n_')
    assert re.findall(r'Name="(\w+)"', head.decode()) == ["u", "solid", "fixed"]
    u, solid, fixed = np.frombuffer(data, float, 3 * 257).reshape(3, 257)[:, 1:]
    assert (solid.sum(), fixed.sum()) == (64, 48) and not u[solid == 1].any() and all(u[fixed == 1] == 1)


@pytest.mark.parametrize("kind, grids", [("cracks", "black-box"), ("grains", "aggregated")])
def test_auto_converges_where_geometric_grids_do_not(kind, grids):
    random = np.random.default_rng(3)
    k = np.ones((272, 272))
    if kind == "grains":
        k = np.kron(10 ** random.uniform(0, 6, (34, 34)), np.ones((8, 8)))
    for i, j in random.integers(0, 200, (40 * (kind == "cracks"), 2)):
        k[i, j : j + 70] = k[j : j + 70, i] = 1e-3
    np.save("k.npy", k)
    found = result("solve --operator diffusion2d --grid cell --coefficient k.npy --rhs 1 --smoother auto")
    assert found["plan"]["coarse_grids"] == grids and found["iterations"] < 120
    assert any("took over" in note for note in found["notes"]) == (grids == "black-box")


def test_a_periodic_line_may_hold_several_sealed_parts():
    k = np.ones((24, 24))
    k[9:12] = 0
    k[10, 3:7] = k[10, 12:15] = 1
    np.save("k.npy", k)
    command = "solve --operator diffusion2d --grid cell --coefficient k.npy --bc periodic,dirichlet --rhs x"
    for smoother in ("zebra:axis=x", "red-black"):
        result(f"{command} --remove-mean --smoother {smoother} --solution {smoother[:3]}.npy")
    np.testing.assert_allclose(np.load("zeb.npy"), np.load("red.npy"), atol=1e-9)


@pytest.mark.parametrize(
    "options",
    [
        "2d:sigma=1e4 --n 354x253 --bc periodic --coefficient 1e-20 --solid 'sin(31*x)*sin(23*y)>0.6'",
        "2d --n 342x400 --smoother auto --coarsest 16 --coarsest-sweeps 60",
        "2d --n 301x259 --bc periodic,neumann --coefficient 1+9*x --smoother auto --fixed 'x+y<0.1'",
        "3d --n 50x43x45 --grid cell --solid 'sin(31*x)*sin(23*z)>0.6' --krylov cg",
    ],
)
def test_large_odd_boxes_are_solved(options):
    found = result(f"solve --operator diffusion{options} --exact 'sin(3*x)+cos(5*y)*x'")
    assert found["iterations"] < 40 and found["max_error"] < 1e-6


def test_verify_and_explore_take_a_domain():
    domain = (
        "--operator diffusion2d --grid cell --n 48 --bc neumann,dirichlet --solid '(x-0.5)^2+(y-0.5)^2<0.05'"
    )
    assert result(f"verify {domain} --smoother red-black --pre 2 --post 2 --cycle V", None)["measured"] < 0.3
    advice = result(f"explore {domain}")["recommendation"]
    found = result(shlex.join(shlex.split(advice["run"])[1:]) + " --rhs 1")
    assert found["method"]["solid"] and found["rate"] < 2 * advice["measured_factor"] + 0.02


def test_an_elasticity_matrix_with_a_varying_density_is_solved():
    nx, ny = 64, 32
    element = np.zeros((8, 8))
    strain = np.array([[1, 0.3, 0], [0.3, 1, 0], [0, 0, 0.35]])
    for s, t in np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 12**0.5 + 0.5:
        dx, dy = np.array([t - 1, 1 - t, -t, t]), np.array([s - 1, -s, 1 - s, s])
        b = np.array([np.kron(dx, [1, 0]), np.kron(dy, [0, 1]), np.kron(dy, [1, 0]) + np.kron(dx, [0, 1])])
        element += b.T @ strain @ b / 4
    y, x = np.indices((ny, nx)).reshape(2, -1)
    density = 1e-3 + (np.minimum((x + y) % 16, (x - y) % 16) < 4)
    nodes = (y * (nx + 1) + x)[:, None] + [0, 1, nx + 1, nx + 2]
    dofs = (2 * nodes[:, :, None] + [0, 1]).reshape(-1, 8)
    a = sp.csr_matrix((np.outer(density, element).ravel(), (np.repeat(dofs, 8), np.tile(dofs, 8).ravel())))
    free = np.arange(a.shape[0]) // 2 % (nx + 1) > 0
    a = sp.diags(1.0 * free) @ a @ sp.diags(1.0 * free) + sp.diags(1.0 * ~free)
    f = np.zeros(a.shape[0])
    f[-1] = 1
    sp.save_npz("a.npz", a.tocsr())
    np.save("f.npy", f)
    assert result("solve --operator a.npz --rhs f.npy --shape 65x33 --solution u.npy")["iterations"] < 45
    expected = spsolve(a.tocsc(), f)
    np.testing.assert_allclose(np.load("u.npy"), expected, atol=1e-7 * np.abs(expected).max())


def mapped_grid_matrix(kind, n):
    """Bilinear elements on the image of a square, with the first row of points held."""
    from skfem import Basis, BilinearForm, ElementQuad1, MeshQuad
    from skfem.helpers import dot, grad

    t, s = np.indices((n + 1, n + 1)).reshape(2, -1) / n
    places = {
        "polar": [(0.01 + t) * np.cos(5 * s), (0.01 + t) * np.sin(5 * s)],
        "rz": [s**2 + 1e-3 * s, np.expm1(5 * t) / 100],
        "terrain": [100 * s, t + (1 - t) * 0.6 * np.exp(-30 * (s - 0.5) ** 2)],
    }[kind]
    corner = np.arange((n + 1) ** 2).reshape(n + 1, n + 1)[:-1, :-1].ravel()
    mesh = MeshQuad(np.array(places), np.array([corner, corner + 1, corner + n + 2, corner + n + 1]))
    form = BilinearForm(lambda u, v, w: dot(grad(u), grad(v)) * (w.x[0] if kind == "rz" else 1))
    return form.assemble(Basis(mesh, ElementQuad1())).tocsr()[n + 1 :, n + 1 :]


@pytest.mark.parametrize("kind", ["polar", "rz", "terrain"])
def test_curvilinear_grids_are_solved_from_their_matrices(kind):
    a = mapped_grid_matrix(kind, 96)
    exact = np.random.default_rng(1).random(a.shape[0])
    sp.save_npz("a.npz", a)
    np.save("u.npy", exact)
    found = result("solve --operator a.npz --exact u.npy --tol 1e-13")
    assert found["iterations"] <= 20 and found["max_error"] < 1e-6


@pytest.mark.parametrize("cycle", ["V", "W"])
def test_sweeps_on_the_coarsest_grid_cost_what_the_analysis_says(cycle):
    method = f"--operator laplace2d --smoother red-black --cycle {cycle} --coarsest 8 --coarsest-sweeps 2"
    predicted = result(f"analyze {method} --levels 3")
    checked = result(f"verify {method} --n 32")
    assert checked["agrees"] and checked["method"]["levels"] == 3
    assert checked["measured"] == pytest.approx(predicted["convergence_factor"], abs=0.005)
    assert predicted["convergence_factor"] > 3 * predicted["exact_coarsest_factor"]


@pytest.mark.parametrize("grid", ["--n 32 --grid cell", "--n 54 --coarsening 3"])
def test_more_sweeps_on_the_coarsest_grid_save_cycles(grid):
    solve = f"solve --operator laplace2d --smoother red-black {grid} --coarsest 8"
    few, many, exact = (
        result(f"{solve} {more}") for more in ("--coarsest-sweeps 2", "--coarsest-sweeps 200", "")
    )
    assert few["iterations"] > many["iterations"] == exact["iterations"] and exact["method"]["levels"] == 3
