"""The solver on matrices as users assemble them, against SciPy's direct solve."""

import re
import struct
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from direct import Box
from program import result, run
from scipy.ndimage import gaussian_filter
from scipy.sparse.linalg import spsolve


def graph_laplacian(wet, weights):
    """Couples the wet cells that share a face. The others get identity rows."""
    index = np.arange(wet.size).reshape(wet.shape)
    a = sp.csr_matrix((wet.size, wet.size))
    for axis, weight in enumerate(weights):
        i, j = (np.moveaxis(index, axis, 0)[part].ravel() for part in (np.s_[:-1], np.s_[1:]))
        a += sp.csr_matrix((-weight * (wet.flat[i] & wet.flat[j]), (i, j)), a.shape)
    a += a.T
    a -= sp.diags(np.ravel(a.sum(axis=1)) - ~wet.ravel())
    a.eliminate_zeros()
    return a.tocsr()


def solved(a, f, options="", status=0):
    sp.save_npz("a.npz", sp.csr_matrix(a))
    np.save("f.npy", f)
    found = result(f"solve --operator a.npz --rhs f.npy --solution u.npy {options}", status)
    return found, np.load("u.npy").ravel()


def disc(n, centre, radius):
    y, x = (np.indices((n, n)) + 0.5) / n
    return (x - centre[0]) ** 2 + (y - centre[1]) ** 2 < radius**2


@pytest.mark.parametrize("penalty", [1e5, 1e8, 1e20])
@pytest.mark.parametrize("options", ["", "--smoother auto --krylov cg", "--tol 1e-7 --krylov gmres"])
def test_penalty_rows_do_not_hide_the_error_of_the_others(penalty, options):
    n = 65
    held = (disc(n, (0.4, 0.5), 0.1) | ~disc(n, (0.5, 0.5), 0.49)).ravel()
    a = graph_laplacian(np.ones((n, n), bool), (1.0, 1.0)) + sp.diags(penalty * held)
    f = penalty * held * np.linspace(0, 1, n * n) + 1 / n**2
    found, u = solved(a, f, options)
    assert found["iterations"] <= 25
    np.testing.assert_allclose(u, spsolve(a.tocsc(), f), atol=1e-5 if "tol" in options else 1e-8)


def conductor(k):
    """Harmonic means of k between the cells of a square, whose last row is tied to zero."""
    n = len(k)
    steps = sp.diags([-1.0, 1.0], [0, 1], (n - 1, n))
    a = sp.diags(np.where(np.arange(n * n) >= n * n - n, 2 * k.ravel(), 0))
    for gradient in (sp.kron(steps, sp.identity(n)), sp.kron(sp.identity(n), steps)):
        a += gradient.T @ sp.diags(2 / (abs(gradient) @ (1 / k.ravel()))) @ gradient
    return a


@pytest.mark.parametrize("decades", [7, 9])
def test_a_random_field_over_many_decades_keeps_the_cheap_grids(decades):
    noise = gaussian_filter(np.random.default_rng(2).normal(size=(288, 288)), 5)
    a = conductor(10 ** (decades * noise / np.ptp(noise)))
    f = np.ones(a.shape[0])
    found, u = solved(a, f, "--smoother auto --tol 1e-8")
    assert (found["plan"]["coarse_grids"], found["plan"]["precision"]) == ("aggregated", "single")
    assert found["iterations"] <= 12
    np.testing.assert_allclose(u, spsolve(a.tocsc(), f), atol=1e-8 * u.max())


def test_a_few_weak_cells_need_no_double_precision():
    a = conductor(np.where(disc(288, (0.45, 0.55), 0.006), 3e-8, 1.0))
    f = np.ones(a.shape[0])
    found, u = solved(a, f, "--smoother auto --tol 1e-8")
    assert found["plan"]["precision"] == "single" and found["iterations"] <= 15
    np.testing.assert_allclose(u, spsolve(a.tocsc(), f), rtol=1e-6)


@pytest.mark.parametrize("krylov", ["none", "cg", "gmres"])
def test_rounding_in_a_good_conductor_stalls_no_method(krylov):
    a = conductor(np.where(disc(288, (0.45, 0.55), 0.25), 1e5, 1.0))
    f = np.ones(a.shape[0])
    found, u = solved(a, f, f"--smoother auto --krylov {krylov} --tol 1e-5")
    assert found["iterations"] <= 20
    np.testing.assert_allclose(u, spsolve(a.tocsc(), f), atol=1e-5 * u.max())


@pytest.mark.parametrize("n", [48, 300])
@pytest.mark.parametrize("krylov", ["none", "cg"])
def test_each_sealed_part_of_a_matrix_is_singular_by_itself(n, krylov):
    pocket = disc(n, (0.3, 0.3), 0.1)
    wet = pocket | ~disc(n, (0.3, 0.3), 0.2)
    a = graph_laplacian(wet, (1.0, 1.0))
    exact = np.random.default_rng(n).normal(size=(n, n))
    for part in (pocket, wet & ~pocket):
        exact[part] -= exact[part].mean()
    f = a @ exact.ravel()
    found, u = solved(a, f, f"--smoother auto --krylov {krylov} --tol 1e-12")
    assert found["iterations"] <= 30
    np.testing.assert_allclose(u, exact.ravel(), atol=1e-6)
    np.save("f.npy", f + pocket.ravel())
    message = run("solve --operator a.npz --rhs f.npy", 2).stderr
    assert f"sealed part of {pocket.sum()} unknowns that holds row {np.argmax(pocket) + 1} " in message


@pytest.mark.parametrize("seed", range(16))
def test_the_matrix_of_a_random_box_has_the_direct_solution(seed):
    random = np.random.default_rng(seed)
    dimension = 2 + seed % 2
    n = random.integers(7, [0, 0, 40, 14][dimension], size=dimension)
    faces = [
        face for _ in n for face in [random.choice(["periodic", "periodic", "neumann", "dirichlet"])] * 2
    ]
    box = Box(n, n / 40, seed % 4 < 3, faces)
    k = np.exp(random.normal(0, 0.3, n[::-1]))
    a, f = box.system([k] * dimension, 5, random.normal(size=box.shape[::-1]), lambda _: 1, lambda _: 0)
    _, u = solved(a, f, f"--shape {'x'.join(map(str, box.shape))} --tol 1e-12")
    np.testing.assert_allclose(u, spsolve(a.tocsc(), f), atol=1e-8)


@pytest.mark.parametrize("length", [258, 259, 700])
def test_long_rows_of_a_matrix_are_read_in_pieces_without_a_seam(length):
    random = np.random.default_rng(length)
    scales = sp.diags(random.uniform(1, 1.2, 12 * length))
    a = scales @ (graph_laplacian(np.ones((12, length), bool), (1.0, 1.0)) + sp.eye(12 * length)) @ scales
    f = random.normal(size=12 * length)
    options = f"--shape {length}x12 --smoother auto --krylov cg"
    found, u = solved(a, f, options)
    assert found["plan"]["level"] == "streamed"
    np.testing.assert_allclose(u, spsolve(a.tocsc(), f), atol=1e-8)
    a = a.tolil()
    a[5 * length + 256, 5 * length + 257] *= 0.9
    sp.save_npz("a.npz", a.tocsr())
    assert "symmetric" in run(f"solve --operator a.npz --rhs f.npy {options}", 2).stderr


def test_flows_that_mirror_each_other_do_not_pass_for_a_symmetric_matrix():
    n = 32
    sides = np.sign(np.arange(n) - (n - 1) / 2)
    flow = np.outer(sides, np.append(np.sign(np.arange(n - 1) - (n - 2) / 2), 0)).ravel()[:-1] / 4
    a = graph_laplacian(np.ones((n, n), bool), (1.0, 1.0))
    a += sp.diags([-flow, 1, flow], [-1, 0, 1], a.shape)
    _, u = solved(a, np.ones(n * n), f"--shape {n}x{n} --smoother auto")
    np.testing.assert_allclose(u, spsolve(a.tocsc(), np.ones(n * n)), atol=1e-8)
    refused = run(f"solve --operator a.npz --shape {n}x{n} --smoother auto --krylov cg", 2)
    assert "needs a symmetric matrix" in refused.stderr


@pytest.mark.parametrize("seed", [3, 5])
@pytest.mark.parametrize("smoother", ["auto", "red-black --post-smoother black-red --pre 2 --post 2"])
def test_many_sealed_pockets_leave_no_noise_on_the_coarse_grids(seed, smoother):
    random = np.random.default_rng(seed)
    noise = gaussian_filter(random.normal(size=(340, 320)), 3 + seed % 7)
    a = graph_laplacian(noise < 0, (1.0, 1.0))
    f = a @ gaussian_filter(random.normal(size=noise.shape), 20).ravel()
    found, u = solved(a, f, f"--shape 320x340 --smoother {smoother} --krylov cg --tol 1e-9")
    assert found["iterations"] <= 30 and np.linalg.norm(f - a @ u) <= 1e-9 * np.linalg.norm(f)


def test_lines_and_semi_coarsening_converge_over_a_sea_floor():
    z, y, x = np.indices((12, 33, 31))
    wet = z >= 9 * np.exp(-((x - 14) ** 2 + (y - 17) ** 2) / 50)
    a = graph_laplacian(wet, (1e3, 1.0, 1.0))
    exact = np.random.default_rng(2).normal(size=wet.size)
    exact[wet.ravel()] -= exact[wet.ravel()].mean()
    found, u = solved(a, a @ exact, "--smoother zebra:axis=z --coarsening 2x2x1 --tol 1e-12")
    assert found["iterations"] <= 20
    np.testing.assert_allclose(u, exact, atol=1e-6)


def test_a_nearly_singular_problem_converges_or_says_that_it_does_not():
    box = "--bc neumann --n 64 --rhs 1+x"
    assert not result(f"solve --operator shifted2d:sigma=1e-12 {box}", 1)["converged"]
    found = result(f"solve --operator shifted2d:sigma=1e-3 {box} --smoother auto --krylov cg --exact 1500")
    assert found["iterations"] <= 10 and found["max_error"] == pytest.approx(1 / 24, rel=1e-3)
    weak = "--coefficient '1e-8+((x-.4)^2+(y-.5)^2>0.03)' --rhs 'cos(pi*x)' --remove-mean"
    assert result(f"solve --operator diffusion2d --grid cell --n 64 --bc neumann {weak}")["iterations"] <= 15


@pytest.mark.parametrize("smoother", ["ilu0", "zebra --post-smoother zebra:reverse=true"])
def test_cg_takes_ilu_and_reversed_lines(smoother):
    method = f"--operator rotated2d:eps=0.01,angle=30 --coarse-operator galerkin --smoother {smoother}"
    assert result(f"solve {method} --n 64 --krylov cg")["max_error"] < 1e-7


@pytest.mark.parametrize("grid", ["2d --n 128", "2d --n 101", "3d --n 48"])
def test_full_multigrid_reaches_the_discretisation_error_on_cells(grid):
    problem = f"solve --operator laplace{grid} --grid cell --rhs 0 --exact 'exp(x)*sin(y)'"
    one_pass = result(f"{problem} --cycle FMG --max-iterations 1", 1)
    assert one_pass["max_error"] <= 2 * result(problem)["max_error"]


def image_in(path):
    head, data = Path(path).read_bytes().split(b'<AppendedData encoding="raw">\n_')
    numbers = {
        key: [float(word) for word in re.search(key + '="([^"]*)"', head.decode())[1].split()]
        for key in ("WholeExtent", "Origin", "Spacing")
    }
    arrays = {}
    for name, offset in re.findall(r'Name="(\w+)" format="appended" offset="(\d+)"', head.decode()):
        (length,) = struct.unpack_from("Q", data, int(offset))
        arrays[name] = np.frombuffer(data, float, length // 8, int(offset) + 8)
    return numbers, list(arrays.values())


def test_an_image_of_a_matrix_solution_has_its_grid_and_its_fields():
    a = graph_laplacian(np.ones((10, 16), bool), (1.0, 1.0)) + sp.eye(160)
    system = sp.kron(a, [[3, 1, 0], [1, 3, 1], [0, 1, 3]])
    _, u = solved(system, np.arange(480.0), "--shape 16x10")
    run("solve --operator a.npz --rhs f.npy --shape 16x10 --solution u.vti")
    numbers, fields = image_in("u.vti")
    assert numbers["WholeExtent"] == [0, 15, 0, 9, 0, 0] and numbers["Spacing"][:2] == [1 / 16] * 2
    np.testing.assert_allclose(np.transpose(fields).ravel(), u)

    kept = np.arange(160) >= 3
    places = 0.5 * np.indices((10, 16))[::-1].reshape(2, -1).T + [2, 7]
    np.savetxt("points.txt", places[kept])
    _, u = solved(a[kept][:, kept], np.ones(157), "--points points.txt")
    run("solve --operator a.npz --rhs f.npy --points points.txt --solution u.vti")
    numbers, (field, present) = image_in("u.vti")
    assert numbers["Origin"][:2] == [2, 7] and numbers["Spacing"][:2] == [0.5, 0.5]
    np.testing.assert_allclose(field[present == 1], u)


def test_verify_refuses_a_periodic_grid_that_cuts_the_colours_and_picks_one_that_does_not():
    method = "verify --operator laplace2d --smoother schwarz:order=colored --bc periodic"
    assert "use --n 18x18" in run(f"{method} --n 16", 2).stderr
    assert result(method)["agrees"]
