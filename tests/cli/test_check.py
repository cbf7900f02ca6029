import copy
import json
from fractions import Fraction
from pathlib import Path

import pytest
from program import ROOT, result, run

PROOFS = [
    "design --operator laplace2d --pattern 9",
    "design --operator laplace2d --pattern 5",
    "analyze --operator rotated2d --smoother m9",
]


@pytest.fixture(scope="module", params=PROOFS)
def proof(request):
    return result(request.param + " --prove")


def changed(proof, path, change):
    proof = target = copy.deepcopy(proof)
    for key in path[:-1]:
        target = target[key]
    target[path[-1]] = change(target[path[-1]])
    return json.dumps(proof)


def times(factor):
    return (
        lambda value: str(Fraction(value) * Fraction(factor))
        if isinstance(value, str)
        else value * float(factor)
    )


@pytest.mark.parametrize(
    ("path", "change"),
    [
        (["bounds", "lower"], times("1.000000000000001")),
        (["bounds", "upper"], times("0.999999999999999")),
        (["proof", "rational", "upper"], times("0.999999999999999")),
        (["proof", "rational", "witnesses", 0, "weight"], times("1.0000001")),
        (["proof", "rational", "witnesses", 0, "cos", 0], lambda _: "9/10"),
        (["proof", "rational", "stencil", 0, "value"], times("1.01")),
        (["proof", "rational", "cutoff", 0], lambda value: "-1/2" if value == "0" else "2"),
        (["proof", "operator", 2, "value"], times("1.01")),
        (["proof", "coarsening"], lambda _: [3, 3]),
        (["operator", 0, "value"], times("1.01")),
        (["operator", 0, "exact"], times("1.01")),
        (["method", "operator"], lambda _: "fem2d"),
        (["smoothing_factor"], times("0.99")),
        (["closed_form"], lambda form: form | {"smoothing_factor": "1/7"}),
    ],
)
def test_a_changed_proof_is_invalid(proof, path, change):
    assert "does not hold" in run("check -", 1, input=changed(proof, path, change)).stdout


def test_a_weaker_true_bound_still_holds(proof):
    assert "Proved" in run("check -", input=changed(proof, ["bounds", "upper"], times("1.1"))).stdout


def test_a_malformed_proof_is_bad_input(proof):
    text = json.dumps(proof)
    for broken in (
        text[: len(text) // 2],
        "[]",
        changed(proof, ["bounds", "lower"], lambda _: "1/0"),
        changed(proof, ["proof", "rational"], lambda _: {}),
        changed(proof, ["format_version"], lambda _: 2),
    ):
        assert run("check -", 2, input=broken).stderr.startswith("error: stdin")


def test_files_of_format_version_1_still_open():
    stored = Path(ROOT / "tests/stored/version1")
    assert result(f"check {stored}/proof.json")["valid"]
    assert result(f"analyze --smoother {stored}/proof.json")["smoothing_factor"] == pytest.approx(
        0.159526610611
    )
    assert result(f"solve --smoother {stored}/sweeps.json --n 32")["converged"]
    for name in ("stage-weights", "patch-weights"):
        design = json.loads((stored / f"{name}.json").read_text())
        found = result(f"analyze --smoother {stored}/{name}.json")["convergence_factor"]
        assert found == pytest.approx(design["convergence_factor"], abs=1e-6)
    assert result(f"analyze --method {stored}/method.toml")["convergence_factor"] == pytest.approx(
        0.36, abs=1e-5
    )
