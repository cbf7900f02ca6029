"""Python values as the words of the command line."""

import os
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

_SEPARATORS = {
    "n": "x",
    "coarsening": "x",
    "shape": "x",
    "h": ",",
    "size": ",",
    "coarse_degrees": ",",
    "bc": ",",
    "free": ",",
    "rhs": ";",
    "boundary": ";",
    "exact": ";",
    "flux": ";",
}
_DATA = ("rhs", "boundary", "exact", "flux", "solid", "fixed", "sigma")
_MATRICES = ("operator", "interpolation")


def _nested(values: Any) -> str:
    if hasattr(values, "__array__") and not isinstance(values, np.generic):
        array = np.asarray(values)  # a row of an np.matrix is a matrix again
        values = array[()] if array.ndim == 0 else list(array)
    if isinstance(values, bool | np.bool_):
        return str(int(values))
    if isinstance(values, Mapping):
        return "{" + ", ".join(f"{_nested(key)}: {_nested(item)}" for key, item in values.items()) + "}"
    if isinstance(values, list | tuple):
        return "[" + ", ".join(map(_nested, values)) + "]"
    # A double stands for the simple fraction that rounds to it, as in a .npy file.
    if isinstance(values, float) and np.isfinite(values):
        simple = Fraction(values).limit_denominator(10**6)
        return str(simple) if float(simple) == values else str(values)
    return str(values)


def as_text(value: Any) -> str:
    if hasattr(value, "_as_text"):
        return str(value._as_text())
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    return _nested(value)


def as_options(options: Mapping[str, Any]) -> dict[str, list[str]]:
    words = {}
    for name, value in options.items():
        if isinstance(value, np.ndarray) and value.ndim == 0:
            value = value[()]
        if isinstance(value, np.bool_):
            value = bool(value)
        if value is None or value is False:
            continue
        if value is True:
            texts = []
        elif name in ("set", "sweep") and isinstance(value, Mapping):
            texts = [f"{key}={as_text(item).strip('[]')}" for key, item in value.items()]
        elif name == "coefficient" and isinstance(value, tuple | list):
            texts = [as_text(item) for item in value]
        elif name == "omega" and isinstance(value, tuple | list | np.ndarray):
            texts = [":".join(",".join(map(_nested, sweep)) for sweep in np.atleast_2d(value).tolist())]
        elif name == "cost" and isinstance(value, Mapping):
            texts = [",".join(f"{key}={item}" for key, item in value.items())]
        elif name in _SEPARATORS and isinstance(value, tuple | list | np.ndarray):
            texts = [_SEPARATORS[name].join(map(_nested, value))]
        else:
            texts = [as_text(value)]
        words[name.replace("_", "-")] = texts
    return words


def _is_sparse(value: Any) -> bool:
    return hasattr(value, "tocsr")


@contextmanager
def with_files(options: Mapping[str, Any]) -> Iterator[dict[str, list[str]]]:
    """The same, with data, points and matrices in files that last as long as the context."""
    is_placed = any(options.get(name) is not None for name in ("shape", "points"))
    is_matrix = is_placed or _is_sparse(options.get("operator"))
    names = [*_DATA, "coefficient", "points", "coarse_points", *(_MATRICES if is_matrix else ())]
    if not any(options.get(name) is not None for name in names):
        yield as_options(options)
        return
    with tempfile.TemporaryDirectory() as folder:

        def stored(name: str, value: Any) -> Any:
            if isinstance(value, tuple | list) and name == "coefficient":
                return [stored(f"{name}{axis}", item) for axis, item in enumerate(value)]
            if isinstance(value, tuple | list) and name.endswith("points"):
                value = np.array(value)
            if _is_sparse(value):
                rows = value.tocsr()
                arrays = {key: getattr(rows, key) for key in ("shape", "data", "indices", "indptr")}
                np.savez(Path(folder) / f"{name}.npz", format="csr", **arrays)
                return Path(folder) / f"{name}.npz"
            if not isinstance(value, np.ndarray) or value.ndim == 0 or name == "interpolation":
                return value
            np.save(Path(folder) / f"{name}.npy", value)
            return Path(folder) / f"{name}.npy"

        try:
            yield as_options({**options, **{name: stored(name, options.get(name)) for name in names}})
        except ValueError as error:
            raise ValueError(str(error).replace(folder + os.sep, "")) from None
