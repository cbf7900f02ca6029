"""What was written against the first release runs unchanged."""

import json
import runpy
import subprocess
from pathlib import Path

from program import ROOT, build_against, install, output_of, result, run

STORED = ROOT / "tests/stored/version1"
RELEASED = json.loads((STORED / "commands.json").read_text())


def typed_keys(value, path=""):
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in typed_keys(item, f"{path}.{name}".lstrip("."))}
    if isinstance(value, list):
        return {key for item in value for key in typed_keys(item, path + "[]")}
    kind = {bool: "bool", str: "str", int: "number", float: "number"}.get(type(value))
    return {f"{path}: {kind}"}


def test_flags():
    for command, flags in RELEASED["flags"].items():
        assert set(flags) <= set(run([command, "--help"]).stdout.replace(",", " ").split())


def test_json_keys():
    for entry in RELEASED["runs"]:
        assert set(entry["keys"]) - typed_keys(result(entry["command"], cwd=STORED)) == set(), entry[
            "command"
        ]


def test_python_calls():
    assert abs(runpy.run_path(STORED / "manual.py")["best"].smoothing_factor - 0.159526611) < 1e-9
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
