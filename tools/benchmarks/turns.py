"""Runs programs in turns, and prints ratios beside their targets."""

import json
import math
import operator
import os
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


def report(what: str, value: float, relation: str, target: float) -> None:
    holds = {">=": operator.ge, "<=": operator.le}[relation](value, target)
    print(f"{what:<100} {value:9.3g}  {relation} {target:<5g} {'met' if holds else 'MISSED'}", flush=True)


def solve(options: str, threads: int = 2) -> Run:
    """One run, with its peak memory."""
    words = [PROGRAM, "solve", *options.split(), "--threads", str(threads), "--format", "json"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout is not None
        result = json.load(process.stdout)
        return {**result, "bytes": 1024 * os.wait4(process.pid, 0)[2].ru_maxrss}


def hypre(tolerance: float, *arguments: object) -> Run:
    seconds, iterations, reached = output_of("mpirun", "-n", 2, BUILD / "bin/bench-pfmg", *arguments).split()
    return {
        "seconds": float(seconds) if float(reached) <= tolerance else math.inf,
        "iterations": int(iterations),
    }


def medians(jobs: dict[str, Callable[[], Run]], rounds: int = 5) -> dict[str, Run]:
    """The median run of each job. They take turns, so that a slow minute of the machine hits them all."""
    runs = [{name: job() for name, job in jobs.items()} for _ in range(rounds)]
    return {
        name: sorted((turn[name] for turn in runs), key=lambda run: run["seconds"])[rounds // 2]
        for name in jobs
    }
