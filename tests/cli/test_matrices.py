"""Assembled matrices on grids, in each file format, and equations."""

import gzip
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from meshes import diffusion, poisson, second
from program import result, run

JACOBI = "--smoother jacobi --omega 0.8"


def petsc_bytes(a, index=">i4", scalar=">f8"):
    numbers = [[1211216, *a.shape, a.nnz], np.diff(a.indptr), a.indices]
    return np.concatenate(numbers).astype(index).tobytes() + a.data.astype(scalar).tobytes()


def saved(a, name="a.npz"):
    sp.save_npz(name, sp.csr_matrix(a))
    return name


def test_every_format_gives_the_same_operator():
    a = poisson(9, 7, weights=(1, 3))
    for name, matrix, how in [
        ("general", a, {"symmetry": "general"}),
        ("symmetric", a, {}),
        ("integer", a.astype(int), {}),
        ("array", a.toarray(), {}),
        ("hermitian", a.astype(complex), {"symmetry": "hermitian"}),
    ]:
        scipy.io.mmwrite(f"{name}.mtx", matrix, **how)
    text = Path("general.mtx").read_text()
    Path("zipped.mtx").write_bytes(gzip.compress(text.encode()))
    Path("windows.mtx").write_bytes(text.replace("\n", "\r\n").encode("utf-16"))
    for kind in ("csr", "csc", "coo", "dia", "bsr"):
        sp.save_npz(
            f"{kind}.npz", a.tobsr((3, 3)) if kind == "bsr" else a.asformat(kind), compressed=kind != "coo"
        )
    Path("petsc.bin").write_bytes(petsc_bytes(a) + np.array([1211214, 1, 0, 0], ">i4").tobytes())
    Path("wide.bin").write_bytes(petsc_bytes(a, ">i8", ">c16"))
    files = [*map(str, Path().iterdir()), "dense.csv --shape 9x7", "dense.npy --shape 9x7"]
    np.savetxt("dense.csv", a.toarray(), delimiter=",")
    np.save("dense.npy", a.toarray())
    expected = result(f"analyze --operator '[0 -3 0; -1 8 -1; 0 -3 0]' {JACOBI}")
    for file in files:
        found = result(f"analyze --operator {file} {JACOBI}")
        assert (found["operator"], found["convergence_factor"]) == (
            expected["operator"],
            expected["convergence_factor"],
        ), file
        assert [found["structure"][key] for key in ("shape", "rows_used", "rows_set_aside")] == [
            [9, 7],
            35,
            28,
        ]


def test_bad_files_name_their_cause():
    head = "%%MatrixMarket matrix coordinate real general\n"
    whole = petsc_bytes(poisson(5, 5))
    for content, cause in [
        (head + "90000000 90000000 400000000\n1 1 1\n", "a.mtx:2: the header promises"),
        (head + "3 3 2\n1 1 1.0000\n% comment\n", "the file holds 1"),
        (head + "3 3 2\n1 1 1.0\n0 2 1.0\n", "a.mtx:4: the row must be"),
        (head + "3 3 2\n1 1 1.0\n2 2 nan\n", "a.mtx:4: 'nan' is not a finite"),
        (head + "3 4 2\n1 1 1.0\n2 2 1.0\n", "square"),
        (head + "2 2 2\n1 1 1.0\n2 2 1.0\n", "diagonal"),
        (head.replace("real", "pattern") + "2 2 1\n1 1\n", "not their values"),
        (head.replace("general", "symmetric") + "2 2 2\n1 2 1.0\n2 1 1.0\n", "one triangle"),
        (gzip.compress(whole)[:-20], "cut short"),
        (whole[:-3], "fit neither"),
        (Path(saved(poisson(5, 5))).read_bytes()[:-30], "cut short"),
    ]:
        Path("a.mtx").write_bytes(content if isinstance(content, bytes) else content.encode())
        assert cause in run("analyze --operator a.mtx", 2).stderr
    saved(poisson(11, 7))
    for options, cause in [
        ("--operator a.npz --shape 7x11", "but 11x7 does"),
        ("--operator a.npz --shape 8x8", "77 rows"),
        ("--operator laplace2d --shape 8x8", "assembled matrix"),
        ("--operator laplace2d --smoother a.npz", "assembled matrix"),
    ]:
        assert cause in run(f"analyze {options}", 2).stderr
    order = np.random.default_rng(1).permutation(77)
    assert "--points" in run(f"analyze --operator {saved(poisson(11, 7)[order][:, order])}", 2).stderr
    for n, status in ((3, 0), (4, 2)):
        np.savetxt("dense.txt", poisson(n, n).toarray(), "%g")
        assert "--shape" in run("analyze --operator dense.txt", status).stderr


def test_shapes_fields_and_periods_are_found():
    coupling = np.array([[2.0, 1], [1, 2]])
    ring = sp.lil_matrix(second(10))
    ring[0, -1] = ring[-1, 0] = -1
    layers = np.tile([1.0, 1, 1, 100], (20, 6))[:, :-3]
    for a, shape, fields, period in [
        (poisson(40), [40], 1, None),
        (poisson(6, 5, 7), [6, 5, 7], 1, None),
        (poisson(12, 9) @ poisson(12, 9), [12, 9], 1, None),
        (sp.kronsum(ring, second(8)), [10, 8], 1, None),
        (sp.kron(poisson(8, 6), coupling), [8, 6], 2, None),
        (sp.kron(coupling, poisson(8, 6)), [8, 6], 2, None),
        (diffusion(layers, np.ones((21, 20))), [20, 20], 1, [4, 1]),
    ]:
        found = result(f"analyze --operator {saved(a)} {JACOBI}")
        assert (found["structure"]["shape"], found["structure"]["unknowns_in_cell"]) == (shape, fields)
        assert found["method"].get("period") == period
        run("import --operator a.npz --output a.toml")
        again = result(f"analyze --method a.toml {JACOBI}")
        assert (again["operator"], again["convergence_factor"]) == (
            found["operator"],
            found["convergence_factor"],
        )


def test_a_complex_matrix_is_its_stencil():
    saved(poisson(10, 10) - (0.25 + 0.125j) * sp.eye(100))
    expected = result(f"analyze --operator helmholtz2d:k=0.5,beta=0.5 --coarse-operator galerkin {JACOBI}")
    run("import --operator a.npz --output a.toml")
    for source in ("--operator a.npz", "--method a.toml"):
        assert result(f"analyze {source} {JACOBI}")["convergence_factor"] == pytest.approx(
            expected["convergence_factor"]
        )
    run(f"export --operator a.npz {JACOBI} --to mtx --output m.mtx")
    assert np.allclose(scipy.io.mmread("m.mtx").toarray(), np.eye(100) * 0.8 / (3.75 - 0.125j))


def test_an_interpolation_on_a_grid_needs_no_points():
    line = sp.diags([0.5, 1, 0.5], [-1, 0, 1], (15, 15)).tocsc()[:, 1::2]
    saved(poisson(15, 15))
    for p, coarsening in ((sp.kron(line, line), "2"), (sp.kron(line, sp.eye(15)), "1x2")):
        found = result(f"analyze --operator a.npz --interpolation {saved(p, 'p.npz')} --smoother red-black")
        galerkin = "--smoother red-black --coarse-operator galerkin"
        named = result(f"analyze --operator laplace2d {galerkin} --coarsening {coarsening}")
        assert found["convergence_factor"] == pytest.approx(named["convergence_factor"], abs=1e-6)


@pytest.mark.parametrize("place", [20, 150, 280])
def test_the_worst_place_is_found_in_any_part_of_a_large_matrix(place):
    weak = 1 - 0.9 * np.exp(-(((np.arange(300) - place) / 8) ** 2))
    saved(diffusion(np.ones((300, 201)) * weak[:, None], np.ones((301, 200))))
    found = [result(f"analyze --operator a.npz {JACOBI} --threads {threads}") for threads in (1, 2)]
    assert found[0]["worst_place"] == [1, place] and found[0] == found[1]


def test_rows_that_vary_get_an_estimate_at_the_worst_place():
    saved(diffusion(np.ones((30, 41)) * np.linspace(1, 0.1, 30)[:, None], np.ones((31, 40))))
    found = result(f"analyze --operator a.npz {JACOBI}")
    assert (found["factors"], found["structure"]["repeats"], found["worst_place"][1]) == (
        "estimate",
        False,
        28,
    )
    local = result(f"analyze --operator anisotropic2d:eps=0.131 --coarse-operator galerkin {JACOBI}")
    assert found["convergence_factor"] == pytest.approx(local["convergence_factor"], abs=1e-4)
    measured = result(f"verify --operator a.npz {JACOBI}")["measured"]
    assert 0.36 < measured < found["convergence_factor"]
    assert "do not repeat" in run("import --operator a.npz", 2).stderr


@pytest.mark.parametrize(
    "how", ["", "--krylov cg", "--smoother m9 --krylov cg", "--smoother m13 --krylov gmres"]
)
def test_solve_runs_on_the_matrix_itself(how):
    random = np.random.default_rng(4)
    a = sp.lil_matrix(
        diffusion(np.exp(random.normal(0, 0.5, (33, 51))), np.exp(random.normal(0, 0.5, (34, 50))))
    )
    for row in (0, 7, 830):
        a[row] = 0
        a[row, row] = 1
    f = random.standard_normal((33, 50))
    np.save("f.npy", f)
    found = result(f"solve --operator {saved(a)} --rhs f.npy --solution u.npy {how}")
    assert found["iterations"] < 25
    assert np.allclose(np.load("u.npy").ravel(), sla.spsolve(a.tocsc(), f.ravel()), atol=1e-7)


def test_a_singular_matrix_needs_data_of_mean_zero():
    a = poisson(20, 17)
    saved(a - sp.diags(np.ravel(a.sum(axis=1))))
    assert "--remove-mean" in run("solve --operator a.npz --rhs x", 2).stderr
    assert result("solve --operator a.npz --rhs x --remove-mean")["iterations"] < 15
    assert result("solve --operator a.npz --exact x*y --smoother m13")["max_error"] < 1e-8


def test_all_commands_take_a_matrix():
    saved(1024 * poisson(31, 31))
    design = result("design --operator a.npz --pattern 9 --prove")
    assert design["smoothing_factor"] == pytest.approx(0.1595266106, abs=1e-9)
    assert result("verify --operator a.npz --smoother m9")["agrees"]
    run(result("explore --operator a.npz")["recommendation"]["run"].removeprefix("lfa-design "))
    run("report --operator a.npz --output report")
    assert "a grid of 31x31 points" in Path("report/index.html").read_text()


@pytest.mark.parametrize(
    ("equation", "same"),
    [
        ("'-eps*u_xx - u_yy' --set eps=0.3", "anisotropic2d:eps=0.3"),
        ("'-(u_xx + u_yy + u_zz) = f'", "laplace3d"),
        ("'u_xxxx + 2 u_xxyy + u_yyyy'", "biharmonic2d"),
        ("'-u_xx - u_yy + 2*u_x - 3*u_y' --upwind", "upwind2d:bx=2,by=-3"),
        ("'-u_xx - u_yy - 4*(1 + 0.5i)*u'", "helmholtz2d:k=2"),
        ("'-0.55*u_xx - 0.55*u_yy + 0.9*u_xy'", "rotated2d"),
        ("'-u_xx' --order 4", "'[1 -16 30 -16 1]/(12*h^2)'"),
        ("'u_xx - u_x' --order 2 --upwind", "'[-1/(2*h), 1/h^2+2/h, -2/h^2-3/(2*h), 1/h^2, 0]'"),
    ],
)
def test_an_equation_gives_its_stencil(equation, same):
    found, expected = (
        result(f"analyze --operator {text} --h 1/8 --samples 8 {JACOBI}") for text in (equation, same)
    )
    assert found["operator"] == expected["operator"]


def test_bad_equations_name_their_cause():
    for equation, cause in [
        ("'u*u_x - u_xx'", "not linear"),
        ("'-u_xx + 1'", "right-hand side"),
        ("'-x*u_xx'", "constant coefficients"),
        ("'u_t - u_xx'", "no derivative"),
        ("'-k*u_xx'", "--set k="),
        ("'-u_xx' --order 3", "even"),
        ("laplace2d --order 4", "equation"),
    ]:
        assert cause in run(f"analyze --operator {equation}", 2).stderr
