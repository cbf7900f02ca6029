"""Walls, sizes, coefficients, and --smoother auto."""

import json
from collections.abc import Callable
from functools import partial

from turns import PROGRAM, Run, hypre, medians, output_of, report, solve

SIZES = {2: 2048, 3: 256}


def ball(dimension: int, n: int) -> str:
    distance = "+".join(["(x-0.45)^2", "(y-0.55)^2", "(z-0.5)^2"][:dimension])
    return (
        f"--operator diffusion{dimension}d --grid cell --n {n} --coefficient 1+999*({distance}<0.06) --rhs 1"
        f" --bc {'neumann,' * (2 * dimension - 1)}dirichlet --krylov cg --tol 1e-6"
    )


def side_by_side(options: dict[str, str], rounds: int = 3) -> dict[str, Run]:
    return medians({name: partial(solve, words) for name, words in options.items()}, rounds)


def text(run: Run) -> str:
    return f"{run['seconds']:.2f} s, {run['iterations']} iterations"


def walls() -> None:
    for dimension, n in SIZES.items():
        plain = f"--operator laplace{dimension}d --n {n}"
        others = ["--bc neumann", "--bc periodic", "--grid cell", "--grid cell --bc neumann"]
        sizes = [f"--operator laplace{dimension}d --n {size}" for size in (n - 1, n - 6)]
        zebra = [f"--operator anisotropic2d:eps=0.01 --smoother zebra:axis=y --n {n}"] * (dimension == 2)
        targets = {f"{plain} {more}": 1.5 for more in others} | dict.fromkeys(sizes + zebra, 3)
        runs = side_by_side({options: options for options in [plain, *targets]})
        print(f"{plain}: {text(runs[plain])}")
        for options, target in targets.items():
            report(
                f"{options}: {text(runs[options])}",
                runs[options]["seconds"] / runs[plain]["seconds"],
                "<=",
                target,
            )


def jumps() -> None:
    for dimension, n in SIZES.items():
        settings: dict[str, Callable[[], Run]] = {
            f"relaxation {relaxation}, coarse operator {coarse}, skip {skip}": partial(
                hypre, 1e-6, dimension, n, relaxation, coarse, skip, "ball"
            )
            for relaxation, coarse in [(1, 0), (1, 1), (2, 1)]
            for skip in (0, 1)
        }
        tried = medians(settings, 1)
        best = min(tried, key=lambda name: tried[name]["seconds"])
        smoothers = ["auto", "red-black --post-smoother black-red", "chebyshev:degree=2"]
        smoothers += [f"optimal:pattern={points}" for points in {2: (5, 9), 3: (7, 19, 27)}[dimension]]
        ours = {name: partial(solve, f"{ball(dimension, n)} --smoother {name}") for name in smoothers}
        runs = medians({f"hypre ({best})": settings[best], **ours}, 3)
        for name, run in runs.items():
            print(f"  {name}: {text(run)}")
        auto = runs["auto"]
        report(
            f"{dimension}D ball: hypre over auto",
            runs[f"hypre ({best})"]["seconds"] / auto["seconds"],
            ">=",
            5,
        )
        if dimension == 3:
            report("bytes for each unknown", auto["bytes"] / auto["unknowns"], "<=", 120)
        tenth, smooth = side_by_side(
            {
                "tenth": ball(dimension, round(n / 10 ** (1 / dimension))),
                "smooth": ball(dimension, n).replace(
                    "1+999*", "exp(x+2*y+" + "xxz"[dimension - 1] + "^2)+999*"
                ),
            }
        ).values()
        report("ten times the unknowns", auto["seconds"] / tenth["seconds"], "<=", 13)
        size = smooth["bytes"] / smooth["unknowns"]
        print(f"  with no two rows alike: {text(smooth)}, {size:.0f} bytes an unknown")


def automatic() -> None:
    for name, n in [
        ("laplace2d", 2048),
        ("anisotropic2d:eps=0.01", 1024),
        ("fem2d", 2048),
        ("rotated2d", 1024),
        ("laplace3d", 192),
    ]:
        explored = json.loads(output_of(PROGRAM, "explore", "--operator", name, "--n", n, "--format", "json"))
        recommended = explored["recommendation"]["run"].removeprefix("lfa-design solve ").replace("'", "")
        runs = side_by_side({"explore": recommended, "auto": f"--operator {name} --n {n} --smoother auto"})
        print(f"  {recommended}: {text(runs['explore'])}")
        report(
            f"{name}, {runs['auto']['choice']}: {text(runs['auto'])}",
            runs["auto"]["seconds"] / runs["explore"]["seconds"],
            "<=",
            1.15,
        )
