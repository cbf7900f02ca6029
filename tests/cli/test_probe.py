"""`probe` on programs: a code in C, the manual's example, and programs that misbehave."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from program import PROGRAM, ROOT, output_of, result, run

EXAMPLES = ROOT / "examples/probe"
CODE = Path(__file__).with_name("cell_cycle.c")


@pytest.mark.parametrize(
    ("macro", "cause"),
    [
        ("VISITS=1", "none"),
        ("VISITS=2", "none"),
        ("COARSE_MESH=1", "correction-scale"),
        ("COARSE_GHOST=0", "wall"),
        ("COARSEST=32", "coarsest-grid"),
        ("SHIFT=1", "transfers"),
    ],
)
def test_faults_in_a_c_code(macro, cause):
    output_of("gcc", "-O2", f"-D{macro}", EXAMPLES / "wrapper.c", CODE, "-o", "my code")
    found = result(
        """probe --shape 128x128 --arrays raw --run "'./my code' {nx} {u} {f} {out}" """, cause != "none"
    )
    assert found["diagnosis"]["cause"] == cause and found["calls"] <= 150
    assert (found["grid"], found["bc"], found["is_symmetric"]) == ("cell", "dirichlet", False)
    if cause == "coarsest-grid":
        assert found["diagnosis"]["grid"] == 3


def test_the_fortran_wrapper():
    Path("wrapper.f90").write_text((EXAMPLES / "wrapper.f90").read_text().replace("n = 63", "n = 64"))
    output_of("gcc", "-c", CODE, "-o", "cycle.o")
    output_of("gfortran", "-fno-underscoring", "wrapper.f90", "cycle.o", "-o", "wrapper")
    assert result("probe --shape 64x64 --arrays raw --run './wrapper {u} {f} {out}'")["rate"] < 0.25


def test_the_manual_leads_to_the_mended_line():
    command = f"probe --shape 63x63 --run '{sys.executable} wrapper.py {{u}} {{f}} {{out}}'"
    shutil.copy(EXAMPLES / "wrapper.py", ".")
    broken, page = (
        (EXAMPLES / "vcycle.py").read_text(),
        " ".join((ROOT / "docs/probe.md").read_text().split()),
    )
    Path("vcycle.py").write_text(broken)
    found = result(f"{command} --plot marks.svg", 1)
    assert found["diagnosis"]["advice"] in page and found["correction_scale"] == pytest.approx(0.25, abs=0.03)
    assert all(title in Path("marks.svg").read_text() for title in ("a cycle removes", "The slowest error"))
    mended = "e = cycle(np.zeros_like(r), r, 2 * h)"
    Path("vcycle.py").write_text(broken.replace("e = cycle(np.zeros_like(r), r, h)", mended))
    found = result(f"{command} --smoother red-black")
    assert mended in page and found["rate"] == pytest.approx(found["predicted"], abs=0.01)


def script(text):
    Path("code.sh").write_text(f"#!/bin/sh\n{text}\n")
    Path("code.sh").chmod(0o755)
    Path("scratch").mkdir(exist_ok=True)
    return ["probe", "--shape", "9", "--run", "./code.sh {u} {f} {out}"], os.environ | {
        "TMPDIR": str(Path("scratch").resolve())
    }


def test_text_in_few_digits_and_fortrans_exponents():
    update = "u[i] + 0.3 * (f[i] - 2 * u[i] + u[i-1] + u[i+1])"
    sweep = '{u[NR]=$1; f[NR]=$2} END {for (i=1; i<=NR; i++) printf "%+.6E\\n", ' + update + "}"
    words, _ = script(f"paste $1 $2 | awk '{sweep}' | tr E D > $3")
    printed = run([*words[:2], "31", *words[3:], "--arrays", "text", "--part", "sweep"]).stdout.split()
    assert printed[printed.index("ω") + 1] == "0.6" and "jacobi" in printed


@pytest.mark.parametrize(
    ("text", "options", "parts"),
    [
        ("seq 100000; echo no mesh >&2; exit 3", [], ["exits with status 3", "no mesh"]),
        ("kill -SEGV $$", [], ["signal 11", "printed nothing"]),
        ("echo waiting; sleep 100", ["--timeout", "0.2"], ["still runs after 0.2 s", "waiting"]),
        ("yes", ["--timeout", "0.2"], ["still runs"]),
        ("echo done", [], ["wrote no file", "done"]),
        ("mkfifo $3", [], ["wrote no file"]),
        ("echo 1 > $3", [], ["no .npy file"]),
        ("head -c 36 $1 > $3", ["--arrays", "raw"], ["36 bytes", "raw-single"]),
        ("head -n 8 $1 > $3", ["--arrays", "text"], ["8 values", "9 unknowns"]),
        ("sed 2s/.*/nan/ $1 > $3; echo division", ["--arrays", "text"], ["value 2 of 9 is NaN", "division"]),
        ("sed 3s/.*/oops/ $1 > $3", ["--arrays", "text"], ["value 3 is no number"]),
        ("cp $1 $3", [], ["does not depend on f"]),
    ],
)
def test_a_program_that_misbehaves(text, options, parts):
    words, environment = script(text)
    message = run(words + options, 2, env=environment).stderr
    assert all(part in message for part in parts) and len(message) < 2000
    assert not list(Path("scratch").iterdir())


@pytest.mark.parametrize(
    ("options", "part"),
    [
        ("--shape 9", "--run is missing"),
        ("--run 'a {u} {f} {out}'", "--shape is missing"),
        ("--shape 9 --run 'a {u} {f}'", "lacks {out}"),
        ("--shape 9 --run 'a {u} {f} > {out}'", "not given to a shell"),
        ("--shape 9 --run './nothing {u} {f} {out}'", "cannot start"),
        ("--shape 3x9 --run 'a {u} {f} {out}'", "--shape"),
        ("--shape 9x9 --run 'a {u} {f} {out}' --operator laplace3d", "3D"),
    ],
)
def test_bad_options(options, part):
    assert part in run(f"probe {options}", 2).stderr


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_file_and_no_process(how):
    words, environment = script("sleep 100 & echo $! > next; mv next child; wait")
    probe = subprocess.Popen([PROGRAM, *words], env=environment, stderr=subprocess.DEVNULL)
    while not Path("child").exists():
        time.sleep(0.01)
    probe.send_signal(how)
    assert probe.wait(60) == 130 and not list(Path("scratch").iterdir())
    status = Path(f"/proc/{Path('child').read_text().strip()}/stat")
    for _ in range(1000):
        if not status.exists() or status.read_text().split()[2] == "Z":
            return
        time.sleep(0.01)
    pytest.fail("the program's child still runs")
