"""Every smoother goes through every command that takes one, on a real, a complex and a system operator.

A pair either agrees with a second route, or is refused with a reason. The manual's table says which, and
`python tests/python/test_what_works_where.py` prints its rows. `report` only gathers the other commands.
"""

from fractions import Fraction

import lfa_design as lfa
import numpy as np
import pytest
import scipy.sparse as sp
from program import ROOT, result

N = 8
FLOW = np.array([[0, -1, 0], [-2, 5.2, -1], [0, -1, 0]])
WAVES = np.array([[0, -1, 0], [-1, 4.2 + 0.5j, -1], [0, -1, 0]])
SYSTEM = """format_version = 1
dimension = 2
fields = ["u", "v"]
[operator]
u = { u = "[0 -1 0; -1 4.2 -1; 0 -1 0]", v = 0.5 }
v = { u = -0.25, v = "[0 -1 0; -1 4.2 -1; 0 -1 0]" }
"""
USUAL = {
    "R": {"operator": FLOW, "as_given": True, "coarse_operator": "galerkin"},
    "C": {"operator": "[0 -1 0; -1 4.2+0.5i -1; 0 -1 0]", "as_given": True, "coarse_operator": "galerkin"},
    "S": {"method": SYSTEM, "as_given": True},
}
# These smoothers are made for other operators.
SPECIAL = {
    **{
        name: {
            "R": {
                "operator": "[0 0 0; 0 -1 0; 0 0 0 | 0 -1 0; -1 6.2 -1; 0 -1 0 | 0 0 0; 0 -1 0; 0 0 0]",
                "as_given": True,
            }
        }
        for name in ("m7", "m19", "m27")
    },
    "bddc": {"R": {"operator": "lagrange2d:degree=1,sigma=64"}},
    "hiptmair": {"S": {"operator": "curlcurl2d:sigma=64"}},
}
FORMS = ["chebyshev:roots=complex", "hybrid-gs:l1=true", "schwarz:order=multiplicative"]
SMALLER = {
    "hybrid-gs": ":size=2x1",
    "hybrid-gs:l1=true": ",size=2x1",
    "red-black-block": ":size=1x2",
    "block-jacobi": ":size=2x1",
}
SMOOTHERS = [entry["name"] for entry in result("list")["smoothers"]] + FORMS


def periodic(stencil):
    step = sp.eye(N, k=1) + sp.eye(N, k=1 - N)
    shifts = [step.T, sp.eye(N), step]
    return sum(
        value * sp.kron(shifts[2 - row], shifts[column])
        for (row, column), value in np.ndenumerate(stencil)
        if value
    )


def halved_along_x(method):
    """Its symbols are half the size, which saves most of the time."""
    return method if method["smoother"] in SPECIAL else {**method, "coarsening": "2x1"}


def analyze(method, kind, found):
    """Samples are a lower bound, and dense ones come close."""
    sampled = lfa.analyze(**method, samples=32, shift=0.5).convergence_factor
    assert sampled - 1e-6 <= found.convergence_factor <= 1.1 * sampled + 0.01


def prove(method, kind, found):
    proof = lfa.analyze(**halved_along_x(method), prove=True)
    bounds = {key: value for key, value in (proof["proved"] or {}).items() if value}
    if not bounds:
        raise ValueError(" ".join(proof["notes"]))
    assert lfa.check(proof).valid
    for key, value in bounds.items():
        assert Fraction(value["lower"]) - 1e-6 <= proof[key] <= Fraction(value["upper"]) + 1e-6


def design(method, kind, found):
    """Its file gives its factor again, which is no worse than that of one ω."""
    is_quicker = (
        found["smoothing_factor"] and method["smoother"] != "schwarz"
    )  # patch weights are for two grids
    objective, key = ("smoothing", "smoothing_factor") if is_quicker else ("two-grid", "convergence_factor")
    best = lfa.design(**{**method, "omega": None}, objective=objective)
    assert lfa.analyze(method=best)[key] == pytest.approx(best[key], abs=1e-6)
    assert best[key] <= found[key] + 1e-3


def verify(method, kind, found):
    assert lfa.verify(**method, bc="periodic", n=N).agrees


def solve(method, kind, found):
    run = lfa.solve(**method, n=N, krylov="gmres", bc="periodic" if method["smoother"] == "bddc" else None)
    assert run.converged and run.max_error < 1e-7


def export(method, kind, found):
    """NumPy's two-grid matrix with the exported M has the sampled factor."""
    if method["smoother"] in SPECIAL:
        return export_on_a_box(method)
    a = {"R": periodic(FLOW), "C": periodic(WAVES)}.get(kind)
    if a is None:
        a = sp.kron(periodic(WAVES.real), np.eye(2)) + sp.kron(sp.eye(N * N), [[0, 0.5], [-0.25, 0]])
    m = lfa.smoother_matrix(a.tocsr(), method["smoother"], omega=method["omega"], shape=(N, N))
    p = sp.kron(
        periodic(np.outer([1, 2, 1], [1, 2, 1])).tocsc()[
            :, [x + N * y for y in range(0, N, 2) for x in range(0, N, 2)]
        ],
        np.eye(a.shape[0] // N**2),
    ).toarray()
    sweep = np.eye(a.shape[0]) - (m @ a).toarray()
    error = sweep - p @ np.linalg.solve(p.T @ a @ p, p.T @ a @ sweep)
    assert abs(np.linalg.eigvals(error)).max() == pytest.approx(
        lfa.analyze(**method, samples=N).convergence_factor, abs=1e-5
    )


def export_on_a_box(method):
    """The code and the matrix give one sweep."""
    code = {}
    exec(lfa.export(**method, to="python", n=N), code)
    f = np.pad(np.random.default_rng(1).random((N - 1,) * 3), 1)
    swept = code["lfa_sweep"](np.zeros_like(f), f, N, 1 / N)[1:-1, 1:-1, 1:-1]
    assert swept.ravel() == pytest.approx(lfa.smoother_matrix(**method, n=N) @ f[1:-1, 1:-1, 1:-1].ravel())


def probe(method, kind, found):
    """It takes our own cycle for a user's, and must measure what `verify` does."""
    dimension = found["method"]["dimension"]
    if kind != "R":
        lfa.probe(lambda u, f: u + f / 8, shape=(N - 1, N - 1), **method)
        pytest.fail("a probed code has one real field")
    solver = lfa.Solver(**method, n=N, levels=2, tol=0, max_iterations=1)

    def cycle(u, f):
        return solver.solve(np.pad(f, 1), initial=np.pad(u, 1))[0][(slice(1, -1),) * dimension]

    probed = lfa.probe(cycle, shape=(N - 1,) * dimension, **method)
    assert probed.rate == pytest.approx(lfa.verify(**method, n=N).measured, abs=0.02)


COMMANDS = [analyze, prove, design, verify, solve, export, probe]


def row_of(smoother):
    cells = dict.fromkeys(COMMANDS, "")
    for kind, operator in SPECIAL.get(smoother, USUAL).items():
        method = {**operator, "smoother": smoother + SMALLER.get(smoother, ""), "pre": 1, "post": 0}
        try:
            method["omega"] = round(0.9 * lfa.analyze(**method).omega, 2)
            found = lfa.analyze(**method)
        except ValueError as error:
            assert len(str(error).split()) >= 5
            continue
        for command in COMMANDS:
            try:
                command(method, kind, found)
                cells[command] += kind
            except ValueError as error:
                assert len(str(error).split()) >= 5
    return f"| `{smoother}` | " + " | ".join(cell or "none" for cell in cells.values()) + " |"


@pytest.mark.parametrize("smoother", SMOOTHERS)
def test_the_manual_says_what_works_where(smoother):
    assert row_of(smoother) in (ROOT / "docs/smoothers.md").read_text()


if __name__ == "__main__":
    print(*map(row_of, SMOOTHERS), sep="\n")
