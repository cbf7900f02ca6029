"""Local Fourier analysis and smoother design for multigrid.

Keyword arguments are the options of the command line, with underscores for hyphens.
Bad input raises ValueError, with the message that the command line prints.
"""

from . import _core
from ._algebra import Operator, black, block, identity, interpolation, periodic, red, restriction
from ._commands import (
    analyze,
    check,
    design,
    explore,
    export,
    import_method,
    probe,
    prove,
    smoother_matrix,
    solve,
    table,
    verify,
)
from ._core import Grid
from ._result import Result
from ._solver import Convergence, Solver
from ._stencil import Stencil

__version__ = _core.version

__all__ = [
    "Convergence",
    "Grid",
    "Operator",
    "Result",
    "Solver",
    "Stencil",
    "analyze",
    "black",
    "block",
    "check",
    "design",
    "explore",
    "export",
    "identity",
    "import_method",
    "interpolation",
    "periodic",
    "probe",
    "prove",
    "red",
    "restriction",
    "smoother_matrix",
    "solve",
    "table",
    "verify",
]
