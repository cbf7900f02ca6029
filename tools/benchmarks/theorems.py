"""Draws seeded random methods, proves their factors, and checks each proof.

Usage: theorems.py PROGRAM [COUNT [SEED]]. The status is 1 if a bound misses the computed supremum, or if a
proof is not accepted.
"""

import json
import random
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from fractions import Fraction

FACTORS = ("smoothing_factor", "convergence_factor")


def random_method(seed: int) -> list[str]:
    draw = random.Random(seed)

    def tenths(low: int, high: int) -> str:
        return f"{draw.randint(low, high)}/10"

    operator = draw.choice(
        [
            "laplace1d",
            f"diffusion1d:sigma={tenths(1, 20)}",
            "laplace2d",
            "fem2d",
            "mehrstellen2d",
            f"anisotropic2d:eps={tenths(1, 30)}",
            f"rotated2d:eps={tenths(2, 9)}",
            f"shifted2d:sigma={tenths(1, 30)}",
            f"upwind2d:bx={tenths(-9, 9)},by={tenths(1, 9)}",
            "laplace3d",
            f"shifted3d:sigma={tenths(1, 30)}",
        ]
    )
    smoothers = ["jacobi", "red-black", "spai"]
    if "3d" not in operator:
        smoothers += ["gs", "symmetric-gs", "multicolor"] + ([] if "upwind" in operator else ["chebyshev"])
    if "2d" in operator:
        smoothers += ["line-jacobi", "line-gs", "zebra"]
    pre, post = draw.choice([(1, 0), (0, 1), (1, 1)] + ([] if "3d" in operator else [(2, 0), (2, 1)]))
    return shlex.split(
        f"--operator {operator} --smoother {draw.choice(smoothers)} --omega {tenths(6, 11)} --pre {pre} "
        f"--post {post} --coarse-operator {draw.choice(['rediscretize', 'galerkin'])}"
    )


@dataclass
class Verdict:
    widths: list[float]  # of the factors that are proved
    holds: bool
    seconds: float


def verdict_on(program: str, method: list[str]) -> Verdict:
    start = time.perf_counter()
    command = [program, "analyze", *method, "--prove", "--format", "json"]
    text = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    verdict = Verdict([], True, time.perf_counter() - start)
    result = json.loads(text)
    for key in FACTORS:
        if bounds := result["proved"][key]:
            lower, upper = Fraction(bounds["lower"]), Fraction(bounds["upper"])
            verdict.widths.append(float(upper - lower))
            verdict.holds &= lower <= result[key] <= upper
    if verdict.widths:
        checked = subprocess.run(
            [program, "check", "-"], input=text, capture_output=True, text=True, check=False
        )
        verdict.holds &= checked.returncode == 0
    return verdict


def main(program: str, count: int = 200, seed: int = 0) -> int:
    verdicts = []
    for number in range(seed, seed + count):
        v = verdict_on(program, random_method(number))
        verdicts.append(v)
        print(
            f"{number}: {'ok' if v.holds else 'BROKEN'}, {v.seconds:.1f} s, widths {v.widths}: "
            + shlex.join(random_method(number)),
            flush=True,
        )
    widths = [width for v in verdicts for width in v.widths]
    print(
        f"{sum(v.holds for v in verdicts)} of {count} hold; {len(widths)} of {2 * count} factors are proved, "
        f"{sum(width <= 1e-4 for width in widths)} of them to 1e-4"
    )
    return 0 if all(v.holds for v in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
