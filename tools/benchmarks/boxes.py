"""Walls, sizes, coefficients, and --smoother auto."""

import json
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import coefficients
import numpy as np
import scipy.sparse
from turns import PROGRAM, Run, figures, hypre, medians, output_of, report, solve

SIZES = {2: 2048, 3: 256}
IN_CG = "--smoother auto --krylov cg --tol 1e-6"


def box_options(k: Path, dimension: int) -> str:
    return (
        f"--operator diffusion{dimension}d --grid cell --coefficient {k} --rhs 1"
        f" --bc {'neumann,' * (2 * dimension - 1)}dirichlet"
    )


def side_by_side(options: dict[str, str], rounds: int = 3) -> dict[str, Run]:
    return medians({name: partial(solve, words) for name, words in options.items()}, rounds)


def text(run: Run) -> str:
    return f"{run['seconds']:.2f} s, {run['iterations']} iterations"


def walls() -> None:
    for dimension, n in SIZES.items():
        plain = f"--operator laplace{dimension}d --smoother auto --n {n}"
        others = ["--bc neumann", "--bc periodic", "--grid cell", "--grid cell --bc neumann"]
        sizes = [plain.replace(f"--n {n}", f"--n {size}") for size in (n - 1, n - 6)]
        zebra = [
            f"--operator anisotropic2d:eps={eps} --smoother zebra:axis={axis} --n {n}"
            for eps, axis in [(0.01, "y"), (100, "x")] * (dimension == 2)
        ]
        targets = {f"{plain} {more}": 1.5 for more in others} | dict.fromkeys(sizes + zebra, 3)
        runs = side_by_side({options: options for options in [plain, *targets]}, 5)
        print(f"{plain}: {text(runs[plain])}")
        for options, target in targets.items():
            report(
                f"{options}: {text(runs[options])}",
                runs[options]["seconds"] / runs[plain]["seconds"],
                "<=",
                target,
            )


def best_hypre(k: Path, dimension: int, n: int) -> tuple[str, Callable[[], Run]]:
    settings: dict[str, Callable[[], Run]] = {
        f"relaxation {relaxation}, coarse operator {coarse}, skip {skip}": partial(
            hypre, 1e-6, dimension, n, relaxation, coarse, skip, k
        )
        for relaxation, coarse in [(1, 0), (1, 1), (2, 1)]
        for skip in (0, 1)
    }
    tried = medians(settings, 1)
    best = min(tried, key=lambda name: tried[name]["seconds"])
    return best, settings[best]


def one_coefficient(name: str, dimension: int, folder: Path) -> None:
    n = SIZES[dimension]
    k = coefficients.FIELDS[name](dimension, n)
    np.save(folder / "k.npy", k)
    k.tofile(folder / "k.raw")
    scipy.sparse.save_npz(folder / "a.npz", coefficients.matrix_of(k), compressed=False)
    setting, peer = best_hypre(folder / "k.raw", dimension, n)
    runs = medians(
        {"hypre": peer, "box": partial(solve, f"{box_options(folder / 'k.npy', dimension)} {IN_CG}")}, 3
    )
    box = runs["box"]
    print(f"{dimension}D {name}: {text(box)}; hypre ({setting}): {text(runs['hypre'])}")
    report("  hypre over auto", runs["hypre"]["seconds"] / box["seconds"], ">=", 6)
    report("  bytes for each unknown", box["bytes"] / box["unknowns"], "<=", 72)
    timed = figures("matrix", dimension, folder / "k.npy", folder / "a.npz")
    report(
        f"  as a matrix {timed['matrix']:.2f} s, beside {timed['box']:.2f} s",
        timed["matrix"] / timed["box"],
        "<=",
        1.5,
    )


def jumps() -> None:
    for dimension in SIZES:
        for name in coefficients.FIELDS:
            with tempfile.TemporaryDirectory() as folder:
                one_coefficient(name, dimension, Path(folder))


def domains() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fields = {
            "waves": coefficients.waves(3, 256),
            "small bed": coefficients.packed_bed(64),
            "bed": coefficients.packed_bed(256),
            "sintered": coefficients.sintered_bed(256),
            "grains": coefficients.grains(3, 256),
        }
        files = {name: folder / f"{name.replace(' ', '-')}.npy" for name in fields}
        for name, k in fields.items():
            np.save(files[name], k)
        runs = side_by_side({name: f"{box_options(file, 3)} {IN_CG}" for name, file in files.items()})
        for name, run in runs.items():
            size = run["bytes"] / fields[name].size
            print(f"{name}: {text(run)}, {run['plan']['coarse_grids']}, {size:.0f} bytes a cell")
        report("the packed bed over the waves", runs["bed"]["seconds"] / runs["waves"]["seconds"], "<=", 2)
        report(
            "its steps at 256³ over 64³",
            runs["bed"]["iterations"] / runs["small bed"]["iterations"],
            "<=",
            1.5,
        )
        for name, small_field in {"bed": fields["small bed"], "grains": coefficients.grains(3, 64)}.items():
            # The best of hypre's solvers is picked on a small grid, since they take minutes on the large.
            small_field.tofile(folder / "k.raw")
            peers = {"PFMG, Galerkin": (1, 0, 1), "PFMG, red-black": (2, 1, 1), "SMG": (-1, 0, 0)}
            small = {peer: hypre(1e-6, 3, 64, *setting, folder / "k.raw") for peer, setting in peers.items()}
            print(f"{name} at 64³: " + "; ".join(f"{peer}: {text(run)}" for peer, run in small.items()))
            best = min(small, key=lambda peer: small[peer]["seconds"])
            fields[name].tofile(folder / "k.raw")
            print(
                f"  {best} at 256³: {text(hypre(1e-6, 3, 256, *peers[best], folder / 'k.raw'))}", flush=True
            )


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
