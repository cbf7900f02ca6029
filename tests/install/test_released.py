"""What was written against a release runs unchanged."""

import json
import runpy
import subprocess
from pathlib import Path

import pytest
from program import ROOT, build_against, install, output_of, result, run

STORED = ROOT / "tests/stored/version1"
RELEASED = json.loads((STORED / "commands.json").read_text())
SECOND = ROOT / "tests/stored/0.2.0"
each_release = pytest.mark.parametrize("folder", [STORED, SECOND], ids=lambda folder: folder.name)


def typed_keys(value, path=""):
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in typed_keys(item, f"{path}.{name}".lstrip("."))}
    if isinstance(value, list):
        return {key for item in value for key in typed_keys(item, path + "[]")}
    kind = {bool: "bool", str: "str", int: "number", float: "number"}.get(type(value))
    return {f"{path}: {kind}"}


@each_release
def test_flags(folder):
    for command, flags in json.loads((folder / "commands.json").read_text())["flags"].items():
        assert set(flags) <= set(run([command, "--help"]).stdout.replace(",", " ").split())


@each_release
def test_json_keys(folder):
    for entry in json.loads((folder / "commands.json").read_text())["runs"]:
        found = result(entry["command"], cwd=folder)
        assert set(entry["keys"]) - typed_keys(found) == set(), entry["command"]
        if "convergence_factor" in entry:
            assert found["convergence_factor"] == pytest.approx(entry["convergence_factor"], abs=1e-5)


@pytest.mark.parametrize(
    "name", ["proof", "sweeps", "cycle", "patches", "element", "system", "matrix", "roots"]
)
def test_designs_give_their_factors(name):
    stored = json.loads((SECOND / f"{name}.json").read_text())["convergence_factor"]
    assert result(f"analyze --method {name}.json", cwd=SECOND)["convergence_factor"] == pytest.approx(
        stored, abs=1e-6
    )
    assert result(f"solve --method {name}.json --n 16", cwd=SECOND)["converged"]


def test_proofs_hold():
    assert all(result(f"check {SECOND}/{name}.json")["valid"] for name in ("proof", "weight-proof"))


def test_python_calls():
    assert abs(runpy.run_path(STORED / "manual.py")["best"].smoothing_factor - 0.159526611) < 1e-9
    runpy.run_path(SECOND / "manual.py")
    runpy.run_path(STORED / "scipy_cg.py", run_name="__main__")


def test_cpp_programs_and_header_paths():
    prefix = install()
    build_against(prefix, STORED / "consumer")
    assert "smoothing factor 0.600000, two-grid factor 0.360000" in output_of("consumer/two_grid")
    assert "0.197002524" in output_of("consumer/design_and_solve")
    for header in RELEASED["headers"]:
        Path("alone.cpp").write_text(f"#include <{header}>\n")
        compiler = ["c++", "-std=c++20", "-fsyntax-only", f"-I{prefix}/include/lfa-design", "alone.cpp"]
        assert subprocess.run(compiler).returncode == 0, header
