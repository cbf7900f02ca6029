"""The commands. A stencil is a name, text, a path, an array, a Stencil or the Result of design.

An operator may also be an equation, or a SciPy sparse matrix.
"""

import io
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._options import as_options, with_files
from ._result import Result


def _run(command: str, **options: Any) -> Result:
    with with_files(options) as words:
        return Result(_core.run(command, words))


def _text(command: str, **options: Any) -> str:
    with with_files(options) as words:
        return str(_core.run(command, words)["text"])


def table(**options: Any) -> Result:
    """The optimal factors of the named smoothers, and the paper's two-grid table."""
    return _run("table", **options)


def analyze(operator: Any = None, smoother: Any = None, **options: Any) -> Result:
    """How good is this smoother on this operator, and which weight is best?"""
    return _run("analyze", operator=operator, smoother=smoother, **options)


def design(operator: Any = None, pattern: Any = None, **options: Any) -> Result:
    """Which stencil of this pattern is the best smoother for this operator?"""
    return _run("design", operator=operator, pattern=pattern, **options)


def prove(operator: Any = None, pattern: Any = None, smoother: Any = None, **options: Any) -> Result:
    """Proves the optimum over a pattern, or with `smoother` the optimum over its weight."""
    return _run(
        "design" if smoother is None else "analyze",
        operator=operator,
        pattern=pattern,
        smoother=smoother,
        prove=True,
        **options,
    )


def check(proof: Any) -> Result:
    """Checks a proof: a Result, its JSON, or a path. The verdict is `valid`."""
    return _run("check", file=proof)


def explore(operator: Any = None, **options: Any) -> Result:
    """Which smoother and sweep count give most convergence for their cost?"""
    return _run("explore", operator=operator, **options)


def verify(operator: Any = None, smoother: Any = None, **options: Any) -> Result:
    """Does real multigrid converge as predicted?"""
    return _run("verify", operator=operator, smoother=smoother, **options)


def probe(step: Callable[[Any, Any], Any] | None = None, shape: Any = None, **options: Any) -> Result:
    """What is wrong with my own multigrid code?

    `step(u, f)` does one cycle, and returns the new u or changes u in place. `shape` counts the unknowns with
    x first, so the arrays have that shape in reverse.
    """
    with with_files(options) as words:
        words |= as_options({"shape": shape})
        if step is None:
            return Result(_core.run("probe", words))

        def on_bytes(u_bytes: bytearray, f_bytes: bytearray) -> bytes:
            sizes = tuple(int(size) for size in re.split("[xX×]", words["shape"][0]))[::-1]
            u, f = (np.frombuffer(values).reshape(sizes) for values in (u_bytes, f_bytes))
            returned = step(u, f)
            new = u if returned is None else np.asarray(returned)
            if new.shape not in (sizes, (u.size,)) or new.dtype.kind not in "fiu":
                raise ValueError(
                    f"the step must return a real array of shape {sizes}, not {new.dtype} {new.shape}"
                )
            return new.astype(np.float64).tobytes()

        return Result(_core.run("probe", words, on_bytes))


def export(operator: Any = None, smoother: Any = None, *, to: str, **options: Any) -> str:
    """A smoother as code, LaTeX or a Matrix Market matrix."""
    return _text("export", operator=operator, smoother=smoother, to=to, **options)


def smoother_matrix(operator: Any = None, smoother: Any = None, **options: Any) -> Any:
    """The M of one sweep u += M (f - A u) as a SciPy matrix, numbered as the matrix `operator` is."""
    import scipy.io

    return scipy.io.mmread(io.BytesIO(export(operator, smoother, to="mtx", **options).encode())).tocsr()


def import_method(operator: Any, **options: Any) -> str:
    """The command `import`: a matrix, an equation or a stencil as the text of a method file."""
    return _text("import", operator=operator, **options)


def solve(operator: Any = None, smoother: Any = None, **options: Any) -> Result:
    """Runs multigrid. Its data and `coefficient` are formulas or arrays. For many solves, use Solver."""
    return _run("solve", operator=operator, smoother=smoother, **options)
