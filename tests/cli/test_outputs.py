import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from program import PROGRAM, ROOT, result, run


def test_an_open_descriptor_is_written_where_it_stands():
    write = f"{PROGRAM} list --format csv --output"
    script = f"echo kept > log; {write} /dev/stdout >> log; ({write} /dev/stdout; {write} /dev/fd/1) > twice"
    subprocess.run(script, shell=True, check=True)
    once = run("list --format csv").stdout
    assert Path("log").read_text() == "kept\n" + once and Path("twice").read_text() == 2 * once


def test_a_replaced_file_keeps_its_links_owner_and_mode():
    Path("dangling").symlink_to("target")
    run("list --output dangling")
    assert Path("dangling").is_symlink() and "laplace2d" in Path("target").read_text()
    os.link("target", "twin")
    run("analyze --operator laplace1d --output target")
    assert (
        Path("twin").read_text() == Path("target").read_text() == run("analyze --operator laplace1d").stdout
    )
    long = Path("n" * 250)
    long.touch(0o640)
    owner = 12345 if os.geteuid() == 0 else os.geteuid()
    os.chown(long, owner, -1)
    run(f"list --output {long}")
    assert (long.stat().st_uid, long.stat().st_mode & 0o777) == (owner, 0o640) and long.stat().st_size > 0
    assert len(list(Path().iterdir())) == 4


def test_a_writable_file_in_a_read_only_folder():
    Path("folder").mkdir()
    Path("folder/file").write_text("old" * 10000)
    Path("folder").chmod(0o555)
    unprivileged = ["setpriv", "--bounding-set=-all"] if os.geteuid() == 0 else []
    subprocess.run([*unprivileged, PROGRAM, "list", "--output", "folder/file"], check=True)
    assert Path("folder/file").read_text() == run("list").stdout


def test_a_title_with_quotes_and_no_temporary_folder():
    title = "Solving -u'' = f''' \"now\""
    solve = ["solve", "--operator", "laplace1d", "--n", "8", "--title", title, "--plot", "plot.svg"]
    run(solve, env=os.environ | {"TMPDIR": "/nonexistent"})
    assert title in "".join(ElementTree.parse("plot.svg").getroot().itertext())


def test_a_picture_that_fails_costs_no_result():
    Path("gnuplot").write_text(f"#!/bin/sh\nsed s/cairo/missing/ | {shutil.which('gnuplot')} \"$@\"\n")
    Path("gnuplot").chmod(0o755)
    without_cairo = os.environ | {"PATH": f"{Path.cwd()}:{os.environ['PATH']}"}
    done = run("solve --operator laplace1d --n 8 --solution u.npy --plot plot.png", env=without_cairo)
    assert "converged" in done.stdout and "cannot write png" in done.stderr and np.load("u.npy").size == 9
    run("report --operator laplace1d --output out", env=without_cairo)
    assert Path("out/smoothing.svg").exists() and "smoothing.png" not in Path("out/index.html").read_text()


def test_latex_compiles_and_fits_the_page():
    commands = [
        "export --operator laplace3d --smoother m27 --to latex",
        "export --operator laplace2d --smoother optimal:pattern=25 --to latex",
        "table --format latex",
        "list --format latex",
        "explore --operator laplace1d --format latex",
        "analyze --operator '[−1 2 −1]' --format latex",
        "analyze --operator rotated2d --smoother m9 --symbolic --prove --format latex",
        "design --operator laplace2d --pattern 21 --prove --format latex",
        "design --operator laplace3d --pattern 27 --prove --format latex",
        f"design --method {ROOT}/examples/elasticity.toml --format latex",
        "solve --example 1 --n 16 --format latex",
    ]
    Path("page.tex").write_text(
        "\\documentclass{article}\\usepackage{amsmath}\\newtheorem{theorem}{Theorem}\\begin{document}\n"
        + "\n".join(run(command).stdout for command in commands)
        + "\\end{document}\n"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "page.tex"], capture_output=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


@pytest.mark.parametrize("kind", [np.float16, np.longdouble])
def test_arrays_of_every_floating_point_kind(kind):
    np.save("stencil.npy", np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0]], kind) / 4)
    np.save("rhs.npy", np.full((17, 17), 0.25, kind))
    expected = result("solve --operator laplace2d --n 16 --rhs 1 --exact 0")["max_error"]
    found = result("solve --operator stencil.npy --n 16 --rhs rhs.npy --exact 0")
    assert found["max_error"] == pytest.approx(expected) and found["equation"] == "-0.25 u_xx - 0.25 u_yy = f"


def test_a_switch_can_be_turned_off():
    found = result("analyze --operator laplace2d --prove=false --norm=0")
    assert "proof" not in found and "convergence_norm" not in found
    assert "convergence_norm" in result("analyze --operator laplace2d --norm=true")
    assert "true or false" in run("analyze --operator laplace2d --norm=maybe", 2).stderr


def test_one_pass_of_full_multigrid_says_what_it_is():
    done = run("solve --example 1 --n 64 --cycle FMG --max-iterations 1", 1)
    assert "not converged" not in done.stdout and "discretisation error" in done.stderr
