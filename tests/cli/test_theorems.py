"""Proved bounds on the factors of whole methods, and the checker of those proofs."""

import copy
import json
import runpy
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from program import PROGRAM, ROOT, result, run

TOOL = runpy.run_path(ROOT / "tools/benchmarks/theorems.py")


def ends(bounds):
    return Fraction(bounds["lower"]), Fraction(bounds["upper"])


def check(proof):
    command = [PROGRAM, "check", "-", "--format", "json"]
    return subprocess.run(command, input=json.dumps(proof), capture_output=True, text=True)


@pytest.mark.parametrize(
    ("method", "key", "value", "width"),
    [
        ("--operator laplace2d --smoother red-black", "convergence_factor", 2 / 27, 1e-6),
        ("--operator laplace2d --smoother m9 --omega 0.1576", "convergence_factor", 0.091949581, 1e-6),
        ("--operator laplace2d --smoother gs", "convergence_factor", 0.192463702, 1e-4),
        ("--operator laplace2d --smoother gs", "smoothing_factor", 1 / 2, 1e-6),
        ("--operator laplace3d --smoother m7 --omega 20/73", "convergence_factor", 0.151603109, 1e-4),
        ("--operator laplace3d --smoother red-black --pre 1 --post 0", "smoothing_factor", 4 / 9, 1e-4),
        (f"--method {ROOT}/examples/stokes-distributive.toml", "smoothing_factor", 1 / 2, 1e-4),
    ],
)
def test_known_factors_are_enclosed(method, key, value, width):
    proof = result(f"analyze {method} --prove")
    lower, upper = ends(proof["proved"][key])
    assert lower <= value <= upper <= lower + Fraction(width)
    assert check(proof).returncode == 0


def test_a_closed_form_is_called_identified():
    proof = result("analyze --operator laplace2d --smoother red-black --prove")
    assert proof["proved"]["convergence_factor"]["closed_form"] == "2/27"
    assert proof["proved"]["convergence_factor"]["status"] == "identified"
    assert "2/27, which is identified and not proved" in run("check -", input=json.dumps(proof)).stdout


@pytest.mark.parametrize(
    ("more", "reason"), [("--levels 3", "two grids"), ("--coarsening 3", "coarsening by 2")]
)
def test_what_is_not_proved_is_null_with_its_reason(more, reason):
    proof = result(f"analyze --operator laplace2d --smoother gs --prove {more}")
    assert proof["proved"]["convergence_factor"] is None
    assert any(reason in note for note in proof["notes"])


@pytest.mark.parametrize("seed", range(20))
def test_bounds_enclose_the_supremum_of_random_methods(seed):
    verdict = TOOL["verdict_on"](PROGRAM, TOOL["random_method"](seed))
    assert verdict.holds
    assert verdict.widths


def test_the_whole_table_is_proved():
    for row in result("table --prove")["two_grid"]:
        for bounds, factor in zip(row["proved"], row["convergence_factors"], strict=True):
            lower, upper = ends(bounds)
            assert lower <= factor <= upper <= lower + Fraction(1, 10**4)


def symbol(node, theta):
    """Of a scalar stencil in 1D, on the harmonics θ and θ + π."""
    matrix = np.zeros((len(theta), 2, 2), complex)
    period = node["period"][0]
    for entry in node["entries"]:
        for h in (0, 1):
            wave = float(Fraction(entry["value"])) * np.exp(1j * (theta + np.pi * h) * entry["offset"][0])
            for jump in range(period):
                matrix[:, (h + jump) % 2, h] += wave * (-1) ** (jump * entry["point"][0]) / period
    return matrix


def sampled_factors(proof):
    """A second reading of a proof in 1D, from the manual, in floating point."""
    theta = np.linspace(-np.pi / 2, np.pi / 2, 20000)
    values = []
    for node in proof["nodes"]:
        of = [values[number] for number in node.get("of", [])]
        if node["kind"] == "stencil":
            values.append(symbol(node, theta))
        elif node["kind"] in ("sum", "product"):
            values.append(of[0] + of[1] if node["kind"] == "sum" else of[0] @ of[1])
        elif node["kind"] == "inverse":
            values.append(np.linalg.inv(of[0]))
        else:
            values.append(
                float(Fraction(node["factor"] if node["kind"] == "scaled" else proof["omega"])) * of[0]
            )
    sweeps = np.eye(2)
    for number in proof["post"] + proof["pre"]:
        sweeps = values[number] @ sweeps
    up = values[proof["interpolation"]] @ np.full((2, 1), 0.5)
    down = np.ones((1, 2)) @ values[proof["restriction"]] @ values[proof["operator"]]
    cycle = (np.eye(2) - up @ down / values[proof["coarse_operator"]][:, :1, :1]) @ sweeps
    return {
        "smoothing_factor": np.abs(sweeps[:, 1, 1]).max() ** (1 / len(proof["pre"] + proof["post"])),
        "convergence_factor": np.abs(np.linalg.eigvals(cycle)).max(),
    }


def edits(value):
    """Copies of a JSON value with one change each."""
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            dropped = copy.copy(value)
            del dropped[key]
            yield dropped
            for edit in edits(value[key]):
                changed = copy.copy(value)
                changed[key] = edit
                yield changed
    elif isinstance(value, int):
        yield from (value + 1, value - 1)
    elif value[-1].isdigit():
        yield from (str(Fraction(value) * Fraction(percent, 100)) for percent in (99, 101, -100))
    else:
        yield "sum" if value == "product" else "product"


def without_names(proof):
    """Nothing but the proof itself then stands against an edit."""
    proof["method"].update({"smoother": "file.txt", "samples": 8})
    return proof


@pytest.mark.parametrize("method", ["--smoother gs --omega 0.9", "--smoother red-black --omega 0.8"])
def test_no_edit_that_makes_the_theorem_false_is_accepted(method):
    proof = without_names(result(f"analyze --operator diffusion1d:sigma=1/2 {method} --prove"))
    assert check(proof).returncode == 0
    refused = 0
    for key in ("proved", "cycle_proof"):
        for edit in edits(proof[key]):
            edited = {**proof, key: edit}
            status = check(edited).returncode
            assert status in (0, 1, 2)
            refused += status != 0
            for factor, value in sampled_factors(edited["cycle_proof"]).items() if status == 0 else ():
                lower, upper = ends(edited["proved"][factor])
                assert lower - 1e-6 <= value <= upper + 1e-6
    assert refused > 200


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (["omega"], 0.9),
        (["convergence_factor"], 0.05),
        (["method", "smoother"], "gs"),
        (["method", "pre"], 2),
        (["method", "coarse_operator"], "galerkin"),
        (["method", "operator"], "fem2d"),
        (["method", "levels"], 3),
    ],
)
def test_the_words_of_a_file_must_agree_with_its_proof(path, value):
    proof = result("analyze --operator laplace2d --smoother red-black --prove")
    (proof[path[0]] if len(path) == 2 else proof)[path[-1]] = value
    assert check(proof).returncode == 1


def test_bounds_without_their_proof_are_refused():
    proof = result("analyze --operator laplace2d --smoother jacobi --prove")
    del proof["cycle_proof"]
    assert check(proof).returncode == 2


def stencil_node(rows):
    """A square matrix of stencils in 1D, each as {offset: value}."""
    entries = [
        {"point": [0], "row": i, "column": j, "offset": [offset], "value": value}
        for i, row in enumerate(rows)
        for j, stencil in enumerate(row)
        for offset, value in stencil.items()
    ]
    return {"kind": "stencil", "rows": len(rows), "columns": len(rows), "period": [1], "entries": entries}


def with_sweep(nodes, upper):
    """A claim on the smoothing factor of the last node, for an operator that plays no part."""
    size = nodes[0]["rows"]
    unit = stencil_node([[{0: "1"} if i == j else {} for j in range(size)] for i in range(size)])
    matrix = np.eye(size, dtype=int)
    entry = {"offset": [0], "value": matrix.tolist(), "exact": matrix.astype(str).tolist()}
    return {
        "format_version": 1,
        "command": "analyze",
        "method": {"dimension": 1, "coarsening": [2], "pre": 1, "post": 0, "samples": 8},
        "operator": [entry if size > 1 else {"offset": [0], "value": 1, "exact": "1"}],
        "omega": 1,
        "proved": {"smoothing_factor": {"lower": "0", "upper": upper}, "convergence_factor": None},
        "cycle_proof": {
            "dimension": 1,
            "coarsening": [2],
            "omega": "1",
            "operator": len(nodes),
            "pre": [len(nodes) - 1],
            "post": [],
            "witnesses": {"smoothing_factor": [[1, 0]]},
            "nodes": [*nodes, unit],
        },
    }


def test_roots_may_not_leave_the_circle_as_a_complex_pair():
    # The eigenvalues are ±i cos θ, so the polynomial is positive at both real ends of the circle.
    turn = stencil_node([[{}, {-1: "1/2", 1: "1/2"}], [{-1: "-1/2", 1: "-1/2"}, {}]])
    assert check(with_sweep([turn], "101/100")).returncode == 0
    assert check(with_sweep([turn], "99/100")).returncode == 1


def test_a_zero_that_nearly_cancels_is_a_pole():
    def ratio(shift):
        top, bottom = (stencil_node([[{-1: "1", 0: centre, 1: "1"}]]) for centre in (shift, "1"))
        return [top, bottom, {"kind": "inverse", "of": [1]}, {"kind": "product", "of": [0, 2]}]

    assert check(with_sweep(ratio("1"), "2")).returncode == 0
    assert check(with_sweep(ratio("1000000000001/1000000000000"), "2")).returncode == 1


def test_convection_gets_its_lower_bound_and_the_reason():
    proof = result("analyze --operator upwind2d --smoother jacobi --omega 0.8 --prove")
    assert proof["proved"]["convergence_factor"] is None
    assert any("at least 0.3599998 (proved)" in note and "convection" in note for note in proof["notes"])
