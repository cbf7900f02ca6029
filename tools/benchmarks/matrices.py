"""Reading and analysing an assembled matrix, beside SciPy's reader."""

import tempfile
import time
from collections.abc import Callable
from functools import partial

import scipy.io
import scipy.sparse
from turns import PROGRAM, Run, medians, output_of, report


def timed(work: Callable[[], object]) -> Run:
    start = time.perf_counter()
    work()
    return {"seconds": time.perf_counter() - start}


def matrices() -> None:
    seconds = {}
    for n, symmetry in [(1000, "general"), (1000, "symmetric"), (3163, "symmetric")]:
        line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n)) / 3
        with tempfile.TemporaryDirectory() as folder:
            path = f"{folder}/a.mtx"
            scipy.io.mmwrite(path, scipy.sparse.kronsum(line, line), symmetry=symmetry)
            runs = medians(
                {
                    "mmread": partial(timed, partial(scipy.io.mmread, path)),
                    "ours": partial(
                        timed, partial(output_of, PROGRAM, "analyze", "--operator", path, "--threads", 2)
                    ),
                }
            )
        peer, seconds[n] = runs["mmread"]["seconds"], runs["ours"]["seconds"]
        report(
            f"{n * n} rows, {symmetry}: analyze {seconds[n]:.2f} s over mmread {peer:.2f} s",
            seconds[n] / peer,
            "<=",
            2,
        )
    report("ten times the rows", seconds[3163] / seconds[1000], "<=", 13)
