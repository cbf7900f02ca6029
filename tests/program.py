"""Runs the built program as a user would."""

import json
import os
import shlex
import subprocess
from pathlib import Path

ROOT = Path(__file__).parent.parent
BUILD = Path(os.environ.get("LFA_BUILD", ROOT / "build"))
PROGRAM = BUILD / "bin/lfa-design"


def run(command, status=0, **how):
    words = shlex.split(command) if isinstance(command, str) else command
    done = subprocess.run([PROGRAM, *words], capture_output=True, text=True, timeout=300, **how)
    assert done.returncode in ((0, 1) if status is None else (status,)), done.stdout + done.stderr
    return done


def result(command, status=0, **how):
    return json.loads(run(command + " --format json", status, **how).stdout)


def output_of(*words):
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install():
    prefix = Path("prefix").resolve()
    output_of("cmake", "--install", BUILD, "--prefix", prefix)
    return prefix


def build_against(prefix, project):
    output_of("cmake", "-S", project, "-B", "consumer", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    output_of("cmake", "--build", "consumer")
