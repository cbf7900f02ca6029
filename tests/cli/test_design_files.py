"""A design file, and a command that is printed, give the method back."""

import json
import random
import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from meshes import diffusion, poisson
from program import ROOT, result, run

STORED = ROOT / "tests/stored/version1"
SYSTEM = """format_version = 1
dimension = 2
fields = ["y", "p"]
coarsening = "2x1"
h = "1/8"
[parameters]
alpha = 1e-3
[operator]
y.y = "laplace2d"
y.p = "-1/alpha"
p.y = 1
p.p = "laplace2d"
"""


def drawn_design(draw):
    """The options of a random design. The files that they name lie in the folder `inputs`."""
    Path("inputs").mkdir()
    Path("inputs/shifted.txt").write_text(
        "# -u_xx - u_yy + s u\n0 -1/h^2 0\n-1/h^2 4/h^2+s -1/h^2\n0 -1/h^2 0\n"
    )
    Path("inputs/weights.csv").write_text("1/4,1/2,1/4\n1/2,1,1/2\n1/4,1/2,1/4\n")
    Path("inputs/system.toml").write_text(SYSTEM)
    np.save("inputs/nine.npy", np.array([[-1, -4, -1], [-4, 20, -4], [-1, -4, -1]]) / 6)
    scipy.io.mmwrite("inputs/a.mtx", poisson(9, 8, weights=(1, 2)))
    h = f"--h 1/{draw.choice([3, 16, 50])}"
    operator = draw.choice(
        [
            f"--operator shifted2d:sigma={draw.randint(1, 900)} {h}",
            f"--operator shifted2d --set sigma={draw.randint(1, 900)}/7 {h}",
            f"--operator anisotropic2d --set eps=1/{draw.randint(2, 9)}",
            f"--operator laplace2d --h {draw.randint(4, 7)}/3,1",
            f"--operator inputs/shifted.txt --set s={draw.randint(1, 99)} {h}",
            f"--operator '-u_xx - 0.7*u_yy + 3*u' --order 4 {h}",
            f"--operator '-u_xx - u_yy + 5*u_x' --upwind {h}",
            "--operator inputs/nine.npy",
            "--operator '[0 -1 0; -1 4.5 -1; 0 -1 0]' --as-given",
            "--operator inputs/a.mtx",
            f"--method inputs/system.toml --set alpha=1/{draw.randint(10, 9999)} --coarsening 2",
        ]
    )
    is_system = "system" in operator
    families = ["--pattern 5", "--pattern 5 --objective two-grid", "--pattern 9", "--smoother red-black"]
    family = "--pattern 1" if is_system else draw.choice(families)
    cycles = ["--coarse-operator galerkin", "--pre 2 --post 0", "--interpolation inputs/weights.csv"]
    cycles += ["--levels 3 --cycle W"] * ("--pattern" in family and "objective" not in family)
    cycles += ["--coarsening 1x2"] * (not is_system)
    return f"{operator} {family} {' '.join(draw.sample(cycles, draw.randint(0, 2)))}"


@pytest.mark.parametrize("seed", range(24))
def test_a_random_design_gives_its_factors_back_without_any_other_file(seed):
    options = drawn_design(random.Random(seed))
    run(f"design {options} --output design.json")
    shutil.rmtree("inputs")
    designed = json.loads(Path("design.json").read_text())
    again = result("analyze --method design.json")
    for key in ("smoothing_factor", "convergence_factor"):
        assert again[key] == pytest.approx(designed[key], abs=1e-6), options
    alone = result("analyze --smoother design.json")
    assert alone["operator"] == designed["operator"], options
    if alone["convergence_factor"] != pytest.approx(designed["convergence_factor"], abs=1e-6):
        assert any("--method" in note for note in alone["notes"]), options


def test_designs_for_elements_hold_their_matrix():
    files = ROOT / "examples/matrices"
    mesh = f"--operator {files}/p2.mtx --points {files}/p2-points.txt"
    mesh += f" --interpolation {files}/p2-interpolation.mtx"
    for options in (
        f"{mesh} --smoother chebyshev:degree=2",
        "--operator lagrange1d:degree=4 --coarse-degrees 2",
    ):
        run(f"design {options} --output design.json")
        designed = json.loads(Path("design.json").read_text())["convergence_factor"]
        assert result("analyze --method design.json")["convergence_factor"] == pytest.approx(
            designed, abs=1e-6
        )


def test_options_override_a_design():
    run("design --operator shifted2d --set sigma=300 --h 1/16 --pattern 9 --pre 2 --output design.json")
    method = result("analyze --method design.json --set sigma=5 --post 0")["method"]
    assert (method["parameters"], method["h"], method["pre"], method["post"]) == ({"sigma": 5}, "1/16", 2, 0)
    other = result("analyze --method design.json --operator laplace2d --smoother jacobi --post 0")
    assert other["convergence_factor"] == pytest.approx(0.36)


def test_the_solver_and_export_keep_the_operator_of_a_design():
    run("design --operator shifted2d --set sigma=300 --h 1/16 --pattern 9 --levels 3 --output design.json")
    stated = "--operator shifted2d:sigma=300 --smoother design.json"
    expected = result(f"solve {stated} --n 64")
    for option in ("--smoother", "--method"):
        solved = result(f"solve {option} design.json --n 64")
        assert (solved["operator"], solved["residuals"]) == (expected["operator"], expected["residuals"])
    code = [
        run(f"export {words} --to c").stdout.split("\n", 1)[1]
        for words in (f"{stated} --h 1/16", "--smoother design.json")
    ]
    assert code[0] == code[1]
    run("design --operator laplace2d --h 3,1 --pattern 9 --coarsening 1x2 --output flat.json")
    assert result("solve --method flat.json --n 32")["method"]["h"] == "1/32,1/96"


@pytest.mark.parametrize("name", ["proof.json", "sweeps.json", "stage-weights.json", "patch-weights.json"])
def test_files_without_options_are_migrated(name):
    stored = json.loads((STORED / name).read_text())
    again = result(f"analyze --method {STORED / name}")
    assert again["convergence_factor"] == pytest.approx(stored["convergence_factor"], abs=1e-6)


def test_an_earlier_file_whose_operator_is_gone_gives_its_numbers():
    Path("system.toml").write_text(SYSTEM)
    designed = result("design --method system.toml --pattern 1 --coarsening 2 --coarse-operator galerkin")
    Path("old.json").write_text(
        json.dumps({k: v for k, v in designed.items() if k not in ("options", "kind")})
    )
    for _ in range(2):
        again = result("analyze --method old.json")
        assert again["convergence_factor"] == pytest.approx(designed["convergence_factor"], abs=1e-6)
        Path("system.toml").unlink(missing_ok=True)


def test_a_damaged_design_names_its_fault():
    designed = result("design --operator laplace2d --pattern 5")
    Path("fenced.json").write_text(f"```json\n{json.dumps(designed)}\n```\n")
    assert "keep only the JSON" in run("analyze --smoother fenced.json", 2).stderr
    for change, cause in [({"kind": "patch weights"}, "smoother"), ({"options": {"pre": 1}}, "must be text")]:
        Path("edited.json").write_text(json.dumps(designed | change))
        assert cause in run("analyze --method edited.json", 2).stderr


def run_again(command):
    return result(shlex.join(shlex.split(command)[1:]))


@pytest.mark.parametrize(
    "method",
    [
        "--operator shifted2d --set sigma=1/3 --h 3,1/5",
        "--method file.toml",
        "--method file.toml --coarsening 2 --cycle V --levels 2",
        "--method design.json",
        "--smoother design.json --omega 1.9",
        "--operator - --interpolation '[1 1 1]*w' --set w=1/2 --restriction injection",
    ],
)
def test_the_command_of_a_remedy_gives_its_figure(method):
    Path("file.toml").write_text(
        'format_version = 1\ndimension = 2\noperator = "shifted2d:sigma=9"\nsmoother = "jacobi"\n'
        'omega = 1.3\nh = "1/4"\ncoarsening = 3\ncycle = "W"\nlevels = 3\n'
    )
    run("design --operator anisotropic2d --set eps=1/50 --h 1/8 --pattern 5 --output design.json")
    diagnosis = result(f"analyze {method}", input="-1 2 -1")["diagnosis"]
    again = run_again(diagnosis["run"])
    assert again["convergence_factor"] == pytest.approx(diagnosis["convergence_factor"], abs=1e-7)


@pytest.mark.parametrize("operator", ["shifted2d --set sigma=300 --h 1/16", "laplace2d --h 4,1"])
def test_the_command_of_explore_solves_the_operator_that_was_explored(operator):
    explored = result(f"explore --operator {operator} --n 64 --pre 1 --post 1")
    solved = run_again(explored["recommendation"]["run"])
    assert solved["operator"] == explored["operator"]
    assert solved["rate"] < explored["recommendation"]["convergence_factor"] + 0.02


def test_a_design_for_rows_that_vary_reports_the_worst_row():
    ramp = np.exp(np.linspace(-1.5, 1.5, 16))
    sp.save_npz("a.npz", diffusion(np.tile(ramp, (15, 1)), np.ones((16, 15))))
    run("design --operator a.npz --pattern 9 --output design.json")
    designed = json.loads(Path("design.json").read_text())
    analysed = result("analyze --operator a.npz --method design.json")
    assert designed["factors"] == "estimate" and designed["worst_row"] == analysed["worst_row"]
    assert designed["convergence_factor"] == pytest.approx(analysed["convergence_factor"], abs=1e-6)
    assert designed["convergence_factor"] > 2 * designed["mean_row_convergence_factor"]
