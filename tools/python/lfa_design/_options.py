"""Python values as the words of the command line."""

import os
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import numpy as np

_SEPARATORS = {"n": "x", "coarsening": "x", "h": ","}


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
        elif name in _SEPARATORS and isinstance(value, tuple | list | np.ndarray):
            texts = [_SEPARATORS[name].join(map(_nested, value))]
        else:
            texts = [as_text(value)]
        words[name.replace("_", "-")] = texts
    return words
