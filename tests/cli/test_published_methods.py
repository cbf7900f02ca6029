"""The examples give the values of their sources, and the solver confirms them."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
import skfem
from program import ROOT, result, run
from skfem.models.poisson import laplace


def example(name):
    return f"--method {ROOT}/examples/{name}.toml"


@pytest.mark.parametrize(
    ("name", "more", "least"),
    [
        ("stokes-braess-sarazin", "", 3 / 5),
        ("stokes-uzawa", "", (3 / 5) ** 0.5),
        ("stokes-mass-braess-sarazin", "", 1 / 3),
        ("stokes-mass-braess-sarazin", "--coarsening 3", 17 / 47),
        ("stokes-distributive", "--omega opt --smoother 'I - C * inverse(diag(A * C)) * A'", 3 / 5),
    ],
)
def test_least_smoothing_factors_for_stokes(name, more, least):
    found = result(f"analyze {example(name)} {more} --objective smoothing")
    assert found["smoothing_factor"] == pytest.approx(least, abs=2e-6)


@pytest.mark.parametrize(
    ("smoother", "power", "worst", "bound"), [("F", 2, 1, 1 / 8), ("FCF", 4, 1 / 3, 27 / 512)]
)
def test_mgrit(smoother, power, worst, bound):
    steps = [0.01, worst, 2, 50]
    rows = result(f"analyze {example('mgrit')} --smoother {smoother} --sweep z={','.join(map(str, steps))}")[
        "rows"
    ]
    factors = [row["convergence_factor"] for row in rows]
    assert factors == pytest.approx([z / (2 * (1 + z) ** power) for z in steps], abs=1e-6)
    assert max(factors) == pytest.approx(bound, abs=1e-6)
    assert result(f"verify {example('mgrit')} --smoother {smoother} --bc periodic --n 64")["agrees"]


@pytest.mark.parametrize("alpha", [1e-2, 1e-6, 1e-11])
def test_optimal_control(alpha):
    words = f"{example('optimal-control')} --set alpha={alpha} --h 1/256"
    g = 1 / (4 * 256**2 * alpha**0.5)
    assert result(f"analyze {words}")["smoothing_factor"] == pytest.approx(
        ((9 + g * g) / (1 + g * g)) ** 0.5 / 5, abs=1e-6
    )
    run(f"design {words} --pattern 9 --output spai.json")
    assert result("analyze --method spai.json")["smoothing_factor"] < (9 + 8 * 10**0.5) / 215 + 1e-6
    two, three = (result(f"analyze --method spai.json --cycle W --levels {grids}") for grids in (2, 3))
    assert (
        three["convergence_factor"] < two["convergence_factor"] + 0.02
    )  # the second grid has its own design
    assert result("solve --method spai.json --n 256 --cycle W")["iterations"] <= 11


def test_smoothed_aggregation():
    words = example("smoothed-aggregation")
    assert result(f"analyze {words}")["convergence_factor"] == pytest.approx(0.3372774963, abs=1e-6)
    assert result(f"verify {words} --bc periodic --n 27")["agrees"]


def test_vanka_patches_on_taylor_hood_triangles():
    """The references are those of two-grid matrices on a periodic mesh of 8 x 8 squares."""
    meshes = [skfem.MeshTri.init_tensor(*[np.linspace(0, 1, n + 1)] * 2) for n in (16, 8)]
    fine, coarse = (
        [
            skfem.Basis(mesh, element, intorder=4)
            for element in (skfem.ElementTriP2(), skfem.ElementTriP2(), skfem.ElementTriP1())
        ]
        for mesh in meshes
    )
    k = laplace.assemble(fine[0])
    b = [
        skfem.BilinearForm(lambda u, q, _, axis=axis: -u.grad[axis] * q).assemble(fine[0], fine[2])
        for axis in (0, 1)
    ]
    scipy.io.mmwrite("a.mtx", sp.bmat([[k, None, b[0].T], [None, k, b[1].T], [*b, None]]))
    scipy.io.mmwrite("p.mtx", sp.block_diag([c.probes(f.doflocs) for f, c in zip(fine, coarse, strict=True)]))
    for name, bases in (("fine.txt", fine), ("coarse.txt", coarse)):
        np.savetxt(name, np.hstack([basis.doflocs for basis in bases]).T)
    words = "--operator a.mtx --points fine.txt --interpolation p.mtx --coarse-points coarse.txt"
    for patch, size, factor in (("coupled", 39, 1.099710), ("vanka", 51, 0.781882)):
        found = result(f"analyze {words} --smoother schwarz:patch={patch} --omega 0.8 --samples 8")
        assert (found["patch_size"], found["convergence_factor"]) == pytest.approx((size, factor), abs=1e-6)
