"""Runs the benchmarks side by side on two cores, and prints each ratio beside its target."""

import json
import re
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial

from advice import random_problem
from boxes import automatic, domains, jumps, walls
from matrices import matrices
from petsc import petsc
from turns import PROGRAM, Run, figures, hypre, medians, output_of, report, solve

ONE_OMEGA = {3: "red-black --omega 1.22 --pre 2 --post 1", 2: "red-black --omega 1.2 --pre 3 --post 3"}
LOPSIDED = "[2,0,0;0,-15,0;-3,0,-1|2,-18,1;-18,84,-15;0,-6,0|0,0,0;0,-6,-4;2,0,-4]"
OTHERS = {
    3: ["m7", "m19", "m27", "red-black", "chebyshev:degree=2", "jacobi"],
    2: ["m5", "m9", "m13", "red-black", "chebyshev:degree=2", "jacobi"],
}
GRID = {3: "--example 3 --n 256", 2: "--example 1 --n 4096"}
DESIGNS = [
    "anisotropic2d:eps=0.25..1 --pattern 9",
    "[0,-1,0;-4,8,-1;0,-2,0] --pattern 9",
    "laplace2d --pattern 9 --objective two-grid --pre 1 --post 0",
    "laplace2d --pattern 9 --objective two-grid --pre 2 --post 0",
    "laplace2d --pattern 9 --objective two-grid --pre 2 --post 0 --distinct-sweeps",
    "laplace3d --pattern 7 --objective two-grid --pre 2 --post 0 --distinct-sweeps",
]

LONG_PERIODS = [
    "laplace1d --smoother gs --levels 10",
    "anisotropic2d:eps=0.5 --smoother gs --levels 7 --coarsening 2x1",
    "anisotropic3d:eps=0.001 --smoother red-black-block:size=1x4x4",
]


def wall_seconds(command: str, repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        output_of(PROGRAM, *command.split(), "--threads", 2)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def analysis() -> None:
    timed = figures("analysis")
    for name, what, target in [
        ("table", "Table 1", 100),
        ("red_black", "red-black in 3D", 5),
        ("three_grids", "three grids", 5),
    ]:
        plain, tuned = timed[f"{name}_plain"], timed[f"{name}_tuned"]
        report(
            f"{what}: plain {plain:.3g} s over tuned {tuned:.3g} s, "
            f"apart by {timed[f'{name}_difference']:.0e}",
            plain / tuned,
            ">=",
            target,
        )
    report(
        "time for 16 times the frequencies, over 16",
        timed["samples_2048"] / timed["samples_512"] / 16,
        "<=",
        1.1,
    )

    def against_plain(command: str, target: float, repeats: int = 3) -> float:
        seconds = wall_seconds(command, repeats)
        report(
            f"{re.sub(r' --output .*| --operator', '', command)}: {seconds:.2f} s",
            seconds / timed["table_plain"],
            "<=",
            target,
        )
        return seconds

    print("As shares of the plain path's time for Table 1:")
    against_plain("table", 0.05)
    against_plain("design --operator laplace3d --pattern 27", 0.05)
    for design in DESIGNS:
        against_plain(f"design --operator {design}", 1)
    against_plain("analyze --operator laplace3d --smoother m27 --levels 4", 0.25)
    against_plain("analyze --operator laplace2d --smoother gs --levels 7", 0.25)
    against_plain("explore --operator laplace3d", 0.25)
    against_plain(f"design --operator {LOPSIDED} --pattern 27", 0.25)
    against_plain("explore --operator anisotropic3d:eps=0.001", 0.5)
    against_plain("explore --operator anisotropic3d:eps=0.01,epsy=0.05", 0.5)
    for seed in range(400, 420):
        against_plain(f"explore {' '.join(random_problem(seed))}", 0.5, 1)
    for slow in LONG_PERIODS:
        against_plain(f"analyze --operator {slow}", 0.5)
    chebyshev = "--smoother chebyshev:degree=3"
    against_plain(f"analyze --operator lagrange2d:degree=8 --coarse-degrees 4 {chebyshev}", 0.1)
    against_plain("analyze --operator lagrange3d:degree=4 --coarse-degrees 2 --omega opt-two-grid", 0.25)
    against_plain(f"analyze --operator lagrange3d:degree=8 --coarse-degrees 4 {chebyshev}", 3, 1)
    for smoother in ("m9", "red-black", "gs"):
        against_plain(f"analyze --operator laplace2d --smoother {smoother} --prove", 1 / 4)
    for smoother in ("m7", "red-black"):
        against_plain(f"analyze --operator laplace3d --smoother {smoother} --prove", 2)
    with tempfile.TemporaryDirectory() as folder:
        proving = against_plain(
            f"design --operator laplace3d --pattern 27 --prove --output {folder}/proof.json", 1
        )
        report(
            "checking that proof, over proving it",
            wall_seconds(f"check {folder}/proof.json") / proving,
            "<=",
            1,
        )


def best_pfmg(dimension: int) -> Callable[[], Run]:
    # hypre runs red-black with its non-Galerkin operators only.
    settings = {
        "Jacobi, Galerkin": (1, 0),
        "Jacobi, non-Galerkin": (1, 1),
        "symmetric red-black": (2, 1),
        "red-black": (3, 1),
    }
    jobs: dict[str, Callable[[], Run]] = {
        f"{name}, skip {skip}": partial(hypre, 1e-10, dimension, GRID[dimension].split()[-1], *setting, skip)
        for name, setting in settings.items()
        for skip in (0, 1)
    }
    runs = medians(jobs, 1)
    for name, run in runs.items():
        print(f"  PFMG {name}: {run['seconds']:.2f} s, {run['iterations']} iterations", flush=True)
    return jobs[min(runs, key=lambda name: runs[name]["seconds"])]


def bytes_moved(run: Run, dimension: int) -> float:
    """The least that plain cycles move.

    On the finest grid, the first pass reads u and f and writes r and e. A cycle that keeps its correction
    reads r and e, and writes e. Ten digits take two that do not, which also read u and f, and write u and r.
    A coarse grid passes over its r and e twice, and hands e up.
    """
    coarse = 28 / (2**dimension - 1)
    return float(run["unknowns"] * (24 + 2 * 28 + run["iterations"] * (12 + coarse)))


def solver_on_grid(dimension: int, timed: dict[str, float]) -> None:
    grid = GRID[dimension]
    print(f"{dimension}D, {grid}:")
    smoothers = ["auto", ONE_OMEGA[dimension], *OTHERS[dimension]]
    runs = medians(
        {"PFMG": best_pfmg(dimension)}
        | {name: partial(solve, f"{grid} --smoother {name}") for name in smoothers}
    )
    peer = runs.pop("PFMG")["seconds"]
    for name, run in runs.items():
        moved = bytes_moved(run, dimension)
        print(
            f"  {name}: {run['seconds']:.2f} s, {run['iterations']} iterations, "
            f"{peer / run['seconds']:.1f} times PFMG; {moved / 1e9:.1f} GB, "
            f"{moved / run['seconds'] / timed['bandwidth_2']:.0%} of the bandwidth"
        )
    name, best = "auto", runs["auto"]
    report(f"PFMG's best {peer:.2f} s over auto {best['seconds']:.2f} s", peer / best["seconds"], ">=", 25)
    report("bytes for each unknown", best["bytes"] / best["unknowns"], "<=", 24)

    options = f"{grid} --smoother {name}"
    runs = medians(
        {
            "one": partial(solve, options, 1),
            "two": partial(solve, options),
            "full": partial(solve, f"{options} --cycle FMG --max-iterations 1"),
        }
    )
    report("one thread over two", runs["one"]["seconds"] / runs["two"]["seconds"], ">=", 1.6)
    full = runs["full"]
    report(
        "full multigrid: its error over the discretisation error",
        full["max_error"] / solve(f"{options} --tol 1e-14")["max_error"],
        "<=",
        2,
    )
    fftw = timed[f"fftw_{dimension}d"]
    report(f"full multigrid {full['seconds']:.2f} s over FFTW {fftw:.2f} s", full["seconds"] / fftw, "<=", 1)


def solver() -> None:
    timed = figures("solver")
    print(
        f"Memory bandwidth: {timed['bandwidth_1'] / 1e9:.1f} GB/s on one thread, "
        f"{timed['bandwidth_2'] / 1e9:.1f} on two"
    )
    for dimension in GRID:
        solver_on_grid(dimension, timed)
    with tempfile.NamedTemporaryFile("w") as file:
        print(
            "1/10 * [0 0 0; 0 1 0; 0 0 0 | 0 1 0; 1 8 1; 0 1 0 | 0 0 0; 0 1 0; 0 0 0]", file=file, flush=True
        )
        named, from_file, large = medians(
            {
                "named": partial(solve, f"{GRID[3]} --smoother m7"),
                "file": partial(solve, f"{GRID[3]} --smoother {file.name}"),
                "large": partial(solve, "--example 3 --n 512 --smoother m7"),
            }
        ).values()
    report(
        f"time for each unknown, N = 512 ({large['seconds']:.1f} s) over N = 256",
        large["seconds"] / large["unknowns"] * named["unknowns"] / named["seconds"],
        "<=",
        1.3,
    )
    report("bytes for each unknown at N = 512", large["bytes"] / large["unknowns"], "<=", 24)
    report("m7 from a file over the named one", from_file["seconds"] / named["seconds"], "<=", 1.1)


def explore() -> None:
    for name, paper in [("laplace2d", "optimal:pattern=9"), ("laplace3d", "optimal:pattern=7")]:
        result = json.loads(
            output_of(PROGRAM, "explore", "--operator", name, "--measure", "--threads", 2, "--format", "json")
        )
        timed = [candidate for candidate in result["candidates"] if candidate["seconds_per_digit"]]
        chosen = result["recommendation"]["seconds_per_digit"]
        print(result["recommendation"]["run"])
        report(
            f"{name}: the recommendation over the fastest of {len(timed)} measured",
            chosen / min(c["seconds_per_digit"] for c in timed),
            "<=",
            1.15,
        )
        published = min(c["seconds_per_digit"] for c in timed if c["smoother"] == paper)
        print(f"  the paper's smoother takes {published / chosen:.2f} times as long")


if __name__ == "__main__":
    parts = {"analysis": analysis, "solver": solver, "explore": explore, "petsc": petsc}
    parts |= {"walls": walls, "jumps": jumps, "domains": domains, "auto": automatic, "matrices": matrices}
    if unknown := set(sys.argv[2:]) - parts.keys():
        sys.exit(f"error: no benchmark named {min(unknown)}; choose from {', '.join(parts)}")
    for part in sys.argv[2:]:
        print(f"== {part}", flush=True)
        parts[part]()
