"""Cycles on many grids: their factors, their design, and `explore`."""

import json
import shlex
import subprocess
from pathlib import Path

import pytest
from program import PROGRAM, result, run

CONSTANT = "--operator laplace2d --smoother red-black --interpolation constant --restriction constant"
RED_BLACK = "--operator laplace2d --smoother red-black"


def again(command, *more):
    return result(shlex.join([*shlex.split(command)[1:], *more]))


@pytest.mark.parametrize(
    ("method", "n", "grids", "factor"),
    [(CONSTANT, 256, 7, 0.1975), ("--operator laplace3d --smoother red-black", 64, 5, 0.2401)],
)
def test_verify_predicts_with_all_grids(method, n, grids, factor):
    verified = result(f"verify {method} --n {n} --bc periodic --cycle V")
    assert verified["agrees"] and verified["predicted_levels"] == grids and verified["rough"] == ["predicted"]
    assert verified["predicted"] == pytest.approx(factor, abs=1e-3)


def test_the_deepest_cycles():
    assert 0.118 < result(f"analyze {RED_BLACK} --levels 10 --samples 1024")["convergence_factor"] < 0.121
    sampled = "analyze --operator laplace3d --smoother red-black --samples 32 --shift 0.5"
    two = result(sampled)["convergence_factor"]
    assert result(f"{sampled} --levels 6 --cycle W")["convergence_factor"] == pytest.approx(two, abs=2e-3)
    assert "the limit is 10 grid" in run(f"analyze {RED_BLACK} --levels 11", 2).stderr


def test_a_pole_stays_one_at_depth():
    assert (
        result("analyze --operator '[0 -1 0; -1 3.9999 -1; 0 -1 0]' --smoother gs --levels 6")[
            "convergence_factor"
        ]
        is None
    )


def test_a_cycle_that_degrades_shows_by_depth():
    analysed = result(f"analyze {CONSTANT} --coarse-operator galerkin --by-depth")
    factors = [row["convergence_factor"] for row in analysed["by_depth"]]
    assert factors == pytest.approx([1 - 0.5**k for k in range(1, 7)], abs=1e-3)
    assert not any("grows" in note for note in result(f"analyze {RED_BLACK} --by-depth")["notes"])
    assert any("grows" in note for note in result(f"analyze {CONSTANT} --by-depth --levels 5")["notes"])


@pytest.mark.parametrize(
    ("options", "factor"), [("laplace2d", 0.032), ("laplace3d", 0.0585), ("laplace2d --levels 3", 0.0393)]
)
def test_weights_for_each_colour(options, factor):
    designed = result(f"design --operator {options} --smoother red-black --distinct-sweeps")
    assert designed["convergence_factor"] <= factor < designed["plain_convergence_factor"]
    listed = ":".join(",".join(map(str, sweep)) for sweep in designed["stage_factors"])
    analysed = result(f"analyze --operator {options} --smoother red-black --omega {listed}")
    assert analysed["convergence_factor"] == pytest.approx(designed["convergence_factor"], abs=1e-7)


@pytest.mark.parametrize(
    "method",
    [
        "--operator '[0 -1 0; -2 6 -2; 0 -1 0]' --smoother red-black",
        "--operator '-u_xx - 3*u_yy' --smoother red-black",
        "--operator anisotropic2d --set eps=0.3 --smoother red-black",
        "--operator laplace2d --h 2,1 --smoother red-black",
        "--operator '[-1 2 -1]' --smoother schwarz:patch=3",
        "--operator lagrange2d:degree=1 --set eps=0.3 --smoother jacobi",
    ],
)
def test_designed_weights_remember_their_operator(method):
    run(f"design {method} --output weights.json")
    designed = json.loads(Path("weights.json").read_text())["convergence_factor"]
    assert result("analyze --smoother weights.json")["convergence_factor"] == pytest.approx(
        designed, abs=1e-6
    )


def test_a_stencil_on_many_grids_says_that_its_factor_is_rough():
    assert result("design --operator laplace2d --pattern 5 --levels 7")["rough"] == ["convergence_factor"]


def test_a_whole_cycle_holds_in_the_solver_with_walls():
    run(f"design {RED_BLACK} --levels 4 --free levels,correction,transfers --output cycle.json")
    designed = json.loads(Path("cycle.json").read_text())
    assert designed["convergence_factor"] < 0.85 * designed["plain_convergence_factor"]
    assert result("analyze --smoother cycle.json --levels 4")["convergence_factor"] == pytest.approx(
        designed["convergence_factor"], abs=1e-7
    )
    assert result("verify --smoother cycle.json --levels 4 --n 64 --bc periodic")["agrees"]
    # Which local optimum is found depends on the processor, and not every one holds on seven grids.
    warns = any("do not hold on 7 grids" in note for note in designed.get("notes", []))
    for walls in ("dirichlet", "neumann,dirichlet"):
        for levels, promised in ((4, designed), (7, designed["deeper"])):
            command = f"verify --smoother cycle.json --levels {levels} --n 256 --bc {walls} --format json"
            verified = json.loads(subprocess.run([PROGRAM, *command.split()], capture_output=True).stdout)
            assert verified["measured"] < promised["convergence_factor"] + 0.003
            assert verified["measured"] < designed["plain_convergence_factor"] or (levels == 7 and warns)
    assert "own transfers" in run("analyze --smoother cycle.json --restriction injection", 2).stderr
    code = run("export --smoother cycle.json --to c").stdout
    assert "On grid g" in code and "coarse-grid correction by" in code and "Restrict with" in code


@pytest.mark.parametrize(
    ("command", "part"),
    [
        (f"analyze {RED_BLACK} --omega 1,1,1", "2 stages"),
        (f"analyze {RED_BLACK} --omega 1,1:1,1:1,1", "3 sweeps"),
        (f"analyze {RED_BLACK} --omega 1,x", "--omega"),
        (f"design {RED_BLACK} --free levels", "--levels 3"),
        (f"design {RED_BLACK} --free level5", "levels"),
        ("design --operator laplace2d --free correction", "--smoother"),
        ("explore --operator laplace2d --cost tpu", "gpu"),
        ("explore --operator laplace2d --cost line=-1", "line"),
    ],
)
def test_refusals_of_cycles(command, part):
    assert part in run(command, 2).stderr


def test_explore_finds_weights_cycles_and_cg():
    explored = result("explore --operator laplace2d --n 128")
    candidates = explored["candidates"]
    assert {c["cycle"] for c in candidates} == set("VWF") and not explored["recommendation"]["is_lower_bound"]
    listed = next(c for c in candidates if "," in c["omega"])
    for candidate in (listed, next(c for c in candidates if c["krylov"] == "cg")):
        assert again(candidate["run"])["rate"] < candidate["convergence_factor"] + 0.02


def test_explore_takes_another_machines_costs():
    def cost(options):
        candidates = result(f"explore --operator laplace2d --pre 1 --post 1 {options}")["candidates"]
        return next(c["cost"] for c in candidates if c["smoother"] == "gs")

    assert cost("--cost sequential=1") < cost("") < cost("--cost gpu")


@pytest.mark.parametrize("operator", ["lagrange2d", "stokes2d", "curlcurl2d"])
def test_explore_takes_elements_and_systems(operator):
    best = result(f"explore --operator {operator} --pre 1 --post 1 --n 16")["recommendation"]
    assert best["convergence_factor"] < 0.7 and again(best["run"])["converged"]


@pytest.mark.parametrize(
    ("method", "cause"),
    [
        ("anisotropic2d:eps=0.01", "smoother"),
        ("anisotropic3d:eps=0.01 --smoother red-black --levels 3", "smoother"),
        ("laplace2d --omega 1.2 --h 1/8", "smoother"),
        ("lagrange2d --omega 0.2", "smoother"),
        ("rotated2d:eps=0.01,angle=45 --smoother alternating-zebra", "coarse correction"),
        ("upwind2d:eps=0.001 --smoother gs --levels 4", "coarse correction"),
        ("biharmonic2d --smoother gs --interpolation constant --restriction constant", "transfers"),
        ("helmholtz2d:k=20,beta=0 --h 1/64 --smoother gs", "indefinite"),
        ("'[0 -1 0; -1 3.9 -1; 0 -1 0]'", "indefinite"),
    ],
)
def test_a_poor_cycle_gets_its_cause_and_a_better_command(method, cause):
    poor = result(f"analyze --operator {method}")
    diagnosis = poor["diagnosis"]
    assert diagnosis["cause"] == cause
    assert again(diagnosis["run"])["convergence_factor"] == pytest.approx(
        diagnosis["convergence_factor"], abs=1e-7
    )
    assert diagnosis["convergence_factor"] < min(poor["convergence_factor"] or 1, 1)


def test_a_good_cycle_needs_no_diagnosis():
    assert "diagnosis" not in result(f"analyze {RED_BLACK}")
