import csv
import io
import json
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import sympy
from program import PROGRAM, ROOT, result, run

PRINTING = [
    "table",
    "list",
    "analyze --operator laplace2d --smoother m9 --prove --symbolic",
    "analyze --operator laplace2d --sweep omega=0.5..1:3",
    "design --operator laplace2d --pattern 9 --prove",
    "solve --example 1 --n 32",
    "verify --operator laplace2d --n 32",
    "explore --operator laplace1d",
]


@pytest.mark.parametrize("command", PRINTING)
def test_all_five_formats(command):
    assert result(command)["format_version"] == 1
    rows = list(csv.reader(io.StringIO(run(command + " --format csv").stdout)))
    assert len(rows) > 1 and len({len(row) for row in rows}) == 1
    assert "| --- |" in run(command + " --format markdown").stdout
    latex = run(command + " --format latex").stdout
    assert latex.isascii() and latex.count("\\begin{") == latex.count("\\end{") > 0
    assert run(command).stdout.strip()


@pytest.mark.parametrize(
    "command", "table analyze design check explore solve verify probe report export list".split()
)
def test_help_has_an_example_and_the_common_options(command):
    text = run([command, "--help"]).stdout
    assert f"Example:\n  lfa-design {command}" in text and "--threads" in text and "--output" in text


@pytest.mark.parametrize(
    ("command", "part"),
    [
        ("", "no command"),
        ("analyse", "did you mean 'analyze'"),
        ("analyze", "--operator is missing"),
        ("analyze laplace2d", "such as --operator"),
        ("analyze --operator poisson3d", "did you mean 'laplace3d'"),
        ("analyze --operator laplace2d --smoother Gauss-Seidel", "did you mean 'gs'"),
        ("analyze --operator laplace2d --smother m9", "no option --smother"),
        ("analyze --operator laplace2d --smoother m8", "no smoother named 'm8'; did you mean"),
        ("analyze --operator laplace3d --smoother m9", "is 2D, but the operator is 3D"),
        ("analyze --operator '[1 2 1; 1 2]'", "this row has 2 entries"),
        ("analyze --operator missing.csv", "there is no file"),
        ("analyze --operator /dev/zero", "limit of 16 MiB"),
        ("analyze --operator anisotropic2d:epsilon=1", "no parameter 'epsilon'"),
        ("analyze --operator anisotropic2d:eps=0.1..1", "only `design` takes a range"),
        ("analyze --operator laplace2d --set eps=1", "no parameter of this name"),
        ("analyze --operator laplace2d --omega best", "--omega must be"),
        ("analyze --operator laplace2d --pre -1", "--pre must be"),
        ("analyze --operator laplace2d --samples 33", "multiple of 2"),
        ("analyze --operator laplace3d --samples 100000", "the limit is"),
        ("design --operator upwind2d --prove", "not symmetric"),
        ("design --operator laplace2d --pattern 7", "no 7-point pattern in 2D"),
        ("solve --example 1 --n 3 --interpolation linear", "does not coarsen"),
        ("solve --example 3 --n 32768", "GiB of memory"),
        ("solve --operator laplace2d --n 8 --rhs 'log(x-0.5)'", "NaN at grid point (1, 1)"),
        ("solve --operator laplace2d --n 8 --rhs z", "as a formula in x, y"),
        ("solve --operator laplace2d --n 8 --rhs 1 --bc periodic", "needs mean zero"),
        ("solve --example 1 --smoother gs --krylov cg", "needs a symmetric method"),
        ("list --output no/such/folder/file", "cannot write"),
        ("list --output /dev/full", "No space left"),
    ],
)
def test_bad_input_gets_status_2_and_its_cause(command, part):
    done = run(command, 2)
    assert done.stderr.startswith("error: ") and part in done.stderr and not done.stdout


def test_answers_that_are_no():
    diverged = result("solve --example 1 --n 64 --smoother jacobi --omega 1.5", 1)
    assert not diverged["converged"] and diverged["iterations"] < 15 and "diverges" in diverged["reason"]
    assert "no smoother" in run("design --operator '[-1 0 -1; 0 4 0; -1 0 -1]'", 1).stderr
    assert "above 1" in run("analyze --operator fem2d --smoother m9-fem --omega 1").stderr
    missed = result("verify --operator biharmonic2d --smoother m9 --cycle V --n 256")
    assert missed["measured"] < missed["predicted"]  # which walls allow, so it is no failure
    assert not missed["agrees"] and missed["predicted_levels"] == 7 and missed["reason"]


def test_a_stencil_file_goes_through_design_to_solve():
    operator = f"--operator {ROOT}/examples/mehrstellen.csv"
    run(f"design {operator} --pattern 9 --output design.json")
    designed = json.loads(Path("design.json").read_text())
    analysed = result(f"analyze {operator} --smoother design.json")
    assert analysed["omega"] == 1 and analysed["smoothing_factor"] == pytest.approx(
        designed["smoothing_factor"], abs=1e-12
    )
    assert result("solve --smoother design.json --n 96x48")["iterations"] <= 9
    piped = result("analyze --operator - --smoother M_9", input="0 1 0\n1 -4 1\n0 1 0\n")
    assert piped["omega"] == pytest.approx(0.15758876051)


@pytest.mark.parametrize(
    ("operator", "how"),
    [
        ("anisotropic2d:eps=0.5", "--round 2%"),
        ("upwind2d", "--pattern 9"),
        ("shifted2d:sigma=20", "--pattern 9"),
        ("laplace2d", "--pattern 5 --objective two-grid --levels 3"),
        ("laplace3d", "--distinct-sweeps --pre 2 --post 1"),
        ("anisotropic2d", "--set eps=0.1..0.5"),
    ],
)
def test_every_design_file_is_a_smoother(operator, how):
    run(f"design --operator {operator} {how} --output design.json")
    method = f"--operator {operator} --smoother design.json"
    assert (
        result(f"analyze {method}")["smoothing_factor"]
        <= json.loads(Path("design.json").read_text())["smoothing_factor"] + 1e-9
    )
    assert result(f"solve {method} --n 32")["converged"]
    assert result(f"verify {method} --n 16 --bc periodic")["agrees"]


def test_the_two_stencil_design_is_confirmed_by_the_solver():
    run(
        "design --operator laplace2d --pattern 9 --objective two-grid --pre 2 --post 0"
        " --distinct-sweeps --output two.json"
    )
    assert json.loads(Path("two.json").read_text())["convergence_factor"] <= 0.0526
    for boundary in ("periodic", "dirichlet"):
        assert result(f"verify --smoother two.json --bc {boundary} --n 64")["measured"] == pytest.approx(
            0.0524, abs=0.002
        )


def test_a_system_design_is_a_smoother():
    method = f"--method {ROOT}/examples/elasticity.toml"
    run(f"design {method} --output blocks.json")
    expected = json.loads(Path("blocks.json").read_text())["smoothing_factor"]
    assert result(f"analyze {method} --smoother blocks.json")["smoothing_factor"] == pytest.approx(
        expected, abs=1e-7
    )


def test_results_do_not_depend_on_threads():
    for command in (
        "design --operator rotated2d --objective two-grid --pattern 5",
        "solve --example 3 --krylov cg --seed 7",
    ):
        one, two = (result(f"{command} --threads {threads}") | {"seconds": 0} for threads in (1, 2))
        assert one == two


def test_symbols_parse_in_sympy():
    found = result("analyze --operator upwind2d --smoother m9 --symbolic")
    at = {"theta1": 0.3, "theta2": -1.1, "omega": found["omega"]}
    a, m = (
        sum(e["value"] * np.exp(1j * np.dot(e["offset"], [0.3, -1.1])) for e in found[key])
        for key in ("operator", "smoother")
    )
    assert complex(sympy.sympify(found["symbolic"]["S"]["sympy"]).subs(at)) == pytest.approx(
        1 - found["omega"] * m * a
    )


def test_own_data_in_and_solution_out():
    y, x = np.meshgrid(np.arange(17) / 32, np.arange(33) / 32, indexing="ij")
    np.save("exact.npy", np.asfortranarray(x**2 + 3 * y**2))
    np.save("rhs.npy", np.full((15, 31), -8, dtype=">f4"))
    command = "solve --operator laplace2d --n 32x16 --rhs rhs.npy --exact exact.npy --tol 1e-13 --solution"
    assert result(f"{command} u.npy")["max_error"] < 1e-11
    np.testing.assert_allclose(np.load("u.npy"), x**2 + 3 * y**2, atol=1e-11)
    run(f"{command} u.vti")
    head, data = Path("u.vti").read_bytes().split(b'"raw">\n_')
    assert b'WholeExtent="0 32 0 16 0 0"' in head and data[8:].startswith(np.load("u.npy").tobytes())
    assert "is an input" in run(f"{command} exact.npy", 2).stderr
    periodic = result(
        "solve --operator laplace2d --bc periodic --n 64 --rhs '4*pi^2*sin(2*pi*x)' --exact 'sin(2*pi*x)+5'"
    )
    assert periodic["max_error"] < 1e-3


def test_outputs_leave_inputs_and_earlier_files_whole():
    Path("a.txt").write_text("-1 2 -1")
    Path("link.txt").symlink_to("a.txt")
    assert "is an input" in run("design --operator a.txt --output link.txt", 2).stderr
    small_disk = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))  # noqa: E731
    assert "cannot write" in run("list --output a.txt", 2, preexec_fn=small_disk).stderr
    assert Path("a.txt").read_text() == "-1 2 -1" and len(list(Path().iterdir())) == 2


def test_explore_recommends_a_command_that_runs():
    found = result("explore --operator anisotropic2d:eps=0.001 --measure --n 128")
    best = found["recommendation"]
    assert best["coarsening"] == "1x2" or "zebra" in best["smoother"] or best["smoother"] == "ilu0"
    assert best["pareto"] and best["seconds_per_digit"] > 0
    assert best["work_per_digit"] == min(candidate["work_per_digit"] for candidate in found["candidates"])
    assert result(best["run"].removeprefix("lfa-design "))["converged"]


def test_ctrl_c_in_explore_prints_what_is_known():
    command = [PROGRAM, "explore", "--operator", "laplace3d", "--measure", "--format", "json"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        time.sleep(2)
        process.send_signal(signal.SIGINT)
        found = json.load(process.stdout)
    assert process.returncode == 130 and found["interrupted"] and found["candidates"]
