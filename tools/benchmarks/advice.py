"""Draws seeded random problems, and tries on each the command that `explore` prints, and `--smoother auto`.

Usage: advice.py PROGRAM [COUNT [SEED]]. The status is 1 if a promise is broken.
"""

import json
import math
import random
import shlex
import subprocess
import sys
import time
from dataclasses import dataclass
from typing import Any

STEPS_ALLOWED = 1.5  # times those that `explore` states


def power_of_ten(draw: random.Random, low: float, high: float) -> float:
    return float(f"{10 ** draw.uniform(low, high):.2g}")


def equation(draw: random.Random, axes: str, n: int) -> list[str]:
    """Diffusion with a tensor that may be turned, and perhaps a flow or a shift of either sign."""
    kind = draw.choice(["axes", "turned", "flow", "flow", "shift", "cells"])
    strength = [power_of_ten(draw, -3, 0) if kind == "axes" or draw.random() < 0.15 else 1.0 for _ in axes]
    terms = {f"u_{a}{a}": -k for a, k in zip(axes, strength, strict=True)}
    options = []
    if kind == "turned":
        a, b = sorted(draw.sample(axes, 2))
        weak, angle = power_of_ten(draw, -2.5, -0.5), draw.uniform(0, math.pi)
        c, s = math.cos(angle), math.sin(angle)
        terms[f"u_{a}{a}"], terms[f"u_{b}{b}"] = -(c * c + weak * s * s), -(s * s + weak * c * c)
        terms[f"u_{a}{b}"] = -2 * (1 - weak) * c * s
    if kind == "flow":
        upwind = draw.random() < 0.5
        # Central differences are stable up to a Peclet number of 2 on a cell.
        speed = n * (power_of_ten(draw, -1, 2) if upwind else draw.uniform(0.1, 2) * min(strength))
        terms |= {f"u_{a}": speed * draw.uniform(-1, 1) for a in axes}
        options = ["--upwind"] * upwind
    if kind == "shift":
        waves = -(draw.uniform(0.03, 0.2) ** 2) * n * n * min(strength)
        terms["u"] = waves if draw.random() < 0.5 else power_of_ten(draw, -2, 5)
    if kind == "cells":
        options = ["--size", ",".join(str(power_of_ten(draw, -1, 1)) for _ in axes)]
    return ["--operator", "".join(f"{value:+.4g}*{name}" for name, value in terms.items()), *options]


def coefficient(draw: random.Random, axes: str) -> list[str]:
    def wave() -> str:
        return "sin(" + "+".join(f"{draw.uniform(2, 15):.3g}*{a}" for a in axes) + ")"

    ball = "+".join(f"({a}-{draw.uniform(0.3, 0.7):.2f})^2" for a in axes)
    fields = draw.choice(
        [
            [f"exp(3*{wave()}*{wave()})"],
            [f"1+{power_of_ten(draw, 1, 6):g}*({ball}<0.05)"],
            [f"exp({draw.uniform(1, 3):.2g}*{wave()})" for _ in axes],
        ]
    )
    return ["--operator", f"diffusion{len(axes)}d", *(word for k in fields for word in ("--coefficient", k))]


def random_problem(seed: int) -> list[str]:
    """The options of a problem with one Dirichlet face at least, so that any data has a solution."""
    draw = random.Random(seed)
    axes = "xyz" if draw.random() < 0.35 else "xy"
    n = draw.choice([96, 128, 200, 256] if len(axes) == 2 else [24, 32, 40, 48])
    options = coefficient(draw, axes) if draw.random() < 0.2 else equation(draw, axes, n)
    pairs = ["dirichlet,dirichlet"] * len(axes)
    # A flow needs its inflow held, and mixed derivatives have no flux of their own at a wall.
    plain = not any(
        f"u_{name}{end}" in options[1] + "+" for name in (*axes, "xy", "xz", "yz") for end in "+-"
    )
    if draw.random() < 0.5:
        others = ["neumann,neumann", "neumann,dirichlet", "robin:alpha=2,neumann"] if plain else []
        pairs[1:] = [draw.choice(["periodic,periodic", "dirichlet,dirichlet", *others]) for _ in axes[1:]]
        draw.shuffle(pairs)
    grid = ["--grid", "cell"] if draw.random() < 0.3 else []
    return [*options, "--n", str(n), "--bc", ",".join(pairs), *grid]


@dataclass
class Verdict:
    seconds: float  # of explore
    stated: int | None = None  # None if it recommends nothing
    taken: int | None = None  # by its command; None if that fails
    automatic: int | None = None  # the steps of auto; None if that fails
    command: str = ""

    @property
    def holds(self) -> bool:
        if self.stated is None:
            return self.automatic is None
        return (
            self.taken is not None
            and self.taken <= STEPS_ALLOWED * self.stated
            and self.automatic is not None
        )


def result_of(program: str, words: list[str]) -> Any:
    done = subprocess.run([program, *words, "--format", "json"], capture_output=True, text=True, check=False)
    if done.returncode not in (0, 1):
        raise RuntimeError(f"{shlex.join(words)}: {done.stderr}")
    return json.loads(done.stdout)


def steps_of(program: str, words: list[str]) -> int | None:
    """The most of a solve from a random start, and of one with a constant right-hand side."""
    runs = [result_of(program, words + data) for data in ([], ["--rhs", "1"])]
    return max(run["iterations"] for run in runs) if all(run["converged"] for run in runs) else None


def verdict_on(program: str, problem: list[str]) -> Verdict:
    start = time.perf_counter()
    advice = result_of(program, ["explore", *problem])["recommendation"]
    verdict = Verdict(time.perf_counter() - start)
    verdict.automatic = steps_of(program, ["solve", *problem, "--smoother", "auto"])
    if advice is not None:
        verdict.stated, verdict.command = advice["steps"], advice["run"]
        verdict.taken = steps_of(program, shlex.split(advice["run"])[1:])
    return verdict


def main(program: str, count: int = 100, seed: int = 0) -> int:
    verdicts = []
    for number in range(seed, seed + count):
        v = verdict_on(program, random_problem(number))
        verdicts.append(v)
        print(
            f"{number}: {'ok' if v.holds else 'BROKEN'}, {v.seconds:.1f} s; stated {v.stated}, "
            f"taken {v.taken}, auto {v.automatic}: {v.command or shlex.join(random_problem(number))}",
            flush=True,
        )
    ratios = [v.taken / v.stated for v in verdicts if v.taken and v.stated]
    print(
        f"{sum(v.holds for v in verdicts)} of {count} hold; {sum(v.stated is None for v in verdicts)} "
        f"have no advice; steps over those stated: at most {max(ratios):.2f}; "
        f"explore: at most {max(v.seconds for v in verdicts):.1f} s"
    )
    return 0 if all(v.holds for v in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
