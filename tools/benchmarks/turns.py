"""Runs programs in turns, and prints ratios beside their targets."""

import json
import math
import operator
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

Run = dict[str, Any]

BUILD = Path(sys.argv[1])
PROGRAM = str(BUILD / "bin/lfa-design")


def output_of(*words: object) -> str:
    return subprocess.run([str(word) for word in words], capture_output=True, text=True, check=True).stdout


def figures(*words: object) -> dict[str, float]:
    lines = output_of(BUILD / "bin/bench-kernels", *words).splitlines()
    return {line.split()[0]: float(line.split()[1]) for line in lines}


def report(what: str, value: float, relation: str, target: float) -> None:
    holds = {">=": operator.ge, "<=": operator.le}[relation](value, target)
    print(f"{what:<100} {value:9.3g}  {relation} {target:<5g} {'met' if holds else 'MISSED'}", flush=True)


def solve(options: str, threads: int = 2) -> Run:
    """One run, with its peak memory."""
    words = [PROGRAM, "solve", *options.split(), "--threads", str(threads), "--format", "json"]
    # A child of this process would start with its peak.
    done = subprocess.run(["time", "--format", "%M", *words], capture_output=True, text=True, check=False)
    return {**json.loads(done.stdout), "bytes": 1024 * int(done.stderr.split()[-1])}


def hypre(tolerance: float, *arguments: object) -> Run:
    """It takes infinitely long if it does not converge. Any rank may then print a complaint, at any time."""
    lines = output_of("mpirun", "-n", 2, BUILD / "bin/bench-pfmg", *arguments).splitlines()
    _, seconds, iterations, reached = next(line for line in lines if line.startswith("result ")).split()
    return {
        "seconds": float(seconds) if 0 < float(reached) <= tolerance else math.inf,
        "iterations": int(iterations),
    }


def medians(jobs: dict[str, Callable[[], Run]], rounds: int = 5) -> dict[str, Run]:
    """The median run of each job. They take turns, so that a slow minute of the machine hits them all.

    A virtual machine may hand idle memory back to its host, and then takes ten times as long to touch it.
    So each timed run follows one of the same job, whose memory it gets. A single round does without that.
    """

    def timed(job: Callable[[], Run]) -> Run:
        if rounds > 1:
            job()
        return job()

    runs = [{name: timed(job) for name, job in jobs.items()} for _ in range(rounds)]
    return {
        name: sorted((turn[name] for turn in runs), key=lambda run: run["seconds"])[rounds // 2]
        for name in jobs
    }
